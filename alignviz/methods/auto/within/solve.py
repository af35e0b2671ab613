"""Plans for the search inside L.

Effort is counted in visits to a candidate, never in seconds, so that a seed fixes the answer on
any number of threads. Only a time limit brings the clock in.
"""

import numpy as np

from ....model.arrays import Ids
from ....model.problem import Problem
from ....model.settings import Settings
from ....model.solution import Solution
from ....objective.reduced import Reduced
from ....runtime.control import Control
from ....runtime.threads import Team
from .annealing import sweep_cost, values_beside
from .calm import anchor_for
from .search import CandidateSearch

# The most work for one stage, and what an iteration costs next to an annealing sweep.
STAGE_WORK = 4_000_000_000
QUICK_WORK = 600_000_000
BOUND_WORK, MANY_SQUARES = 200_000_000, 100_000
BP_SWEEPS, KLAU_SWEEPS = 5, 30
# With a gap this small, one round of annealing that gains nothing ends the search.
SMALL_GAP = 0.01
# Closing a gap this small is worth the second that HiGHS takes to start only if time is spare.
NEGLIGIBLE_GAP = 0.0005


def solve(problem: Problem, settings: Settings, control: Control) -> Solution:
    with Team(settings.threads) as team:
        control.report("Finding squares")
        reduced, start = Reduced.of(problem, settings, team), problem.start
        anchor = None if start is None else anchor_for(reduced, start, settings, control)
        search = CandidateSearch(reduced, settings.seed, control, anchor)
        notices: tuple[str, ...] = ()
        if start is None:
            _from_scratch(search, settings.refine)
        else:
            notices = _strays(problem, start)
            _improve(search, start)
            search.relax(_affordable(search, QUICK_WORK / KLAU_SWEEPS, 1, 400))
        if settings.time_limit is not None and settings.refine:
            _use_remaining_time(search, control)
        chosen = search.best.chosen
        scores = reduced.scores(values_beside(reduced, chosen))
    origin = "" if problem.start is None else ", from the earlier alignment"
    plan = f"Within the candidates{origin}: {', '.join(search.stages) or 'greedy matching'}"
    return Solution(reduced.mate(chosen), scores, search.bound, plan, notices)


def refine(problem: Problem, mate: Ids, settings: Settings, control: Control) -> Ids:
    """Local search from the part of `mate` that lies in L."""
    with Team(settings.threads) as team:
        search = CandidateSearch(Reduced.of(problem, settings, team), settings.seed, control)
        _improve(search, mate)
        return search.reduced.mate(search.best.chosen)


def _affordable(search: CandidateSearch, work: float, least: int, most: int) -> int:
    return int(np.clip(work // sweep_cost(search.reduced), least, most))


def _from_scratch(search: CandidateSearch, local_search: bool) -> None:
    """Cheap stages come first, so that an early stop still has a good answer."""
    search.start_greedily()
    many_squares, iterations = _has_many_squares(search), _bound_iterations(search)
    if many_squares:
        search.tighten(iterations // 4)
    if local_search:
        search.anneal(_affordable(search, QUICK_WORK / 4, 10, 150), (0.6, 1.0))
    if many_squares:
        search.tighten(iterations - iterations // 4)
    search.propagate(_affordable(search, STAGE_WORK / BP_SWEEPS, 60, 300))
    search.relax(_affordable(search, STAGE_WORK / KLAU_SWEEPS / 2, 3, 800))
    if not local_search:
        return
    longest = _affordable(search, STAGE_WORK, 100, 6000)
    for sweeps, heats in (
        (longest // 12, (0.4, 0.7)),
        (longest // 4, (0.85, 1.15)),
        (longest, (0.9, 1.1)),
        (longest // 6, (0.5, 0.7)),
    ):
        before = search.best.objective
        search.anneal(sweeps, heats)
        search.polish(2)
        close = search.bound is not None and search.bound - before <= SMALL_GAP * search.bound
        if close and search.best.objective == before:
            break
    if search.gap > SMALL_GAP and not many_squares:
        search.tighten(iterations)
    if NEGLIGIBLE_GAP < search.gap <= SMALL_GAP:
        search.finish_exactly()


def _has_many_squares(search: CandidateSearch) -> bool:
    """Whether Klau's own steps would take long to prove much."""
    return len(search.reduced.squares) > MANY_SQUARES


def _bound_iterations(search: CandidateSearch) -> int:
    size = len(search.reduced.squares) + len(search.reduced.gains) + 1
    return int(np.clip(BOUND_WORK // size, 150, 2000))


def _improve(search: CandidateSearch, mate: Ids) -> None:
    search.best.offer(search.reduced.chosen(mate))
    search.polish(2)
    search.anneal(_affordable(search, QUICK_WORK, 20, 600), (0.4, 0.8))
    search.polish(1)


def _use_remaining_time(search: CandidateSearch, control: Control) -> None:
    """Ever longer rounds of annealing, the last cut to end in time, and a tighter bound."""
    sweeps = _affordable(search, STAGE_WORK / 2, 20, 3000)
    iterations = _affordable(search, STAGE_WORK / KLAU_SWEEPS, 6, 1600)
    heats = np.linspace(0.5, 1.2, 2 * max(2, search.reduced.team.width)).tolist()
    if search.gap <= NEGLIGIBLE_GAP:
        search.finish_exactly()
    while not search.finished:
        left = control.seconds_left()
        search.anneal(sweeps, tuple(heats))
        search.polish(2)
        seconds_per_sweep = (left - control.seconds_left()) / sweeps
        search.tighten(3 * iterations)
        if not _has_many_squares(search):
            search.relax(iterations)
        fitting = 0.9 * control.seconds_left() / seconds_per_sweep
        sweeps, iterations = int(np.clip(fitting, 10, min(3 * sweeps, 10**6))), 2 * iterations


def _strays(problem: Problem, start: Ids) -> tuple[str, ...]:
    assert problem.candidates is not None
    rows = np.flatnonzero((start >= 0) & (start != problem.constraints.pins))
    count = np.count_nonzero(problem.candidates.pattern.find(rows, start[rows]) < 0)
    notice = f"Starting pairs that are not candidates were let go: {count:,} of {len(rows):,}."
    return (notice,) if count else ()
