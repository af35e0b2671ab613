"""Chains of guided moves at a falling or a steady temperature."""

import numpy as np

from ...model.arrays import Array, Ids, invert, unmatched
from .annealing_kernels import wander
from .task import Task

# Up to this many hosts, the host graph is held as a full matrix of bits.
MAX_BITS_PER_HOST = 2**14
HINT_BITS_PER_HOST = 2**9

_THRESHOLDS = np.log((np.arange(2**12) + 0.5) / 2**12)


class Terrain:
    """What all the chains of a task share."""

    def __init__(self, task: Task) -> None:
        self.task = task
        host, hosts = task.host, task.shape[1]
        exact = hosts < MAX_BITS_PER_HOST
        mask = -1 if exact else HINT_BITS_PER_HOST - 1
        links = np.zeros((hosts + 1, hosts // 8 + 1 if exact else mask // 8 + 1), np.uint8)
        bits = host.cols & mask
        np.bitwise_or.at(links, (host.rows, bits >> 3), (1 << (bits & 7)).astype(np.uint8))
        self.movers = np.flatnonzero(task.pins < 0).astype(np.int32)
        self.arrays = (
            task.guest.indptr, task.guest.cols, np.append(host.indptr, len(host)), host.cols,
            links, mask, task.forbidden.indptr, task.forbidden.cols, task.open_hosts,
        )  # fmt: skip


class Chain:
    """A placement that moves. `crowding` and `loyalty` are as in `wander`."""

    def __init__(
        self, terrain: Terrain, start: Ids, rng: np.random.Generator, anchor: Ids | None = None
    ) -> None:
        task = terrain.task
        self._terrain, self._rng, self._nowhere = terrain, rng, task.shape[1]
        self._placement = np.where(start < 0, np.int32(self._nowhere), start)
        self._owner = invert(start, self._nowhere + 1)
        self._anchor = unmatched(len(start)) if anchor is None else anchor
        kept = task.kept_edges(start)
        self._kept = _tally(np.concatenate([ends[kept] for ends in task.guest_edges]), len(start))
        self._crowd = _tally(task.host.rows[self._owner[task.host.cols] >= 0], self._nowhere + 1)
        self.movers = terrain.movers

    @property
    def placement(self) -> Ids:
        return np.where(self._placement == self._nowhere, np.int32(-1), self._placement)

    @property
    def conserved(self) -> int:
        return int(self._kept.sum()) // 2

    def price_of_crowding(self) -> float:
        """The conserved edges that one more covered edge must bring, for S³ to stay level."""
        covered = int(self._crowd[:-1][self._owner[:-1] >= 0].sum()) // 2
        return max(self.conserved, 1) / max(self._terrain.task.edges_of_a + covered, 1)

    def advance(self, work: int, temperature: float, crowding: float, loyalty: float = 0.0) -> int:
        if not len(self.movers):
            return 0
        return wander(
            *self._terrain.arrays, self.movers,
            self._placement, self._owner, self._kept, self._crowd, self._anchor,
            _THRESHOLDS, float(temperature), float(crowding), float(loyalty),
            int(work), int(self._rng.integers(2**63)),
        )  # fmt: skip


def _tally(nodes: Array, size: int) -> Ids:
    return np.bincount(nodes, minlength=size).astype(np.int32)
