"""The scale of temperatures, when conserved edges differ in worth."""

import numpy as np

from ...model.arrays import Array


def heavy_and_light(worths: Array) -> tuple[float, float]:
    """The worth of the edges that make up most of the total, and that of the lighter ones.

    Annealing starts at temperatures that suit the first and ends at those that suit the second.
    """
    worths = worths[worths > 0]
    if not len(worths):
        return 1.0, 1.0
    heavy = float(np.average(worths, weights=worths / worths.max()))
    # Edges that are lighter still have no effect that is worth cooling for.
    return heavy, float(np.clip(np.quantile(worths, 0.25), heavy / 1e4, heavy))
