"""Who needs whose values: worked out once, and used at every iteration."""

from typing import TYPE_CHECKING

import numpy as np

from ..model.arrays import Array, Ids, Offsets, offsets_of
from ..model.pattern import Pattern
from ..runtime.jit import kernel, uint64
from ..runtime.threads import balanced_ranges

if TYPE_CHECKING:
    from .world import World


def balanced_cuts(cumulative_work: Array, parts: int, root_load: int = 0) -> Offsets:
    """Rank r owns the items from `cuts[r]` to `cuts[r + 1]`, which may be none.

    Rank 0 has `root_load` to do besides, which counts as one more item before the others.
    """
    start, end = cumulative_work[[0, -1]]
    work = np.r_[start - min(root_load, (end - start) // max(parts - 1, 1)), cumulative_work]
    return np.array([0, *(max(last - 1, 0) for _, last in balanced_ranges(work, parts))])


def even_cuts(items: int, parts: int) -> Offsets:
    return np.arange(parts + 1) * items // parts


def own_range(cuts: Offsets, world: "World") -> tuple[int, int]:
    return int(cuts[world.rank]), int(cuts[world.rank + 1])


def ranks_of(items: Array, cuts: Offsets) -> Ids:
    return np.searchsorted(cuts[1:], items, "right").astype(np.int32)


def recut(part: Array, old: Offsets, new: Offsets, world: "World") -> Array:
    """This rank's share, under the `new` cuts, of an array that is divided by the `old`."""
    return world.deliver(part, np.diff(new.clip(*own_range(old, world))))[0]


def whole_pattern(own: Pattern, world: "World", everywhere: bool = False) -> Pattern:
    """The ranks' rows, end to end, on rank 0 or `everywhere`."""
    join = world.all_gather if everywhere else world.gather
    lengths = join(np.diff(own.indptr))
    return Pattern((len(lengths), own.shape[1]), offsets_of(lengths), join(own.cols))


def renumbered(numbers: Ids, skipped: range, size: int) -> tuple[Ids, Ids]:
    """The distinct `numbers` outside `skipped`, and `numbers` as places in `skipped` and them."""
    # A bit for each possible number, as `size` may be that of all the ranks' candidates.
    used = np.zeros(size // 64 + 1, np.uint64)
    _mark_others(numbers, skipped.start, skipped.stop, used)
    before = offsets_of(np.bitwise_count(used))
    others, places = np.empty(before[-1], np.int32), np.empty_like(numbers)
    _place(numbers, skipped.start, skipped.stop, used, before, others, places)
    return others, places


@kernel
def _mark_others(numbers: Ids, first: int, last: int, used: Array) -> None:
    for number in numbers:
        used[number >> 6] |= uint64(not first <= number < last) << uint64(number & 63)


@kernel
def _place(
    numbers: Ids, first: int, last: int, used: Array, before: Offsets, others: Ids, places: Ids
) -> None:
    for at, number in enumerate(numbers):
        if first <= number < last:
            places[at] = number - first
        else:
            lower = used[number >> 6] & ~(~uint64(0) << uint64(number & 63))
            place = before[number >> 6]
            while lower:
                lower, place = lower & (lower - uint64(1)), place + 1
            others[place], places[at] = number, last - first + place


class ExchangePlan:
    """This rank wants some items, in ascending order, of an array that is divided by `cuts`."""

    def __init__(self, wanted: Ids, cuts: Offsets, world: "World") -> None:
        self._world, self._size = world, len(wanted)
        self._wanted_counts = np.diff(np.searchsorted(wanted, cuts))
        asked, self.asked_counts, _ = world.deliver(wanted, self._wanted_counts)
        self.asked = asked - cuts[world.rank]
        """The places in this rank's share that rank 0 wants, then rank 1, and so on."""
        self._longest = int(world.each(max(len(wanted), len(asked))).max())

    def fetch(self, share: Array, out: Array | None = None) -> Array:
        """The wanted items, given this rank's share of them all."""
        return self.answer(share.take(self.asked, axis=0, mode="clip"), out)

    def answer(self, answers: Array, out: Array | None = None) -> Array:
        """Send a value for each of `asked`. Returns those for the wanted items."""
        if out is None:
            out = np.empty((self._size, *answers.shape[1:]), answers.dtype)
        self._world.exchange(answers, self.asked_counts, out, self._wanted_counts, self._longest)
        return out

    def submit(self, values: Array) -> Array:
        """Send a value for each wanted item to its owner. Returns those for `asked`."""
        out = np.empty((len(self.asked), *values.shape[1:]), values.dtype)
        self._world.exchange(values, self._wanted_counts, out, self.asked_counts, self._longest)
        return out
