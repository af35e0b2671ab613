"""The limits that Linux puts on a container or a batch job.

A process is in one group of a tree, and is held to the limits of that group and of all above it.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath


def memory_limit(root: Path = Path("/")) -> float:
    """In bytes; infinite if there is none."""
    limits = [
        _numbers(folder / name)
        for folder in _folders(root, "memory")
        for name in ("memory.max", "memory.limit_in_bytes")
    ]
    return min((each[0] for each in limits if each), default=math.inf)


def core_limit(root: Path = Path("/")) -> float:
    """How many cores' worth of time the process may use; infinite if there is no limit."""
    shares = []
    for folder in _folders(root, "cpu"):
        older = _numbers(folder / "cpu.cfs_quota_us") + _numbers(folder / "cpu.cfs_period_us")
        match _numbers(folder / "cpu.max") or older:
            case [quota, period] if quota > 0 and period > 0:
                shares.append(quota / period)
    return min(shares, default=math.inf)


def _folders(root: Path, controller: str) -> Iterator[Path]:
    """Of cgroups version 2 and version 1. Inside a container, only the upper ones may exist."""
    top = root / "sys/fs/cgroup"
    yield from (top, top / controller)
    for line in _text(root / "proc/self/cgroup").splitlines():
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            folder = top / controller if controllers else top
            for name in PurePosixPath(path).parts[1:]:
                yield (folder := folder / name)


def _numbers(path: Path) -> list[int]:
    """Empty if the file is missing, or says "max"."""
    with suppress(ValueError):
        return [int(word) for word in _text(path).split()]
    return []


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="surrogateescape")
    except OSError:
        return ""
