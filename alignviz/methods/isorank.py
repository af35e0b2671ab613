"""IsoRank with the exact prior: X ← α·Ã·X·B̃ᵀ + (1 − α)·H, holding all of X."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ..model.arrays import Floats
from ..model.problem import Problem
from ..model.settings import Settings
from ..model.solution import Solution
from ..runtime.blas import single_threaded_blas
from ..runtime.control import Control
from ..runtime.memory import require_memory
from ..runtime.threads import Team
from .nsd.prior import NO_SCORES, candidate_prior, pin_weight
from .nsd.rounding import fallback, fewer_pairs, round_scores, rounding_bytes
from .nsd.scores import DenseScores
from .nsd.walks import walk_matrix

# Few enough rows that their part of Ã·X stays in cache for the second product.
ROWS = 32


def solve(problem: Problem, settings: Settings, control: Control) -> Solution:
    iterates, pairs = 16 * problem.shape[0] * problem.shape[1], rounding_bytes(problem, settings)
    factored = "Choose --method nsd, which never stores the similarity matrix."
    require_memory(iterates, "IsoRank", factored)
    require_memory(iterates / 2 + pairs, "IsoRank's matching", fewer_pairs(settings))
    with Team(settings.threads) as team, single_threaded_blas():
        matrix = similarity_matrix(problem, settings, team, control)
        if control.should_stop():
            solution = fallback(problem, settings, problem.constraints.pins)
        else:
            solution = round_scores(DenseScores(matrix), problem, settings, team, control)
    uniform = candidate_prior(problem) is None
    notices = (NO_SCORES,) if uniform and problem.candidates is not None else ()
    plan = f"IsoRank, {'uniform' if uniform else 'exact'} prior; {solution.plan}"
    return replace(solution, plan=plan, notices=(*notices, *solution.notices))


def similarity_matrix(problem: Problem, settings: Settings, team: Team, control: Control) -> Floats:
    """X after the set number of iterations from X = H. After a stop it means nothing."""
    (n_a, n_b), alpha = problem.shape, settings.nsd_alpha
    uniform, prior = _prior(problem)
    walk_a, walk_b = alpha * walk_matrix(problem.a), walk_matrix(problem.b)
    blocks = [
        (
            slice(first, first + ROWS),
            walk_a[first : first + ROWS],
            prior[first : first + ROWS].tocoo(),
        )
        for first in range(0, n_a, ROWS)
    ]
    current, following = np.empty((n_a, n_b)), np.empty((n_a, n_b))

    def step(block: tuple[slice, sparse.csr_array, sparse.coo_array]) -> None:
        rows, walk, known = block
        if control.should_stop():
            return
        control.report("IsoRank", done, settings.iterations)
        spread, share = ((walk_b @ (walk @ current).T).T, 1 - alpha) if done else (0, 1)
        np.add(spread, share * uniform, out=following[rows])
        following[rows][known.coords] += share * known.data

    for done in range(settings.iterations + 1):  # noqa: B007 (`step` reads it)
        team.map(step, blocks)
        if control.should_stop():
            break
        current, following = following, current
    return current


def _prior(problem: Problem) -> tuple[float, sparse.csr_array]:
    """H as a constant plus a sparse matrix."""
    pins, scores = problem.constraints.pins, candidate_prior(problem)
    rows = np.flatnonzero(pins >= 0)
    weights = np.full(len(rows), pin_weight(problem))
    pinned = sparse.csr_array((weights, (rows, pins[rows])), shape=problem.shape)
    if scores is None:
        return 1 / (problem.shape[0] * problem.shape[1]), pinned
    return 0.0, scores + pinned
