"""NSD's two halves: the caller's checks, and Algorithm 6 on the ranks."""

from dataclasses import asdict, replace
from typing import TYPE_CHECKING

import numpy as np

from ...errors import InputError
from ...matching.registry import make_matcher
from ...methods.nsd import solve as nsd
from ...methods.nsd.prior import Prior, prior_scores
from ...methods.nsd.rounding import DEFAULT_K, fallback, finish, round_rank_one, rounding_bytes
from ...methods.nsd.similarity import Similarity
from ...methods.nsd.sorting import free_nodes
from ...methods.nsd.walks import path_scales
from ...model.arrays import offsets_of
from ...model.candidates import Candidates
from ...model.pattern import Pattern
from ...model.problem import Problem
from ...model.settings import Settings
from ...model.solution import Solution
from ...runtime.blas import single_threaded_blas
from ...runtime.threads import Team
from ..nameless import pack_problem
from ..payload import Divided, Payload, Unpack
from ..tiny import tiny_problem
from .factors import Factor, spread
from .passes import SharedPasses
from .prior import shared_prior
from .scores import SharedScores, own_rows

if TYPE_CHECKING:
    from ..world import World


def pack(problem: Problem, settings: Settings) -> tuple[Payload, Unpack]:
    assert settings.ranks is not None
    if settings.ranks % settings.grid_columns:
        raise InputError(
            f"{settings.ranks:,} ranks do not make a grid of {settings.grid_columns:,} columns. "
            "Choose a --grid-columns that divides --ranks."
        )
    prior = Prior.choose(problem, settings)
    needed = nsd.factor_bytes(problem, prior, settings)
    needed += 0 if nsd.is_sorted(prior, settings) else rounding_bytes(problem, settings)

    def unpack(result: Payload) -> Solution:
        solution, similarity = result["solution"], None
        if "lengths" in result:
            pattern = Pattern(problem.shape, offsets_of(result["lengths"]), result["cols"])
            solution = replace(solution, scores=Candidates(pattern, result["scores"]))
        if "prior" in result:
            factors, alpha = result["prior"], settings.nsd_alpha
            similarity = Similarity(problem.a, problem.b, factors, alpha, settings.iterations)
        return nsd.described(solution, prior, similarity)

    total = float(prior_scores(problem).weights.sum()) if prior.decomposes else None
    figures = {"prior": asdict(prior), "total": total, "bytes": int(needed)}
    return pack_problem(problem) | figures, unpack


def precompile(job: Payload, settings: Settings, world: "World") -> None:
    tiny = tiny_problem()
    brief = replace(settings, prior="random", components=1, iterations=1, nsd_alpha=0.5)
    brief = replace(brief, nsd_output="top-k", top_k=1, complete=True, grid_columns=1)
    work(pack(tiny, brief)[0], brief, world, Team(1))
    # The tiny run does not get to the passes that only large problems need.
    assert tiny.candidates is not None
    pattern = tiny.candidates.pattern
    world.route(pattern.cols, 0 * pattern.cols)
    make_matcher(settings, pattern.transpose()[0])(tiny.candidates.weights)
    fallback(tiny, brief, tiny.constraints.pins)


def work(job: Payload, settings: Settings, world: "World", team: Team) -> Payload:
    problem, prior = job["problem"], Prior(**job["prior"])
    _require_room(job["bytes"], world)
    with single_threaded_blas():
        start = shared_prior(prior, problem, job["total"], settings.seed, world)
        scales = path_scales(settings.nsd_alpha, settings.iterations)
        left = start and spread(problem.a, start[0], scales, world, team)
        right = start and left and spread(problem.b, start[1], scales, world, team)
        if not (start and left and right):
            pins = problem.constraints.pins
            return {"solution": fallback(problem, settings, pins)} if world.is_root else {}
        if nsd.is_sorted(prior, settings):
            term = -1 if settings.nsd_alpha else 0
            terms = [world.gather(side.own[:, term]) for side in (left, right)]
            solution = round_rank_one(terms[0], terms[1], problem) if world.is_root else None
            return {"solution": solution, "prior": start}
        solution = _round(left, right, problem, settings, team)
    assert solution.scores is not None
    pattern, (first, last) = solution.scores.pattern, left.span
    return {
        "solution": replace(solution, scores=None),
        "prior": start,
        "lengths": Divided(np.diff(pattern.indptr[first : last + 1])),
        "cols": Divided(pattern.cols),
        "scores": Divided(solution.scores.weights),
    }


def _round(
    left: Factor, right: Factor, problem: Problem, settings: Settings, team: Team
) -> Solution:
    world, constraints, k = left.world, problem.constraints, settings.top_k or DEFAULT_K
    dense = nsd.is_dense(problem.shape, left.own.shape[1], settings)
    scores, control = SharedScores(left, right, dense, team), world.agreed
    if settings.nsd_output == "top-k":
        rows, cols = free_nodes(constraints.pins, constraints)
        pattern = scores.top(rows, cols, k, constraints.prunes, settings.grid_columns)
    else:
        pattern = _listed_pairs(problem, settings, *left.span)
    pairs, mate = scores.on(pattern, control), constraints.pins.copy()

    passes = SharedPasses(scores, constraints.prunes, k, settings)
    if not control.should_stop():
        control.report("Matching")
        matched, partners = passes.match_shared(pairs, control)
        mate[matched] = partners
    return finish(scores, pairs, mate, problem, settings, team, control, passes)


def _listed_pairs(problem: Problem, settings: Settings, first: int, last: int) -> Pattern:
    """The allowed pairs of these rows, among the candidates or among all."""
    if settings.nsd_output == "candidates":
        assert problem.candidates is not None
        pattern = own_rows(problem.candidates.pattern, first, last)
    else:
        lengths, cols = np.zeros(problem.shape[0], int), np.arange(problem.shape[1], dtype=np.int32)
        lengths[first:last] = len(cols)
        pattern = Pattern(problem.shape, offsets_of(lengths), np.tile(cols, last - first))
    return pattern.subset(problem.constraints.allows(pattern.rows, pattern.cols))


def _require_room(total: int, world: "World") -> None:
    needed, free = total * world.neighbours().mean(), world.free_bytes()
    if needed > free:
        raise InputError(
            f"NSD needs about {needed / 1e9:,.1f} GB of memory on each machine, and "
            f"{free / 1e9:,.1f} GB is free. Choose a smaller --top-k, --components or "
            "--iterations, or use more machines."
        )
