"""Chains of guided moves, and the schedules that cool them."""

from dataclasses import dataclass

import numpy as np

from ....model.arrays import Array, Ids, invert, unmatched
from .annealing_kernels import Graphs, Rules, State, Weighing, try_moves
from .task import Task
from .weights import ceilings, edge_counts, heaviest_first

# Below this many hosts, the host graph is held as a full matrix of bits.
MAX_BITS_PER_HOST = 2**14
HINT_BITS_PER_HOST = 2**9
# Below this many, it is held as a full matrix of entries too, if links have weights.
MAX_TABULATED_HOSTS = 3000
QUENCH = 1e-3
"""A temperature at which no loss is accepted."""

_THRESHOLDS = np.log((np.arange(2**12) + 0.5) / 2**12)


@dataclass(frozen=True)
class Schedule:
    """Temperatures are in conserved edges, which for `cold` are light ones.

    `work` is in entries visited by each chain.
    """

    stage: str
    hot: float
    cold: float
    work: float
    share: float
    """Of the time left, if there is a limit."""
    stretch: bool = False
    heaviness: float = 1.0
    """The edges that `hot` is in, from 0 for light ones to 1 for heavy ones."""

    def temperature(self, progress: float, heavy: float) -> float:
        hot = self.hot * heavy**self.heaviness
        return hot * (self.cold / hot) ** progress


class MoveTables:
    """What all the chains of a task share."""

    def __init__(self, task: Task) -> None:
        self.task = task
        host, hosts = task.host, task.shape[1]
        exact = hosts < MAX_BITS_PER_HOST
        mask = -1 if exact else HINT_BITS_PER_HOST - 1
        links = np.zeros((hosts + 1, (hosts if exact else mask) // 8 + 1), np.uint8)
        bits = host.cols & mask
        np.bitwise_or.at(links, (host.rows, bits >> 3), (1 << (bits & 7)).astype(np.uint8))
        self.graphs = Graphs(
            task.guest.indptr, task.guest.cols, np.append(host.indptr, len(host)), host.cols,
            links, mask, task.forbidden.indptr, task.forbidden.cols, task.open_hosts,
        )  # fmt: skip
        self.weighing = _weighing(task)
        self._movers = np.flatnonzero(task.pins < 0).astype(np.int32)
        self._at_stake = task.stakes[0][self._movers]

    def movers(self, temperature: float) -> Ids:
        """The guests worth moving. When it is hot, those with few edges would only drift."""
        firm = self._movers[self._at_stake > (2.5 * temperature if temperature > 1 else 0)]
        return firm if len(firm) else self._movers


def _weighing(task: Task) -> Weighing | None:
    (guest, host, takes_smaller), hosts = task.worth, task.shape[1]
    counts = edge_counts(host)
    if guest.weights is None or host.weights is None or counts is None:
        return None
    entries = np.zeros((0, 0), np.int32)
    if hosts < MAX_TABULATED_HOSTS:
        entries = np.full((hosts + 1, hosts + 1), len(task.host), np.int32)
        entries[task.host.rows, task.host.cols] = np.arange(len(task.host))
    guest_order, host_order = (np.argsort(-each, kind="stable") for each in task.stakes)
    return Weighing(
        guest.weights, np.vstack([host.weights, [0, 0]]), takes_smaller, entries,
        ceilings(guest, takes_smaller), ceilings(host, takes_smaller), np.append(counts, 0),
        heaviest_first(guest), heaviest_first(host), np.argsort(guest_order), host_order,
    )  # fmt: skip


class Chain:
    """A placement that moves. `anchor`, `anchor_bonus` and `cover_cost` are as in `Rules`.

    When the objective is S³, `cover_cost` follows from the chain's present score instead. Half of
    the work goes to the guests in `focus`, if there are any.
    """

    def __init__(
        self, tables: MoveTables, start: Ids, seed: int, *,
        anchor: Ids | None = None, anchor_bonus: float = 0.0, cover_cost: float = 0.0,
        focus: Array | tuple[()] = (),
    ) -> None:  # fmt: skip
        task = self._task = tables.task
        self._tables, self._rng = tables, np.random.default_rng(seed)
        self._nowhere = np.int32(task.shape[1])
        self._placement = np.where(start < 0, self._nowhere, start)
        self._owner = invert(start, task.shape[1] + 1)
        self._anchor = unmatched(len(start)) if anchor is None else anchor
        self._anchor_bonus, self._focus = anchor_bonus, np.asarray(focus, np.int32)
        self._cover_cost = cover_cost if task.chooses_hosts else 0.0
        self._follows_s3 = task.s3 and task.chooses_hosts
        self._kept = task.kept_by_guest(start).astype(np.int32 if task.worth.is_plain else float)
        self._occupied_near = np.append(task.occupied_near(start), 0).astype(np.int32)

    @property
    def state(self) -> State:
        """The arrays that moves change."""
        return State(self._placement, self._owner, self._kept, self._occupied_near)

    @property
    def placement(self) -> Ids:
        return np.where(self._placement == self._nowhere, np.int32(-1), self._placement)

    @property
    def conserved(self) -> float:
        return float(self._kept.sum()) / 2

    @property
    def merit(self) -> float:
        """Rises and falls with the task's value. For S³ it is S³ / (1 + S³)."""
        if not self._follows_s3:
            return self.conserved
        covered = int(self._occupied_near[self._placement].sum()) // 2
        return self.conserved / max(self._task.edges_of_a + covered, 1)

    def advance(self, work: float, temperature: float) -> None:
        # At this price for a covered edge, a move pays exactly if it raises S³.
        cover_cost = max(self.merit, 1e-3) if self._follows_s3 else self._cover_cost
        groups = [self._tables.movers(temperature), self._focus]
        groups = [movers for movers in groups if len(movers)]
        rules = Rules(
            float(temperature), float(cover_cost), self._anchor, float(self._anchor_bonus)
        )
        for movers in groups:
            try_moves(
                self._tables.graphs, self._tables.weighing, movers, self.state, rules, _THRESHOLDS,
                int(work / len(groups)), int(self._rng.integers(2**63)),
            )  # fmt: skip

    def quench(self, work: float) -> None:
        """Climb by the task's own objective."""
        self._cover_cost = min(self._cover_cost, QUENCH * 10)
        self.advance(work, QUENCH)
