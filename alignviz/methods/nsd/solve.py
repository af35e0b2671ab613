"""NSD: Kollias, Mohammadi and Grama (TKDE 2012), with the top k of Purdue TR 12-010."""

import math
from dataclasses import replace

import numpy as np

from ...model.problem import Problem
from ...model.settings import Settings
from ...model.solution import Solution
from ...runtime.blas import single_threaded_blas
from ...runtime.control import Control
from ...runtime.memory import require_memory
from ...runtime.threads import MIN_WORK_PER_THREAD, Team
from .decompose import OnThreads, Stopped
from .prior import Prior, candidate_prior
from .rounding import fallback, fewer_pairs, round_rank_one, round_scores, rounding_bytes
from .scores import TILE_COLUMNS, DenseScores, FactoredScores, Scores
from .similarity import Similarity
from .top_k import ROWS

# In double precision, and again in single.
BYTES_PER_FACTOR_ENTRY = 12
SMALLER_FACTORS = "Use fewer --components or --iterations."


def solve(problem: Problem, settings: Settings, control: Control) -> Solution:
    prior = check(problem, settings)
    threads = settings.threads if math.prod(problem.shape) >= MIN_WORK_PER_THREAD else 1
    with Team(threads) as team, single_threaded_blas():
        try:
            similarity = similarity_of(problem, prior, settings, team, control)
        except Stopped:
            return described(fallback(problem, settings, problem.constraints.pins), prior, None)
        if is_sorted(prior, settings):
            term = -1 if settings.nsd_alpha else 0
            left, right = similarity.factors()
            solution = round_rank_one(left[:, term], right[:, term], problem)
        else:
            scores = scores_of(similarity, settings, team, control)
            solution = round_scores(scores, problem, settings, team, control)
    return described(solution, prior, similarity)


def check(problem: Problem, settings: Settings) -> Prior:
    """The prior to use. Raises `InputError` if the settings conflict or the run cannot fit."""
    prior = Prior.choose(problem, settings)
    factors = factor_bytes(problem, prior, settings)
    pairs = 0 if is_sorted(prior, settings) else rounding_bytes(problem, settings)
    remedy = SMALLER_FACTORS if factors > pairs else fewer_pairs(settings)
    require_memory(factors + pairs, "NSD", remedy)
    return prior


def factor_bytes(problem: Problem, prior: Prior, settings: Settings) -> int:
    width = (prior.components + prior.pin_components) * (settings.iterations + 1)
    return BYTES_PER_FACTOR_ENTRY * sum(problem.shape) * width + prior.working_bytes(problem.shape)


def is_sorted(prior: Prior, settings: Settings) -> bool:
    """Whether the similarity has rank one and the whole of it is to be matched."""
    whole = settings.nsd_output == "all" or (settings.nsd_output == "top-k" and settings.complete)
    return whole and prior.components + prior.pin_components == 1 and settings.nsd_alpha in (0, 1)


def similarity_of(
    problem: Problem, prior: Prior, settings: Settings, team: Team, control: Control
) -> Similarity:
    """With its factors computed. Raises `Stopped` if a stop comes first."""
    scores = OnThreads(candidate_prior(problem), team) if prior.decomposes else None
    factors = prior.factors(problem, settings.seed, control, scores)
    del scores
    similarity = Similarity(problem.a, problem.b, factors, settings.nsd_alpha, settings.iterations)
    if not similarity.compute(team, control):
        raise Stopped
    return similarity


def is_dense(shape: tuple[int, int], width: int, settings: Settings) -> bool:
    """Whether the factors are so wide that X itself is far smaller."""
    return settings.nsd_output != "candidates" and 2 * shape[0] * shape[1] <= sum(shape) * width


def scores_of(similarity: Similarity, settings: Settings, team: Team, control: Control) -> Scores:
    left, right = similarity.factors()
    if not is_dense(similarity.shape, left.shape[1], settings):
        return FactoredScores(left, right, team)
    matrix = np.zeros(similarity.shape)

    def fill(first: int) -> None:
        rows = slice(first, first + ROWS)
        for start in range(0, len(right), TILE_COLUMNS):
            if control.should_stop():
                return
            control.report("Scoring all pairs", first, len(left))
            cols = slice(start, start + TILE_COLUMNS)
            matrix[rows, cols] = left[rows] @ right[cols].T

    team.map(fill, range(0, len(left), ROWS))
    return DenseScores(matrix)


def described(solution: Solution, prior: Prior, similarity: Similarity | None) -> Solution:
    return replace(
        solution,
        plan=f"NSD, {prior.describe()}; {solution.plan}",
        notices=(*prior.notices, *solution.notices),
        similarity=similarity,
    )
