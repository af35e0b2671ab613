"""Who needs whose values: worked out once, and used at every iteration."""

from typing import TYPE_CHECKING

import numpy as np

from ..model.arrays import Array, Ids, Offsets
from ..model.pattern import as_ids
from ..runtime.threads import balanced_ranges

if TYPE_CHECKING:
    from .world import World


def balanced_cuts(cumulative_work: Array, parts: int) -> Offsets:
    """Rank r owns the items from `cuts[r]` to `cuts[r + 1]`, which may be none."""
    return np.array([0, *(last for _, last in balanced_ranges(cumulative_work, parts))])


def even_cuts(items: int, parts: int) -> Offsets:
    return np.arange(parts + 1) * items // parts


def own_range(cuts: Offsets, world: "World") -> tuple[int, int]:
    return int(cuts[world.rank]), int(cuts[world.rank + 1])


def ranks_of(items: Array, cuts: Offsets) -> Ids:
    return np.searchsorted(cuts[1:], items, "right").astype(np.int32)


def recut(part: Array, old: Offsets, new: Offsets, world: "World") -> Array:
    """This rank's share, under the `new` cuts, of an array that is divided by the `old`."""
    return world.deliver(part, np.diff(new.clip(*own_range(old, world))))[0]


def renumbered(numbers: Ids, skipped: range, size: int) -> tuple[Ids, Ids]:
    """The distinct `numbers` outside `skipped`, and `numbers` as places in `skipped` and them."""
    used = np.zeros(size, bool)
    used[numbers] = True
    used[skipped.start : skipped.stop] = False
    others, places = as_ids(np.flatnonzero(used)), np.empty(size, np.int32)
    places[skipped.start : skipped.stop] = np.arange(len(skipped), dtype=np.int32)
    places[others] = np.arange(len(skipped), len(skipped) + len(others), dtype=np.int32)
    return others, places[numbers]


class ExchangePlan:
    """This rank wants some items, in ascending order, of an array that is divided by `cuts`."""

    def __init__(self, wanted: Ids, cuts: Offsets, world: "World") -> None:
        self._world, self._size = world, len(wanted)
        self._wanted_counts = np.diff(np.searchsorted(wanted, cuts))
        asked, self._asked_counts, _ = world.deliver(wanted, self._wanted_counts)
        self.asked = asked - cuts[world.rank]
        """The places in this rank's share that rank 0 wants, then rank 1, and so on."""
        self._longest = int(world.each(max(len(wanted), len(asked))).max())

    def fetch(self, share: Array, out: Array | None = None) -> Array:
        """The wanted items, given this rank's share of them all."""
        if out is None:
            out = np.empty((self._size, *share.shape[1:]), share.dtype)
        answers = share.take(self.asked, axis=0, mode="clip")
        self._world.exchange(answers, self._asked_counts, out, self._wanted_counts, self._longest)
        return out

    def submit(self, values: Array) -> Array:
        """Send a value for each wanted item to its owner. Returns those for `asked`."""
        out = np.empty((len(self.asked), *values.shape[1:]), values.dtype)
        self._world.exchange(values, self._wanted_counts, out, self._asked_counts, self._longest)
        return out
