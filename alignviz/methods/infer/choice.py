"""The choice between a model's own alignment and its rivals, in the light of the edits."""

from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from ...model.arrays import Floats, Ids, Mask, unmatched
from ...model.inference import Model
from ...model.problem import Problem
from .rivals import taking

# As log-odds against an alignment: for a pin that it lacks, and for a prune of a pair that it has.
PIN, PRUNE = 6.0, 4.0
# A choice is open while its other outcomes have this probability.
OPEN = 0.1


class Choice(NamedTuple):
    mates: Ids
    """A row for the model's own alignment, and one for each rival."""
    shares: Floats
    """For each of those: its probability at each node of A."""
    adopted: Mask
    """And whether the user has adopted it there."""

    @classmethod
    def under_edits(cls, problem: Problem, model: Model) -> "Choice":
        constraints, rivals, nodes = (
            problem.constraints,
            model.rivals or (),
            np.arange(problem.shape[0]),
        )
        mates = np.array([model.unpinned.above(-1), *(rival.mate for rival in rivals)])
        log_odds, answered = np.full(mates.shape, -np.inf), np.zeros(len(nodes), bool)
        log_odds[0] = 0
        # What a node says counts as far as the alignment is sure of it.
        sure = np.where(constraints.pins >= 0, 1, model.unpinned.along(mates[0]) ** 2)
        pruned = np.array([constraints.forbidden.find(nodes, mate) >= 0 for mate in mates])
        fits = PIN * ((mates == constraints.pins) & (mates >= 0)) - PRUNE * pruned * sure
        for number, rival in enumerate(rivals, 1):
            inside, parts = rival.parts >= 0, rival.parts[rival.parts >= 0]
            votes = np.bincount(parts, (fits[number] - fits[0])[inside], len(rival.log_odds))
            log_odds[number, inside] = (rival.log_odds + votes)[parts]
            answered[inside] |= np.abs(votes[parts]) > 1
        # A pair that has no rival, or that an answer has settled, leaves no room for another.
        is_free = ~answered & np.isfinite(log_odds[1:]).any(axis=0)
        held = softmax(log_odds, axis=0) * (~is_free & (mates >= 0)) * np.maximum(sure, answered)
        taken = np.bincount(mates.ravel() + 1, held.ravel(), problem.shape[1] + 1)
        log_odds += is_free * np.log(np.maximum(1 - taken[mates + 1], np.exp(-PIN)))

        wanted = unmatched(len(nodes))
        for edit in (each for each in problem.edits if each.kind == "adopt"):
            wanted[problem.a.locate(edit.a)] = problem.b.locate(edit.b)
        shares = softmax(log_odds, axis=0)
        is_wanted = (mates == wanted) & (wanted >= 0)
        return cls(mates, shares, is_wanted & (shares > OPEN**2) & (shares[0] < 1))

    @property
    def chosen(self) -> Ids:
        """At each node."""
        return np.argmax(self.shares + self.adopted, axis=0)

    @property
    def doubts(self) -> Floats:
        return 1 - np.choose(self.chosen, self.shares)

    def applied_to(self, mate: Ids) -> Ids:
        """The model's own alignment, giving way to the rivals that are chosen."""
        return taking(mate, np.where(self.chosen > 0, np.choose(self.chosen, self.mates), -1))

    def runner_up(self, mate: Ids) -> Ids:
        """`mate`, with the strongest other outcome wherever the choice is open."""
        others = self.shares * (self.mates != mate) * (self.doubts > OPEN)
        strongest = others.sum(axis=1).argmax()
        return taking(mate, np.where(others[strongest] > 0, self.mates[strongest], -1))
