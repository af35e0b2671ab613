"""The units in which HiGHS sees the gains, and what its answer proves.

Its tolerances are absolute, so it takes small gains, and small differences, for nothing.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats

# In HiGHS's units: the gap at which it stops, and the gain that it may overlook in a variable.
GAP_TOLERANCE, GAIN_TOLERANCE = 1e-6, 1e-7
# Any larger, and the rounding of a gain would come near those tolerances.
LARGEST_GAIN = 2.0**24


@dataclass(frozen=True)
class Units:
    unit: float
    """The objective's worth of a gain of 1."""
    overlooked: float
    """The most that the tolerances can hide, on the scale of the objective."""
    step: float | None
    """A number above `overlooked` of which every gain is a multiple, if there is one."""

    @classmethod
    def of(cls, gains: Floats, most_taken: int) -> "Units":
        """For a programme in which at most `most_taken` variables are 1."""
        largest = float(np.abs(gains).max(initial=0)) or 1.0
        tolerance = GAP_TOLERANCE + GAIN_TOLERANCE * most_taken
        step = _decimal_step(gains, largest, 2 * tolerance * largest)
        # Scores with few digits differ by enough as they are.
        unit = largest if step else largest / LARGEST_GAIN
        return cls(unit, tolerance * unit, step)

    def bound(self, claimed: float) -> float:
        """What no matching can exceed, if HiGHS says that none exceeds `claimed` units."""
        value = self.unit * claimed
        if self.step is None or not math.isfinite(value):
            return value + self.overlooked
        return max(value, self.step * math.floor((value + self.overlooked) / self.step))


def _decimal_step(gains: Floats, largest: float, least: float) -> float | None:
    """The largest power of ten above `least` that divides all the gains."""
    step = 10.0 ** math.floor(math.log10(largest))
    while step > least:
        if np.allclose(gains / step, np.round(gains / step), rtol=1e-15, atol=0):
            return step
        step /= 10
    return None
