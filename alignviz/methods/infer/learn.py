"""Learning a model: seed, train and calibrate each start, select one, and look for its rivals."""

from dataclasses import replace

import numpy as np

from ...evidence.layers import layers_of
from ...evidence.registry import of_columns
from ...model.arrays import Array, Floats
from ...model.candidates import Candidates
from ...model.inference import Model, Rival
from ...model.pattern import pattern_of
from ...objective.kept_squares import trimmed
from .audit import Claims, audit
from .calibrate import Calibrated
from .notices import of_columns_distrusted
from .rivals import find_rivals, unpinned
from .seeds.columns import each_alone
from .select import select
from .task import Task

MOST_CANDIDATES, KEPT_PER_NODE = 4_000_000, 15


def learn(task: Task) -> Model:
    problem, settings, control = task.problem, task.settings, task.control
    evidence, notices = of_columns(problem, settings, task.team, control)
    if problem.candidates and (settings.top_k or len(problem.candidates) > MOST_CANDIDATES):
        problem = trimmed(problem, settings.top_k or max(MOST_CANDIDATES // problem.shape[0], 10))
    rng = np.random.default_rng(settings.seed)
    task = replace(task, problem=problem, evidence=evidence + task.evidence, rng=rng)
    control.report("Testing the evidence")
    columns = each_alone(task)
    if columns:
        first = Candidates.of_matching(columns[0].mate, problem.shape[1], columns[0].audit.chances)
        control.so_far = first.subset(first.weights > 0.5)

    best, history = select(task, columns)
    rivals = find_rivals(task, best)
    scorer, (chances, column_log_odds, prior) = best.trained.scorer, _kept(task, best, rivals)
    networks = scorer.mask(lambda each: each.follows_matching)
    return Model(
        columns=tuple((each.name, each.kind) for each in evidence),
        weights=scorer.weights[networks],
        correspondences=tuple(each.correspondences for each in scorer.evidence[len(evidence) :]),
        chances=chances,
        column_log_odds=column_log_odds,
        agreed=best.trained.agreed,
        calibration=replace(best.calibration, prior=prior),
        unpinned=_without_pins(task, best),
        rivals=None if control.should_stop() else rivals,
        history=tuple(history),
        notices=(*notices, *of_columns_distrusted(columns, best, bool(task.layers))),
    )


def _kept(
    task: Task, best: Calibrated, rivals: tuple[Rival, ...]
) -> tuple[Candidates, Array, Floats]:
    """The likeliest pairs, the pins and the rivals' pairs; their columns' log-odds and priors."""
    scorer, beliefs, count = best.trained.scorer, best.trained.beliefs, len(task.columns)
    mates = task.constraints.pins, best.mate, *(rival.mate for rival in rivals)
    parts = [beliefs.pairs.subset(beliefs.probabilities.places() < KEPT_PER_NODE)]
    parts += [Candidates.of_matching(mate, beliefs.shape[1]).pattern for mate in mates]
    ends = np.concatenate([p.rows for p in parts]), np.concatenate([p.cols for p in parts])
    pairs = pattern_of(beliefs.shape, *ends)
    places = beliefs.pairs.find(pairs.rows, pairs.cols)
    known, log_odds = places >= 0, np.zeros((len(pairs), count), np.float32)
    log_odds[known] = beliefs.features.map(lambda rows: scorer.terms(rows)[:, :count])[
        places[known]
    ]
    log_odds[~known] = scorer.terms(scorer.features(pairs.subset(~known), None, task.team))[
        :, :count
    ]
    chances, prior = (
        np.append(each, 0)[places] for each in (beliefs.chances, best.calibration.prior)
    )
    return Candidates(pairs, chances), log_odds, prior


def _without_pins(task: Task, best: Calibrated) -> Candidates:
    size_b, scorer = task.problem.shape[1], best.trained.scorer
    own = Candidates.of_matching(best.mate, size_b, best.chances)
    if not (best.trained.beliefs.pins >= 0).any():
        return own
    chosen = unpinned(task, scorer, own)
    mate = chosen.above(-1)
    chances = np.where(mate == best.mate, best.chances, chosen.along(mate))
    claims = Claims(mate, chances, chances, chances, task.constraints.releasing().pins)
    fitted = best.calibration.trust, best.calibration.retention
    audited = audit(layers_of(scorer.admitted), claims, fitted=fitted).chances
    return Candidates.of_matching(mate, size_b, np.where(mate == best.mate, chances, audited))
