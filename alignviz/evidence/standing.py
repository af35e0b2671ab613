"""A similarity on any scale, in units of the rivals that a right partner must stand above."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..model.arrays import Array
from ..model.candidates import Candidates
from ..model.pattern import Pattern, pattern_of
from .base import Pairs

# At this many standard deviations above the rivals, a pair is as likely right as wrong.
EVEN_ODDS = 2.0
LOWEST, HIGHEST = -2.5, 12.0
DEFAULTS = (2.0, 0.0)


@dataclass(frozen=True)
class Standing:
    middle: float
    spread: float

    @classmethod
    def among(cls, scored: Candidates, least_spread: float = 0.0) -> "Standing":
        """The rivals are the pairs ranked third or lower for their node of A."""
        scores, rivals = scored.weights, scored.weights[scored.places() >= 2]
        if len(rivals) >= max(10, np.count_nonzero(np.diff(scored.pattern.indptr)) / 10):
            spread = max(rivals.std(), scores.std() / 10, least_spread)
            if spread > 1e-9 * np.abs(scores).max():
                return cls(float(np.median(rivals)), float(spread))
        # Only the best pairs are listed, so the rivals are those left out, which score nothing.
        middle = float(scores.min(initial=0))
        spread = float(np.median(scores) - middle) / (2 * EVEN_ODDS) if len(scores) else 0.0
        return cls(middle, max(spread, least_spread) or 1.0)

    @classmethod
    def of_nearest(
        cls, shape: tuple[int, int], nearest: Pairs, similarity: Callable[[Pattern], Array],
        least_spread: float,
    ) -> "Standing":  # fmt: skip
        pairs = pattern_of(shape, *nearest)
        return cls.among(Candidates(pairs, similarity(pairs).astype(float)), least_spread)

    def features(self, scores: Array) -> tuple[Array, Array]:
        above = (scores - self.middle) / self.spread
        return np.clip(above, LOWEST, HIGHEST) - EVEN_ODDS, np.arcsinh(above)
