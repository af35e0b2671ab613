"""Real ranks against the threaded run. A launch takes seconds, so one runs all the cases."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from unittest.mock import patch

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from alignviz.api.load import load_problem
from alignviz.matching.auction import EPSILON
from alignviz.methods.registry import solver_of
from alignviz.model.arrays import unmatched
from alignviz.model.edits import Edit
from alignviz.model.problem import Problem
from alignviz.model.settings import Settings
from alignviz.mpi import payload
from alignviz.mpi.engines import engine_for
from alignviz.mpi.replicas import OUT_OF_STEP
from alignviz.runtime.control import Control
from tests.core.reference import with_weights
from tests.infer.helpers import copies, tables, words

from .helpers import edited, random_problem, run_script

EVERY_SIZE = (1, 2, 3, 4)
# Limits lowered so that small problems take the paths of huge ones.
IN_PIECES = {"alignviz.mpi.world.MAX_BYTES": 1000}
THREADED = {"alignviz.runtime.threads.MIN_WORK_PER_THREAD": 10}
BY_DUALS = {"alignviz.mpi.exact.FEW_PER_NODE": 0}
SHARING = {"alignviz.runtime.threads.MIN_WORK_PER_PEER": 10}
FEW_RUNS = {
    "alignviz.methods.infer.seeds.annealing.MOST_STARTS": 5,
    "alignviz.methods.infer.seeds.annealing.SAMPLES": 4,
}
BRIEF = {
    "alignviz.methods.auto.within.solve.STAGE_WORK": 10**6,
    "alignviz.methods.auto.within.solve.QUICK_WORK": 10**6,
}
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
    elsewhere: dict = field(default_factory=dict)
    """Limits that all the ranks but the first have."""
    stop_at: str | None = None
    check: Callable | None = None
    """Given the case, the threaded solution, the ranks', and their raw result."""


def test_ranks_give_what_threads_do(tmp_path):
    cases = [
        *(replace(case, check=same_bits) for case in bp_and_klau_cases()),
        *(replace(case, check=same_top_k_and_weight) for case in nsd_cases()),
        *(replace(case, check=same_answer) for case in infer_and_auto_cases()),
        *cut_short_cases(),
    ]
    jobs = []
    for case in cases:
        settings = Settings(**{"threads": 1, "ranks": 1} | case.keywords)
        settings = settings.resolved(case.problem.candidates is not None)
        local = None if case.stop_at or settings.time_limit else on_threads(case, settings)
        for size in case.sizes:
            shared, place = replace(settings, ranks=size), tmp_path / str(len(jobs))
            job, unpack = engine_for(shared).pack(case.problem, shared)
            job |= {name: getattr(case, name) for name in ("limits", "elsewhere", "stop_at")}
            place.mkdir()
            payload.save(job | {"settings": shared.given()}, place, payload.JOB)
            jobs.append((place, size, case, local, unpack))
    run_script(4, "run_jobs.py", *(job[0] for job in jobs))
    for place, size, case, local, unpack in jobs:
        result = payload.load_result(place, size)
        try:
            case.check(case, local, unpack(result), result)
        except AssertionError as error:
            error.add_note(f"{case.keywords} on {size} ranks, with {case.limits}")
            raise


def on_threads(case, settings):
    with ExitStack() as limits:
        for name, value in case.limits.items():
            if not name.startswith("alignviz.mpi."):
                limits.enter_context(patch(name, value))
        return solver_of(settings.abilities)(case.problem, settings, Control())


def received(result):
    """The bytes that each rank got from the others."""
    return [sum(size for size, _ in each[-1].values()) for each in result["usage"]]


def assert_obeys_the_edits(mate, problem):
    assert np.array_equal(problem.constraints.enforce(mate), mate)
    assert len(set(mate[mate >= 0])) == np.count_nonzero(mate >= 0)


def scoring_pairs(solution):
    # A true zero comes out as 0 or as ±1e-19, by the order of the sum and the processor.
    sizes = abs(solution.scores.weights)
    kept = solution.scores.subset(sizes > 1e-14 * sizes.max(initial=0)).pattern
    return set(zip(kept.rows.tolist(), kept.cols.tolist(), strict=True))


def bp_and_klau_cases():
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
        # After so few iterations it is the final matching that decides, with ties or without.
        hasty = {"method": method, "iterations": 1, "matcher": "dominant", "beta": 0.1}
        for problem in (random_problem(90, 70, 30), random_problem(60, 80, 30), tied, nothing_left):
            cases.append(Case(problem, hasty, limits=BY_DUALS))
    convex = {"method": "bp", "iterations": 9, "damping": "convex", "batch_size": 2}
    roomy = {"alignviz.mpi.klau.MANY_CANDIDATES": 0}
    unburdened = [
        Case(each, {"method": "klau", "iterations": 12}, EVERY_SIZE, roomy)
        for each in (plain, random_problem(200, 200, 2))
    ]
    return [*cases, *unburdened, Case(tied, convex)]


def same_bits(case, local, shared, result):
    assert not result["compiled_late"]
    assert np.array_equal(shared.mate, local.mate)
    assert np.array_equal(shared.scores.weights, local.scores.weights)
    assert (shared.upper_bound, shared.plan) == (local.upper_bound, local.plan)
    assert all(received(result)) == (len(result["usage"]) > 1)


def nsd_cases():
    large, small = random_problem(1100, 1050), random_problem(40, 30)
    medium, bare = random_problem(600, 300), replace(random_problem(400, 450), candidates=None)
    rng = np.random.default_rng(0)
    given = replace(small, factors=(rng.random((40, 2)), rng.random((30, 2))))
    base = {"method": "nsd", "iterations": 5, "components": 3}
    top = base | {"top_k": 6, "complete": False}
    return [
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


def same_top_k_and_weight(case, local, shared, result):
    mate, constraints = shared.mate, case.problem.constraints
    scores = local.similarity.block(slice(None), slice(None))
    assert not result["compiled_late"]
    assert_obeys_the_edits(mate, case.problem)
    assert np.array_equal(shared.similarity.block(slice(None), slice(None)), scores)
    assert shared.plan == local.plan
    found = shared.scores.pattern
    assert np.allclose(shared.scores.weights, scores[found.rows, found.cols], 1e-9, 1e-16)
    rows = np.flatnonzero((mate >= 0) & constraints.open_a)
    weight = scores[rows, mate[rows]].sum()

    if "completed" in local.plan:
        ours = np.flatnonzero((local.mate >= 0) & constraints.open_a)
        assert weight == pytest.approx(scores[ours, local.mate[ours]].sum(), rel=1e-3)
        assert len(rows) == pytest.approx(len(ours), rel=0.01)
        return
    assert scoring_pairs(shared) == scoring_pairs(local)
    if case.keywords.get("auction") == "adaptive":
        assert np.array_equal(mate, local.mate)
    else:
        weights = found.matrix(shared.scores.weights.clip(0)).toarray()[constraints.open_a]
        best = weights[linear_sum_assignment(weights, maximize=True)].sum()
        assert weight >= best - min(weights.shape) * EPSILON * weights.max()


def weighted_copies():
    return load_problem(*copies(40, weighted=True)[:2])


BLOCKS = {"alignviz.methods.infer.features.PAIRS_PER_BLOCK": 300}


def labelled_copies():
    names = words(60, np.random.default_rng(0))
    return load_problem(*copies(60)[:2], **tables(label=(names, names[:40] + [""] * 20)))


def infer_and_auto_cases():
    labelled = labelled_copies()
    answered = replace(labelled.with_edits([Edit("pin", ("a50",), ("b50",))]), answers=1)
    infer, auto, within = {"method": "infer"}, {"method": "auto"}, random_problem(60, 50)
    return [
        Case(weighted_copies(), infer, (3,), FEW_RUNS),
        Case(answered, infer | {"names_as_labels": True, "threads": 2}, (2,), SHARING | THREADED),
        Case(labelled, infer, (3,), BLOCKS),
        Case(edited(within), auto, (2,), BRIEF),
        Case(replace(edited(within), candidates=None, start=unmatched(60)), auto, (2,)),
    ]


def same_answer(case, local, shared, result):
    assert np.array_equal(shared.mate, local.mate)
    assert np.array_equal(shared.scores.weights, local.scores.weights)
    assert (shared.upper_bound, shared.plan) == (local.upper_bound, local.plan)
    assert shared.notices == local.notices
    if local.inference is not None:
        assert np.array_equal(shared.inference.log_odds, local.inference.log_odds)
        assert shared.inference.evidence == local.inference.evidence
        assert shared.inference.answers == local.inference.answers
    # More than the figures that any run exchanges, so some steps were shared.
    assert min(received(result)) > 1000


def cut_short_cases():
    def falls_back(case, local, shared, result):
        assert np.count_nonzero(shared.mate >= 0) == 30
        assert "stopped before the similarity was matched" in shared.notices[0]

    def still_answers(case, local, shared, result):
        assert_obeys_the_edits(shared.mate, case.problem)
        assert (shared.mate >= 0).sum() > 20 and OUT_OF_STEP not in shared.notices

    def finishes_alone(case, local, shared, result):
        assert np.array_equal(shared.mate, local.mate) and OUT_OF_STEP in shared.notices

    endless = {"method": "nsd", "iterations": 100_000, "components": 1}
    infer, within = {"method": "infer", "min_probability": 0}, edited(random_problem(60, 50))
    timed = {"method": "auto", "time_limit": 0.5}
    other_plan = {"alignviz.methods.infer.seeds.annealing.MOST_STARTS": 4}
    return [
        Case(
            random_problem(30, 30), endless, (2,), stop_at="Spreading the prior", check=falls_back
        ),
        Case(weighted_copies(), infer, stop_at="Annealing", check=still_answers),
        # Rank 0 must then work out the blocks that the others held.
        Case(
            labelled_copies(), infer, (2,), BLOCKS, stop_at="Testing the pairs", check=still_answers
        ),
        Case(replace(within, candidates=None), timed, (2,), check=still_answers),
        Case(weighted_copies(), infer, (2,), FEW_RUNS, other_plan, check=finishes_alone),
    ]
