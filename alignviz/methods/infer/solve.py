"""An inference: learn a model, and let the probabilities settle under the edits.

A rerun after some answers is the model that was learned before them, settled under them all. So
it depends only on the edits, and not on the reruns in between.
"""

from dataclasses import replace

import numpy as np

from ...model.arrays import Mask
from ...model.inference import Model
from ...model.kinds import with_kinds_apart
from ...model.problem import Problem
from ...model.settings import Settings
from ...model.solution import Solution
from ...runtime.blas import single_threaded_blas
from ...runtime.control import Control
from ...runtime.threads import Team
from .answer import answer
from .choice import OPEN, Choice
from .large import stoppable
from .learn import learn
from .task import Task

# As a share of the nodes.
MANY = 0.1


def solve(problem: Problem, settings: Settings, control: Control) -> Solution:
    return stoppable(_infer, problem, settings, control)


def _infer(problem: Problem, settings: Settings, team: Team, control: Control) -> Solution:
    with single_threaded_blas():
        task, answers = Task.of(problem, settings, team, control), problem.answers or 0
        earlier = problem.edits[: len(problem.edits) - answers]
        before = with_kinds_apart(task.problem.with_edits(earlier))
        model = problem.model if problem.model and _suits(problem.model, task) else None
        model = model or _learned(replace(task, problem=before) if answers else task)
        if answers and _is_overturned(model, problem, before):
            answers, model = 0, _learned(task)
        return answer(task, model, answers)


def _suits(model: Model, task: Task) -> bool:
    """A saved model may be of other kinds of evidence than this release has."""
    shapes = [each.correspondences.shape for each in task.evidence]
    features = sum(len(each.defaults) for each in task.evidence) + 1
    saved = [each.shape for each in model.correspondences]
    return shapes == saved and features == len(model.weights)


def _learned(task: Task) -> Model:
    """A search may find the mirror image of what the pins ask for, and only obey the pins."""
    model = learn(task)
    choice = Choice.under_edits(task.problem, model)
    if not _favours_rival(choice) or task.control.should_stop():
        return model
    start = choice._replace(adopted=np.zeros_like(choice.adopted)).applied_to(choice.mates[0])
    return learn(replace(task, problem=replace(task.problem, start=start)))


def _favours_rival(choice: Choice) -> bool:
    return _are_many(choice.shares[0] < OPEN, choice)


def _are_many(nodes: Mask, choice: Choice) -> bool:
    """A few can be given the rival's pairs as they are, which is quicker than learning again."""
    return bool(np.count_nonzero(nodes) > MANY * np.count_nonzero(choice.mates[0] >= 0))


def _is_overturned(model: Model, problem: Problem, before: Problem) -> bool:
    """Whether the answers favour a rival, or one that was not found, or are its first real help."""
    pins, choice = problem.constraints.pins, Choice.under_edits(problem, model)
    if _favours_rival(choice) and not _favours_rival(Choice.under_edits(before, model)):
        return True
    new, is_open = (pins != before.constraints.pins) & (pins >= 0), choice.doubts > OPEN
    if (new & is_open & (choice.mates != pins).all(axis=0)).any() and _are_many(is_open, choice):
        return True
    return bool(new.any() and np.sum(model.unpinned.weights > 0.5) < MANY * min(problem.shape))
