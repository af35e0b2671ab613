"""The kernel that finds, for a pair, the arcs of its two nodes whose neighbours are matched."""

from typing import NamedTuple

import numpy as np

from ..model.arrays import Array, Ids, Offsets
from ..runtime.jit import kernel, prefetch
from .arcs import ArcArrays
from .products import Rows


class Sides(NamedTuple):
    a: ArcArrays
    b: ArcArrays
    matching: Rows
    """From the neighbours on A's side to those on B's."""
    neighbours_b: int
    agreement: Array
    crosses: bool


class SharedArcs(NamedTuple):
    sums: Array
    """Each pair's shared arcs: a row by strength, and a row by rarity."""
    tally: Array
    """How often each two relations were shared, if there are `pair_weights`."""
    pair_weights: Array


@kernel
def count_shared(
    first: int, last: int, sides: Sides, indptr: Offsets, cols: Ids, counts: SharedArcs
) -> None:
    a, b, (match_ptr, images, chances), neighbours_b, agreement, crosses = sides
    sums, tally, pair_weights = counts
    # A block of pairs leaves most rows empty.
    while first < last and indptr[first + 1] == indptr[first]:
        first += 1
    while first < last and indptr[last - 1] == indptr[last]:
        last -= 1
    longest = 0
    for node in range(first, last):
        length = 0
        for neighbour in a.neighbours[a.indptr[node] : a.indptr[node + 1]]:
            length += match_ptr[neighbour + 1] - match_ptr[neighbour]
        longest = max(longest, length)
    # Linked lists: for each neighbour on B's side, the arcs of the present node that lead to it.
    head, held = np.zeros(neighbours_b, np.int32), np.zeros(neighbours_b, np.float32)
    links, shares = np.zeros((longest + 1, 3), np.int32), np.zeros(longest + 1, np.float32)

    for node in range(first, last):
        used, soon, later = 0, min(node + 1, last - 1), min(node + 2, last - 1)
        for arc in range(a.indptr[soon], a.indptr[soon + 1]):
            prefetch(images, match_ptr[a.neighbours[arc]])
            prefetch(chances, match_ptr[a.neighbours[arc]])
        for pair in range(indptr[later], indptr[later + 1]):
            prefetch(b.indptr, cols[pair])
        for pair in range(indptr[soon], indptr[soon + 1]):
            prefetch(b.neighbours, b.indptr[cols[pair]])
        for arc in range(a.indptr[node], a.indptr[node + 1]):
            for entry in range(match_ptr[a.neighbours[arc]], match_ptr[a.neighbours[arc] + 1]):
                used += 1
                image, shares[used] = images[entry], chances[entry]
                links[used, 0], links[used, 1], links[used, 2] = arc, head[image], image
                head[image] = used
        own_start, own_stop = (0, 0) if crosses else (match_ptr[node], match_ptr[node + 1])
        for entry in range(own_start, own_stop):
            held[images[entry]] = chances[entry]

        for pair in range(indptr[node], indptr[node + 1] if used else 0):
            strong, rare, col = np.float32(0), np.float32(0), cols[pair]
            # A neighbour that holds `col` would take the node's own partner in return. Without
            # that, two adjacent twins would each seem tied to the partner that they have.
            for swapped in range(1 + (not crosses and head[col] > 0)):
                for other in range(np.uint64(b.indptr[col]), np.uint64(b.indptr[col + 1])):
                    end = np.uint32(b.neighbours[other])
                    link = head[col] * (held[end] > 0) if swapped else head[end]
                    while link:
                        own, share = links[link, 0], shares[link]
                        if swapped:
                            share *= held[end]
                        if len(pair_weights):
                            tally[a.relations[own], b.relations[other]] += (
                                share * pair_weights[pair]
                            )
                        share *= agreement[a.relations[own], b.relations[other]]
                        strong += share * a.strengths[own] * b.strengths[other]
                        rare += share * a.rarities[own] * b.rarities[other]
                        link = links[link, 1]
            sums[0, pair], sums[1, pair] = strong, rare
        for link in range(1, used + 1):
            head[links[link, 2]] = 0
        for entry in range(own_start, own_stop):
            held[images[entry]] = 0
