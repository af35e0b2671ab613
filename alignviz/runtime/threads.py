"""A pool of threads that each own a range of rows, and may share steps with other processes."""

import math
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from itertools import pairwise
from typing import Any, Protocol, Self, TypeVar

from numpy.typing import NDArray

from .cgroups import core_limit

Item = TypeVar("Item")
Result = TypeVar("Result")
Writes = Callable[[Any], Sequence[NDArray[Any]]]
"""For an item, the arrays that its task changes."""

# Waking a thread, and trading the GIL with it, pays from about this many visits to an array entry.
MIN_WORK_PER_THREAD = 200_000
PIECES_PER_THREAD = 24
# The same for sending another process a part.
MIN_WORK_PER_PEER = 2_000_000

_core_limit = cache(core_limit)


def available_cores() -> int:
    """Within the limit of the container or batch job if there is one."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min(cores or 1, _core_limit()))


def balanced_ranges(cumulative_work: NDArray[Any], parts: int) -> list[tuple[int, int]]:
    """Cut rows into `parts` ranges of similar work; row i starts at `cumulative_work[i]`."""
    first, last = cumulative_work[0], cumulative_work[-1]
    targets = (last - (last - first) * left // parts for left in range(parts - 1, 0, -1))
    cuts = [int(cumulative_work.searchsorted(target)) for target in targets]
    return list(pairwise([0, *cuts, len(cumulative_work) - 1]))


class Peers(Protocol):
    """Processes that all run the same method on the same problem, as MPI ranks do."""

    size: int

    def share(
        self, team: "Team", task: Callable[[Item], Result], items: Sequence[Item], writes: Writes
    ) -> list[Result]:
        """`Team.share`, with each item's task run by one of the processes."""


_peers: ContextVar[Peers | None] = ContextVar("peers", default=None)


def current_peers() -> Peers | None:
    """None within a task, which the other processes know nothing of."""
    return _peers.get()


@contextmanager
def sharing_with(peers: Peers | None) -> Iterator[None]:
    token = _peers.set(peers)
    try:
        yield
    finally:
        _peers.reset(token)


class Team:
    """Runs kernels side by side. The calling thread works too, so one thread needs no pool."""

    def __init__(self, threads: int | None = None) -> None:
        self.size = threads or available_cores()
        self._pool = ThreadPoolExecutor(max(self.size - 1, 1), "alignviz")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown()

    @property
    def width(self) -> int:
        """How many tasks `share` runs at once."""
        peers = current_peers()
        return self.size * (peers.size if peers else 1)

    def parts_for(self, work: float) -> int:
        """How many threads `work` array entries can keep busy."""
        return max(1, min(self.size, int(work) // MIN_WORK_PER_THREAD))

    def split(self, cumulative_work: NDArray[Any]) -> list[tuple[int, int]]:
        """A range of rows for each thread that is worth waking."""
        parts = self.parts_for(cumulative_work[-1] - cumulative_work[0])
        return balanced_ranges(cumulative_work, parts)

    def pieces(self, cumulative_work: NDArray[Any]) -> list[tuple[int, int]]:
        """Like `split`, but finer for much work, so that a faster core takes more of it.

        With less work, it is better that a thread finds its own range still in its cache.
        """
        parts, work = self.size * PIECES_PER_THREAD, cumulative_work[-1] - cumulative_work[0]
        if self.size == 1 or work < parts * MIN_WORK_PER_THREAD:
            return self.split(cumulative_work)
        return balanced_ranges(cumulative_work, parts)

    def map(self, task: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        """`task` of each item, in order. Tasks must not use this team themselves."""
        pending = list(enumerate(items))[::-1]
        results: dict[int, Result] = {}

        def work() -> None:
            while True:
                try:
                    position, item = pending.pop()
                except IndexError:
                    return
                results[position] = task(item)

        helpers = [self._pool.submit(work) for _ in range(min(self.size, len(pending)) - 1)]
        try:
            with sharing_with(None):
                work()
        finally:
            pending.clear()
            wait(helpers)
        for helper in helpers:
            helper.result()
        return [results[position] for position in range(len(results))]

    def share(
        self, task: Callable[[Item], Result], items: Iterable[Item], writes: Writes = lambda _: ()
    ) -> list[Result]:
        """`map`, for tasks that another process may run instead.

        They must change nothing that is read afterwards but what `writes` lists, and return only
        arrays, numbers and the model's records, or tuples and lists of those.
        """
        peers = current_peers()
        return peers.share(self, task, list(items), writes) if peers else self.map(task, items)

    def fill(
        self,
        task: Callable[[tuple[int, int]], object],
        cumulative_work: NDArray[Any],
        out: NDArray[Any],
        offsets: NDArray[Any] | None = None,
    ) -> None:
        """`share` ranges of rows. Row i writes `out[i]`, or else from `offsets[i]` to the next."""
        peers, ranges = current_peers(), self.pieces(cumulative_work)
        if not peers or cumulative_work[-1] - cumulative_work[0] < peers.size * MIN_WORK_PER_PEER:
            self.map(task, ranges)
            return
        # Several ranges each, dealt out in turn, since the work is only an estimate.
        ranges = balanced_ranges(cumulative_work, peers.size * max(len(ranges), 4))
        self.share(
            task, ranges, lambda part: [out[slice(*part if offsets is None else offsets[[*part]])]]
        )
