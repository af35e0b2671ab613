"""The parallel auctions with their buyers divided among ranks (Algorithms 4 and 5).

Every rank knows all prices and owners, and bids for its own buyers. It settles those bids among
themselves first, and then tells the others only of the prices that they changed.
"""

from typing import TYPE_CHECKING

import numpy as np

from ..matching.auction import AdaptiveAuction, ParallelAuction, Side, _Auction
from ..matching.auction_kernels import assign, best_profits
from ..model.arrays import Array, Floats, Ids, unmatched
from ..model.pattern import Pattern, sort_pairs
from ..runtime.control import Control
from ..runtime.threads import Team

if TYPE_CHECKING:
    from .world import World

_BID = np.dtype([("buyer", "i4"), ("object", "i4"), ("offer", "f8"), ("margin", "f8")])
_PAIR = np.dtype([("col", "i4"), ("row", "i4"), ("weight", "f8")])


class SharedAuction(_Auction):
    """`pattern` has the whole shape, but only this rank's rows have pairs, or get a result.

    A `Side` counts the free buyers of all ranks. It lists at least this rank's, and -1 for others.
    """

    def __init__(self, pattern: Pattern, team: Team, control: Control, world: "World") -> None:
        super().__init__(pattern, team, control)
        self._world, self._stopped = world, False

    def __call__(self, weights: Array) -> Ids:
        if self._largest(weights) <= 0:
            self.bound = 0.0
            return unmatched(self.pattern.shape[0])
        return self._sell(np.require(weights, np.float64, ("C", "W")))

    def _bidders(self) -> Array:
        return self._world.all_gather(super()._bidders().astype(np.int32))

    def _largest(self, weights: Floats) -> float:
        return float(self._world.each(float(weights.max(initial=0))).max())

    def _weight(self, weights: Floats, chosen: Ids) -> float:
        return float(self._world.each(super()._weight(weights, chosen)).sum())

    def _dual_bound(self, weights: Floats, prices: Floats) -> float:
        profits = best_profits(self.pattern.indptr, self.pattern.cols, weights, prices)
        # One rank sums the prices, so that all get the same bits and stop in the same phase.
        return float(self._world.each(profits + prices.sum() * self._world.is_root).sum())

    def _by_column(self, weights: Floats) -> tuple[Pattern, Floats]:
        """Objects bid too. They are dealt out in turn, as a few may hold nearly all the pairs."""
        pattern, pairs = self.pattern, np.empty(len(weights), _PAIR)
        pairs["col"], pairs["row"], pairs["weight"] = pattern.cols, pattern.rows, weights
        pairs, _ = self._world.route(pairs, pattern.cols % np.int32(self._world.size))
        return sort_pairs(pattern.shape[::-1], pairs["col"], pairs["row"], pairs["weight"])

    def _round(
        self, pattern: Pattern, weights: Floats, epsilon: float, own: Side, other: Side
    ) -> None:
        world, (buyers, objects, offers, margins) = self._world, own.bids
        listed = buyers[: own.free]
        mine = listed[pattern.indptr[listed + 1] > pattern.indptr[listed]]
        own.enqueue(mine)
        super()._round(pattern, weights, epsilon, own, other)

        placed = np.flatnonzero(objects[: len(mine)] >= 0)
        leading = placed[other.mate[objects[placed]] == mine[placed]]
        changes = np.empty(len(leading), _BID)
        changes["buyer"], changes["object"] = mine[leading], objects[leading]
        changes["offer"], changes["margin"] = offers[leading], margins[leading]
        stop = world.unshared(self.control).should_stop()
        counts, all_placed, stops = world.each([len(leading), len(placed), stop]).T
        changes, start = world.all_gather(changes, counts), counts[: world.rank].sum()
        news = np.concatenate([changes[:start], changes[start + len(leading) :]])

        first, last = own.free, own.free + len(news)
        buyers[first:last], objects[first:last] = news["buyer"], news["object"]
        offers[first:last], margins[first:last] = news["offer"], news["margin"]
        losers = assign(own.dual, own.mate, other.dual, other.mate, *own.bids, first, last, first)
        # A bid that left nobody outbid took an unsold object, and each rank sees all such sales.
        own.free = int(all_placed.sum()) - (len(placed) + len(news) - losers)
        buyers[losers : own.free] = -1
        self._stopped = bool(stops.any())

    def _settle(
        self,
        pattern: Pattern,
        weights: Floats,
        epsilon: float,
        own: Side,
        other: Side,
        enough: int = 0,
    ) -> bool:
        while own.free > enough and not self._stopped:
            self._round(pattern, weights, epsilon, own, other)
        # Only its own rank saw a buyer give up.
        own.dual[own.mate < 0] = 0
        return not self._stopped


class SharedScaledAuction(SharedAuction, ParallelAuction):
    """Within n·ε of the best matching."""


class SharedAdaptiveAuction(SharedAuction, AdaptiveAuction):
    """Quicker, with no guarantee."""
