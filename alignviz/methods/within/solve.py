"""The plan."""

from ...model.control import Control
from ...model.problem import Problem
from ...model.settings import Settings
from ...model.solution import Solution
from .. import klau


def solve(problem: Problem, settings: Settings, control: Control) -> Solution:
    return klau.solve(
        problem,
        Settings(method="klau", alpha=settings.alpha, beta=settings.beta, iterations=100).resolved(
            True
        ),
        control,
    )
