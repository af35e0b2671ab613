"""The shape of a piece of evidence."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Self, TypeAlias

import numpy as np
from scipy import sparse

from ..model.arrays import Array
from ..model.pattern import Pattern
from ..runtime.threads import Team

Soft: TypeAlias = sparse.csr_array
"""A soft matching: the probability of each pair that has any worth counting."""
Pairs = tuple[Array, Array]
"""Nodes of A, and as many of B."""
FeaturesOf: TypeAlias = Callable[[Pattern, Team], Sequence[Array]]


class Evidence(ABC):
    """Gives each pair a few features. A pair's log-odds are the weighted sum of all features."""

    kind: str
    name: str
    defaults: tuple[float, ...]
    """A weight for each feature, which holds until the data say otherwise."""
    follows_matching = False
    """Whether it comes from the other pairs, as opposed to the two nodes themselves."""
    stands_alone = False
    """Whether its best pairs are believable although the edges say nothing for them."""
    is_suspect = False
    """Whether it may only number the rows, or have been worked out from the edges."""

    firmness = 0.0
    """Where it leads: about how many pairs the `defaults` are worth, beyond a first guess."""

    @abstractmethod
    def features(self, pairs: Pattern, matching: Soft, team: Team) -> Sequence[Array]:
        """For each of `defaults`, a value for each pair."""

    def given(self, matching: Soft, team: Team) -> FeaturesOf:
        """`features` for one matching, with the work done that all blocks of pairs share."""
        return lambda pairs, team: self.features(pairs, matching, team)

    def propose(self, matching: Soft, count: int, team: Team) -> list[Pairs]:
        """About `count` promising partners for each node."""
        return []

    def after(self, matching: Soft, team: Team) -> Self:
        """A copy that has learned what is not a weight, such as which types correspond."""
        return self

    @property
    def correspondences(self) -> Array:
        """What evidence that follows the matching has learned `after` one, for a model to keep."""
        return np.zeros((0, 0), np.float32)

    def knowing(self, correspondences: Array) -> Self:
        return self


class MatchingEvidence(Evidence):
    follows_matching = True

    @abstractmethod
    def given(self, matching: Soft, team: Team) -> FeaturesOf: ...

    def features(self, pairs: Pattern, matching: Soft, team: Team) -> Sequence[Array]:
        return self.given(matching, team)(pairs, team)
