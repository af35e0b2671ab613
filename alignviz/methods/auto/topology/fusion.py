"""The best of two placements, region by region."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ....model.arrays import Array, Ids, invert
from .task import Task


def fuse(task: Task, preferred: Ids, other: Ids, toll: float = 0.0) -> Ids:
    """`preferred`, with those regions taken from `other` that gain by it. Never worse than either.

    Two placements differ along chains of guests that displace one another. Chains joined by an
    edge whose fate depends on both form a region, and regions can be chosen independently.
    With a `toll`, a region must gain that many edges for each guest it moves, so the result may
    fall short of `other`.
    """
    size, differs = len(preferred), preferred != other
    movers = np.flatnonzero(differs & (other >= 0))
    displaced = invert(preferred, task.shape[1])[other[movers]]
    movers, displaced = movers[displaced >= 0], displaced[displaced >= 0]

    sources, targets = task.guest_edges
    touched = differs[sources] | differs[targets]
    sources, targets = sources[touched], targets[touched]
    neither, target_only, source_only, both = (
        task.joined(first[sources], second[targets]).astype(np.int8)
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
        occupied = invert(preferred, task.shape[1]) >= 0
        crowd = np.append(task.host.matrix() @ occupied, 0)
        gain = gain - s3 / (1 + s3) * np.bincount(region, crowd[other] - crowd[preferred], count)
    worthwhile = gain > toll * np.bincount(region, minlength=count)
    fused = np.where(worthwhile[region], other, preferred)
    if not task.s3:
        return fused
    # The gains in S³ were only estimates.
    return max((preferred, fused) if toll else (preferred, fused, other), key=task.value)


def _regions(size: int, sources: Array, targets: Array) -> tuple[int, Ids]:
    ties = sparse.coo_array((np.ones(len(sources)), (sources, targets)), shape=(size, size))
    count, region = connected_components(ties, directed=False)
    return count, region
