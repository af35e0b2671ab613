"""Mending a finished alignment after an edit, while the pairs far from the edit stay."""

from dataclasses import replace

import numpy as np

from ....model.arrays import Ids, Mask
from ....model.problem import Problem
from ....model.settings import Settings
from ....objective.reduced import Reduced
from ....objective.worth import Worth
from ....runtime.control import Control
from .search import Anchor, CandidateSearch

# A start that mere polishing improves by this share is no finished alignment.
UNFINISHED = 0.001
# Moving a pair must gain this share of what the average pair is worth.
PRICE_OF_A_MOVE = 0.05
# A change that does not reach the edit must also gain this share of the objective.
REAL_GAIN = 0.005


def anchor_for(reduced: Reduced, start: Ids, settings: Settings, control: Control) -> Anchor | None:
    """What holds a search to `start`, if there are edits and it was finished before the latest.

    The inputs alone decide that, so a rerun can be repeated from its exported files.
    """
    problem = reduced.problem
    if not problem.edits:
        return None
    before = Reduced.of(_before_the_edit(problem, start), settings, reduced.team)
    trial = CandidateSearch(before, settings.seed, control.for_side_job())
    trial.best.offer(before.chosen(start))
    objective = trial.best.objective
    trial.polish(2)
    if trial.best.objective - objective > UNFINISHED * abs(objective):
        return None
    price = PRICE_OF_A_MOVE * abs(objective) / max(int(np.count_nonzero(start >= 0)), 1)
    least_gains = np.where(_near_the_edit(reduced, start), 0.0, REAL_GAIN * abs(objective))
    return Anchor(reduced.anchored(reduced.chosen(start), price), least_gains)


def _before_the_edit(problem: Problem, start: Ids) -> Problem:
    """With only those pins and prunes that `start` obeys."""
    return replace(problem, imposed=problem.constraints.obeyed_by(start))


def _near_the_edit(reduced: Reduced, start: Ids) -> Mask:
    """The candidates of the nodes that lost a partner, and those that lost or won an edge."""
    problem, pattern = reduced.problem, reduced.pattern
    obedient, worth = problem.constraints.enforce(start), Worth.of(problem)
    changed, held = obedient != start, start[pattern.rows] == pattern.cols
    lost, won = (worth.beside(np.where(changed, m, -1), pattern) > 0 for m in (start, obedient))
    return changed[pattern.rows] | np.isin(pattern.cols, start[changed]) | (lost & held) | won
