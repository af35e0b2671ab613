"""One run: check the request, prepare the problem, call the method, refine."""

import time
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..methods.registry import solver_of
from ..model.arrays import Ids
from ..model.default_method import REFUSED_INPUTS, choose_method, users_of
from ..model.inputs import flag_of
from ..model.kinds import with_kinds_apart
from ..model.problem import Problem
from ..model.registry import as_flags
from ..model.settings import Settings
from ..model.solution import Solution
from ..objective.kept_squares import seconds_building, trimmed
from ..objective.worth import objective_of
from ..runtime.control import Control
from .alignment import Alignment
from .notices import after_a_run, before_a_run, before_scoring


def run(problem: Problem, settings: Settings, control: Control | None = None) -> Alignment:
    """Align on the calling thread. Raises `InputError` first if the request cannot be met."""
    settings, why_chosen = choose_method(settings, problem.given)
    settings = settings.resolved(problem.candidates is not None)
    _check(problem, settings)
    notices = *why_chosen, *before_a_run(problem, settings)
    control = control or Control()
    control.start_clock(settings.time_limit)
    started, squares_before = time.perf_counter(), seconds_building()

    working = problem.without_identity() if settings.exclude_identity else problem
    # An inference sees to this itself, since it takes the edits apart again.
    working = working if settings.abilities.infers else with_kinds_apart(working)
    solution = _solve(working, settings, control)
    if settings.refine and not settings.abilities.searches_locally and not control.should_stop():
        from ..methods.auto.refine import refine

        solution = refine(working, solution, settings, control)
    # An anytime method that spends its time limit has not been cut short.
    stopped = control.stop_asked or (
        control.should_stop() and not settings.abilities.searches_locally
    )
    notices = *notices, *solution.notices, *after_a_run(working, settings, solution, stopped)
    solution = replace(solution, notices=notices)
    control.report("Done", objective=objective_of(problem, solution.mate, settings))

    total, squares = time.perf_counter() - started, seconds_building() - squares_before
    seconds = {"read": 0.0, "squares": squares, "solve": total - squares, "total": total}
    # The solution has the model, and a repeat is to learn it again.
    problem = replace(problem, model=None) if problem.model else problem
    return Alignment(problem, settings, solution, tuple(control.trace), seconds, stopped)


def adopt(problem: Problem, mate: Ids, settings: Settings) -> Alignment:
    """Pairs made elsewhere as an `Alignment`, scored with the objective of `settings`."""
    scoring = settings.for_scoring(problem.candidates is not None)
    notices = [*before_scoring(problem, settings)]
    if problem.candidates is not None:
        rows = np.flatnonzero(mate >= 0)
        if outside := np.count_nonzero(problem.candidates.pattern.find(rows, mate[rows]) < 0):
            notices.append(f"Pairs that are not candidates score 0: {outside:,} of {len(rows):,}.")
    solution = Solution(mate, plan="Pairs made elsewhere, scored here", notices=tuple(notices))
    return Alignment(problem, scoring, solution, imported=True)


def _check(problem: Problem, settings: Settings) -> None:
    for role in REFUSED_INPUTS:
        if getattr(problem, role) is not None and not settings.takes(role):
            users = as_flags(users_of(role))
            refining = " with --no-refine" if role in settings.abilities.inputs else ""
            remedy = " or --no-refine" if refining else f", or choose {users}"
            raise InputError(
                f"Method {settings.method} does not use {flag_of(role)}{refining}. "
                f"Leave out {flag_of(role)}{remedy}."
            )
    problem.constraints  # noqa: B018 (refuses conflicting pins)


def _solve(problem: Problem, settings: Settings, control: Control) -> Solution:
    """Hand the method the problem in a form that it can take, and mend what that changes."""
    if settings.abilities.infers or not settings.abilities.keeps_to_candidates:
        return _call(problem, settings, control)

    candidates = problem.candidates
    if candidates is None and settings.abilities.needs_candidates:
        from ..methods.nsd.candidates import nsd_candidates

        made, similarity = nsd_candidates(problem, settings, control.for_side_job())
        solution = _call(problem.with_candidates(made), settings, control.for_side_job())
        notice = f"No candidates were given, so NSD proposed {len(made):,}."
        return replace(_of_side_problem(solution, notice), similarity=similarity)

    if candidates is not None and settings.top_k is not None:
        fewer = trimmed(problem, settings.top_k)
        if fewer is not problem:
            solution = _call(fewer, settings, control.for_side_job())
            notice = (
                f"--top-k {settings.top_k} kept {len(fewer.candidates or ()):,} of "
                f"{len(candidates):,} candidates, so no bound is reported."
            )
            return _of_side_problem(solution, notice)

    return _call(problem, settings, control)


def _of_side_problem(solution: Solution, notice: str) -> Solution:
    # A bound on another problem proves nothing about the user's.
    return replace(solution, upper_bound=None, notices=(notice, *solution.notices))


def _call(problem: Problem, settings: Settings, control: Control) -> Solution:
    control.report("Preparing")
    if settings.ranks is None:
        return solver_of(settings.abilities)(problem, settings, control)
    from ..mpi.solve import solve

    return solve(problem, settings, control)
