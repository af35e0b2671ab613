"""The objective of matchings whose rows are divided among the ranks, to the bit."""

import numpy as np

from ..matching.incumbent import Incumbent
from ..model.arrays import Array, Floats, Ids, Offsets
from ..objective.reduced import add_in_order, value_chosen
from ..runtime.jit import kernel, prefetch
from . import exact
from .share import Share

# Each candidate has a bit for each matching, so that one exchange serves many.
FLAGS, FLAG_BITS = np.uint16, 16
# BP rounds y and z in turn, so the matching before the last is the likeliest to be near.
STRIDE = 2


class SharedObjective:
    """Plain squares are counted from an earlier matching, since few pairs differ."""

    def __init__(self, share: Share) -> None:
        self._share = share
        self.pattern, self.offset = share.pattern, share.offset
        self._flags = np.zeros(len(share.pattern) + len(share.ghosts), FLAGS)
        self._earlier = np.stack([share.nothing()] * STRIDE)
        self._entries = [0] * STRIDE
        """This rank's part of xᵀSx for each of `_earlier`."""

    def nothing(self) -> Ids:
        return self._share.nothing()

    def objective(self, chosen: Ids) -> float:
        return self(chosen[None])[0]

    def __call__(self, chosen: Ids) -> list[float]:
        """Of whole matchings, given this rank's rows of each."""
        share, world, step = self._share, self._share.world, FLAG_BITS - STRIDE
        world.stage = "objective"
        values, entries = np.empty(chosen.shape), []
        for first in range(0, len(chosen), step):
            entries += self._value(chosen[first : first + step], values[first : first + step])
        totals = world.relay(len(chosen), lambda sums: add_in_order(values, sums))
        return (share.offset + totals + share.beta * world.each(entries).sum(axis=0) / 2).tolist()

    def _value(self, chosen: Ids, values: Floats) -> list[int]:
        """Fill in each row's value, and return the entries of S that those leave out."""
        share, flags, size = self._share, self._flags, len(self._share.pattern)
        squares, matchings = (share.square_indptr, share.partners), np.r_[self._earlier, chosen]
        _mark(matchings, flags[:size])
        share.ghost_plan.fetch(flags[:size], flags[size:])

        def gained(place: int) -> int:
            if share.worths is None:
                _gains_of(share.gains, chosen[place], values[place])
                return _entries_gained(*squares, matchings[place], chosen[place], flags, place)
            # A running sum of worths would round differently on each rank.
            value_chosen(
                *squares, share.worths, share.gains, share.beta,
                chosen[place], flags, 1 << place + STRIDE, values[place],
            )  # fmt: skip
            return 0

        entries = self._entries
        for change in share.map(gained, range(len(chosen))):
            entries.append(entries[-STRIDE] + change)
        self._earlier, self._entries = matchings[-STRIDE:], entries[-STRIDE:]
        return entries[STRIDE:]


class SharedIncumbent(Incumbent):
    """Each rank keeps its rows of the best matching."""

    def __init__(self, share: Share) -> None:
        self.objectives = SharedObjective(share)
        super().__init__(self.objectives)
        self._share = share

    def _match_exactly(self, weights: Array, control: object) -> Ids:
        self._share.world.stage = "final matching"
        return exact.match_exactly(self._share.pattern, weights, self._share.world)


@kernel
def _mark(matchings: Ids, flags: Array) -> None:
    for candidate in range(len(flags)):
        flags[candidate] = 0
    for row in range(matchings.shape[1]):
        for place in range(len(matchings)):
            if matchings[place, row] >= 0:
                flags[matchings[place, row]] |= 1 << place


@kernel
def _gains_of(gains: Floats, chosen: Ids, values: Floats) -> None:
    for row in range(len(chosen)):
        prefetch(gains, chosen[min(row + 32, len(chosen) - 1)])
        values[row] = gains[chosen[row]] if chosen[row] >= 0 else 0.0


@kernel
def _entries_gained(
    indptr: Offsets, partners: Ids, old: Ids, new: Ids, flags: Array, place: int
) -> int:
    """These rows of (new − old)ᵀ·S·(new + old). Bit `place` of `flags` marks `old`."""
    changed, count = np.zeros(len(old) + 8, np.int32), 0
    for row in range(len(old)):
        changed[count] = row
        count += old[row] != new[row]
    gained = 0
    for turn in range(count):
        for sign, matching in ((-1, old), (1, new)):
            prefetch(indptr, matching[changed[turn + 8]])
            prefetch(partners, indptr[max(matching[changed[turn + 4]], 0)])
            candidate = matching[changed[turn]]
            if candidate >= 0:
                for entry in range(np.uint64(indptr[candidate]), np.uint64(indptr[candidate + 1])):
                    marks = flags[np.uint32(partners[entry])] >> place
                    gained += sign * ((marks & 1) + (marks >> STRIDE & 1))
    return gained
