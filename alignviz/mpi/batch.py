"""Running inside a job that a scheduler started: `srun alignviz align ... --ranks N`.

There is no subprocess and no folder. Rank 0 sends each job to the others through MPI.
"""

import os
import sys
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING

from ..errors import InputError
from ..runtime.control import Control
from . import engines, mpiexec
from .payload import Payload

if TYPE_CHECKING:
    from .world import World

# Slurm sets its step's size only under `srun`, and not in the batch script around it.
_SIZES = ("PMI_SIZE", "OMPI_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS")
_leading = False


def is_launched() -> bool:
    """Whether this process is one of several that a launcher started."""
    return any(os.environ.get(name, "1") != "1" for name in _SIZES)


def lead_or_follow(ranks: object, command: Callable[[], None]) -> None:
    """Call `command`. In a launched job only rank 0 does, and the others work for it."""
    global _leading
    if ranks is None or not is_launched():
        return command()
    world = _world()
    if not world.is_root:
        while job := world.broadcast_payload({}):
            _work(job, world, Control())
        return None
    _leading = True
    try:
        if isinstance(ranks, int):
            engines.require_size(world, ranks)
        return command()
    except KeyboardInterrupt:
        # The run's own thread may still be inside MPI.
        world.abort(130)
        raise
    finally:
        _leading = False
        world.broadcast_payload({})


def run_job(job: Payload, control: Control) -> Payload:
    """Called by rank 0 under `lead_or_follow`, or else by every rank, which all get the result."""
    world = _world()
    engines.require_size(world, job["settings"]["ranks"])
    result = _work(world.broadcast_payload(job), world, control)
    return result if _leading else world.broadcast_payload(result)


@cache
def _world() -> "World":
    mpiexec.require_mpi4py()
    from .world import World

    return World.everyone()


def _work(job: Payload, world: "World", control: Control) -> Payload:
    try:
        return engines.work(job, world, control)
    except KeyboardInterrupt:
        world.abort(130)
        raise
    except BaseException as error:
        # The other ranks are waiting for this one, and would wait for ever.
        print(f"alignviz: {engines.explain(error, world)}", file=sys.stderr, flush=True)
        world.abort(2 if isinstance(error, InputError) else 1)
        raise
