"""A proven limit on what can be conserved."""

import numpy as np

from ....model.arrays import Array, Floats, Ids, invert
from ....objective.worth import GraphLinks
from .task import Task


def most_conserved(task: Task) -> float:
    """A pair conserves at most the smaller of its two degrees, and each edge has two ends.

    Pairing the degrees in sorted order gives the largest such sum.
    """
    if not task.worth.is_plain:
        return min(_by_rank(task, 0), _by_rank(task, 1)) if task.directed else _by_rank(task, 0) / 2
    pinned = task.pins >= 0
    guests = np.sort(task.guest_degrees[~pinned])[::-1]
    hosts = np.sort(task.host_degrees[task.open_hosts])[::-1][: len(guests)]
    fixed = np.minimum(task.guest_degrees[pinned], task.host_degrees[task.pins[pinned]])
    return int(np.minimum(guests, hosts).sum() + fixed.sum()) // 2


def _by_rank(task: Task, way: int) -> float:
    """The same for the weights of the edges out, or in.

    A pair does best to lay its heaviest edges on each other, then its second heaviest, and so on.
    For each such rank, pairing the nodes in sorted order gives the largest sum.
    """
    pinned = np.where(task.pins >= 0, np.arange(task.shape[0], dtype=np.int32), np.int32(-1))
    guest_keys, guest = _ranked(task.worth.a, way, pinned, task.shape[1])
    host_keys, host = _ranked(task.worth.b, way, invert(task.pins, task.shape[1]), task.shape[1])
    places = np.searchsorted(host_keys, guest_keys) + _places(guest_keys)
    paired = places < np.searchsorted(host_keys, guest_keys, "right")
    return float(task.worth.combine(guest[paired], host[places[paired]]).sum())


def _ranked(links: GraphLinks, way: int, pin_of: Ids, ranks: int) -> tuple[Array, Floats]:
    """Keys for a pin and a rank, in order, and under each key its weights, heaviest first."""
    assert links.weights is not None
    rows, weights = links.pattern.rows, links.weights[:, way]
    weights = weights[np.lexsort((-weights, rows))]
    keys = pin_of[rows] * np.int64(ranks) + _places(rows)
    order = np.lexsort((-weights, keys))
    return keys[order], weights[order]


def _places(sorted_keys: Array) -> Array:
    """Each key's place among its equals."""
    return np.arange(len(sorted_keys)) - np.searchsorted(sorted_keys, sorted_keys)
