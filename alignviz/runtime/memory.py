"""Refusing work that cannot fit, before it starts."""

import psutil

from ..errors import InputError
from .cgroups import memory_limit


def available_bytes() -> int:
    """Free memory, within the limits of a container, a batch job or `ulimit`."""
    process = psutil.Process()
    used = process.memory_info()
    room = [psutil.virtual_memory().available, memory_limit() - used.rss]
    if hasattr(psutil, "RLIMIT_AS"):
        for kind, size in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
            if (limit := process.rlimit(kind)[0]) != psutil.RLIM_INFINITY:
                room.append(limit - size)
    return int(max(min(room), 0))


def require_memory(needed: float, what: str, remedy: str) -> None:
    """Raise `InputError` unless `needed` bytes are free. `remedy` is a full sentence."""
    available = available_bytes()
    if needed > available:
        raise InputError(
            f"{what} needs about {needed / 1e9:,.1f} GB of memory, "
            f"and {available / 1e9:,.1f} GB is free. {remedy}"
        )
