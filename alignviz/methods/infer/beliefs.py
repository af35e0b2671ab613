"""The pairs under consideration, and how likely each is."""

import numpy as np
from scipy import sparse

from ...evidence.base import Soft
from ...model.arrays import Array, Ids, invert, unmatched
from ...model.candidates import Candidates
from ...model.pattern import Pattern, pattern_of
from ...model.problem import Problem
from ...runtime.threads import Team
from .model import Model
from .soft_matching import soft_matching, within_one

# A doubtful pair misleads its neighbours, so votes fall faster than probabilities.
VOTE_POWER, LEAST_VOTER = 1.5, 0.05
LEAST_KEPT = 1e-3


class Beliefs:
    """Under some `pins`, which may be fewer than the problem's: the others are then hidden."""

    def __init__(self, problem: Problem, pins: Ids, start: Candidates | None = None) -> None:
        self.problem, self.pins = problem, pins
        start = start or Candidates.from_pairs(problem.shape, unmatched(0), unmatched(0))
        start = start.subset(self.allows(start.pattern.rows, start.pattern.cols))
        self.pairs, self.chances = start.pattern, start.weights
        self.free = np.ones(len(start))
        self.features = np.zeros((0, 0), np.float32)
        self.voters = self.votes()
        """The soft matching behind `features`."""

    @property
    def probabilities(self) -> Candidates:
        return Candidates(self.pairs, self.chances)

    @property
    def sureness(self) -> float:
        """How many pairs two draws from these beliefs would share."""
        return float(self.chances @ self.chances)

    def allows(self, rows: Array, cols: Array) -> Array:
        constraints, size_b = self.problem.constraints, self.problem.shape[1]
        hidden = np.where(self.pins < 0, constraints.pins, -1)
        open_a = constraints.open_a | (hidden >= 0)
        open_b = constraints.open_b | (invert(hidden, size_b) >= 0)
        allowed = open_a[rows] & open_b[cols]
        if len(constraints.forbidden):
            allowed &= constraints.forbidden.find(rows, cols) < 0
        return allowed

    def votes(self) -> Soft:
        """The pins and the likely pairs, by how much their neighbours should heed them."""
        likely, pinned = self.chances > LEAST_VOTER, np.flatnonzero(self.pins >= 0)
        votes = np.r_[self.chances[likely] ** VOTE_POWER, np.ones(len(pinned))]
        ends = (
            np.r_[self.pairs.rows[likely], pinned],
            np.r_[self.pairs.cols[likely], self.pins[pinned]],
        )
        return sparse.csr_array((votes, ends), self.problem.shape, dtype=np.float32)

    def reconsider(self, model: Model, count: int, team: Team) -> None:
        """Let the pairs vote, take in those that the evidence proposes, and work out features."""
        self.voters, earlier = self.votes(), self.probabilities
        self.pairs = self._proposed(model, count, team)
        self.chances = earlier.weights_of(self.pairs.rows, self.pairs.cols)
        del self.features
        self.features = model.features(self.pairs, self.voters, team)

    def recount(self, model: Model, team: Team) -> None:
        """Let the pairs vote again, and take in no others."""
        self.voters = self.votes()
        self.features = model.features(self.pairs, self.voters, team, self.features)

    def blend(self, agreed: Candidates | None) -> None:
        """Searches see swaps of several pairs at once, and the model sees more evidence."""
        if agreed is not None:
            others = agreed.weights_of(self.pairs.rows, self.pairs.cols)
            # What the edits took from the searches' pairs is left for the model to give out.
            barred = ~self.allows(agreed.pattern.rows, agreed.pattern.cols) * agreed.weights
            lost = np.bincount(agreed.pattern.rows, barred, self.pairs.shape[0])[self.pairs.rows]
            self.chances = within_one(self.pairs, (self.chances * (1 + lost) + others) / 2)

    def weigh(self, model: Model) -> None:
        # Until some pair votes, an absence of shared neighbours means nothing.
        heeded = model.columns(lambda each: self.voters.nnz > 0 or not each.follows_matching)
        self.chances, self.free = soft_matching(self.pairs, model.log_odds(self.features, heeded))

    def _proposed(self, model: Model, count: int, team: Team) -> Pattern:
        if self.problem.candidates is not None:
            limit = self.problem.candidates.pattern
            return limit.subset(self.allows(limit.rows, limit.cols))
        kept = self.chances > LEAST_KEPT
        parts = [(self.pairs.rows[kept], self.pairs.cols[kept])]
        parts += [
            part for each in model.admitted for part in each.propose(self.voters, count, team)
        ]
        rows, cols = map(np.concatenate, zip(*parts, strict=True))
        allowed = self.allows(rows, cols)
        return pattern_of(self.problem.shape, rows[allowed], cols[allowed])


def likely_among(chances: Candidates, least: float = 0.5) -> Candidates:
    """From a half upwards, these pairs are a matching."""
    return chances.subset(chances.weights > least)
