"""The linear programme's optimum, which is an upper bound, rounded by a matcher."""

import numpy as np

from ...matching.registry import make_matcher
from ...model.problem import Problem
from ...model.settings import Settings
from ...model.solution import Solution
from ...objective.reduced import Reduced
from ...runtime.control import Control
from ...runtime.threads import Team
from .program import optimise, with_some_candidates

# Small enough only to break ties, and to match what the relaxation leaves at zero.
GAIN_SHARE = 1e-6


def solve(problem: Problem, settings: Settings, control: Control) -> Solution:
    with Team(settings.threads) as team:
        reduced = Reduced.of(with_some_candidates(problem, settings), settings, team)
        outcome = optimise(reduced, settings, control, integral=False)
        if outcome.values is None:
            chosen, scores, plan = outcome.fallback, None, "Linear programme, unfinished"
            notices: tuple[str, ...] = (
                "HiGHS had not finished, so the pairs and the bound come from quicker methods.",
            )
        else:
            gains = reduced.gains / (np.abs(reduced.gains).max(initial=0) or 1)
            # The solve is over, so a time limit that has just passed must not spoil its rounding.
            chosen = make_matcher(settings, reduced.pattern, team)(
                outcome.values + GAIN_SHARE * gains
            )
            scores, notices = reduced.scores(outcome.values), ()
            plan = f"Linear programme, rounded by the {settings.matcher} matcher"
        objective = reduced.objective(chosen)
    bound = max(outcome.bound, objective)
    control.report("Rounding", objective=objective, bound=bound)
    return Solution(reduced.mate(chosen), scores, bound, plan, notices)
