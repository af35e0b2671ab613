"""Running inside a job that a scheduler started: `srun alignviz align ... --ranks N`.

There is no subprocess and no folder. Rank 0 sends each job to the others through MPI.
"""

import sys
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import cache
from typing import TYPE_CHECKING

from ..errors import InputError
from ..runtime.control import Control
from . import engines, mpiexec
from .launched import is_launched
from .payload import Divided, Payload, divided_in

if TYPE_CHECKING:
    from .world import World

# When every rank meets the same error, rank 0 gets this long to report it and end the others.
DEFERENCE_SECONDS = 2.0
_leading = False


def lead_or_follow(ranks: object, command: Callable[[], None]) -> None:
    """Call `command`. In a launched job only rank 0 does, and the others work for it."""
    global _leading
    if ranks is None or not is_launched():
        return command()
    world = _world()
    with ExitStack() as watch:
        watch.enter_context(world.watching(_give_up))
        if not world.is_root:
            while job := _from_root({}, world):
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
            _from_root({}, world)
            watch.close()


def run_job(job: Payload, control: Control) -> Payload:
    """Called by rank 0 under `lead_or_follow`, or else by every rank, which all get the result."""
    world = _world()
    engines.require_size(world, job["settings"]["ranks"])
    if _leading:
        return _work(_from_root(job, world), world, control)
    with world.watching(_give_up):
        return world.broadcast_value(_work(_from_root(job, world), world, control))


@cache
def _world() -> "World":
    mpiexec.require_mpi4py()
    from .world import World

    return World.everyone()


def _from_root(job: Payload, world: "World") -> Payload:
    """Rank 0's job. What is divided stays there until the ranks ask for their parts."""
    divided = divided_in(job)
    empty = {name: Divided(value.array[:0]) for name, value in divided.items()}
    return world.broadcast_value(job | empty) | (divided if world.is_root else {})


def _give_up(message: str) -> None:
    print(f"alignviz: {message}", file=sys.stderr, flush=True)
    # MPICH's abort ends the launcher too, but may itself wait for the machine that is lost.
    # Open MPI's would end this rank before it could end the launcher.
    if not mpiexec.is_open_mpi_rank():
        threading.Thread(target=_world().abort, args=(1,), daemon=True).start()
    time.sleep(DEFERENCE_SECONDS)
    mpiexec.leave_lost_job()


def _work(job: Payload, world: "World", control: Control) -> Payload:
    try:
        result = engines.work(job, world, control)
        return result | {name: world.gather(v.array) for name, v in divided_in(result).items()}
    except KeyboardInterrupt:
        world.abort(130)
        raise
    except BaseException as error:
        # The other ranks are waiting for this one, and would wait for ever.
        time.sleep(0 if world.is_root else DEFERENCE_SECONDS)
        print(f"alignviz: {engines.explain(error, world)}", file=sys.stderr, flush=True)
        world.abort(2 if isinstance(error, InputError) else 1)
        raise
