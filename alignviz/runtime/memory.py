"""Refusing work that cannot fit, before it starts."""

from contextlib import suppress
from pathlib import Path

import psutil

from ..errors import InputError

_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def available_bytes() -> int:
    """Free memory, within the limit of the container or batch job if there is one."""
    available = int(psutil.virtual_memory().available)
    for path in _CGROUP_LIMITS:
        with suppress(OSError, ValueError):
            limit = int(Path(path).read_text())
            available = min(available, limit - psutil.Process().memory_info().rss)
    return max(available, 0)


def require_memory(needed: float, what: str, remedy: str) -> None:
    """Raise `InputError` unless `needed` bytes are free. `remedy` is a full sentence."""
    available = available_bytes()
    if needed > available:
        raise InputError(
            f"{what} needs about {needed / 1e9:,.1f} GB of memory, "
            f"and {available / 1e9:,.1f} GB is free. {remedy}"
        )
