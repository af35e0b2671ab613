"""The best of two placements, region by region."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ....model.arrays import Array, Ids, invert
from .task import Task


def fuse(task: Task, preferred: Ids, other: Ids, min_gain: float = 0.0) -> Ids:
    """`preferred`, with those regions taken from `other` that gain by it. Never worse than either.

    Two placements differ along chains of guests that displace one another. Chains joined by an
    edge whose fate depends on both form a region, and regions can be chosen independently.
    With a `min_gain`, a region must gain that many edges for each guest it moves, so the result may
    fall short of `other`.
    """
    size, differs = len(preferred), preferred != other
    movers = np.flatnonzero(differs & (other >= 0))
    displaced = invert(preferred, task.shape[1])[other[movers]]
    movers, displaced = movers[displaced >= 0], displaced[displaced >= 0]

    entries, sources, targets = task.guest_links
    touched = differs[sources] | differs[targets]
    entries, sources, targets = entries[touched], sources[touched], targets[touched]
    neither, target_only, source_only, both = (
        task.worth.of_links(entries, task.between(first[sources], second[targets]))
        for first in (preferred, other)
        for second in (preferred, other)
    )
    coupled = neither + both != source_only + target_only
    count, region = _regions(
        size, np.r_[movers, sources[coupled]], np.r_[displaced, targets[coupled]]
    )
    gain = np.bincount(region[sources], source_only - neither, count)
    gain += np.bincount(region[targets], both - source_only, count)
    if task.s3 and task.chooses_hosts:
        s3 = task.value(preferred)
        occupied_near = np.append(task.occupied_near(preferred), 0)
        gain = gain - s3 / (1 + s3) * np.bincount(
            region, occupied_near[other] - occupied_near[preferred], count
        )
    worthwhile = gain > min_gain * np.bincount(region, minlength=count)
    fused = np.where(worthwhile[region], other, preferred)
    if not task.s3:
        return fused
    # The gains in S³ were only estimates.
    return max((preferred, fused) if min_gain else (preferred, fused, other), key=task.value)


def _regions(size: int, sources: Array, targets: Array) -> tuple[int, Ids]:
    ties = sparse.coo_array((np.ones(len(sources)), (sources, targets)), shape=(size, size))
    count, region = connected_components(ties, directed=False)
    return count, region
