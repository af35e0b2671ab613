import pickle

import networkx as nx
import numpy as np
import pytest

import alignviz
from alignviz import InputError
from alignviz.api.run import adopt, run
from alignviz.model.candidates import Candidates
from alignviz.model.edits import Edit
from alignviz.model.pattern import Pattern
from alignviz.model.settings import Settings
from alignviz.objective.kept_squares import BYTES_PER_SQUARE, squares_of
from alignviz.objective.worth import Worth
from alignviz.runtime import memory, threads
from alignviz.runtime.threads import Team

from . import reference
from .reference import as_mapping, dense, dense_squares, random_mate, random_problem


def as_matrix(squares):
    size = len(squares.indptr) - 1
    pattern = Pattern((size, size), squares.indptr, squares.partners)
    assert pattern.matrix().has_canonical_format
    assert (pattern.rows[squares.transposed] == pattern.cols).all()
    assert (pattern.cols[squares.transposed] == pattern.rows).all()
    return pattern.matrix().toarray()


@pytest.mark.parametrize("seed", range(10))
def test_squares_and_their_masking_follow_the_definition(seed, monkeypatch):
    monkeypatch.setattr(threads, "MIN_WORK_PER_THREAD", 1)
    problem = random_problem(seed, most=14)
    with Team(3) as team:
        squares = squares_of(problem, team)
    expected = dense_squares(problem)
    assert (as_matrix(squares) == expected).all()
    keep = np.random.default_rng(seed).random(len(expected)) < 0.7
    assert (as_matrix(squares.subset(keep)) == expected[np.ix_(keep, keep)]).all()
    assert squares_of(problem.with_edits([Edit("prune_below", threshold=0.5)]), team) is squares


def test_a_repeated_pair_keeps_its_best_weight():
    rng = np.random.default_rng(0)
    rows, cols, weights = rng.integers(9, size=200), rng.integers(7, size=200), rng.random(200)
    expected = np.zeros((10, 7))
    np.maximum.at(expected, (rows, cols), weights)
    candidates = Candidates.from_pairs((10, 7), rows, cols, weights)
    assert len(candidates) == np.count_nonzero(expected)
    assert (candidates.pattern.matrix(candidates.weights).toarray() == expected).all()


@pytest.mark.parametrize("seed", range(10))
def test_support_and_metrics_follow_their_definitions(seed):
    problem = random_problem(seed, most=14, least=8, density=0.4)
    mate, a, b = random_mate(problem, seed), dense(problem.a), dense(problem.b)
    x = (mate[:, None] == np.arange(len(b))).astype(float)
    pattern = problem.candidates.pattern
    assert (
        Worth.of(problem).beside(mate, pattern) == (a @ x @ b)[pattern.rows, pattern.cols]
    ).all()

    metrics, kept = adopt(problem, mate, Settings(alpha=3, beta=0.5)).metrics, a * (x @ b @ x.T)
    induced = (x @ b @ x.T).sum()
    assert metrics.objective == pytest.approx(reference.scorer(problem, 3, 0.5)(as_mapping(mate)))
    assert metrics.ec == pytest.approx(kept.sum() / a.sum())
    assert metrics.ics == pytest.approx(kept.sum() / max(induced, 1))
    assert metrics["s3"] == pytest.approx(kept.sum() / (a.sum() + induced - kept.sum()))
    assert metrics.similarity_rate == pytest.approx(kept.sum() / min(a.sum(), b.sum()))
    sizes = [len(part) for part in nx.connected_components(nx.Graph(kept)) if len(part) > 1]
    assert (metrics.components, metrics.largest_component_nodes) == (
        len(sizes),
        max(sizes, default=0),
    )


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("with_candidates", [True, False])
@pytest.mark.parametrize("seed", range(12))
def test_confidence_is_the_loss_of_the_best_single_change(seed, with_candidates, directed):
    problem = random_problem(seed, most=9, least=4, directed=directed)
    problem = problem if with_candidates else problem.with_candidates(None)
    mate, allowed, objective = (
        random_mate(problem, seed),
        reference.scores(problem),
        reference.scorer(problem),
    )
    mapping, result = as_mapping(mate), adopt(problem, mate, Settings())
    owners = {v: u for u, v in mapping.items()}
    for u, home in mapping.items():
        losses = {
            None: objective(mapping) - objective({k: v for k, v in mapping.items() if k != u})
        }
        for v in (v for row, v in allowed if row == u and v != home):
            changed = {k: w for k, w in mapping.items() if w != v} | {u: v}
            if (owners.get(v), home) in allowed:
                changed[owners[v]] = home
            losses[f"b{v}"] = objective(mapping) - objective(changed)
        assert result.pairs.confidence[u] == pytest.approx(min(losses.values()), abs=1e-8)
        others = result.runners_up(f"a{u}", 100)
        assert list(others.loss) == pytest.approx([losses[name] for name in others.b], abs=1e-8)
        assert others.loss.is_monotonic_increasing


def test_an_excluded_identity_is_no_runner_up_and_lowers_no_confidence():
    graph = nx.karate_club_graph()
    result = alignviz.align(graph, graph, method="nsd", exclude_identity=True)
    pruned = alignviz.align(graph, graph, method="nsd", forbid=[(node, node) for node in graph])
    assert result.pairs.equals(pruned.pairs)
    assert not any(node in set(result.runners_up(node, 100).b) for node in graph)


@pytest.mark.parametrize("method", ["auto", "nsd"])
def test_a_result_can_be_sent_to_another_process(method):
    result = run(random_problem(0, least=5), Settings(method=method))
    arrived = pickle.loads(pickle.dumps(result))
    assert arrived.pairs.equals(result.pairs)
    assert run(arrived.problem, arrived.settings).mapping == result.mapping


@pytest.mark.parametrize("seed", range(10))
def test_twins_have_the_same_neighbours(seed):
    graph = reference.random_graph(np.random.default_rng(seed), "n", 8, 0.3 + seed / 6)
    near = [set(np.flatnonzero(row)) for row in dense(graph)]
    expected = [any(near[u] - {v} == near[v] - {u} for v in range(8) if v != u) for u in range(8)]
    assert list(graph.twins) == expected


def test_broad_prunes_spare_pins_and_the_later_edit_of_a_pair_holds():
    problem = random_problem(0, least=5, most=5, filled=1)
    edits = [
        Edit("prune", ("a0",), ("b0",)),
        Edit("pin", ("a0", "a1"), ("b0", "b1")),
        Edit("prune", ("a1",), ("b1",)),
        Edit("prune_block", ("a0", "a2"), ("b0", "b2")),
        Edit("prune_nodes", ("a3",), ("b4",)),
    ]
    constraints, pattern = problem.with_edits(edits).constraints, problem.candidates.pattern
    allowed = constraints.allows(pattern.rows, pattern.cols)
    assert as_mapping(constraints.pins) == {0: 0}
    assert set(zip(pattern.rows[allowed], pattern.cols[allowed], strict=True)) == {
        (1, 2), (1, 3), (2, 1), (2, 3), (4, 1), (4, 2), (4, 3),
    }  # fmt: skip


def test_conflicting_pins_are_refused_by_name():
    problem = random_problem(0).with_edits([Edit("pin", ("a0", "a1"), ("b1", "b1"))])
    with pytest.raises(InputError, match="a0 ↔ b1 and a1 ↔ b1 conflict"):
        run(problem, Settings())


def test_squares_that_cannot_fit_are_refused_with_a_k_that_does(monkeypatch):
    problem = random_problem(0, least=20, most=20)
    monkeypatch.setattr(memory, "available_bytes", lambda: 2000 * BYTES_PER_SQUARE)
    with pytest.raises(InputError, match=r"--top-k \d+ fits") as refusal:
        run(problem, Settings(method="bp"))
    k = int(str(refusal.value).split()[-2])
    assert k > 1
    assert run(problem, Settings(method="bp", top_k=k, iterations=5)).metrics.matched > 10


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"alpha": -1}, "^alpha cannot be -1"),
        ({"beta": float("nan")}, "^beta cannot be nan"),
        ({"method": "sana"}, "one of infer, auto, bp"),
        ({"method": "bp", "iterations": 2.5}, "a whole number"),
        ({"method": "klau", "batch_size": 4}, 'choose method="bp"'),
        ({"method": "bp", "auction": "parallel"}, 'without matcher="auction"'),
        ({"objective": "s3"}, "only when there are no candidates"),
        ({"method": "nsd", "nsd_output": "all", "top_k": 3}, 'without nsd_output="top-k"'),
        ({"directd": True}, "Did you mean directed"),
        ({"bath_size": 3}, "Did you mean batch_size"),
    ],
)
def test_unusable_settings_are_refused_before_any_file_is_read(keywords, message):
    with pytest.raises(InputError, match=message):
        alignviz.align("missing-a", "missing-b", "missing-l", **keywords)


@pytest.mark.parametrize(("beta", "warned"), [(0, True), (1, False)])
def test_an_objective_that_is_always_zero_gets_a_notice(beta, warned):
    result = alignviz.align(nx.path_graph(5), nx.cycle_graph(5), beta=beta)
    assert any("Raise β" in notice for notice in result.notices) == warned
