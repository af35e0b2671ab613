"""The pairs under consideration, and how likely each is."""

import numpy as np
from scipy import sparse

from ...evidence.base import Soft
from ...matching.exact import match_exactly
from ...model.arrays import Array, Floats, Ids, Mask, unmatched
from ...model.candidates import Candidates
from ...model.edits import Constraints
from ...model.pattern import Pattern, pattern_of
from ...runtime.threads import Team
from .features import Features
from .logit import Choices
from .scorer import Scorer
from .soft_matching import soft_matching, within_one

# A doubtful pair misleads its neighbours, so votes fall faster than probabilities.
VOTE_POWER, LEAST_VOTER = 1.5, 0.05
LEAST_KEPT = 1e-3
MOST_OPTIONS = 100_000


class Beliefs:
    features: Features

    def __init__(
        self, constraints: Constraints, limit: Candidates | None, start: Candidates | None = None
    ) -> None:
        self.constraints, self._limit = constraints, limit
        self.pins, self.shape = constraints.pins, constraints.forbidden.shape
        start = start or Candidates.from_pairs(self.shape, unmatched(0), unmatched(0))
        start = start.subset(constraints.allows(start.pattern.rows, start.pattern.cols))
        self.pairs, self.chances = start.pattern, start.weights
        self.free = np.ones(len(start))
        self.voters = self.votes()
        """The soft matching behind `features`."""

    @property
    def probabilities(self) -> Candidates:
        return Candidates(self.pairs, self.chances)

    def best_guesses(self) -> Ids:
        """The matching with the most pairs right in expectation, among those that keep every pair
        that is more likely than not."""
        mate = self.pins.copy()
        chosen = match_exactly(self.pairs, self.chances + (self.chances > 0.5) + 1e-9)
        mate[chosen >= 0] = self.pairs.cols[chosen[chosen >= 0]]
        return mate

    def votes(self) -> Soft:
        """The pins and the likely pairs, by how much their neighbours should heed them."""
        likely, pinned = self.chances > LEAST_VOTER, np.flatnonzero(self.pins >= 0)
        votes = np.r_[self.chances[likely] ** VOTE_POWER, np.ones(len(pinned))]
        ends = (
            np.r_[self.pairs.rows[likely], pinned],
            np.r_[self.pairs.cols[likely], self.pins[pinned]],
        )
        return sparse.csr_array((votes, ends), self.shape, dtype=np.float32)

    def reconsider(self, scorer: Scorer, count: int, team: Team) -> None:
        """Let the pairs vote, take in those that the evidence proposes, and work out features."""
        # They are the largest arrays of all, and must not be held twice.
        vars(self).pop("features", None)
        self.voters, earlier = self.votes(), self.probabilities
        self.pairs = self._proposed(scorer, count, team)
        self.chances = earlier.weights_of(self.pairs.rows, self.pairs.cols)
        del earlier
        self.features = Features(scorer, self.pairs, self.voters, team)

    def recount(self) -> None:
        """Let the pairs vote again, and take in no others."""
        self.voters = self.votes()
        self.features.recount(self.voters)

    def blend(self, agreed: Candidates | None) -> None:
        """Searches see swaps of several pairs at once, and the model sees more evidence."""
        if agreed is not None:
            others = agreed.weights_of(self.pairs.rows, self.pairs.cols)
            # What the edits took from the searches' pairs is left for the model to give out.
            barred = (
                ~self.constraints.allows(agreed.pattern.rows, agreed.pattern.cols) * agreed.weights
            )
            lost = np.bincount(agreed.pattern.rows, barred, self.pairs.shape[0])[self.pairs.rows]
            self.chances = within_one(self.pairs, (self.chances * (1 + lost) + others) / 2)

    def weigh(self, scorer: Scorer) -> None:
        # Until some pair votes, an absence of shared neighbours means nothing.
        heeded = scorer.mask(lambda each: self.voters.nnz > 0 or not each.follows_matching)
        log_odds = self.log_odds(scorer, heeded)
        del self.chances, self.free
        self.chances, self.free = soft_matching(self.pairs, log_odds)

    def log_odds(self, scorer: Scorer, mask: Mask | bool = True) -> Array:
        return self.features.map(lambda rows: scorer.log_odds(rows, mask))

    def _proposed(self, scorer: Scorer, count: int, team: Team) -> Pattern:
        if self._limit is not None:
            limit = self._limit.pattern
            return limit.subset(self.constraints.allows(limit.rows, limit.cols))
        kept = self.chances > LEAST_KEPT
        parts = [(self.pairs.rows[kept], self.pairs.cols[kept])]
        parts += [
            part for each in scorer.admitted for part in each.propose(self.voters, count, team)
        ]
        rows, cols = map(np.concatenate, zip(*parts, strict=True))
        allowed = self.constraints.allows(rows, cols)
        return pattern_of(self.shape, rows[allowed], cols[allowed])

    def choices(self, taken: Floats, free: Floats, nodes: Mask) -> Choices:
        """Some nodes of A, each choosing among its pairs."""
        kept = nodes[self.pairs.rows]
        options = self.features[kept], self.pairs.rows[kept], taken[kept], np.log(free[kept])
        return Choices(*options, np.ones(np.count_nonzero(kept)))

    def sample(self, rng: np.random.Generator) -> Mask:
        """As many nodes of A as a fit needs."""
        return rng.random(self.shape[0]) * len(self.pairs) < MOST_OPTIONS
