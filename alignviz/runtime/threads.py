"""A pool of threads that each own a range of rows."""

import math
import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from itertools import pairwise
from typing import Any, Self, TypeVar

from numpy.typing import NDArray

from .cgroups import core_limit

Item = TypeVar("Item")
Result = TypeVar("Result")

# Waking a thread, and trading the GIL with it, pays from about this many visits to an array entry.
MIN_WORK_PER_THREAD = 200_000
PIECES_PER_THREAD = 24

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


class Team:
    """Runs kernels side by side. The calling thread works too, so one thread needs no pool."""

    def __init__(self, threads: int | None = None) -> None:
        self.size = threads or available_cores()
        self._pool = ThreadPoolExecutor(max(self.size - 1, 1), "alignviz")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown()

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
            work()
        finally:
            pending.clear()
            wait(helpers)
        for helper in helpers:
            helper.result()
        return [results[position] for position in range(len(results))]
