"""Chains of guided moves, and the schedules that cool them."""

from dataclasses import dataclass

import numpy as np

from ....model.arrays import Array, Ids, invert, unmatched
from .annealing_kernels import wander
from .task import Task

# Below this many hosts, the host graph is held as a full matrix of bits.
MAX_BITS_PER_HOST = 2**14
HINT_BITS_PER_HOST = 2**9
QUENCH = 1e-3
"""A temperature at which no loss is accepted."""

_THRESHOLDS = np.log((np.arange(2**12) + 0.5) / 2**12)


@dataclass(frozen=True)
class Schedule:
    """Temperatures are in conserved edges, and `work` is in entries visited by each chain."""

    stage: str
    hot: float
    cold: float
    work: float
    share: float
    """Of the time left, if there is a limit."""
    stretch: bool = False

    def temperature(self, progress: float) -> float:
        return self.hot * (self.cold / self.hot) ** progress


class Terrain:
    """What all the chains of a task share."""

    def __init__(self, task: Task) -> None:
        self.task = task
        host, hosts = task.host, task.shape[1]
        exact = hosts < MAX_BITS_PER_HOST
        mask = -1 if exact else HINT_BITS_PER_HOST - 1
        links = np.zeros((hosts + 1, (hosts if exact else mask) // 8 + 1), np.uint8)
        bits = host.cols & mask
        np.bitwise_or.at(links, (host.rows, bits >> 3), (1 << (bits & 7)).astype(np.uint8))
        self.arrays = (
            task.guest.indptr, task.guest.cols, np.append(host.indptr, len(host)), host.cols,
            links, mask, task.forbidden.indptr, task.forbidden.cols, task.open_hosts,
        )  # fmt: skip
        self._movers = np.flatnonzero(task.pins < 0).astype(np.int32)
        self._degrees = task.guest_degrees[self._movers]

    def movers(self, temperature: float) -> Ids:
        """The guests worth moving. When it is hot, those with few edges would only drift."""
        firm = self._movers[self._degrees > (2.5 * temperature if temperature > 1 else 0)]
        return firm if len(firm) else self._movers


class Chain:
    """A placement that moves. `anchor`, `loyalty` and `crowding` are as in `wander`.

    When the objective is S³, `crowding` follows from the chain's present score instead. Half of
    the work goes to the guests in `focus`, if there are any.
    """

    def __init__(
        self, terrain: Terrain, start: Ids, seed: int, *,
        anchor: Ids | None = None, loyalty: float = 0.0, crowding: float = 0.0,
        focus: Array | tuple[()] = (),
    ) -> None:  # fmt: skip
        task = self._task = terrain.task
        self._terrain, self._rng = terrain, np.random.default_rng(seed)
        self._nowhere = np.int32(task.shape[1])
        self._placement = np.where(start < 0, self._nowhere, start)
        self._owner = invert(start, task.shape[1] + 1)
        self._anchor = unmatched(len(start)) if anchor is None else anchor
        self._loyalty, self._focus = loyalty, np.asarray(focus, np.int32)
        self._crowding = crowding if task.chooses_hosts else 0.0
        self._follows_s3 = task.s3 and task.chooses_hosts
        self._kept = task.kept_by_guest(start)
        crowd = task.host.matrix() @ (self._owner[:-1] >= 0)
        self._crowd = np.append(crowd, 0).astype(np.int32)

    @property
    def placement(self) -> Ids:
        return np.where(self._placement == self._nowhere, np.int32(-1), self._placement)

    @property
    def conserved(self) -> int:
        return int(self._kept.sum()) // 2

    @property
    def merit(self) -> float:
        """Rises and falls with the task's value. For S³ it is S³ / (1 + S³)."""
        if not self._follows_s3:
            return self.conserved
        covered = int(self._crowd[self._placement].sum()) // 2
        return self.conserved / max(self._task.edges_of_a + covered, 1)

    def advance(self, work: float, temperature: float) -> None:
        # At this price for a covered edge, a move pays exactly if it raises S³.
        crowding = max(self.merit, 1e-3) if self._follows_s3 else self._crowding
        groups = [self._terrain.movers(temperature), self._focus]
        groups = [movers for movers in groups if len(movers)]
        for movers in groups:
            wander(
                *self._terrain.arrays, movers,
                self._placement, self._owner, self._kept, self._crowd, self._anchor,
                _THRESHOLDS, float(temperature), float(crowding), float(self._loyalty),
                int(work / len(groups)), int(self._rng.integers(2**63)),
            )  # fmt: skip

    def quench(self, work: float) -> None:
        """Climb by the task's own objective."""
        self._crowding = min(self._crowding, QUENCH * 10)
        self.advance(work, QUENCH)
