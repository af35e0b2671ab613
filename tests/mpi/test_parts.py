"""What needs no ranks: telling a rank from a shell, reading a launcher's output, and payloads."""

import os
import pty
import subprocess
import sys

import numpy as np
import pytest
from scipy import sparse

from alignviz.model.inference import Weighed
from alignviz.mpi import mpiexec, payload
from alignviz.mpi.complaints import Complaints
from alignviz.mpi.launched import is_launched

STEP = {"SLURM_STEP_NUM_TASKS": "4", "SLURM_STEP_ID": "0", "PMI_SIZE": "4", "PMI_FD": "9"}
OF_LAUNCHERS = ("SLURM", "PMI", "OMPI", "MPI_")
RULE = "-" * 74


@pytest.fixture
def variables(monkeypatch):
    """Sets those of launchers, and removes any others."""

    def set_only(**values):
        for name in [each for each in os.environ if each.startswith(OF_LAUNCHERS)]:
            monkeypatch.delenv(name)
        for name, value in values.items():
            monkeypatch.setenv(name, str(value))

    return set_only


def test_a_shell_in_an_allocation_is_no_rank(variables):
    variables(SLURM_JOB_ID=1, SLURM_NTASKS=4)
    assert not is_launched()
    variables(**STEP)
    assert is_launched()
    variables(**STEP, OMPI_COMM_WORLD_SIZE=1)
    assert not is_launched()

    variables()
    shown, (keyboard, terminal) = STEP | {"SLURM_PTY_PORT": "1"}, pty.openpty()
    # A session's leader takes the first terminal that it opens for its own.
    wait = [sys.executable, "-c", "import sys; t = open(sys.argv[1]); print(flush=True); input()"]
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "start_new_session": True}
    with (
        subprocess.Popen([*wait, os.ttyname(terminal)], env=os.environ | shown, **options) as shell,
        subprocess.Popen([*wait, os.devnull], env=os.environ | shown, **options) as task,
    ):
        shell.stdout.readline()
        variables(**shown, SLURM_TASK_PID=shell.pid)
        in_shell = is_launched()
        variables(**shown, SLURM_TASK_PID=shell.pid, MPI_LOCALNRANKS=4)
        under_mpiexec = is_launched()
        variables(**shown, SLURM_TASK_PID=task.pid)
        under_srun = is_launched()
        for each in (shell, task):
            each.kill()
    os.close(keyboard)
    os.close(terminal)
    assert (in_shell, under_mpiexec, under_srun) == (False, True, True)


def test_a_launch_from_an_allocation_uses_all_of_it(variables, tmp_path):
    variables(**STEP, SLURM_JOB_ID=1, SLURM_JOB_NUM_NODES=2, PMIX_RANK=0, PMIX_MCA_gds="hash")
    command = mpiexec.command(1000)
    environment = mpiexec.environment(command[0], 1000, None)
    assert os.path.basename(command[0]) == "mpiexec" and environment["SLURM_OVERLAP"] == "1"
    assert [name for name in environment if name.startswith("PMI")] == ["PMIX_MCA_gds"]
    assert "OPENBLAS_NUM_THREADS=1" in mpiexec.program(tmp_path, environment)


def test_a_banner_is_cut_to_its_cause():
    complaints = Complaints()
    for line in (
        RULE, "Primary job  terminated normally, but 1 process returned", "an error.", RULE,
        RULE, "There are not enough", "slots.", "", *["Here is advice on that."] * 30, RULE,
        "[mpiexec@a] parse (args.c:7): no host file", "[mpiexec@a] main (ui.c:9): error in parse",
        "=" * 40, "=   EXIT CODE: 9", "=   CLEANING UP REMAINING PROCESSES",
    ):  # fmt: skip
        complaints.add(f"{line}\n")
    said = str(complaints)
    assert said.startswith("There are not enough slots. Here") and len(said) < 350
    assert said.endswith("on that. / no host file / EXIT CODE: 9")


def test_a_payload_keeps_values_and_their_types():
    matrix = sparse.csr_array(np.eye(2, dtype=np.float32))
    sent = {"a": (np.float32(0.1), [None, "é"]), "b": Weighed("x", "y", 1.0), "c": matrix}
    back = payload.put_together(*payload.take_apart(sent))
    assert (back.pop("c") != sent.pop("c")).nnz == 0
    assert repr(back) == repr(sent)
