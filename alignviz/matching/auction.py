"""Auctions: Algorithms 2, 4 and 5 of Kollias, Sathe, Schenk and Grama (Purdue TR 12-010).

Rows are buyers and columns are objects. A call keeps nothing from the last but `bound`.
"""

from abc import abstractmethod
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..model.arrays import Array, Floats, Ids, unmatched
from ..model.pattern import Pattern
from .auction_kernels import assign, best_profits, bid, run_rounds
from .base import Matcher
from .transpose import by_column

EPSILON = 1e-9
"""The last phase's ε, as a share of the largest weight."""
SHRINK = 8
PAIRS_BETWEEN_STOP_CHECKS = 20_000_000


def epsilon_schedule(largest_weight: float) -> Iterator[float]:
    share = 1.0
    while share > EPSILON:
        share = max(share / SHRINK, EPSILON)
        yield share * largest_weight


class Side:
    """The buyers with their profits, or the objects with their prices."""

    def __init__(self, size: int) -> None:
        self.dual, self.mate = np.zeros(size), unmatched(size)
        self.bids = (unmatched(size), unmatched(size), np.zeros(size), np.zeros(size))
        """Buyers, objects, offers and margins, as the kernels take them."""
        self.free = 0
        """How many of the buyers in `bids` have yet to bid."""

    def enqueue(self, bidders: Array) -> None:
        self.free = len(bidders)
        self.bids[0][: self.free] = bidders


class _Auction(Matcher):
    together = True

    def __call__(self, weights: Array) -> Ids:
        positive = weights > 0
        count = np.count_nonzero(positive)
        if count == 0:
            self.bound = 0.0
            return unmatched(self.pattern.shape[0])
        if count < len(weights) // 2:
            smaller = type(self)(self.pattern.subset(positive), self.team, self.control)
            chosen = smaller(weights[positive])
            chosen[chosen >= 0] = np.flatnonzero(positive)[chosen[chosen >= 0]]
            self.bound = smaller.bound
            return chosen
        return self._sell(np.require(weights, np.float64, ("C", "W")))

    @abstractmethod
    def _sell(self, weights: Floats) -> Ids: ...

    def _bidders(self) -> Array:
        return np.flatnonzero(np.diff(self.pattern.indptr))

    def _largest(self, weights: Floats) -> float:
        return float(weights.max())

    def _weight(self, weights: Floats, chosen: Ids) -> float:
        return float(weights[chosen[chosen >= 0]].sum())

    def _by_column(self, weights: Floats) -> tuple[Pattern, Floats]:
        return by_column(self.pattern, weights, self.team)

    def _chosen(self, buyers: Side) -> Ids:
        return self.pattern.find(np.arange(len(buyers.mate)), buyers.mate)

    def _dual_bound(self, weights: Floats, prices: Floats) -> float:
        profits = best_profits(self.pattern.indptr, self.pattern.cols, weights, prices)
        return float(prices.sum() + profits)

    def _round(
        self, pattern: Pattern, weights: Floats, epsilon: float, own: Side, other: Side
    ) -> None:
        """One round of simultaneous bids, each thread taking a range of the free buyers."""
        parts = self.team.parts_for(own.free * len(pattern) / pattern.shape[0])
        inputs = (pattern.indptr, pattern.cols, weights, other.dual, epsilon, *own.bids)
        cuts = [own.free * part // parts for part in range(parts + 1)]
        self.team.map(lambda part: bid(*inputs, *part), pairwise(cuts))
        own.free = assign(own.dual, own.mate, other.dual, other.mate, *own.bids, 0, own.free, 0)

    def _settle(
        self,
        pattern: Pattern,
        weights: Floats,
        epsilon: float,
        own: Side,
        other: Side,
        enough: int = 0,
    ) -> bool:
        """Hold rounds until only `enough` of `own` are free. False if a stop came first."""
        while own.free > enough:
            work = own.free * len(pattern) / pattern.shape[0]
            if self.together and self.team.parts_for(work) > 1:
                self._round(pattern, weights, epsilon, own, other)
            else:
                own.free = run_rounds(
                    pattern.indptr, pattern.cols, weights, epsilon,
                    (own.dual, own.mate, other.dual, other.mate), own.bids,
                    own.free, enough, self.together, PAIRS_BETWEEN_STOP_CHECKS,
                )  # fmt: skip
            if self.control.should_stop():
                return False
        return True


class _ScaledAuction(_Auction):
    """Within n·ε of the best matching, where n counts the smaller side.

    Each phase sells everything again, at the last phase's prices and a smaller ε. An object may
    then be left unsold at a price that is too high, which would void the guarantee, so such
    objects bid for buyers in turn until they are sold or cost nothing.
    """

    def _sell(self, weights: Floats) -> Ids:
        pattern, largest = self.pattern, self._largest(weights)
        buyers, objects = Side(pattern.shape[0]), Side(pattern.shape[1])
        bidders = self._bidders()
        columns: tuple[Pattern, Floats] | None = None
        best, best_weight, bound = unmatched(pattern.shape[0]), 0.0, np.inf
        for epsilon in epsilon_schedule(largest):
            buyers.mate[:], objects.mate[:] = -1, -1
            buyers.enqueue(bidders)
            running = self._settle(pattern, weights, epsilon, buyers, objects)
            objects.enqueue(np.flatnonzero((objects.mate < 0) & (objects.dual > 0)))
            if running and objects.free:
                columns = columns or self._by_column(weights)
                running = self._settle(*columns, epsilon, objects, buyers)
            chosen = self._chosen(buyers)
            weight = self._weight(weights, chosen)
            if running or weight > best_weight:
                best, best_weight = chosen, weight
            bound = min(bound, self._dual_bound(weights, objects.dual))
            if not running or bound - weight <= EPSILON * largest:
                break
        self.bound = max(bound, best_weight)
        return best


class SequentialAuction(_ScaledAuction):
    """Buyers bid one at a time, each seeing the price that the last one set."""

    together = False


class ParallelAuction(_ScaledAuction):
    """All free buyers bid at once, on threads, and each object goes to its highest bidder."""


class AdaptiveAuction(_Auction):
    """One parallel sale, whose ε grows until enough buyers are served and then starts again.

    It has no guarantee, though `bound` holds. The report's constants (ξ = 2, θ = 16) suit weights
    of up to n + 1, so ε is counted in that share of the largest. As printed, γ drags ε down to
    zero and ties never resolve; here γ stops at one unit.
    """

    def _sell(self, weights: Floats) -> Ids:
        pattern, size = self.pattern, self.pattern.shape[0] + 1
        buyers, objects = Side(pattern.shape[0]), Side(pattern.shape[1])
        buyers.enqueue(self._bidders())
        unit, theta = self._largest(weights) / size, 16
        gamma, enough = max(size / theta, 1), min(buyers.free // 2, size // theta)
        running = True
        while buyers.free and running:
            epsilon = min(theta / size, 1)
            while buyers.free > enough and (epsilon, gamma) != (1, 1):
                self._round(pattern, weights, epsilon * unit, buyers, objects)
                epsilon, gamma = min(2 * epsilon, gamma), max(gamma / 2, 1)
                if self.control.should_stop():
                    break
            running = self._settle(pattern, weights, unit, buyers, objects, enough)
            enough, theta = enough // 2, theta * 2
        self.bound = self._dual_bound(weights, objects.dual)
        return self._chosen(buyers)
