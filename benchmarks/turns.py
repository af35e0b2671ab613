"""Comparing two programs that take turns on a machine whose speed drifts."""

import numpy as np
import psutil


def ratios(turns: list[tuple[float, float]]) -> str:
    """The ratio of the best figures, and its range over single turns."""
    first, second = np.transpose(turns)
    each = first / second
    return f"{first.min() / second.min():.2f}× ({each.min():.2f}–{each.max():.2f})"


def stolen_share() -> float:
    """The share of processor time that a virtual machine's host has kept since the last call."""
    return getattr(psutil.cpu_times_percent(), "steal", 0.0) / 100
