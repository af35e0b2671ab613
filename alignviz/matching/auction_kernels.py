"""The bidding and assignment phases of the auction.

A buyer's profit and an object's price are never negative. For every pair they sum to at least
its weight less ε, and for a matched pair to exactly its weight. A buyer who can profit from no
object stays unmatched. The two sides are alike, so objects can bid for buyers with the same code.

Bid number `place` is made by `buyers[place]`. It offers the price `offers[place]` for
`objects[place]`, or that is -1, and winning would leave the buyer `margins[place]`.
"""

import numpy as np

from ..model.arrays import Floats, Ids, Offsets
from ..runtime.jit import int64, kernel


@kernel
def bid(
    indptr: Offsets, cols: Ids, weights: Floats, prices: Floats, epsilon: float,
    buyers: Ids, objects: Ids, offers: Floats, margins: Floats, first: int, last: int,
) -> int:  # fmt: skip
    """Make the bids `first` to `last`, changing no price. Returns how many pairs were read."""
    work = 0
    for place in range(first, last):
        start, end = indptr[buyers[place]], indptr[buyers[place] + 1]
        best, second, choice = 0.0, 0.0, int64(-1)
        # Buyers break ties differently, or they would all bid for the same object.
        pivot = start + buyers[place] % (end - start + 1)
        for entry in range(np.uint64(start), np.uint64(end)):
            profit = weights[entry] - prices[np.uint32(cols[entry])]
            if profit >= second and profit > 0:
                if profit > best or (profit == best and int64(entry) <= pivot):
                    best, second, choice = profit, best, int64(entry)
                else:
                    second = profit
        margins[place] = second - epsilon if second > epsilon else 0.0
        objects[place] = -1
        if choice >= 0:
            objects[place], offers[place] = cols[choice], weights[choice] - margins[place]
        work += end - start + 1
    return work


@kernel
def assign(
    profits: Floats, holdings: Ids, prices: Floats, owners: Ids,
    buyers: Ids, objects: Ids, offers: Floats, margins: Floats, first: int, last: int, free: int,
) -> int:  # fmt: skip
    """Give each object to its highest bidder, or of equal ones to the lowest in number.

    Whoever is outbid is written to `buyers`, from position `free` on. Returns where they end.
    """
    for place in range(first, last):
        buyer, wanted = buyers[place], objects[place]
        if wanted < 0:
            profits[buyer] = 0.0
            continue
        loser, offer = owners[wanted], offers[place]
        if offer > prices[wanted] or (offer == prices[wanted] and buyer < loser):
            prices[wanted], owners[wanted] = offer, buyer
            profits[buyer], holdings[buyer] = margins[place], wanted
        else:
            loser = buyer
        if loser >= 0:
            holdings[loser], buyers[free] = -1, loser
            free += 1
    return free


@kernel
def run_rounds(
    indptr: Offsets, cols: Ids, weights: Floats, epsilon: float,
    sides: tuple[Floats, Ids, Floats, Ids], bids: tuple[Ids, Ids, Floats, Floats],
    free: int, enough: int, together: bool, budget: int,
) -> int:  # fmt: skip
    """Hold rounds until only `enough` buyers are free, or `budget` pairs have been read.

    In a round every free buyer bids once: `together` at the same prices, or else each after the
    last one's bid is settled. Returns how many are still free.
    """
    (profits, holdings, prices, owners), (buyers, objects, offers, margins) = sides, bids
    while free > enough and budget > 0:
        first = outbid = int64(0)
        while first < free:
            last = free if together else first + 1
            budget -= bid(
                indptr, cols, weights, prices, epsilon,
                buyers, objects, offers, margins, first, last,
            )  # fmt: skip
            outbid = assign(
                profits, holdings, prices, owners,
                buyers, objects, offers, margins, first, last, outbid,
            )  # fmt: skip
            first = last
        free = outbid
    return free


@kernel
def best_profits(indptr: Offsets, cols: Ids, weights: Floats, prices: Floats) -> float:
    """The sum of every buyer's best profit. With the sum of the prices, it is a feasible dual."""
    total = 0.0
    for buyer in range(len(indptr) - 1):
        best = 0.0
        for entry in range(np.uint64(indptr[buyer]), np.uint64(indptr[buyer + 1])):
            profit = weights[entry] - prices[np.uint32(cols[entry])]
            best = profit if profit > best else best
        total += best
    return total
