"""From a trained scorer's chances to probabilities that the edges bear out."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from ...evidence.layers import layers_of
from ...evidence.products import affordable
from ...model.arrays import Array, Floats, Ids, Mask, unmatched
from ...model.candidates import Candidates
from ...model.inference import RETENTIONS, Calibration
from ...model.pattern import Pattern, pattern_of
from .audit import Audit, Claims, audit
from .beliefs import Beliefs
from .features import Features
from .logit import Choices, fit
from .scorer import Scorer
from .task import Task
from .train import Trained

RANDOM_PAIRS, RELIEF, MOSTLY_KEPT = 6, 1.5, 0.7
# At this gain, what a search found is as likely to be real as not. Tiny networks cannot gain
# so much, and are taken to be related.
EVEN_GAIN, TINY, EDGES_PER_GAIN = 4.0, 30, 10


@dataclass(frozen=True, eq=False)
class Calibrated:
    trained: Trained
    mate: Ids
    audit: Audit
    calibration: Calibration
    gain: float
    """The logarithm of how much likelier it makes the edges, less the price of its choices."""

    @property
    def chances(self) -> Floats:
        """Of each node's best guess."""
        pinned = self.trained.beliefs.pins >= 0
        return np.where(pinned, 1, self.audit.chances * self.calibration.beyond_chance)

    def above(self, least: float) -> Ids:
        """The pairs that are likelier, less the pins."""
        likely = (self.chances > least) & (self.trained.beliefs.pins < 0)
        return np.where(likely, self.mate, np.int32(-1))


def calibrate(task: Task, trained: Trained) -> Calibrated:
    beliefs, mate = trained.beliefs, trained.beliefs.best_guesses()
    claimed, layers = beliefs.probabilities.along(mate), layers_of(trained.scorer.admitted)
    is_believable = task.has_many_pins or any(each.stands_alone for each in trained.seeds.leads)

    def audited(held: Floats) -> tuple[Audit, Claims, Floats, Floats]:
        prior, partnered, unaided = _by_columns_alone(task, trained.scorer, beliefs, held)
        own = Candidates(beliefs.pairs, prior).along(mate)
        claims = Claims(mate, claimed, own, partnered, beliefs.pins)
        return audit(layers, claims, is_believable), claims, prior, unaided

    found, claims, prior, unaided = audited(beliefs.chances)
    kept = np.minimum(found.chances / (claimed + 1e-300), 1)
    if not is_believable and kept @ claimed < MOSTLY_KEPT * claimed.sum():
        # The pairs that fell had made the others look likelier, by leaving them fewer to choose.
        found, claims, prior, unaided = audited(beliefs.chances * kept[beliefs.pairs.rows])
    unaided = Candidates(beliefs.pairs, unaided).along(mate) + 1e-300
    chances = found.chances * (beliefs.pins < 0)
    # Each pair leaves fewer nodes for the next to choose from, and explains edges of both sides.
    left = np.clip(
        unaided / (claims.prior + 1e-300), 1 - chances.sum() / len(beliefs.constraints.open_b), 1
    )
    relief = (1 + RELIEF * found.retention @ RETENTIONS) * (1 - np.sqrt(left))
    prices = np.maximum(np.log((chances + 1e-300) / unaided) - relief, 0)
    gain = found.support - float(chances @ prices)
    was_searched = not (trained.seeds.leads or task.has_many_pins)
    even = min(EVEN_GAIN, (task.problem.a.n_edges - TINY) / EDGES_PER_GAIN)
    beyond_chance = float(expit(gain - even)) if was_searched else 1.0
    calibration = Calibration(
        prior.astype(float), claims.partnered, found.trust, found.retention, beyond_chance
    )
    return Calibrated(trained, mate, found, calibration, gain)


def _by_columns_alone(
    task: Task, scorer: Scorer, beliefs: Beliefs, held: Floats
) -> tuple[Floats, ...]:
    """The probability of each pair, and of each node's having any partner, without the edges.

    A node chooses among all the nodes of B that other pairs have not `held`. A few random ones
    stand for those that were never considered.
    """
    pairs, (size_a, size_b) = beliefs.pairs, beliefs.shape
    mask = scorer.mask(lambda each: not each.follows_matching)
    # Another node of A can be made to give up a partner, if not cheaply.
    taken = np.bincount(pairs.cols, held, size_b)
    free = np.maximum(1 - taken[pairs.cols] + held, 1e-3)
    count, no_nodes = affordable(RANDOM_PAIRS, size_a), unmatched(0)
    others = pattern_of(beliefs.shape, no_nodes, no_nodes)
    if task.problem.candidates is None:
        rows = np.repeat(np.flatnonzero(beliefs.constraints.open_a), count)
        others = pattern_of(beliefs.shape, rows, task.rng.integers(size_b, size=len(rows)))
        others = others.subset(pairs.find(others.rows, others.cols) < 0)
    pool = np.log(max(beliefs.constraints.open_b.sum() - taken.sum() + 1, 1e-3) / count)
    parts = (
        _Options(pairs, beliefs.features, beliefs.chances, np.log(free, out=free)),
        _Options(
            others,
            Features(scorer, others, None, task.team),
            *np.outer([0, pool], np.ones(len(others))),
        ),
    )
    sample = beliefs.sample(task.rng)
    choices = Choices(*map(np.concatenate, zip(*(each.of(sample) for each in parts), strict=True)))
    choices = choices.where(np.argsort(choices.choosers, kind="stable"))
    choices, zeros = choices._replace(features=choices.features[:, mask]), 0 * scorer.prior[mask]
    weights = np.zeros(len(mask), np.float32)
    weights[mask] = fit(choices, zeros, zeros, 30)

    log_odds = [np.minimum(each.features.map(lambda rows: rows @ weights), 50) for each in parts]

    def odds_with(*offsets: Floats | float) -> tuple[Floats, Array]:
        """Of the pairs; and each node's total, with its random pairs."""
        own, random = (
            np.exp(np.add(*both, dtype=float)) for both in zip(log_odds, offsets, strict=True)
        )
        return own, np.bincount(pairs.rows, own, size_a) + np.bincount(others.rows, random, size_a)

    odds, totals = odds_with(*(each.offsets for each in parts))
    odds /= (1 + totals)[pairs.rows]
    partnered = totals / (1 + totals)
    # The same, had no node of B been taken.
    alone, totals = odds_with(0, np.log(size_b / count))
    alone *= (partnered / (totals + 1e-300))[pairs.rows]
    return odds, partnered, alone


class _Options(NamedTuple):
    pairs: Pattern
    features: Features
    chances: Floats
    offsets: Floats

    def of(self, nodes: Mask) -> Choices:
        kept = nodes[self.pairs.rows]
        rows, chances, offsets = self.pairs.rows[kept], self.chances[kept], self.offsets[kept]
        return Choices(self.features[kept], rows, chances, offsets, np.ones(len(rows)))
