"""A pair's log-odds are a weighted sum of the features of all the evidence."""

from collections.abc import Callable, Sequence
from itertools import compress

import numpy as np

from ...evidence.base import Evidence, Soft
from ...model.arrays import Array, Mask, offsets_of
from ...model.pattern import Pattern, pattern_of
from ...runtime.threads import Team

# Evidence is admitted once likely pairs differ from shuffled ones by this many standard errors.
SIGNIFICANT, SHUFFLES, MOST_TESTED = 4.0, 4, 20_000


class Scorer:
    """The last feature is always 1, and its weight is the baseline."""

    def __init__(
        self, evidence: Sequence[Evidence], trusted: Callable[[Evidence], bool],
        left_out: Sequence[Evidence] = (),
    ) -> None:  # fmt: skip
        """Evidence that is not `trusted` starts with no weight, and must earn some."""
        self._eligible = [each not in left_out for each in evidence]
        self.evidence = list(evidence)
        self._starts = offsets_of(np.array([len(each.defaults) for each in evidence], int))
        defaults = [weight for each in evidence for weight in each.defaults]
        self.prior = np.array([*defaults, 0.0]) * self.mask(trusted)
        self.weights = self.prior.copy()
        self._admitted = [trusted(each) and each not in left_out for each in evidence]

    @property
    def admitted(self) -> list[Evidence]:
        """The evidence that is trusted, or has shown that it tells partners from other pairs."""
        return [*compress(self.evidence, self._admitted)]

    def mask(self, wanted: Callable[[Evidence], bool]) -> Mask:
        """Which features belong to the `wanted` evidence. The baseline is always among them."""
        marks = np.array([wanted(each) for each in self.evidence], bool)
        return np.append(np.repeat(marks, np.diff(self._starts)), True)

    def features(self, pairs: Pattern, matching: Soft | None, team: Team) -> Array:
        """A row for each pair. Without a matching, the features that need one are left at 0."""
        return self.given(matching if len(pairs) else None, team)(pairs, team, None)

    def given(
        self, matching: Soft | None, team: Team
    ) -> Callable[[Pattern, Team, Array | None], Array]:
        """In the earlier features of the same pairs, only those of the matching are replaced."""
        parts = [
            (start, each.follows_matching, each.given(matching, team))
            for each, start in compress(
                zip(self.evidence, self._starts, strict=False), self._admitted
            )
            if matching is not None or not each.follows_matching
        ]

        def features(pairs: Pattern, team: Team, earlier: Array | None) -> Array:
            shape = len(self.weights), len(pairs)
            table = np.zeros(shape, np.float32) if earlier is None else earlier.T
            table[-1] = 1
            for start, follows_matching, part in parts:
                if len(pairs) and (follows_matching or earlier is None):
                    for row, values in enumerate(part(pairs, team), start):
                        table[row] = values
            return table.T

        return features

    def log_odds(self, features: Array, mask: Mask | bool = True) -> Array:
        return features @ (self.weights * mask).astype(np.float32)

    def terms(self, features: Array) -> Array:
        """The log-odds, with a column for each piece of evidence and then the baseline."""
        return np.add.reduceat(features * self.weights.astype(np.float32), self._starts, axis=1)

    def learn(self, matching: Soft, team: Team) -> None:
        self.evidence = [each.after(matching, team) for each in self.evidence]
        self._admitted = [
            admitted or (eligible and _tells_apart(each, matching, team))
            for each, admitted, eligible in zip(
                self.evidence, self._admitted, self._eligible, strict=True
            )
        ]


def _tells_apart(evidence: Evidence, matching: Soft, team: Team) -> bool:
    """Whether any feature of the likely pairs differs from that of the same nodes, shuffled."""
    rows, cols = (side[:MOST_TESTED] for side in (matching > 0.3).nonzero())
    if len(rows) < 2:
        return False
    shuffled = np.random.default_rng(0).permuted(np.tile(cols, (SHUFFLES, 1)), axis=1)
    likely, others = (
        np.array(evidence.features(pattern_of(matching.shape, *pairs), matching, team), float)
        for pairs in ((rows, cols), (np.tile(rows, SHUFFLES), shuffled.ravel()))
    )
    error = np.sqrt(likely.var(axis=1) / likely.shape[1] + others.var(axis=1) / others.shape[1])
    gaps = np.abs(likely.mean(axis=1) - others.mean(axis=1))
    return bool((gaps > SIGNIFICANT * error + 1e-4).any())
