"""Real ranks against the threaded run. A launch takes seconds, so each runs many cases."""

from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from unittest.mock import patch

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from alignviz.matching.auction import EPSILON
from alignviz.methods.registry import solver_of
from alignviz.model.edits import Edit
from alignviz.model.problem import Problem
from alignviz.model.settings import Settings
from alignviz.mpi import payload
from alignviz.mpi.engines import engine_for
from alignviz.runtime.control import Control
from tests.core.reference import with_weights

from .helpers import edited, random_problem, run_script

EVERY_SIZE = (1, 2, 3, 4)
# Limits lowered so that small problems take the paths of huge ones.
IN_PIECES = {"alignviz.mpi.world.MAX_BYTES": 1000}
THREADED = {"alignviz.runtime.threads.MIN_WORK_PER_THREAD": 10}
IN_WAVES = {
    "alignviz.mpi.nsd.scores.WAVE_BYTES": 10_000,
    "alignviz.mpi.nsd.passes.FEW_PAIRS": 0,
    "alignviz.methods.nsd.completion.BAND": 32,
    "alignviz.methods.nsd.completion.WHOLE_PAIRS": 500,
    "alignviz.methods.nsd.compress.ROWS": 150,
}


@dataclass
class Case:
    problem: Problem
    keywords: dict
    sizes: tuple = (3,)
    limits: dict = field(default_factory=dict)


def solve_both_ways(cases, folder):
    """Yields a label, the case, the threaded solution, the ranks', and their raw result."""
    jobs = []
    for case in cases:
        settings = Settings(**{"threads": 1, "ranks": 1} | case.keywords)
        settings = settings.resolved(case.problem.candidates is not None)
        with ExitStack() as limits:
            for name, value in case.limits.items():
                if not name.startswith("alignviz.mpi."):
                    limits.enter_context(patch(name, value))
            local = solver_of(settings.abilities)(case.problem, settings, Control())
        for size in case.sizes:
            shared, place = replace(settings, ranks=size), folder / str(len(jobs))
            job, unpack = engine_for(shared).pack(case.problem, shared)
            place.mkdir()
            payload.save(job | {"settings": shared.given(), "limits": case.limits}, place, "job")
            jobs.append((place, size, f"{case.keywords} on {size} ranks", case, local, unpack))
    run_script(4, "run_jobs.py", *(job[0] for job in jobs))
    for place, size, label, case, local, unpack in jobs:
        result = payload.load_result(place, size)
        assert not result["compiled_late"], label
        yield label, case, local, unpack(result), result


def scoring_pairs(solution):
    # A true zero comes out as 0 or as ±1e-19, by the order of the sum and the processor.
    sizes = abs(solution.scores.weights)
    kept = solution.scores.subset(sizes > 1e-14 * sizes.max(initial=0)).pattern
    return set(zip(kept.rows.tolist(), kept.cols.tolist(), strict=True))


def test_bp_and_klau_give_the_threaded_pairs(tmp_path):
    plain, tied = random_problem(90, 70), random_problem(60, 80, ties=True)
    nothing_left = plain.with_edits([Edit("prune_below", threshold=2)])
    one_way, cases = random_problem(70, 80, directed=True), []
    for method in ("bp", "klau"):
        brief = {"method": method, "iterations": 12}
        cases += [
            Case(plain, {"method": method, "iterations": 45}, EVERY_SIZE),
            Case(tied, brief, (2, 4)),
            Case(random_problem(3, 5), brief, (4,)),
            Case(random_problem(9, 2), brief, (4,)),
            Case(nothing_left, brief, (2,)),
            Case(edited(plain), brief | {"alpha": 0.3, "beta": 1.1}, limits=IN_PIECES),
            Case(plain, brief | {"threads": 2}, (2,), THREADED),
            Case(tied, brief | {"beta": 0}, (2,)),
        ]
        for objective, problem in (
            ("edges", one_way),
            ("min-weight", with_weights(plain, 0, 1e6)),
            ("weight-product", edited(with_weights(one_way, 0))),
        ):
            cases.append(Case(problem, brief | {"objective": objective}))
        for matcher in ("exact", "dominant", "auction", "greedy"):
            cases.append(Case(plain, brief | {"matcher": matcher, "iterations": 5}))
    cases.append(
        Case(tied, {"method": "bp", "iterations": 9, "damping": "convex", "batch_size": 2})
    )

    for label, _, local, shared, result in solve_both_ways(cases, tmp_path):
        assert np.array_equal(shared.mate, local.mate), label
        assert np.array_equal(shared.scores.weights, local.scores.weights), label
        assert (shared.upper_bound, shared.plan) == (local.upper_bound, local.plan), label
        received = [sum(size for size, _ in each[-1].values()) for each in result["usage"]]
        assert all(received) == (len(received) > 1), label


def test_nsd_gives_the_threaded_top_k_and_the_auction_meets_its_bound(tmp_path):
    large, small = random_problem(1100, 1050), random_problem(40, 30)
    medium, bare = random_problem(600, 300), replace(random_problem(400, 450), candidates=None)
    rng = np.random.default_rng(0)
    given = replace(small, factors=(rng.random((40, 2)), rng.random((30, 2))))
    base = {"method": "nsd", "iterations": 5, "components": 3}
    top = base | {"top_k": 6, "complete": False}
    cases = [
        Case(large, top, EVERY_SIZE, {"alignviz.methods.nsd.compress.ROWS": 150}),
        Case(medium, top | {"grid_columns": 2}, (2, 4)),
        Case(edited(medium), top | {"grid_columns": 3, "prior": "nmf"}, (3,), IN_PIECES),
        Case(medium, top | {"threads": 2}, (2,), THREADED),
        Case(random_problem(3, 5), top, (4,)),
        Case(random_problem(5, 3), top | {"grid_columns": 4}, (4,)),
        Case(random_problem(50, 60, directed=True), top | {"components": 9}),
        Case(given, top | {"components": None}, (2,)),
        Case(edited(small), base | {"nsd_output": "candidates"}, (2,)),
        Case(edited(small), base | {"nsd_output": "all"}, (2,)),
        Case(small, top | {"matcher": "exact"}),
        Case(small, top | {"auction": "adaptive"}),
        Case(bare, {"method": "nsd", "nsd_alpha": 1}),
        Case(bare, base | {"top_k": 4}, (2,), IN_WAVES),
        Case(edited(medium), base | {"top_k": 4, "grid_columns": 2}, (4,), IN_WAVES),
    ]
    for label, case, local, shared, _ in solve_both_ways(cases, tmp_path):
        mate, constraints = shared.mate, case.problem.constraints
        scores = local.similarity.block(slice(None), slice(None))
        assert np.array_equal(constraints.enforce(mate), mate), label
        assert len(set(mate[mate >= 0])) == np.count_nonzero(mate >= 0), label
        assert np.array_equal(shared.similarity.block(slice(None), slice(None)), scores), label
        assert shared.plan == local.plan, label
        found = shared.scores.pattern
        assert np.allclose(shared.scores.weights, scores[found.rows, found.cols], 1e-9, 1e-16)
        rows = np.flatnonzero((mate >= 0) & constraints.open_a)
        weight = scores[rows, mate[rows]].sum()

        if "completed" in local.plan:
            ours = np.flatnonzero((local.mate >= 0) & constraints.open_a)
            assert weight == pytest.approx(scores[ours, local.mate[ours]].sum(), rel=1e-3), label
            assert len(rows) == pytest.approx(len(ours), rel=0.01), label
            continue
        assert scoring_pairs(shared) == scoring_pairs(local), label
        if case.keywords.get("auction") == "adaptive":
            assert np.array_equal(mate, local.mate), label
        else:
            weights = found.matrix(shared.scores.weights.clip(0)).toarray()[constraints.open_a]
            best = weights[linear_sum_assignment(weights, maximize=True)].sum()
            assert weight >= best - min(weights.shape) * EPSILON * weights.max(), label
