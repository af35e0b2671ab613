"""Stop on a large problem, where winding up properly would take minutes.

The work runs on a thread of its own. After a stop it is left to end at its next step, and the
answer is made from the likely pairs that it last left in `Control.so_far`.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from ...model.arrays import unmatched
from ...model.candidates import Candidates
from ...model.inference import Inference
from ...model.problem import Problem
from ...model.settings import Settings
from ...model.solution import Solution
from ...runtime.background import unless_stopped
from ...runtime.control import Control, Progress
from ...runtime.threads import Team, current_peers
from .answer import unchecked

MANY_NODES = 100_000
CUT_SHORT = (
    "The run was stopped at once, so none of its pairs counts as sure, and it has no alternatives "
    "or reasons. A time limit lets it wind up."
)


class _Abandoned(Exception):
    pass


def stoppable(
    infer: Callable[[Problem, Settings, Team, Control], Solution],
    problem: Problem, settings: Settings, control: Control,
) -> Solution:  # fmt: skip
    # MPI ranks must stay on the thread that makes their calls.
    if sum(problem.shape) < MANY_NODES or current_peers():
        with Team(settings.threads) as team:
            return infer(problem, settings, team, control)

    def abandon_if_stopped() -> bool:
        if control.stop_asked:
            raise _Abandoned
        return False

    def pass_on(at: Progress) -> None:
        abandon_if_stopped()
        control.report(at.stage, at.done, at.total)

    watched = control.for_side_job(abandon_if_stopped, listener=pass_on)
    watched.so_far = Candidates.from_pairs(problem.shape, unmatched(0), unmatched(0))

    def work() -> Solution | None:
        with _WatchedTeam(settings.threads, watched) as team, suppress(_Abandoned):
            return infer(problem, settings, team, watched)
        return None

    found = unless_stopped(work, lambda: control.stop_asked)
    return found or _so_far(problem, settings, watched.so_far)


def _so_far(problem: Problem, settings: Settings, likely: Candidates) -> Solution:
    mate, chances = problem.constraints.pins.copy(), np.ones(problem.shape[0])
    likely = likely.subset(problem.constraints.allows(likely.pattern.rows, likely.pattern.cols))
    mate[likely.pattern.rows], chances[likely.pattern.rows] = (
        likely.pattern.cols,
        unchecked(likely.weights),
    )
    probabilities = Candidates.of_matching(mate, problem.shape[1], chances)
    mate[chances < settings.min_probability] = -1
    return Solution(
        mate, probabilities, plan="Likeliest partners, as far as they had been weighed",
        notices=(CUT_SHORT,), inference=Inference(probabilities, None, ()),
    )  # fmt: skip


class _WatchedTeam(Team):
    def __init__(self, threads: int | None, control: Control) -> None:
        super().__init__(threads)
        self._control = control

    def map(self, task: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
        return super().map(lambda item: self._control.stop_asked or task(item), items)
