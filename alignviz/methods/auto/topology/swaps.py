"""Annealing for dense weighted graphs, where edges are no guide and rows are best read whole."""

from typing import NamedTuple

import numpy as np

from ....model.arrays import Array, Ids, Mask, invert
from ....objective.worth import GraphLinks
from ....runtime.jit import add_in_any_order, borrowing_kernel, float32, inline, smaller
from .task import Task

LANES = 16
# An attempt costs as much as this many visits to an entry, and one more for each `LANES` weights.
WORK_PER_ATTEMPT = 12
NOISE_SIZE = 2**12


class Matrices(NamedTuple):
    """Rows of weights: a column for each node, and as many again if edges have a direction."""

    guest: Array
    """With one more row, of zeros, for the owner of a vacant host."""
    host: Array
    allowed: Mask
    takes_smaller: bool
    ways: int

    @classmethod
    def of(cls, task: Task) -> "Matrices":
        ways = 1 + task.directed

        def matrix(links: GraphLinks) -> Array:
            assert links.weights is not None
            pattern, size = links.pattern, len(links.indptr) - 1
            weights = np.zeros((size + 1, -(-ways * size // LANES) * LANES), np.float32)
            for way in range(ways):
                weights[pattern.rows, way * size + pattern.cols] = links.weights[:, way]
            return weights

        allowed = (task.pins < 0)[:, None] & task.open_hosts
        allowed[task.forbidden.rows, task.forbidden.cols] = False
        guest, host, takes_smaller = task.worth
        return cls(matrix(guest), matrix(host), allowed, takes_smaller, ways)


class SwapChain:
    """A placement of every guest, in which each guest in turn tries each host."""

    def __init__(self, task: Task, matrices: Matrices, start: Ids, seed: int) -> None:
        self._task, self._matrices, self._rng = task, matrices, np.random.default_rng(seed)
        self._placement, self._owner = start.copy(), invert(start, task.shape[1])
        columns = np.concatenate([way * task.shape[1] + start for way in range(matrices.ways)])
        self._aligned = np.zeros((task.shape[1], matrices.guest.shape[1]), np.float32)
        self._aligned[:, : len(columns)] = matrices.host[:-1, columns]

    @property
    def state(self) -> tuple[Array, ...]:
        """The arrays that moves change."""
        return self._placement, self._owner, self._aligned

    @property
    def placement(self) -> Ids:
        return self._placement.copy()

    @property
    def conserved(self) -> float:
        """Never above the true figure, though single precision blurs it."""
        ways = self._task.worth.combine(self._matrices.guest[:-1], self._aligned[self._placement])
        return float(ways.sum(dtype=np.float64)) / 2 * (1 - 1e-6)

    def quench(self, work: float) -> None:
        self.advance(work, 0.0)

    def advance(self, work: float, temperature: float) -> None:
        cost = WORK_PER_ATTEMPT + self._aligned.shape[1] / LANES
        movers = self._rng.integers(
            len(self._placement), size=1 + int(work / cost / len(self._owner))
        )
        # The loss that an attempt may make, and where in these each mover begins.
        leeway = temperature * self._rng.exponential(size=NOISE_SIZE + len(self._owner))
        firsts = self._rng.integers(NOISE_SIZE, size=len(movers))
        _try_swaps(
            self._matrices, self._aligned, self._placement, self._owner, movers, leeway, firsts
        )


@inline
def _worth(one: float, other: float, takes_smaller: bool) -> float:
    return smaller(one, other) if takes_smaller else one * other


@borrowing_kernel
def _try_swaps(
    matrices: Matrices, aligned: Array, placement: Ids, owner: Ids, movers: Array,
    leeway: Array, firsts: Array,
) -> None:  # fmt: skip
    """`aligned` is the host's matrix, with its columns in the order of their guests."""
    weights, host, allowed, takes_smaller, ways = matrices
    guests, hosts = len(placement), len(owner)
    for turn, guest in enumerate(movers):
        for target in range(hosts):
            home, rival = placement[guest], owner[target]
            if target == home or not allowed[guest, target]:
                continue
            if rival >= 0 and not allowed[rival, home]:
                continue
            gain = _exchange(
                weights[guest], weights[rival], aligned[home], aligned[target], takes_smaller
            )
            for way in range(ways if rival >= 0 else 0):
                # The link between the two was lost at both ends, and in fact turns round.
                link = weights[guest, way * guests + rival]
                gain += _worth(link, host[home, way * hosts + target], takes_smaller)
                gain += _worth(link, host[target, way * hosts + home], takes_smaller)
            if gain + leeway[firsts[turn] + target] <= 0:
                continue
            placement[guest], owner[target], owner[home] = target, guest, rival
            if rival >= 0:
                placement[rival] = home
            for way in range(ways):
                # A column of one way is a row of the other.
                back = (ways - 1 - way) * hosts
                for other in range(hosts):
                    aligned[other, way * guests + guest] = host[target, back + other]
                    if rival >= 0:
                        aligned[other, way * guests + rival] = host[home, back + other]


@inline
def _exchange(guest: Array, rival: Array, home: Array, target: Array, takes_smaller: bool) -> float:
    """What two guests' rows gain by trading two hosts' rows."""
    gain = float32(0)
    if takes_smaller:
        for col in range(len(guest)):
            mine = smaller(guest[col], target[col]) - smaller(guest[col], home[col])
            theirs = smaller(rival[col], home[col]) - smaller(rival[col], target[col])
            gain = add_in_any_order(gain, mine + theirs)
    else:
        for col in range(len(guest)):
            gain = add_in_any_order(gain, (guest[col] - rival[col]) * (target[col] - home[col]))
    return gain
