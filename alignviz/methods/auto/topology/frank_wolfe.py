"""Frank–Wolfe ascent on the summed products of weights, as in FAQ (Vogelstein et al. 2015).

The dense relaxation evens the weights out. This does not, so it places the few edges that hold
most of the worth, many nodes at a time.
"""

import numpy as np
from scipy.optimize import linear_sum_assignment

from ....model.arrays import Array, Ids
from ....runtime.control import Control
from .region import Region, layers
from .rounding import complete

STEPS = 30
SMALLEST_STEP = 1e-3


def ascend(region: Region, leaning: float, towards: Ids, control: Control) -> Ids | None:
    """A placement, or None if stopped.

    The ascent starts with the share `leaning` on the pairs of `towards`, and the rest even.
    """
    task, (guests, hosts) = region.task, region.shape
    # The geometric mean is the nearest that a product comes to the smaller weight.
    whole = layers(task.worth, task.directed, 0.5 if task.worth.takes_smaller else 1)
    graphs = [region.graphs(layer) for layer in whole]
    pull = sum(region.pull(layer).toarray().astype(float) for layer in whole)
    forbidden = region.forbidden()

    def slope(soft: Array) -> Array:
        return np.sum([guest @ (host @ soft.T).T for guest, host in graphs], axis=0)

    def best_corner(gains: Array) -> Array:
        gains[forbidden.rows, forbidden.cols] = -guests * abs(gains).max() - 1
        corner = np.zeros((guests, hosts))
        corner[linear_sum_assignment(gains, maximize=True)] = 1
        return corner

    soft = (1 - leaning) / hosts + leaning * (towards[region.guests, None] == region.hosts)
    gradient = slope(soft)
    for _ in range(STEPS):
        if control.should_stop():
            return None
        move = best_corner(gradient + pull) - soft
        change = slope(move)
        rise, bend = ((gradient + pull) * move).sum(), (change * move).sum()
        step = min(-rise / bend, 1) if bend < 0 else float(rise + bend / 2 > 0)
        if step < SMALLEST_STEP:
            break
        soft += step * move
        gradient += step * change
    chosen = region.hosts[best_corner(soft).argmax(axis=1)]
    allowed, placement = task.allows(region.guests, chosen), region.fixed.copy()
    placement[region.guests[allowed]] = chosen[allowed]
    return complete(task, placement)
