"""Refusing work that cannot fit, before it starts."""

import psutil

from ..errors import InputError
from .cgroups import memory_limit


def available_bytes() -> int:
    """Free memory, within the limit of the container or batch job if there is one."""
    within_limit = memory_limit() - psutil.Process().memory_info().rss
    return int(max(min(psutil.virtual_memory().available, within_limit), 0))


def require_memory(needed: float, what: str, remedy: str) -> None:
    """Raise `InputError` unless `needed` bytes are free. `remedy` is a full sentence."""
    available = available_bytes()
    if needed > available:
        raise InputError(
            f"{what} needs about {needed / 1e9:,.1f} GB of memory, "
            f"and {available / 1e9:,.1f} GB is free. {remedy}"
        )
