"""Stop on a large problem, where winding up properly would take minutes.

The work runs on a thread of its own. After a stop it is left to end at its next step, and the
answer is made from the last probabilities that it had.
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
from .teachers import Keep

MANY_NODES = 100_000
CUT_SHORT = (
    "The run was stopped at once, so its probabilities are rough, and it has no alternatives or "
    "reasons. A time limit lets it wind up."
)


class _Abandoned(Exception):
    pass


def stoppable(
    infer: Callable[[Problem, Settings, Team, Control, Keep], Solution],
    problem: Problem, settings: Settings, control: Control,
) -> Solution:  # fmt: skip
    # MPI ranks must stay on the thread that makes their calls.
    if sum(problem.shape) < MANY_NODES or current_peers():
        with Team(settings.threads) as team:
            return infer(problem, settings, team, control, lambda _: None)
    watched = _Watched(control)
    likely = Candidates.from_pairs(problem.shape, unmatched(0), unmatched(0))

    def keep(probabilities: Candidates) -> None:
        nonlocal likely
        likely = probabilities.subset(probabilities.weights > 0.5)

    def work() -> Solution | None:
        with _WatchedTeam(settings.threads, watched) as team, suppress(_Abandoned):
            return infer(problem, settings, team, watched, keep)
        return None

    return unless_stopped(work, _StopOnly(control)) or _so_far(problem, settings, likely)


def _so_far(problem: Problem, settings: Settings, likely: Candidates) -> Solution:
    mate, chances = problem.constraints.pins.copy(), np.ones(problem.shape[0])
    likely = likely.subset(problem.constraints.allows(likely.pattern.rows, likely.pattern.cols))
    mate[likely.pattern.rows], chances[likely.pattern.rows] = likely.pattern.cols, likely.weights
    rows = np.flatnonzero(mate >= 0)
    probabilities = Candidates.from_pairs(problem.shape, rows, mate[rows], chances[rows])
    mate[chances < settings.min_probability] = -1
    return Solution(
        mate, probabilities, plan="Likeliest partners, as far as they had been weighed",
        notices=(CUT_SHORT,), inference=Inference(probabilities, None, ()),
    )  # fmt: skip


class _StopOnly(Control):
    """Has no time limit."""

    def __init__(self, main: Control) -> None:
        super().__init__()
        self._main = main

    @property
    def stop_asked(self) -> bool:
        return self._main.stop_asked


class _Watched(Control):
    """Ends the work that asks it about a stop, if there was one."""

    def __init__(self, main: Control) -> None:
        super().__init__(self._pass_on)
        self._main = main

    @property
    def stop_asked(self) -> bool:
        if self._main.stop_asked:
            raise _Abandoned
        return False

    def seconds_left(self) -> float:
        return self._main.seconds_left()

    def _pass_on(self, at: Progress) -> None:
        if not self.stop_asked:
            self._main.report(at.stage, at.done, at.total, objective=at.objective, bound=at.bound)


class _WatchedTeam(Team):
    def __init__(self, threads: int | None, control: _Watched) -> None:
        super().__init__(threads)
        self._control = control

    def map(self, task: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
        return super().map(lambda item: self._control.stop_asked or task(item), items)
