"""Local search after a published method."""

from dataclasses import replace

from ...model.problem import Problem
from ...model.settings import Settings
from ...model.solution import Solution
from ...objective.worth import objective_of
from ...runtime.control import Control


def refine(problem: Problem, solution: Solution, settings: Settings, control: Control) -> Solution:
    """Never worse than `solution`, which may hold pairs outside L that the search cannot keep."""
    if problem.candidates is None:
        from .topology.solve import refine as improve
    else:
        from .within.solve import refine as improve
    refined = improve(problem, solution.mate, settings, control)
    best = max(solution.mate, refined, key=lambda mate: objective_of(problem, mate, settings))
    return replace(solution, mate=best, plan=f"{solution.plan}; then local search")
