"""Containers, batch jobs and installations that differ from a developer's."""

import math
import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
from numba.core.errors import TypingError
from scipy import sparse

from alignviz.api import compile_ahead
from alignviz.methods.lp import highs_worker
from alignviz.runtime import cgroups, memory, threads

VERSION_2 = {
    "proc/self/cgroup": "0::/slurm/job_7/step_0\n",
    "sys/fs/cgroup/slurm/memory.max": "9000\n",
    "sys/fs/cgroup/slurm/job_7/memory.max": "4000\n",
    "sys/fs/cgroup/slurm/job_7/cpu.max": "150000 100000\n",
    "sys/fs/cgroup/slurm/job_7/step_0/memory.max": "max\n",
    "sys/fs/cgroup/slurm/job_7/step_0/cpu.max": "max 100000\n",
    "sys/fs/cgroup/slurm/job_8/memory.max": "1\n",
}
VERSION_1 = {
    "proc/self/cgroup": "5:memory:/job/step\n3:cpu,cpuacct:/other\n1:name=systemd:/\n",
    "sys/fs/cgroup/memory/memory.limit_in_bytes": "9223372036854771712\n",
    "sys/fs/cgroup/memory/job/memory.limit_in_bytes": "4000\n",
    "sys/fs/cgroup/cpu/cpu.cfs_quota_us": "-1\n",
    "sys/fs/cgroup/cpu/cpu.cfs_period_us": "100000\n",
    "sys/fs/cgroup/cpu/other/cpu.cfs_quota_us": "150000\n",
    "sys/fs/cgroup/cpu/other/cpu.cfs_period_us": "100000\n",
}
CONTAINER = {
    "proc/self/cgroup": "0::/docker/not-mounted\n",
    "sys/fs/cgroup/memory.max": "4000\n",
    "sys/fs/cgroup/cpu.max": "75000 50000\n",
}


@pytest.mark.parametrize("files", [VERSION_2, VERSION_1, CONTAINER], ids=["2", "1", "container"])
def test_the_tightest_limit_above_the_process_holds(files, tmp_path):
    assert cgroups.memory_limit(tmp_path) == cgroups.core_limit(tmp_path) == math.inf
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert (cgroups.memory_limit(tmp_path), cgroups.core_limit(tmp_path)) == (4000, 1.5)


def test_the_limits_bound_the_threads_and_the_memory(monkeypatch):
    monkeypatch.setattr(threads, "_core_limit", lambda: 0.5)
    monkeypatch.setattr(memory, "memory_limit", lambda: 4000)
    assert (threads.available_cores(), memory.available_bytes()) == (1, 0)


def test_datashader_loads_where_numba_cannot_cache():
    # With this setting Numba looks only in NUMBA_CACHE_DIR, so that even root finds no folder.
    env = {"NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator", "NUMBA_CACHE_DIR": ""}
    program = (
        "from alignviz.views.raster import _datashader; print(_datashader().Canvas(3).plot_width)"
    )
    done = subprocess.run(
        [sys.executable, "-c", program], env=os.environ | env, capture_output=True
    )
    assert done.stdout.strip() == b"3", done.stderr.decode()


WATCHED_WORKER = """
import runpy, sys, threading

def note(event, details):
    if event == "import" and details[1] and threading.active_count() > 1:
        print("loaded late:", details[0], file=sys.stderr, flush=True)

sys.addaudithook(note)
runpy.run_path(sys.argv[1], run_name="__main__")
"""


def test_the_highs_worker_loads_no_library_while_it_waits_for_input():
    """That would hang on Windows."""
    program = {
        "gains": np.ones(2), "integral": np.ones(2), "limits": np.ones(1),
        "matrix": sparse.csr_array(np.ones((1, 2))),
    }  # fmt: skip
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command = [sys.executable, "-c", WATCHED_WORKER, highs_worker.__file__]
    with subprocess.Popen(command, **pipes) as worker:
        pickle.dump((program, None), worker.stdin)
        worker.stdin.flush()
        assert pickle.load(worker.stdout)["optimal"]
        assert b"loaded late" not in worker.stderr.read()


def test_a_kernel_cached_by_another_release_is_not_used(tmp_path):
    def answer(tuple_name, step):
        (tmp_path / "helper.py").write_text(
            f"from alignviz.runtime.jit import inline\n@inline\ndef step(): return {step}"
        )
        script = f"""
from collections import namedtuple
from alignviz.runtime.jit import kernel
from helper import step
{tuple_name} = namedtuple("{tuple_name}", "x")
@kernel
def moved(point): return point.x + step()
print(moved({tuple_name}(1)))
"""
        if not (path := tmp_path / "main.py").exists() or path.read_text() != script:
            path.write_text(script)
        return int(subprocess.check_output([sys.executable, "-B", path]))

    assert [answer("Old", 1), answer("Old", 2), answer("New", 2)] == [2, 3, 3]


def test_a_process_can_load_what_is_cached_and_compile_nothing(tmp_path):
    (tmp_path / "main.py").write_text("""
import sys
from alignviz.runtime.jit import compiling, kernel, until_compiling
@kernel
def double(x): return 2 * x
with until_compiling():
    print(double(1), double(1.5))
print(compiling(), double(4), double(4.5) if sys.argv[1:] else "")
""")
    command = [sys.executable, "-B", tmp_path / "main.py"]
    runs = [subprocess.check_output([*command, *more]).split() for more in ([], ["floats"], [])]
    assert runs == [[b"False", b"8"], [b"False", b"8", b"9.0"], [b"2", b"3.0", b"False", b"8"]]


def test_a_kernel_awaits_the_cache_only_until_it_is_first_compiled(tmp_path):
    (tmp_path / "main.py").write_text("""
from alignviz.runtime.jit import awaits_cache, kernel
@kernel
def double(x): return 2 * x
print(awaits_cache(double), double(1))
""")
    runs = [subprocess.check_output([sys.executable, "-B", tmp_path / "main.py"]) for _ in "12"]
    assert [each.split()[0] for each in runs] == [b"True", b"False"]


def test_a_second_process_compiles_what_a_run_needs_last(monkeypatch):
    started, popen = [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: started.append(popen(*a, **k)) or started[0]
    )
    compile_ahead._start.__wrapped__(True, True)
    assert started[0].wait(200) == 0


def test_compiling_leaves_the_standard_output_alone():
    """A notebook swaps it on another thread, and two swaps that overlap lose all later output."""
    pytest.importorskip("colorama", reason="Numba swaps it only through colorama")
    real, seen = sys.stdout, []
    sys.setprofile(lambda *_: seen.append(sys.stdout))
    try:
        TypingError("as is raised and caught in any compilation")
    finally:
        sys.setprofile(None)
    assert seen and all(each is real for each in seen)
