"""The methods that run over MPI, and what every rank does around one."""

import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Protocol, cast

from numba.core.caching import FunctionCache

from ..errors import AlignvizError, InputError
from ..model.problem import Problem
from ..model.settings import Settings
from ..runtime.control import Control
from ..runtime.jit import until_compiling
from ..runtime.threads import Team
from . import mpiexec
from .payload import Payload, Unpack

if TYPE_CHECKING:
    from .world import World


class Engine(Protocol):
    """A module with the two halves of a method."""

    def pack(self, problem: Problem, settings: Settings) -> tuple[Payload, Unpack]:
        """In the caller: the job, and how to read its result. Raises `InputError` first."""

    def work(self, job: Payload, settings: Settings, world: "World", team: Team) -> Payload:
        """On every rank. Only rank 0's return value counts, except for what is `Divided`.

        It may take entries out of `job`, so as to free their memory.
        """

    def precompile(self, job: Payload, settings: Settings, world: "World") -> None:
        """Alone, call every kernel that `work` could, on a tiny problem like the job's."""


class Usage(NamedTuple):
    """What one rank spent on a job, from when all ranks were ready."""

    seconds: float
    peak_bytes: int
    threads: int
    traffic: dict[str, tuple[int, int]]
    """By stage: the bytes received from other ranks, and the number of collective calls."""


def engine_for(settings: Settings, name: str | None = None) -> Engine:
    """That of the method, unless a job names another."""
    return cast(Engine, import_module(f".{name or settings.abilities.mpi_module}", __package__))


def work(job: Payload, world: "World", control: Control) -> Payload:
    """Every rank calls this. Rank 0's `control` steers them all, and it gets the result."""
    settings = Settings(**job["settings"])
    engine = engine_for(settings, job.get("engine"))
    _compile_once(engine, job, settings, world, control)
    threads = settings.threads or world.cores_per_rank()
    world.wait_for_all()
    world.traffic.clear()
    started = time.perf_counter()
    with Team(threads) as team, world.steered_by(control), _cache_left_to_root(world):
        result = engine.work(job, settings, world, team)
    spent = time.perf_counter() - started
    usage = Usage(spent, _peak_bytes(), threads, dict(world.traffic))
    return result | {"usage": world.share_values(usage)}


def require_size(world: "World", ranks: int) -> None:
    if world.size != ranks:
        hint = (
            "If several processes say so, the launcher belongs to another MPI than mpi4py's. "
            if world.size == 1
            else ""
        )
        raise InputError(
            f"--ranks is {ranks:,}, but the MPI world has {world.size:,}. {hint}"
            f"Make the launcher's count agree; in {mpiexec.LAUNCHER}, write it as {{ranks}}."
        )


def explain(error: BaseException, world: "World") -> str:
    if isinstance(error, AlignvizError):
        return str(error)
    if isinstance(error, MemoryError):
        return (
            f"MPI rank {world.rank} ran out of memory. Give a smaller --top-k or use more machines."
        )
    place = traceback.extract_tb(error.__traceback__)[-1]
    return (
        f"MPI rank {world.rank} failed ({type(error).__name__}: {str(error)[:500]}; "
        f"{Path(place.filename).name}, line {place.lineno}). Try the run without --ranks."
    )


def _compile_once(
    engine: Engine, job: Payload, settings: Settings, world: "World", control: Control
) -> None:
    """Ranks that compile together race on Numba's cache, so only rank 0 fills it."""
    if world.is_root:
        control.report("Loading kernels (the first use compiles them)")
    with nullcontext() if world.is_root else until_compiling():
        engine.precompile(job, settings, world.alone())


@contextmanager
def _cache_left_to_root(world: "World") -> Iterator[None]:
    """What the other ranks must compile after all, they do not save.

    Numba's cache has no lock, and no public way to be read but not written.
    """
    save = FunctionCache.save_overload
    if not world.is_root:
        FunctionCache.save_overload = lambda *_: None  # type: ignore[method-assign]
    try:
        yield
    finally:
        FunctionCache.save_overload = save  # type: ignore[method-assign]


def _peak_bytes() -> int:
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
