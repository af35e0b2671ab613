"""From a model and the edits to pairs, probabilities, alternatives and reasons."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...evidence.base import Evidence, Soft
from ...evidence.layers import layers_of
from ...model.arrays import Array, Floats, Ids, invert
from ...model.candidates import Candidates
from ...model.inference import Inference, Model, Weighed
from ...model.pattern import Pattern
from ...model.solution import Solution
from ...runtime.threads import Team
from .audit import Claims, audit
from .beliefs import Beliefs
from .choice import OPEN, Choice
from .features import Features
from .notices import UNCHECKED
from .rivals import SMALLEST_PART
from .scorer import Scorer
from .soft_matching import within_one
from .task import Task

SETTLING_ROUNDS, ALTERNATIVES, SURE = 2, 10, 0.9
# Of the likely pairs. A smaller choice shows only in its probabilities.
WORTH_NOTICE = 0.02
# Without the search for rivals, a pair that seemed certain gets this.
MOST_UNCHECKED = 0.65


class _Remembered(Evidence):
    """A column's log-odds as a model holds them, so that a rerun need not compare it again."""

    defaults = (1.0,)

    def __init__(self, model: Model, place: int) -> None:
        self.name, self.kind = model.columns[place]
        self._pairs, self._log_odds = model.chances.pattern, model.column_log_odds[:, place]

    def features(self, pairs: Pattern, matching: Soft, team: Team) -> Sequence[Array]:
        # A pair that was never considered is no better than the worst that was.
        worst = self._log_odds.min() if len(self._log_odds) else 0
        return [np.append(self._log_odds, worst)[self._pairs.find(pairs.rows, pairs.cols)]]


def answer(task: Task, model: Model, answers: int) -> Solution:
    scorer, choice = _scorer(task, model), Choice.under_edits(task.problem, model)
    likely = model.unpinned.weights * choice.shares[0, model.unpinned.pattern.rows] > 0.5
    task.control.so_far = model.unpinned.subset(likely)
    beliefs = _settled(task, model, scorer)
    mate = beliefs.best_guesses()
    # These hold if the model's own alignment is the right one among its rivals.
    given = _audited(model, scorer, beliefs, mate)
    beliefs.chances = _with_rivals(beliefs.pairs, beliefs.chances, given, choice)
    mate = task.constraints.enforce(choice.applied_to(mate))
    probabilities, log_odds, evidence = _explained(scorer, beliefs, mate, task.team)

    hanging = choice.doubts * given * ((choice.doubts > OPEN) & (given > 0.5))
    inference = Inference(
        probabilities, log_odds, evidence, answers=answers, model=model,
        contradicted=_contradicted(model, choice, beliefs.pins),
    )  # fmt: skip
    notices = (*model.notices, *[UNCHECKED] * (model.rivals is None))
    if np.count_nonzero(hanging) >= max(SMALLEST_PART, WORTH_NOTICE * np.sum(given > 0.5)):
        rival = task.constraints.enforce(choice.runner_up(mate))
        inference = replace(inference, rival=rival, hanging=hanging)
    # Adopted pairs are shown as if the choice were made, though they are no likelier for it.
    chances = np.maximum(probabilities.along(mate), given * choice.adopted.any(axis=0))
    mate[chances < task.settings.min_probability] = -1
    plan = f"Likeliest partners, starting from {model.history[0]}"
    return Solution(mate, probabilities, plan=plan, notices=notices, inference=inference)


def unchecked(chances: Floats) -> Floats:
    """They keep their order, and their side of a half."""
    return np.minimum(chances, 0.5 + (chances - 0.5) * (2 * MOST_UNCHECKED - 1))


def _scorer(task: Task, model: Model) -> Scorer:
    columns = [_Remembered(model, place) for place in range(len(model.columns))]
    known = [e.knowing(each) for e, each in zip(task.evidence, model.correspondences, strict=True)]
    scorer = Scorer([*columns, *known], lambda _: True)
    scorer.weights[len(columns) :] = model.weights
    return scorer


def _settled(task: Task, model: Model, scorer: Scorer) -> Beliefs:
    beliefs = task.beliefs(model.chances)
    beliefs.features = Features(scorer, beliefs.pairs, None, task.team)
    for done in range(SETTLING_ROUNDS):
        if not (done and task.control.should_stop()):
            task.control.report("Settling", done, SETTLING_ROUNDS)
            beliefs.recount()
            beliefs.weigh(scorer)
            beliefs.blend(model.agreed)
    return beliefs


def _audited(model: Model, scorer: Scorer, beliefs: Beliefs, mate: Ids) -> Floats:
    """Lower the beliefs to what the edges bear out. Returns the chances of the best guesses."""
    calibration, claimed = model.calibration, beliefs.probabilities.along(mate)
    prior = Candidates(model.chances.pattern, calibration.prior).along(mate)
    claims = Claims(mate, claimed, prior, calibration.partnered, beliefs.pins)
    layers = layers_of(scorer.evidence)
    found = audit(layers, claims, fitted=(calibration.trust, calibration.retention)).chances
    found = np.minimum(found, claimed) * calibration.beyond_chance
    found = unchecked(found) if model.rivals is None else found
    # A node's alternatives fall with its best guess, so that they keep their order.
    scales = np.where(claimed > 0, found / np.maximum(claimed, 1e-300), calibration.beyond_chance)
    beliefs.chances = beliefs.chances * scales[beliefs.pairs.rows]
    return found


def _with_rivals(pairs: Pattern, chances: Floats, given: Floats, choice: Choice) -> Floats:
    """A rival, if it is the right one, is taken to be as sure of a node as the model is."""
    chances = chances * choice.shares[0, pairs.rows]
    for other, share in zip(choice.mates[1:], choice.shares[1:], strict=True):
        chances += (other[pairs.rows] == pairs.cols) * (share * given)[pairs.rows]
    return within_one(pairs, chances)


def _contradicted(model: Model, choice: Choice, pins: Ids) -> tuple[int, ...]:
    """The nodes of A whose pin takes a node from a pair that is sure without it."""
    own = choice.mates[0]
    sure = np.where(model.unpinned.along(own) * choice.shares[0] > SURE, own, np.int32(-1))
    owners = invert(sure, model.unpinned.pattern.shape[1])
    is_contested = (sure >= 0) | (owners[pins] >= 0)
    return tuple(np.flatnonzero((pins >= 0) & (sure != pins) & is_contested).tolist())


def _explained(
    scorer: Scorer, beliefs: Beliefs, mate: Ids, team: Team
) -> tuple[Candidates, Array, tuple[Weighed, ...]]:
    """The pairs worth naming, their log-odds by evidence, and what each evidence counts for."""
    pairs, pins = beliefs.pairs, Candidates.of_matching(beliefs.pins, beliefs.shape[1]).pattern
    kept = (beliefs.probabilities.places() < ALTERNATIVES) | (mate[pairs.rows] == pairs.cols)
    rows, cols = np.r_[pairs.rows[kept], pins.rows], np.r_[pairs.cols[kept], pins.cols]
    chances = np.r_[beliefs.chances[kept], np.ones(len(pins))]
    probabilities = Candidates.from_pairs(pairs.shape, rows, cols, chances)
    of_pins = scorer.terms(scorer.features(pins, beliefs.voters, team))
    terms = np.r_[beliefs.features.map(scorer.terms, kept), of_pins]
    terms = terms[np.argsort(probabilities.pattern.find(rows, cols))]
    # Each term has an arbitrary zero. Put it at a typical wrong pair, and the rest in the baseline.
    others = 1 - probabilities.weights
    typical = (others @ terms[:, :-1] / max(others.sum(), 1.0)).astype(np.float32)
    terms -= np.append(typical, -typical.sum())
    weights = probabilities.weights @ terms / max(probabilities.weights.sum(), 1e-9)
    names = [(each.name, each.kind) for each in scorer.evidence] + [("baseline", "baseline")]
    evidence = tuple(
        Weighed(*name, round(float(weight), 4)) for name, weight in zip(names, weights, strict=True)
    )
    return probabilities, terms, evidence
