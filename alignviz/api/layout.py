"""Where to draw the nodes of a connected graph, so that they stay put from run to run."""

import threading
from collections import deque

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import shortest_path

from ..model.arrays import Array, Mask

STRESS_NODES = 200
PIVOTS = 24
ANCHORS = 256
"""Nodes that repel in each step, standing in for all."""
FORCE_WORK = 4e7
"""Repulsions in all, which bounds the time that a layout takes."""
REMEMBERED = 60


class Layouts:
    """Remembers recent layouts by A's nodes, and starts each new one from the most alike."""

    def __init__(self) -> None:
        self._known: deque[tuple[Array, Array]] = deque(maxlen=REMEMBERED)
        self._lock = threading.Lock()

    def place(self, nodes: Array, sources: Array, targets: Array) -> Array:
        """A point for each of the sorted `nodes`. The edges are places in `nodes`."""
        size = len(nodes)
        ends = np.r_[sources, targets], np.r_[targets, sources]
        links = sparse.csr_array((np.ones(len(ends[0]), np.float32), ends), shape=(size, size))
        with self._lock:
            points, fixed = self._recall(nodes)
            if fixed.all():
                return points
            if 2 * fixed.sum() > size:
                points = _extend(links, points, fixed)
            else:
                points, fixed = _pivot_scaling(links), np.zeros(size, bool)
            points = (_stress if size <= STRESS_NODES else _forces)(links, points, fixed)
            if not fixed.any():
                # Lay the long side along the page.
                points = points @ np.linalg.eigh(np.cov(points.T))[1][:, ::-1]
            points = points.astype(np.float32).astype(float)  # As `_forces` would round them.
            self._known.appendleft((nodes, points))
        return points

    def _recall(self, nodes: Array) -> tuple[Array, Mask]:
        points, fixed = np.zeros((len(nodes), 2)), np.zeros(len(nodes), bool)
        for old_nodes, old_points in self._known:
            shared = np.isin(nodes, old_nodes)
            # A splinter of a giant would be cramped in the giant's layout.
            if shared.sum() > max(fixed.sum(), len(old_nodes) / 4):
                fixed = shared
                points[shared] = old_points[np.searchsorted(old_nodes, nodes[shared])]
        return points, fixed


def _extend(links: sparse.csr_array, points: Array, placed: Mask) -> Array:
    """Put each new node near its placed neighbours."""
    points, placed, rng = points.copy(), placed.copy(), np.random.default_rng(0)
    while not placed.all():
        counts = links @ placed.astype(np.float32)
        ready = ~placed & (counts > 0)
        centres = (links @ (points * placed[:, None]))[ready] / counts[ready, None]
        points[ready] = centres + rng.normal(0, 0.3, centres.shape)
        placed |= ready
    return points


def _pivot_scaling(links: sparse.csr_array) -> Array:
    """Classical scaling of the distances to a few far-apart nodes, in units of one edge."""
    size = links.shape[0]
    distances = [shortest_path(links, unweighted=True, indices=0)]
    nearest = distances[0]
    for _ in range(min(PIVOTS, size) - 1):
        distances.append(shortest_path(links, unweighted=True, indices=int(nearest.argmax())))
        nearest = np.minimum(nearest, distances[-1])
    squares = np.array(distances).T ** 2
    squares += squares.mean() - squares.mean(0) - squares.mean(1)[:, None]
    points = squares @ np.linalg.eigh(squares.T @ squares)[1][:, :-3:-1]
    points *= distances[0].max() / np.ptp(points, axis=0).max()
    return points + np.random.default_rng(0).normal(0, 0.05, points.shape)


def _stress(links: sparse.csr_array, points: Array, fixed: Mask) -> Array:
    """Make distances on the page follow distances in the graph."""
    # Shortening the long paths keeps a tail from squeezing the dense parts.
    wanted = shortest_path(links, unweighted=True) ** 0.7 + np.eye(len(points))
    weights = wanted**-2 - np.eye(len(points))
    for _ in range(200):
        apart = np.linalg.norm(points[:, None] - points, axis=2) + 1e-9
        push = weights * wanted / apart
        goal = (weights - push) @ points + push.sum(1)[:, None] * points
        points = np.where(fixed[:, None], points, (points + goal / weights.sum(1)[:, None]) / 2)
    return points


def _forces(links: sparse.csr_array, points: Array, fixed: Mask) -> Array:
    """Edges pull as springs and nodes repel by degree, which draws modules apart."""
    size, rng = len(points), np.random.default_rng(0)
    degrees = np.asarray(links.sum(1), np.float32)
    masses, moving = degrees + 1, np.flatnonzero(~fixed)
    radius = np.sqrt(masses.sum())
    points = points.astype(np.float32)
    if not fixed.any():
        points *= radius / points.std()
    anchors = int(np.clip(FORCE_WORK / 40 / len(moving), 8, min(ANCHORS, size)))
    steps = int(np.clip(FORCE_WORK / anchors / len(moving), 20, 200))
    pulls = links[moving]
    for heat in np.geomspace(0.4, 0.002, steps) * radius:
        chosen = rng.choice(size, anchors, replace=False)
        here, there = points[moving], points[chosen]
        strength = (here[:, :1] - there[:, 0]) ** 2 + (here[:, 1:] - there[:, 1]) ** 2 + 1
        np.divide(masses[chosen] * np.float32(size / anchors), strength, out=strength)
        total = strength.sum(1)[:, None]
        force = masses[moving, None] * (total * here - strength @ there - 0.3 * here)
        force += 4 * (pulls @ points - degrees[moving, None] * here)
        step = force / (4 * degrees[moving, None] + masses[moving, None] * total)
        length = np.linalg.norm(step, axis=1, keepdims=True) + 1e-9
        points[moving] = here + step * np.minimum(1.5, heat / length)
    return points
