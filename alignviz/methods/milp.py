"""The integer programme, solved to proven optimality if time allows."""

import numpy as np

from ..model.problem import Problem
from ..model.settings import Settings
from ..model.solution import Solution
from ..objective.reduced import Reduced
from ..objective.rounding import proves
from ..runtime.control import Control
from ..runtime.threads import Team
from .lp.program import optimise, with_some_candidates


def solve(problem: Problem, settings: Settings, control: Control) -> Solution:
    with Team(settings.threads) as team:
        reduced = Reduced.of(with_some_candidates(problem, settings), settings, team)
        outcome = optimise(reduced, settings, control, integral=True)
        chosen = reduced.nothing()
        if outcome.values is not None:
            taken = np.flatnonzero(outcome.values > 0.5)
            chosen[reduced.pattern.rows[taken]] = taken
        notices: tuple[str, ...] = ()
        if not outcome.optimal and reduced.objective(outcome.fallback) > reduced.objective(chosen):
            chosen = outcome.fallback
            notices = ("HiGHS had not finished, and a quicker method found the better pairs.",)
        objective = reduced.objective(chosen)
    bound = objective if proves(outcome.bound, objective) else outcome.bound
    control.report("Solving with HiGHS", objective=objective, bound=bound)
    solved = "solved to optimality" if bound == objective else "solved within HiGHS's tolerances"
    plan = f"Integer programme, {solved if outcome.optimal else 'unfinished'}"
    return Solution(reduced.mate(chosen), None, bound, plan, notices)
