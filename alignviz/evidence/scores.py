"""Candidate scores, on any scale."""

from collections.abc import Sequence

import numpy as np

from ..model.arrays import Array
from ..model.candidates import Candidates
from ..model.pattern import Pattern
from ..runtime.threads import Team
from .base import Evidence, Soft
from .standing import DEFAULTS, Standing

# Among scores that are all drawn alike, the first gap is at most about twice the second.
CHANCE_GAPS = 2.5


class CandidateScores(Evidence):
    kind = name = "scores"
    defaults = DEFAULTS

    def __init__(self, candidates: Candidates) -> None:
        self._scored, self._standing = candidates, Standing.among(candidates)
        self.stands_alone = _best_stand_out(candidates)

    def features(self, pairs: Pattern, matching: Soft, team: Team) -> Sequence[Array]:
        return self._standing.features(self._scored.weights_of(pairs.rows, pairs.cols))


def _best_stand_out(candidates: Candidates) -> bool:
    """A list without scores is only somebody's guess, and among any scores one is the highest."""
    scores, places, lengths = (
        candidates.weights,
        candidates.places(),
        np.diff(candidates.pattern.indptr),
    )
    if np.count_nonzero(lengths > 2) < np.count_nonzero(lengths) / 2:
        return bool((scores != scores[:1]).any())
    is_long = lengths[candidates.pattern.rows] > 2
    first, second, third = (scores[is_long & (places == place)].sum() for place in range(3))
    return bool(first - second > CHANCE_GAPS * (second - third))
