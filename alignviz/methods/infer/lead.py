"""Choosing the evidence to begin from: scores or an attribute whose pairs the edges bear out."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from ...evidence.base import Evidence
from ...model.arrays import Array, Ids, invert, unmatched
from ...model.candidates import Candidates
from ...model.problem import Problem
from ...runtime.control import Control
from ...runtime.threads import Team
from .answer import best_guesses
from .beliefs import Beliefs, likely_among
from .model import Model

# The shares of edges that right pairs are taken to conserve, all equally likely beforehand.
RETENTIONS = np.geomspace(0.05, 1, 20)
# Evidence is rejected when the edges are this much likelier under chance, as a logarithm.
REJECTION = -1.5
FEWEST_PAIRS, LEAST_CHANCE = 3, 0.1
# Evidence that finds this share of the lead's pairs alone may well repeat it, as a label's
# embedding does. The two are then fitted together, so that what they share counts once.
JOINT_SHARE = 0.25


class Trial(NamedTuple):
    evidence: Evidence
    pairs: int
    """How many right pairs it expects to find alone."""
    support: float
    """The logarithm of how much likelier the edges are if those are right than if random."""
    likely: Candidates


def choose_leads(
    problem: Problem, evidence: Sequence[Evidence], team: Team, control: Control
) -> tuple[list[Trial], list[Trial]]:
    """The best supported and any that lead with it, and those that the edges contradict."""
    trials: list[Trial] = []
    for each in evidence:
        if not each.follows_matching and not (trials and control.should_stop()):
            trials.append(_try(problem, each, team))
    trials = [trial for trial in trials if trial.pairs >= min(FEWEST_PAIRS, *problem.shape)]
    if not any(each.follows_matching for each in evidence):
        # With no edges to teach them, the others must teach the lead.
        return sorted(trials, key=lambda trial: -trial.pairs)[:1], []
    kept = sorted((t for t in trials if t.support > REJECTION), key=lambda trial: -trial.support)
    rejected = [trial for trial in trials if trial not in kept]
    return [trial for trial in kept if trial.pairs >= JOINT_SHARE * kept[0].pairs], rejected


def support_of(problem: Problem, mate: Ids, nodes: Array | None = None) -> float:
    """Of all the pairs, or of those of some `nodes` of A.

    Chance keeps degrees, and the conserved edges are taken to be a Poisson count.
    """
    a, b = problem.a.undirected(), problem.b.undirected()
    sources, targets = a.edges()
    inside = (mate[sources] >= 0) & (mate[targets] >= 0)
    if nodes is not None:
        inside &= np.isin(sources, nodes) | np.isin(targets, nodes)
    sources, targets = mate[sources[inside]], mate[targets[inside]]
    conserved = np.count_nonzero(b.adjacency.find(sources, targets) >= 0)
    matched = invert(mate, b.n_nodes) >= 0
    degrees = matched * (b.adjacency.matrix() @ matched)
    by_chance = np.minimum(degrees[sources] * degrees[targets] / max(degrees.sum(), 1), 1).sum()
    most = min(len(sources), degrees.sum() / 2 if nodes is None else degrees[mate[nodes]].sum())
    excess = RETENTIONS * max(most - by_chance, 0)
    ratios = conserved * np.log1p(excess / (by_chance + 0.1)) - excess
    return float(logsumexp(ratios) - np.log(len(ratios)))


def _try(problem: Problem, evidence: Evidence, team: Team) -> Trial:
    model = Model([evidence], lambda _: True)
    # The pins are hidden, so that they cannot lend their support to useless evidence.
    beliefs = Beliefs(problem, unmatched(problem.shape[0]))
    beliefs.reconsider(model, 0, team)
    beliefs.weigh(model)
    mate = best_guesses(beliefs)
    chances = beliefs.probabilities.weights_of(np.arange(len(mate)), mate)
    mate[chances < LEAST_CHANCE] = -1
    pins = problem.constraints.pins
    confirmed = np.count_nonzero((mate == pins) & (pins >= 0))
    vouched = confirmed >= max(FEWEST_PAIRS, np.count_nonzero((mate >= 0) & (pins >= 0)) / 2)
    support = support_of(problem, mate)
    pairs = round(chances[mate >= 0].sum())
    support = max(support, 0) if vouched else support
    return Trial(evidence, pairs, support, likely_among(beliefs.probabilities))
