"""The default method: a plan chosen from the problem."""

from ...model.problem import Problem
from ...model.settings import Settings
from ...model.solution import Solution
from ...runtime.control import Control


def solve(problem: Problem, settings: Settings, control: Control) -> Solution:
    if problem.candidates is None:
        from .topology.solve import solve as planned
    else:
        from .within.solve import solve as planned
    return planned(problem, settings, control)
