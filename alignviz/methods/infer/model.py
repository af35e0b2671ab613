"""The model: a pair's log-odds are a weighted sum of the features of all the evidence."""

from collections.abc import Callable, Sequence

import numpy as np

from ...evidence.base import Evidence, Soft
from ...model.arrays import Array, Mask, offsets_of
from ...model.pattern import Pattern
from ...runtime.threads import Team


class Model:
    """The last feature is always 1, and its weight is the baseline."""

    def __init__(self, evidence: Sequence[Evidence], trusted: Callable[[Evidence], bool]) -> None:
        """Evidence that is not `trusted` starts with no weight, and must earn some."""
        self.evidence = list(evidence)
        self._starts = offsets_of(np.array([len(each.defaults) for each in evidence], int))
        defaults = [weight for each in evidence for weight in each.defaults]
        self.prior = np.array([*defaults, 0.0]) * self.columns(trusted)
        self.weights = self.prior.copy()

    def columns(self, wanted: Callable[[Evidence], bool]) -> Mask:
        """Which features belong to the `wanted` evidence. The baseline is always among them."""
        marks = np.array([wanted(each) for each in self.evidence], bool)
        return np.append(np.repeat(marks, np.diff(self._starts)), True)

    def features(
        self, pairs: Pattern, matching: Soft, team: Team, earlier: Array | None = None
    ) -> Array:
        """With the `earlier` features of the same pairs, only those of the matching are redone."""
        shape = len(self.weights), len(pairs)
        features = np.ones(shape, np.float32) if earlier is None else earlier.T.copy()
        for each, start in zip(self.evidence, self._starts[:-1], strict=True):
            if len(pairs) and (earlier is None or each.follows_matching):
                for row, values in enumerate(each.features(pairs, matching, team), start):
                    features[row] = values
        return features.T

    def log_odds(self, features: Array, columns: Mask | bool = True) -> Array:
        return features @ (self.weights * columns).astype(np.float32)

    def terms(self, features: Array) -> Array:
        """The log-odds, with a column for each piece of evidence and then the baseline."""
        return np.add.reduceat(features * self.weights.astype(np.float32), self._starts, axis=1)

    def learn(self, matching: Soft, team: Team) -> None:
        self.evidence = [each.after(matching, team) for each in self.evidence]
