"""Whether a launcher started this process as one of several ranks."""

import os
from collections.abc import Mapping
from contextlib import suppress

import psutil

# The innermost launcher first. Slurm sets its step's size only under `srun`, and not in the batch
# script or the allocation around it.
_SIZES = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS")
_MARKS = (*_SIZES, "PMI_FD", "MPI_LOCALNRANKS")


def is_launched() -> bool:
    size = next((os.environ[name] for name in _SIZES if name in os.environ), "1")
    if size == "1":
        return False
    # A shell under `srun --pty` has the variables of a rank, and hands them down. Only a launcher
    # that was started from that shell changes them.
    shell = _interactive_task()
    return shell is None or any(os.environ.get(name) != shell.get(name) for name in _MARKS)


def _interactive_task() -> Mapping[str, str] | None:
    """The environment of the Slurm task that this process is part of, if that has a terminal.

    SLURM_PTY_PORT alone cannot tell, since the tasks of an `srun` typed there inherit it.
    """
    if "SLURM_PTY_PORT" in os.environ:
        with suppress(psutil.Error, KeyError, ValueError):
            task = psutil.Process(int(os.environ["SLURM_TASK_PID"]))
            if task.terminal() and task.pid != os.getpid():
                return task.environ()
    return None
