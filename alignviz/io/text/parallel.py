"""Working through a long input on a few threads."""

import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain, islice
from typing import TypeVar

import pyarrow as pa

Item = TypeVar("Item")
Part = TypeVar("Part")


def in_order(work: Callable[[Item], Part], items: Iterator[Item]) -> Iterator[Part]:
    """`map` on a few threads, reading only a little ahead."""
    first = list(islice(items, 3))
    if len(first) < 3:
        yield from map(work, first)
        return
    threads = min(os.cpu_count() or 1, 4)
    with ThreadPoolExecutor(threads, "alignviz-read") as pool:
        pending: deque[Future[Part]] = deque()
        for item in chain(first, items):
            pending.append(pool.submit(work, item))
            if len(pending) > 2 * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def release_memory(rows: int) -> None:
    """Hand back what the threads' allocators keep after a long input; a solver cannot reuse it."""
    if rows > 200_000:
        pa.default_memory_pool().release_unused()
        pa.system_memory_pool().release_unused()
