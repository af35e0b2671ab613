"""Candidate scores, on any scale."""

from collections.abc import Sequence

from ..model.arrays import Array
from ..model.candidates import Candidates
from ..model.pattern import Pattern
from ..runtime.threads import Team
from .base import Evidence, Soft
from .standing import DEFAULTS, Standing


class CandidateScores(Evidence):
    kind = name = "scores"
    defaults = DEFAULTS

    def __init__(self, candidates: Candidates) -> None:
        # Not `candidates` itself, so that evidence kept for later runs does not keep that alive.
        self._scored = Candidates(candidates.pattern, candidates.weights)
        self._standing = Standing.among(candidates)

    def features(self, pairs: Pattern, matching: Soft, team: Team) -> Sequence[Array]:
        return self._standing.features(self._scored.weights_of(pairs.rows, pairs.cols))
