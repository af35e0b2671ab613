"""Runs the jobs in some folders, each on as many of the ranks as it asks for."""

import socket
import sys
from contextlib import ExitStack
from pathlib import Path
from unittest.mock import patch

from mpi4py import MPI

from alignviz.model.settings import Settings
from alignviz.mpi import engines, payload
from alignviz.mpi.world import World
from alignviz.runtime.control import Control


def kernels_loaded():
    return {
        f"{name}.{function}{signature}"
        for name, module in list(sys.modules.items())
        if name.startswith("alignviz.")
        for function, kernel in vars(module).items()
        for signature in getattr(kernel, "overloads", ())
        if kernel.py_func.__module__ == name
    }


def steering(job):
    """Stops at a stage, or at a time limit, if the job says so."""
    control = Control(lambda at: at.stage == job["stop_at"] and control.stop())
    control.start_clock(job["settings"].get("time_limit"))
    return control


everyone = World.everyone()
# The ranks take themselves to be on two machines, and so keep watch on each other.
socket.gethostname = lambda: f"host{everyone.rank // 2}"
# Three ranks and one work side by side.
sizes = {4: 0, 2: everyone.rank // 2, 3: everyone.rank // 3}
worlds = {size: World(MPI.COMM_WORLD.Split(group)) for size, group in sizes.items()}
turns = {1: everyone.rank == 3, 2: everyone.rank < 2, 3: everyone.rank < 3, 4: True}
for folder in map(Path, sys.argv[1:]):
    job = payload.load(folder, payload.JOB, mapped=True)
    settings = Settings(**job["settings"])
    if turns[settings.ranks]:
        world = worlds[3 if settings.ranks == 1 else settings.ranks]
        if world.is_root:
            engines.engine_for(settings).precompile(job, settings, world.alone())
        precompiled = kernels_loaded()
        with ExitStack() as limits:
            changes = job["limits"] | ({} if world.is_root else job["elsewhere"])
            for name, value in changes.items():
                limits.enter_context(patch(name, value))
            with world.watching(sys.exit):
                result = engines.work(job, world, steering(job))
        result["compiled_late"] = sorted(kernels_loaded() - precompiled)
        payload.save_result(result, folder, world.rank)
everyone.wait_for_all()
print("finished")
