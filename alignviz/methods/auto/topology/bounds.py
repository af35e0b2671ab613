"""A proven limit on the conserved edges."""

import numpy as np

from .task import Task


def most_edges(task: Task) -> int:
    """A pair conserves at most the smaller of its two degrees, and each edge has two ends.

    Pairing the degrees in sorted order gives the largest such sum.
    """
    pinned = task.pins >= 0
    guests = np.sort(task.guest_degrees[~pinned])[::-1]
    hosts = np.sort(task.host_degrees[task.open_hosts])[::-1][: len(guests)]
    fixed = np.minimum(task.guest_degrees[pinned], task.host_degrees[task.pins[pinned]])
    return int(np.minimum(guests, hosts).sum() + fixed.sum()) // 2
