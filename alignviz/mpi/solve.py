"""A method's `solve`, with the work divided among MPI ranks."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..matching.dominant import DominantMatcher
from ..methods.registry import solver_of
from ..model.problem import Problem
from ..model.settings import Settings
from ..model.solution import Solution
from ..runtime.control import Control
from . import batch, mpiexec
from .engines import Usage, engine_for
from .launched import is_launched
from .payload import Payload
from .problems import pack_all
from .supervisor import run_job

NOT_STARTED = "The run stopped before the MPI ranks had an answer, so these pairs are a stopgap."


def solve(problem: Problem, settings: Settings, control: Control) -> Solution:
    """Raises `InputError` if MPI cannot be used as set up, and `AlignvizError` if a rank fails."""
    return solve_measured(problem, settings, control)[0]


def solve_measured(
    problem: Problem, settings: Settings, control: Control
) -> tuple[Solution, list[Usage]]:
    """The solution, and what each rank spent on it."""
    assert settings.ranks is not None
    job, unpack = engine_for(settings).pack(problem, settings)
    result = _run(job, settings, control)
    if result is None:
        return _fallback(problem, settings, control), []
    solution = unpack(result)
    usage = [Usage(*each) for each in result["usage"]]
    ranks = f"{settings.ranks:,} MPI rank{'s' * (settings.ranks > 1)}"
    return replace(solution, plan=f"{solution.plan}; {ranks}"), usage


def solve_each(
    problems: Sequence[Problem], settings: Settings, control: Control
) -> list[Solution | None]:
    """Deal the problems out. None for one that a stop came before."""
    result = _run(pack_all(problems, settings), settings, control)
    return result["solutions"] if result else [None] * len(problems)


def _run(job: Payload, settings: Settings, control: Control) -> Payload | None:
    assert settings.ranks is not None
    job["settings"] = settings.given()
    if is_launched():
        return batch.run_job(job, control)
    return run_job(mpiexec.command(settings.ranks), job, control)


def _fallback(problem: Problem, settings: Settings, control: Control) -> Solution:
    """For a run that was stopped, and so ends at once."""
    mate, candidates = problem.constraints.pins.copy(), problem.candidates
    if not settings.abilities.keeps_to_candidates:
        from ..methods.nsd.rounding import fallback

        return fallback(problem, settings, mate)
    if candidates is None or settings.abilities.infers:
        found = solver_of(settings.abilities)(problem, replace(settings, ranks=None), control)
        return replace(found, notices=(NOT_STARTED, *found.notices))
    pattern = candidates.pattern
    allowed = problem.constraints.allows(pattern.rows, pattern.cols)
    chosen = DominantMatcher(pattern)(np.where(allowed, candidates.weights, 0))
    mate[chosen >= 0] = pattern.cols[chosen[chosen >= 0]]
    plan = "Stopped; the best candidates first"
    return Solution(mate, plan=plan, notices=(NOT_STARTED,), is_stopgap=True)
