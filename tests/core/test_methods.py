from dataclasses import replace

import numpy as np
import pytest

from alignviz.api.run import run
from alignviz.matching.exact import ExactMatcher
from alignviz.methods.auto.within.annealing import anneal, values_beside
from alignviz.methods.auto.within.recombine import cross, rematch
from alignviz.methods.bp.messages import Messages
from alignviz.methods.klau.solve import Relaxation, StepSize
from alignviz.model.candidates import Candidates
from alignviz.model.edits import Edit
from alignviz.model.graph import Graph
from alignviz.model.problem import Problem
from alignviz.model.settings import METHODS, Settings
from alignviz.objective.reduced import Reduced
from alignviz.runtime import threads
from alignviz.runtime.control import Control
from alignviz.runtime.threads import Team

from . import reference
from .reference import as_mapping, brute_force, dense_squares, random_problem


@pytest.fixture(autouse=True)
def threads_on_small_problems(monkeypatch):
    monkeypatch.setattr(threads, "MIN_WORK_PER_THREAD", 50)


def reduce(problem, size=1):
    return Reduced.of(problem, Settings("auto").resolved(True), Team(size))


@pytest.mark.parametrize("additive", [True, False])
@pytest.mark.parametrize("seed", range(6))
def test_bp_messages_follow_the_formulas(seed, additive):
    problem = random_problem(seed, least=5, most=12)
    reduced = reduce(problem, 3)
    squares, vectors = reduced.squares, np.zeros((2, len(reduced.gains)), np.float32)
    messages = Messages(
        reduced.pattern,
        reduced.gains,
        squares.indptr,
        squares.partners,
        None,
        2.0,
        additive,
        reduced.team,
    )
    for t, expected in enumerate(reference.belief_propagation(problem, 2.0, 0.9, additive, 6), 1):
        messages.step(vectors, vectors, 0.9**t)
        np.testing.assert_allclose(vectors, expected, atol=1e-4 * np.abs(expected).max())


def test_bp_stays_finite_when_additive_damping_diverges():
    result = run(
        random_problem(1, least=8, most=8), Settings(method="bp", gamma=0.5, iterations=600)
    )
    assert np.isfinite(result.solution.scores.weights).all()
    assert result.metrics.conserved_edges > 0


@pytest.mark.parametrize("seed", range(5))
def test_klau_steps_follow_the_formulas(seed):
    problem = random_problem(seed, least=5, most=8)
    reduced, s = reduce(problem, 2), dense_squares(problem)
    pattern, entries = reduced.pattern, np.nonzero(s)
    relaxation = Relaxation(reduced, ExactMatcher(pattern), StepSize(0.4, 1000))
    u, r = np.zeros_like(s), np.zeros_like(s)
    for _ in range(6):
        chosen = relaxation.iterate()
        d = [
            reference.best_weight(pattern.shape, pattern.rows, pattern.cols, row)
            for row in s * (1 + u)
        ]
        r[entries] = relaxation.rows.taken
        np.testing.assert_allclose((r * (1 + u)).sum(axis=1), d, atol=1e-5)
        np.testing.assert_allclose(relaxation.weights, reduced.gains + d, atol=1e-5)
        claimed = np.isin(np.arange(len(s)), chosen)[:, None] * r
        u = np.clip(u - 0.4 * (claimed - claimed.T), -1, 1)
        np.testing.assert_allclose(relaxation.rows.shares, u[entries], atol=1e-5)


@pytest.mark.parametrize("matcher", ["dominant", "exact", "auction"])
def test_bp_depends_on_neither_threads_nor_batch_size(matcher):
    problem = random_problem(3, least=30, most=40, density=0.15, filled=0.3)
    mates = [
        run(
            problem, Settings(method="bp", matcher=matcher, iterations=30, threads=n, batch_size=r)
        ).mate
        for n, r in ((1, 1), (2, 7), (3, 20), (4, 100))
    ]
    assert all((mate == mates[0]).all() for mate in mates)


@pytest.mark.parametrize("method", ["auto", "klau"])
def test_the_answer_does_not_depend_on_threads(method):
    problem = random_problem(4, least=20, most=25, density=0.2, filled=0.3)
    one, three = (run(problem, Settings(method=method, threads=n)).mate for n in (1, 3))
    assert (one == three).all()


@pytest.mark.parametrize("seed", range(12))
def test_brute_force_lies_between_objective_and_bound(seed):
    problem = random_problem(seed)
    best = brute_force(problem)
    assert run(problem, Settings("auto")).metrics.objective == pytest.approx(best)
    for method in ("bp", "klau"):
        for matcher in ("exact", "dominant", "greedy", "auction"):
            metrics = run(problem, Settings(method=method, matcher=matcher, iterations=15)).metrics
            assert metrics.objective <= best + 1e-9
            assert (metrics.upper_bound is not None) == (
                method == "klau" and matcher in ("exact", "auction")
            )
            assert metrics.upper_bound is None or metrics.upper_bound >= best - 1e-9


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(3))
def test_pins_and_prunes_hold_in_every_method(method, seed):
    problem = random_problem(seed, least=5)
    listed = reference.scores(problem)
    pin = next((u, v) for u in range(1, 5) for v in range(1, 5) if (u, v) not in listed)
    prune = next(
        p
        for p in as_mapping(run(problem, Settings("auto")).mate).items()
        if p[0] != pin[0] and p[1] != pin[1]
    )
    edits = [
        Edit(kind, (f"a{u}",), (f"b{v}",)) for kind, (u, v) in (("pin", pin), ("prune", prune))
    ]
    result = run(problem.with_edits(edits), Settings(method=method))
    assert result.mate[pin[0]] == pin[1]
    assert result.mate[prune[0]] != prune[1]
    best = brute_force(problem, [pin], [prune])
    assert result.metrics.upper_bound is None or result.metrics.upper_bound >= best - 1e-6
    if method in ("auto", "milp"):
        assert result.metrics.objective == pytest.approx(best)


@pytest.mark.parametrize("method", METHODS)
def test_edits_may_leave_nothing_to_choose(method):
    problem = random_problem(0)
    edits = [Edit("pin", ("a0",), ("b1",)), Edit("prune_nodes", tuple(problem.a.names))]
    assert run(problem.with_edits(edits), Settings(method=method)).mapping == {"a0": "b1"}


@pytest.mark.parametrize("seed", range(8))
def test_local_search_moves_keep_a_matching_and_lose_nothing(seed):
    problem, rng = (
        random_problem(seed, least=15, most=25, density=0.15, filled=0.25),
        np.random.default_rng(seed),
    )
    reduced, objective = reduce(problem), reference.scorer(problem)

    def value(chosen):
        mapping = as_mapping(reduced.mate(chosen))
        assert len(set(mapping.values())) == len(mapping)
        assert reduced.objective(chosen) == pytest.approx(objective(mapping))
        return objective(mapping)

    def heated(start, temperature):
        return anneal(reduced, start, np.full(3, temperature), rng, lambda _: True)

    first, second = heated(reduced.nothing(), 1.0), heated(reduced.nothing(), 1.0)
    x = np.isin(np.arange(len(reduced.gains)), first)
    np.testing.assert_allclose(
        values_beside(reduced, first), reduced.gains + 2 * dense_squares(problem) @ x
    )
    assert value(cross(reduced, first, second)) >= max(value(first), value(second)) - 1e-9
    assert value(rematch(reduced, first, rng, Control())) >= value(first)
    assert value(heated(first, 0.0)) > value(first)


def test_a_quench_swaps_neighbours_that_keep_their_edge():
    edge = Graph.from_edges("uv", [0], [1])
    candidates = Candidates.from_pairs((2, 2), [0, 0, 1, 1], [0, 1, 0, 1], [0.5, 0.6, 0.6, 0.5])
    reduced, straight = reduce(Problem(edge, edge, candidates)), np.array([0, 3], np.int32)
    quenched = anneal(reduced, straight, np.zeros(1), np.random.default_rng(0), lambda _: True)
    assert list(reduced.mate(quenched)) == [1, 0]


def test_refinement_and_warm_starts_only_improve():
    problem = random_problem(2, least=30, most=30, density=0.2, filled=0.3)
    rough = Settings(method="klau", iterations=1)
    plain = run(problem, rough)
    assert run(problem, replace(rough, refine=True)).metrics.objective > plain.metrics.objective
    warm = run(replace(problem, start=plain.mate), Settings("auto"))
    assert warm.metrics.objective > plain.metrics.objective
    assert (
        run(replace(problem, start=warm.mate), Settings("auto", seed=1)).metrics.objective
        >= warm.metrics.objective
    )


@pytest.mark.parametrize(
    "settings",
    [
        Settings("auto", time_limit=1e6),
        *(Settings(method=m, iterations=10**8) for m in ("bp", "klau")),
    ],
    ids=["auto", "bp", "klau"],
)
def test_stop_keeps_the_best_so_far(settings):
    control = Control(lambda progress: progress.objective and control.stop())
    result = run(random_problem(2, least=30, most=30, density=0.2), settings, control)
    assert result.stopped
    assert result.metrics.objective >= result.trace[0].objective - 1e-9 > 0


def test_reruns_at_one_top_k_build_the_squares_once_and_follow_their_own_edits():
    problem = random_problem(3, least=30, most=40, density=0.15, filled=0.3)
    first = run(problem, Settings(method="bp", top_k=3))
    row = int(np.argmax(first.mate >= 0))
    prune = Edit("prune", (problem.a.names[row],), (problem.b.names[first.mate[row]],))
    second = run(problem.with_edits([prune]), Settings(method="bp", top_k=3))
    assert first.seconds["squares"] > 0 == second.seconds["squares"]
    assert second.mate[row] != first.mate[row]

    best_only = run(problem, Settings(method="bp", top_k=1))
    weights = problem.candidates.pattern.matrix(problem.candidates.weights).toarray()
    rows = np.flatnonzero(best_only.mate >= 0)
    assert best_only.seconds["squares"] > 0
    assert (weights[rows, best_only.mate[rows]] == weights[rows].max(axis=1)).all()


def test_bp_gives_the_same_beliefs_when_threads_take_turns_at_many_pieces(monkeypatch):
    monkeypatch.setattr(threads, "MIN_WORK_PER_THREAD", 1)
    problem = random_problem(3, least=30, most=40, density=0.15, filled=0.3)
    assert len(Team(2).pieces(problem.candidates.pattern.indptr)) > 2
    one, two = (run(problem, Settings(method="bp", iterations=20, threads=n)) for n in (1, 2))
    assert np.array_equal(one.solution.scores.weights, two.solution.scores.weights)
