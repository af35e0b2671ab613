"""Learning without the user's pins, from pairs that stand in for them for a while."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...evidence.base import Evidence
from ...model.arrays import Array, Ids, unmatched
from ...model.candidates import Candidates
from ...model.problem import Problem
from ...objective.worth import conserved_edges
from ...runtime.control import Control
from ...runtime.threads import Team
from .beliefs import Beliefs, likely_among
from .hidden_pins import HiddenPins, folds_of
from .lead import REJECTION, support_of
from .model import Model
from .soft_matching import soft_matching, within_one
from .teachers import Teacher

# The best tenth of the nodes' best pairs get these log-odds. One with no equal is then singled out.
HOPEFUL_LOG_ODDS, SINGLED_OUT = 3.0, 0.6
FEWEST_PAIRS, MOST_PINS, MOST_PINNED_SHARE = 12, 2000, 0.2
# A search can nearly always conserve an edge or two of a node that has no partner.
FEWEST_CONSERVED, LEAST_CONSERVED_SHARE = 3, 0.5
MOST_SAMPLES, GROWTH = 3, 1.1
# Each sample lets in more wrong pairs, and searches leave little room to grow.
SAMPLES_AFTER_SEARCHES = 2
# As a logarithm: how much likelier the held-back pairs' edges must be than under chance.
BORNE_OUT = 7.0


class ProvisionalPins:
    def __init__(
        self, problem: Problem, evidence: Sequence[Evidence], rng: np.random.Generator,
        train: Callable[[Teacher], object],
    ) -> None:  # fmt: skip
        self._problem, self._evidence, self._rng, self._train = problem, evidence, rng, train

    def from_rare_values(self, team: Team, control: Control) -> Teacher | None:
        """`from_samples`, beginning with the few pairs that a column's rare values single out.

        The edges can spread false pins as readily as true ones, and end as sure. So a quarter of
        the pairs are held back, and what grows from the rest must conserve their edges too.
        """
        problem = self._problem
        columns = (each for each in self._evidence if not each.follows_matching)
        found = (_singled_out(problem, each, team) for each in columns if not control.should_stop())
        plausible = (mate for mate in found if support_of(problem, mate) > REJECTION)
        first = max(plausible, key=lambda mate: np.count_nonzero(mate >= 0), default=unmatched(0))
        nodes = self._rng.permutation(np.flatnonzero(first >= 0))
        if len(nodes) < FEWEST_PAIRS:
            return None
        held, pinned = np.split(nodes, [len(nodes) // 4])
        grown = likely_pairs(self._trained(_closing(problem, held, first[held]), pinned, first))
        grown[held] = first[held]
        if control.should_stop() or support_of(problem, grown, held) < BORNE_OUT:
            return None
        return self.from_samples(grown, control)

    def from_samples(self, mate: Ids, control: Control, earlier: Beliefs | None = None) -> Teacher:
        """Pin a sample of `mate`, and then one of the likely pairs for as long as they multiply.

        If the `earlier` beliefs are surer, they get a say in which partner a node has, but
        not in whether it has one.
        """
        teachers, most = [], max(MOST_PINS, int(MOST_PINNED_SHARE * len(mate)))
        for _ in range(MOST_SAMPLES if earlier is None else SAMPLES_AFTER_SEARCHES):
            nodes = self._rng.permutation(np.flatnonzero(mate >= 0))
            pinned = nodes[: np.clip(len(nodes) // 2, FEWEST_PAIRS, most)]
            teachers.append(self._trained(self._problem, pinned, mate, earlier))
            mate = likely_pairs(teachers[-1])
            if control.should_stop() or np.count_nonzero(mate >= 0) < GROWTH * len(nodes):
                break
        return max(teachers, key=lambda each: each.beliefs.sureness)

    def _trained(
        self, problem: Problem, rows: Array, mate: Ids, earlier: Beliefs | None = None
    ) -> Teacher:
        teacher = _Provisional(problem, rows, mate, self._evidence, self._rng, earlier)
        self._train(teacher)
        return teacher


def likely_pairs(teacher: Teacher) -> Ids:
    return _above(0.5, teacher.beliefs.probabilities)


def well_conserved(problem: Problem, mate: Ids) -> Ids:
    """The pairs that conserve several edges, and much of what either of their nodes has."""
    kept = conserved_edges(problem, np.maximum(mate, problem.constraints.pins))
    conserved, in_a, in_b = (
        np.bincount(np.concatenate(ends), minlength=max(problem.shape))
        for ends in (kept, problem.a.edges(), problem.b.edges())
    )
    degrees = np.maximum(in_a[: len(mate)], in_b[mate])
    needed = np.maximum(FEWEST_CONSERVED, LEAST_CONSERVED_SHARE * degrees)
    return np.where(conserved[: len(mate)] >= needed, mate, -1)


class _Provisional(HiddenPins):
    """Its own pins are let go at the end, and are then as likely as they were while hidden."""

    summary = "from a sample of the likely pairs, taken as pins"

    def __init__(
        self, problem: Problem, rows: Array, mate: Ids, evidence: Sequence[Evidence],
        rng: np.random.Generator, earlier: Beliefs | None,
    ) -> None:  # fmt: skip
        self._earlier = earlier
        self._problem, pinned = problem, _closing(problem, rows, mate[rows], pinned=True)
        pins = pinned.constraints.pins
        copies = [Beliefs(pinned, each) for each in folds_of(pins, rng)]
        model = Model(evidence, lambda each: each.follows_matching)
        super().__init__(model, Beliefs(pinned, pins), rng, copies)

    def finish(self, team: Team, control: Control) -> None:
        super().finish(team, control)
        problem, pins = self._problem, self.beliefs.pins
        parts = [self.beliefs.probabilities]
        parts += [c.probabilities.subset((c.pins != pins)[c.pairs.rows]) for c in self._copies]
        ends = [(part.pattern.rows, part.pattern.cols, part.weights) for part in parts]
        rows, cols, chances = map(np.concatenate, zip(*ends, strict=True))
        found = Candidates.from_pairs(problem.shape, rows, cols, chances)
        if self._earlier and self._earlier.sureness > chances @ chances:
            found = _redistributed(found, self._earlier.probabilities)
        self.beliefs = beliefs = Beliefs(problem, problem.constraints.pins, found)
        self.all_beliefs, self._copies = [beliefs], []
        beliefs.chances = within_one(beliefs.pairs, beliefs.chances)
        self.agreed = beliefs.probabilities.subset(beliefs.chances > 1e-5)
        beliefs.reconsider(self.model, self.proposals, team)
        beliefs.weigh(self.model)
        beliefs.blend(self.agreed)


def _redistributed(own: Candidates, other: Candidates) -> Candidates:
    """Each node's total in `own`, shared out among its partners in proportion to both."""
    ours, theirs = (each.pattern.matrix(each.weights) for each in (own, other))
    both = (ours + theirs).tocoo()
    scales = ours.sum(axis=1) / np.maximum(both.sum(axis=1), 1e-300)
    return Candidates.from_pairs(both.shape, both.row, both.col, both.data * scales[both.row])


def _singled_out(problem: Problem, evidence: Evidence, team: Team) -> Ids:
    model, beliefs = Model([evidence], lambda _: True), Beliefs(problem, problem.constraints.pins)
    beliefs.reconsider(model, 0, team)
    pairs, log_odds = beliefs.pairs, model.log_odds(beliefs.features)
    if len(pairs):
        tops = np.maximum.reduceat(log_odds, np.unique(pairs.indptr)[:-1])
        log_odds += HOPEFUL_LOG_ODDS - np.quantile(tops, 0.9)
    return _above(SINGLED_OUT, Candidates(pairs, soft_matching(pairs, log_odds).chances))


def _above(least: float, chances: Candidates) -> Ids:
    pairs = likely_among(chances, least).pattern
    mate = unmatched(pairs.shape[0])
    mate[pairs.rows] = pairs.cols
    return mate


def _closing(problem: Problem, rows: Array, cols: Ids, pinned: bool = False) -> Problem:
    """With these open nodes left out, or else `pinned` to each other."""
    before, other = problem.constraints, replace(problem)
    pins, open_a, open_b = before.pins.copy(), before.open_a.copy(), before.open_b.copy()
    pins[rows], open_a[rows], open_b[cols] = cols if pinned else -1, False, False
    vars(other)["constraints"] = replace(before, pins=pins, open_a=open_a, open_b=open_b)
    return other
