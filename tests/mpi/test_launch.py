"""Starting, steering and ending real ranks, and every way in which that can go wrong."""

import os
import shlex
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
import pytest

import alignviz
from alignviz.api.run import run
from alignviz.errors import AlignvizError, InputError
from alignviz.model.settings import Settings
from alignviz.mpi import klau, mpiexec, supervisor
from alignviz.mpi.payload import Divided
from alignviz.runtime.control import Control
from alignviz.workspace.state import Workspace

from .helpers import (
    PATIENCE,
    assert_nothing_left,
    edited,
    processes_using,
    random_problem,
    under_launcher,
    wait_until,
    workers_using,
)

ENDLESS = {"method": "bp", "iterations": 10**9, "ranks": 2}


def after_first_answer(action):
    """A control that calls `action` once the ranks are iterating."""
    pending = [action]
    control = Control(lambda at: at.objective is not None and pending and pending.pop()(control))
    return control


@pytest.fixture
def files(tmp_path):
    """The arguments of `alignviz align` for a small problem."""
    problem = random_problem(40, 40)
    pattern, weights = problem.candidates.pattern, problem.candidates.weights
    for name, graph in (("a", problem.a), ("b", problem.b)):
        lines = (f"{name}{u}\t{name}{v}\n" for u, v in zip(*graph.edges(), strict=True))
        (tmp_path / f"{name}.tsv").write_text("".join(lines))
    rows = zip(pattern.rows, pattern.cols, weights, strict=True)
    (tmp_path / "l.tsv").write_text("".join(f"a{u}\tb{v}\t{w:.4f}\n" for u, v, w in rows))
    return [tmp_path / "a.tsv", tmp_path / "b.tsv", "--candidates", tmp_path / "l.tsv"]


def test_stop_returns_the_best_so_far_and_the_ranks_open_no_socket(jobs_folder):
    seen = {}

    def look_and_stop(control):
        processes = processes_using(jobs_folder)
        seen["sockets"] = [each for process in processes for each in process.net_connections()]
        seen["modes"] = [each.stat().st_mode & 0o777 for each in jobs_folder.iterdir()]
        seen["workers"] = len(workers_using(jobs_folder))
        control.stop()

    problem = edited(random_problem(50, 50))
    result = run(problem, Settings(**ENDLESS), after_first_answer(look_and_stop))
    assert seen == {"sockets": [], "modes": [0o700], "workers": 2}
    assert result.stopped and result.plan.endswith("2 MPI ranks") and not result.notices
    assert result.metrics.objective >= result.trace[0].objective - 1e-9 > 0
    assert np.array_equal(problem.constraints.enforce(result.mate), result.mate)
    assert "mpi4py.MPI" not in sys.modules
    assert_nothing_left(jobs_folder)


def test_rank_0_keeps_the_time_limit(jobs_folder):
    class NeverOver(Control):
        def seconds_left(self):
            return 0.01

    result = run(random_problem(30, 30), Settings(**ENDLESS), NeverOver())
    assert result.metrics.matched and not result.notices
    assert_nothing_left(jobs_folder)


@pytest.mark.parametrize("method", ["bp", "nsd", "auto"])
def test_stop_does_not_wait_for_a_launcher_that_is_queueing(method, jobs_folder, monkeypatch):
    waiting = [sys.executable, "-c", "import time; time.sleep(1000)"]
    monkeypatch.setenv(mpiexec.LAUNCHER, shlex.join(waiting))
    problem = edited(random_problem(30, 30))
    problem = replace(problem, candidates=None) if method == "auto" else problem
    control = Control(lambda at: at.stage == "Starting the MPI ranks" and control.stop())
    limit = {} if method == "auto" else {"time_limit": 0.01}
    result = run(problem, Settings(method=method, ranks=2, **limit), None if limit else control)
    assert result.stopped and "stopped before" in result.notices[-1]
    assert result.metrics.matched > 15
    assert np.array_equal(problem.constraints.enforce(result.mate), result.mate)
    assert_nothing_left(jobs_folder)


def test_a_killed_rank_is_an_error_and_the_workspace_is_intact(jobs_folder):
    workspace = Workspace(random_problem(30, 30), Settings(method="bp", iterations=5))
    workspace.start()
    assert workspace.wait(PATIENCE)
    before = workspace.result
    workspace.configure(**ENDLESS)
    workspace.start()
    wait_until(lambda: workspace.job.progress.objective is not None)
    victim = workers_using(jobs_folder)[-1]
    segments = [each.path for each in victim.memory_maps() if each.path.startswith("/dev/shm/")]
    victim.kill()
    assert workspace.wait(30)
    assert "rank was killed" in workspace.error
    assert workspace.result is before and len(workspace.runs) == 1
    assert not any(Path(path).exists() for path in segments)
    assert_nothing_left(jobs_folder)


def test_one_rank_that_raises_ends_the_others(jobs_folder):
    settings = Settings(method="klau", ranks=2).resolved(True)
    job, _ = klau.pack(random_problem(30, 30), settings)
    # Only the last rank misses these.
    job |= {"gains": Divided(job["gains"].array[:-30]), "settings": settings.given()}
    with pytest.raises(AlignvizError, match=r"MPI rank 1 failed \(IndexError"):
        supervisor.run_job(mpiexec.command(2), job, Control())
    assert_nothing_left(jobs_folder)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("no-such-launcher -x", "'no-such-launcher' was not found"),
        ("'mpiexec", "cannot be read"),
        ("sh -c 'echo no partition for {ranks}; exit 3'", "did not start.*no partition for 2"),
        # As under another MPI's launcher, the process is rank 0 of 1.
        ("env RANKS={ranks}", "--ranks is 2, but the MPI world has 1"),
    ],
)
def test_a_wrong_launcher_is_explained(words, message, jobs_folder, monkeypatch):
    for name, value in mpiexec.environment(mpiexec.command(1)[0], 1, 1).items():
        monkeypatch.setenv(name, value)
    monkeypatch.setenv(mpiexec.LAUNCHER, words)
    with pytest.raises(AlignvizError, match=message):
        run(random_problem(10, 10), Settings(method="bp", ranks=2))
    assert (mpiexec.unavailable_reason() is None) == words.startswith(("sh", "env"))
    assert_nothing_left(jobs_folder)


def test_what_cannot_run_is_refused_before_any_launch(jobs_folder, monkeypatch):
    problem = random_problem(10, 10)
    with pytest.raises(InputError, match="too many for this machine"):
        run(problem, Settings(method="bp", ranks=10**6))
    with pytest.raises(InputError, match="--grid-columns that divides"):
        run(problem, Settings(method="nsd", ranks=3, grid_columns=2))
    with monkeypatch.context() as patched, pytest.raises(InputError, match=mpiexec.TIMEOUT):
        patched.setenv(mpiexec.TIMEOUT, "soon")
        run(problem, Settings(method="bp", ranks=2))
    monkeypatch.setenv(mpiexec.FOLDER, str(jobs_folder / "missing"))
    with pytest.raises(InputError, match=mpiexec.FOLDER):
        run(problem, Settings(method="bp", ranks=2))
    monkeypatch.setitem(sys.modules, "mpi4py", None)
    assert "alignviz[mpich]" in mpiexec.unavailable_reason()
    with pytest.raises(InputError, match="needs mpi4py"):
        run(problem, Settings(method="bp", ranks=2))
    assert run(problem, Settings(method="bp", iterations=2)).metrics.matched


@pytest.mark.parametrize("blow", [signal.SIGINT, signal.SIGKILL])
def test_the_ranks_end_with_the_command(blow, files, jobs_folder):
    flags = [f"--{name}={value}" for name, value in ENDLESS.items()]
    command = [sys.executable, "-m", "alignviz", "align", *files, *flags]
    with subprocess.Popen(command, stderr=subprocess.PIPE, start_new_session=True) as process:
        try:
            # A rank maps the job once MPI is up.
            wait_until(lambda: sum(map(_has_the_job, workers_using(jobs_folder))) == 2)
            os.killpg(process.pid, blow)
            _, said = process.communicate(timeout=30)
        finally:
            process.kill()
    if blow == signal.SIGINT:
        assert (process.returncode, said) == (130, b"alignviz: Interrupted.\n")
    else:
        wait_until(lambda: not processes_using(jobs_folder), 30)
    assert_nothing_left(jobs_folder)


def _has_the_job(worker: psutil.Process):
    return any(each.path.endswith(".npy") for each in worker.memory_maps())


def test_batch_jobs(files):
    ended = under_launcher(2, Path(__file__).with_name("run_batches.py"), *files)
    _, command, wrong_size, script, _ = ended.stdout.split("@")
    expected = alignviz.align(files[0], files[1], files[3], "klau").mapping
    # The pairs are printed once, and so is an error.
    *lines, statuses = command.splitlines()[1:]
    assert [tuple(line.split("\t")[:2]) for line in lines] == [*expected.items()]
    assert statuses == "[0, 0]" and ended.stderr.count("2 MPI ranks") == 1
    assert wrong_size == "[2, 0]\n"
    assert ended.stderr.count("--ranks is 3, but the MPI world has 2") == 1
    # Every rank of a Python script gets the alignment.
    mate = alignviz.align(files[0], files[1], files[3], "bp", iterations=20).mate.tolist()
    assert script == f"{[mate, mate]}\n"
    assert ended.returncode and "MPI rank 1 on host1 has not answered" in ended.stderr
