"""Choosing and running a plan."""

import numpy as np

from ...model.arrays import Ids
from ...model.candidates import Candidates
from ...model.control import Control
from ...model.problem import Problem
from ...model.settings import Settings
from ...model.solution import Solution
from ...model.threads import Team
from .annealing import Chain, Terrain
from .bounds import most_edges
from .fusion import fuse
from .pace import pace
from .relaxation import Relaxation
from .rounding import complete, round_scores
from .signatures import signatures
from .task import Task


def solve(problem: Problem, settings: Settings, control: Control) -> Solution:
    rng = np.random.default_rng(settings.seed)
    task = Task.of(problem, settings.objective == "s3", rng)
    placement, plan = task.pins, "Guided annealing"
    if problem.start is not None:
        placement = task.placement_of(problem.constraints.enforce(problem.start))
    elif 0 < task.shape[0] * task.shape[1] < 10**7:
        plan = "Dense relaxation, then guided annealing"
        with Team(settings.threads) as team:
            relaxation = Relaxation(task.guest, task.host, team, control, rng)
            relaxation.start_from(signatures(task.guest), signatures(task.host))
            relaxation.run(60, 0.5, "Relaxing")
            if not control.should_stop():
                placement = round_scores(task, relaxation.leading_pairs(16), control)
    placement = complete(task, placement)
    if settings.refine:
        placement = _anneal(task, placement, settings, control, rng)
    placed = np.flatnonzero(placement >= 0)
    worth = np.bincount(
        np.concatenate([ends[task.kept_edges(placement)] for ends in task.guest_edges]),
        minlength=len(placement),
    )
    pairs = task.pairs_of_problem(placed, placement[placed])
    scores = Candidates.from_pairs(problem.shape, *pairs, 1.0 + worth[placed])
    bound = None if task.s3 else settings.beta * most_edges(task)
    return Solution(task.mate_of(placement), scores, bound, plan)


def refine(problem: Problem, mate: Ids, settings: Settings, control: Control) -> Ids:
    rng = np.random.default_rng(settings.seed)
    task = Task.of(problem, settings.objective == "s3", rng)
    start = complete(task, task.placement_of(problem.constraints.enforce(mate)))
    return task.mate_of(_anneal(task, start, settings, control, rng))


def _anneal(
    task: Task, start: Ids, settings: Settings, control: Control, rng: np.random.Generator
) -> Ids:
    chain = Chain(Terrain(task), start, rng)
    for progress in pace(control, 100, 0.95, stretch=True):
        crowding = chain.price_of_crowding() if task.s3 and task.chooses_hosts else 0
        chain.advance(min(100 * len(task.guest), 5 * 10**6), 0.6 - 0.55 * progress, crowding)
        objective = None if task.s3 else settings.beta * chain.conserved
        control.report("Annealing", int(100 * progress), 100, objective=objective)
    return fuse(task, start, chain.placement)
