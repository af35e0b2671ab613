"""The alignment problem as a linear programme, shared by `lp` and `milp`.

There is a variable x for each candidate and y for each square. A matching that takes candidate e
has at most one candidate at any node v, so the squares of e whose other candidate touches v sum
to at most x[e]. That is tighter than y ≤ x for each square alone.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ...errors import InputError
from ...matching.dominant import DominantMatcher
from ...model.arrays import Array, Floats, Ids, owners_of
from ...model.candidates import Candidates
from ...model.problem import Problem
from ...model.settings import Settings
from ...objective.reduced import Reduced
from ...runtime.control import Control
from ...runtime.memory import require_memory
from ..bp import solve as bp
from ..klau import solve as klau
from .highs import Highs
from .units import Units

MAX_PAIRS_WITHOUT_CANDIDATES = 400
# What HiGHS takes for each candidate and each entry of S, with its copies and factorisations.
BYTES_PER_ENTRY = 2500
SECONDS_BEFORE_FALLBACK = 2.0
FALLBACK_ITERATIONS = 400


@dataclass(frozen=True, eq=False)
class Outcome:
    optimal: bool
    values: Floats | None
    """x, if HiGHS has a feasible one."""
    bound: float
    """Proven, and on the scale of the objective."""
    fallback: Ids
    """A matching found without HiGHS."""


def with_some_candidates(problem: Problem, settings: Settings) -> Problem:
    """`problem`, over all pairs at weight zero if it has no candidates and is tiny."""
    if problem.candidates is not None:
        return problem
    pairs = problem.shape[0] * problem.shape[1]
    if pairs > MAX_PAIRS_WITHOUT_CANDIDATES:
        raise InputError(
            f"Without candidates, method {settings.method} weighs all {pairs:,} pairs of nodes, "
            f"and it can manage {MAX_PAIRS_WITHOUT_CANDIDATES}. "
            "Give --candidates, or choose --method auto."
        )
    rows, cols = np.indices(problem.shape).reshape(2, -1)
    return problem.with_candidates(Candidates.from_pairs(problem.shape, rows, cols, 0.0 * rows))


def formulate(reduced: Reduced, integral: bool) -> tuple[dict[str, Any], Units]:
    """The programme as the worker takes it, and the units of its gains."""
    pattern, squares, size = reduced.pattern, reduced.squares, len(reduced.gains)
    owners, partners = owners_of(squares.indptr), squares.partners
    upper = owners < partners
    numbers = np.cumsum(upper) - 1 + size
    variables = np.where(upper, numbers, numbers[squares.transposed])
    width = size + len(squares) // 2

    def sums(groups: Array, members: Array, count: int) -> sparse.csr_array:
        return sparse.csr_array((np.ones(len(groups)), (groups, members)), shape=(count, width))

    sides = ((pattern.rows, pattern.shape[0]), (pattern.cols, pattern.shape[1]))
    blocks = [sums(nodes, np.arange(size), count) for nodes, count in sides]
    # A square alone at a node of B is already limited at its node of A.
    for (nodes, count), least in zip(sides, (1, 2), strict=True):
        keys, groups, members = np.unique(
            owners * np.int64(count) + nodes[partners], return_inverse=True, return_counts=True
        )
        own = sums(np.arange(len(keys)), keys // count, len(keys))
        blocks.append((sums(groups, variables, len(keys)) - own)[members >= least])
    matrix = sparse.vstack(blocks, format="csc")
    matrix.indices, matrix.indptr = sparse.safely_cast_index_arrays(matrix, np.int32)
    worths = np.ones(width - size) if squares.worths is None else squares.worths[upper]
    gains = np.r_[reduced.gains, reduced.beta * worths]
    edges = min(reduced.problem.a.n_edges, reduced.problem.b.n_edges)
    units = Units.of(gains, min(size, *pattern.shape) + min(width - size, edges))
    return {
        "gains": gains / units.unit,
        "matrix": matrix,
        "limits": (np.arange(matrix.shape[0]) < sum(pattern.shape)).astype(float),
        "integral": (np.arange(width) < size) & integral,
    }, units


def optimise(reduced: Reduced, settings: Settings, control: Control, integral: bool) -> Outcome:
    """Run HiGHS. One that is stopped takes its results with it, so a fallback is kept ready."""
    size = len(reduced.gains)
    control.report("Building the programme")
    require_memory(
        BYTES_PER_ENTRY * (size + len(reduced.squares)),
        f"Method {settings.method}",
        "Keep fewer candidates with --top-k, or choose --method klau, which also gives a bound.",
    )
    ceilings = reduced.gains + reduced.beta / 2 * reduced.squares.row_sums()
    fallback = DominantMatcher(reduced.pattern)(ceilings)
    if not (ceilings > 0).any():
        return Outcome(True, np.zeros(size), reduced.offset, fallback)
    best_ceilings = np.zeros(reduced.pattern.shape[0])
    np.maximum.at(best_ceilings, reduced.pattern.rows, ceilings)
    bound = reduced.offset + float(best_ceilings.sum())
    if control.should_stop():
        return Outcome(False, None, bound, fallback)

    program, units = formulate(reduced, integral)
    stage = "Solving with HiGHS"
    with Highs(program, control) as highs:
        highs.wait(stage, min(SECONDS_BEFORE_FALLBACK, control.seconds_left() / 4))
        if not highs.finished and not control.should_stop():
            meanwhile = control.for_side_job(
                lambda: highs.finished or control.stop_asked,
                listener=lambda _: control.report(stage),
            )
            fallback, klau_bound = _fallback(reduced, settings, meanwhile, fallback)
            bound = min(bound, klau_bound)
            if integral:
                control.report(stage, objective=reduced.objective(fallback), bound=bound)
        highs.wait(stage)
        answer = highs.answer()
    if answer.bound is not None:
        bound = min(bound, reduced.offset + units.bound(answer.bound))
    values = None if answer.values is None else answer.values[:size]
    return Outcome(answer.optimal, values, bound, fallback)


def _fallback(
    reduced: Reduced, settings: Settings, control: Control, best: Ids
) -> tuple[Ids, float]:
    """The best of `best` and of short runs of BP and Klau's method, and Klau's bound."""
    bound = np.inf
    for name, method in (("bp", bp), ("klau", klau)):
        if control.should_stop():
            break
        brief = Settings(
            method=name,
            alpha=settings.alpha,
            beta=settings.beta,
            objective=settings.objective,
            iterations=FALLBACK_ITERATIONS,
            threads=max(reduced.team.size - 1, 1),
        )
        found = method.solve(reduced.problem, brief.resolved(True), control)
        best = max(best, reduced.chosen(found.mate), key=reduced.objective)
        bound = bound if found.upper_bound is None else found.upper_bound
    return best, bound
