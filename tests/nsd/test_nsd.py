import threading
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import alignviz
from alignviz import InputError
from alignviz.api.run import run
from alignviz.export.tables import prunes_table
from alignviz.methods.nsd import completion
from alignviz.methods.nsd.candidates import nsd_candidates
from alignviz.model.candidates import Candidates
from alignviz.model.edits import Edit
from alignviz.model.graph import Graph
from alignviz.model.problem import Problem
from alignviz.model.settings import Settings
from alignviz.model.truth import Truth
from alignviz.runtime.control import Control

from .helpers import assert_valid, edited, random_graph, random_problem, solved

ALL = slice(None)


@pytest.fixture
def small_bands(monkeypatch):
    monkeypatch.setattr(completion, "BAND", 40)
    monkeypatch.setattr(completion, "WHOLE_PAIRS", 1000)


def shuffled_copy(nodes, noise=0, directed=False):
    rng = np.random.default_rng(0)
    a, truth = random_graph(rng, "a", nodes, 5 * nodes, directed), rng.permutation(nodes)
    ends = np.c_[truth[np.array(a.edges())], rng.integers(0, nodes, (2, noise))]
    b = Graph.from_edges([f"b{number}" for number in range(nodes)], *ends, directed=directed)
    return Problem(a, b, truth=Truth.of_matching(truth.astype(np.int32), nodes))


def share_of_best(result):
    matrix, rows = result.similarity.block(ALL, ALL), np.flatnonzero(result.mate >= 0)
    best = np.maximum(matrix, 0)[linear_sum_assignment(np.maximum(matrix, 0), maximize=True)]
    return matrix[rows, result.mate[rows]].sum() / best.sum()


@pytest.mark.parametrize("method", ["nsd", "isorank"])
@pytest.mark.parametrize("output", ["top-k", "candidates", "all"])
@pytest.mark.parametrize("matcher", ["exact", "dominant", "greedy", "auction"])
def test_every_output_and_matcher_obeys_the_edits(method, output, matcher):
    problem = edited(random_problem(0, (30, 25), 0.3))
    result = solved(problem, method, nsd_output=output, matcher=matcher)
    assert_valid(problem, result.mate)
    rows = np.flatnonzero(result.mate >= 0)[1:]
    assert len(rows) >= 15
    assert (result.solution.scores.weights_of(rows, result.mate[rows]) > 0).all()
    if output == "candidates":
        assert (problem.candidates.pattern.find(rows, result.mate[rows]) >= 0).all()


@pytest.mark.parametrize("shape", [(200, 260), (260, 200)])
def test_a_starved_matching_is_reported_and_completed(shape, small_bands):
    problem = random_problem(1, shape, 0, edges_per_node=5)
    published, completed = solved(problem, top_k=5, complete=False), solved(problem, top_k=5)
    assert published.metrics.matched < 20 and "--no-complete" in published.notices[0]
    assert completed.metrics.matched == 200 and "starves" in completed.notices[0]
    assert share_of_best(completed) > 0.999
    scores, matrix = completed.solution.scores, completed.similarity.block(ALL, ALL)
    rows = np.flatnonzero(completed.mate >= 0)
    assert (scores.pattern.find(rows, completed.mate[rows]) >= 0).all()
    np.testing.assert_allclose(scores.weights, matrix[scores.pattern.rows, scores.pattern.cols])


@pytest.mark.parametrize("prior", ["uniform", "random", "svd", "nmf"])
def test_completion_obeys_the_edits_on_any_number_of_threads(prior, small_bands):
    problem = edited(random_problem(2, (300, 320), 0.02, edges_per_node=5))
    one, two = (solved(problem, prior=prior, top_k=2, threads=threads) for threads in (1, 2))
    assert_valid(problem, one.mate)
    assert one.metrics.matched == 299
    np.testing.assert_array_equal(one.mate, two.mate)
    np.testing.assert_array_equal(one.solution.scores.weights, two.solution.scores.weights)


@pytest.mark.parametrize("directed", [False, True])
def test_a_shuffled_copy_is_recovered(directed, small_bands):
    assert solved(shuffled_copy(300, directed=directed), top_k=10).metrics.ec > 0.97


@pytest.mark.parametrize("pins", [20, 100])
def test_pins_guide_their_neighbours(pins):
    problem = shuffled_copy(300, noise=300)
    pinned = Edit(
        "pin", tuple(problem.a.names[:pins]), tuple(problem.b.names[problem.truth.mate[:pins]])
    )
    alone, guided = (
        (solved(each).mate == problem.truth.mate)[pins:].mean()
        for each in (problem, problem.with_edits([pinned]))
    )
    assert guided > alone + 0.3


def test_rank_one_is_matched_by_sorting():
    problem, rng = random_problem(3, (40, 50), 0), np.random.default_rng(0)
    signed = replace(problem, factors=(rng.normal(size=(40, 1)), rng.normal(size=(50, 1))))
    for result in (solved(problem, nsd_alpha=1), solved(signed, nsd_alpha=0)):
        assert "sorting" in result.plan
        assert share_of_best(result) == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize("alpha", [0.8, 1])
def test_self_similarity_finds_a_repeated_subgraph(alpha):
    part = random_graph(np.random.default_rng(4), "n", 30, 90)
    ends = np.array(part.edges())
    twice = Graph.from_edges(range(60), *np.c_[ends, ends + 30])
    result = solved(Problem(twice, twice), exclude_identity=True, nsd_alpha=alpha)
    assert (result.mate != np.arange(60)).all()
    assert (result.metrics.components, result.metrics.largest_component_nodes) == (2, 30)


def test_nothing_to_go_on():
    bare = Problem(*(Graph.from_edges(names, [], []) for names in ("pq", "xyz")))
    zero = bare.with_candidates(Candidates.from_pairs((2, 3), [0], [0], [0.0]))
    pinned = bare.with_edits([Edit("pin", ("p", "q"), ("z", "x"))])
    for method in ("nsd", "isorank"):
        assert solved(bare, method).metrics.matched == 2
        assert solved(bare, method, nsd_alpha=1).metrics.matched == 0
        assert "prior is uniform" in solved(zero, method).notices[0]
        assert list(solved(pinned, method).mate) == [2, 0]
    assert list(solved(pinned, "bp").mate) == [2, 0]


@pytest.mark.parametrize(
    ("method", "keywords"),
    [("nsd", {"prior": "nmf", "top_k": 2}), ("nsd", {"nsd_output": "all"}), ("isorank", {})],
)
def test_a_stop_at_any_stage_gives_a_valid_alignment(method, keywords, small_bands):
    problem, stages = edited(random_problem(5, (120, 130), 0.05)), set()
    solved(problem, method, Control(lambda progress: stages.add(progress.stage)), **keywords)
    for stage in stages - {"Done"}:
        control = Control(lambda progress, stage=stage: progress.stage == stage and control.stop())  # noqa: B023
        result = solved(problem, method, control, **keywords)
        assert_valid(problem, result.mate)
        assert result.stopped and result.metrics.matched == 119


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"prior": "svd"}, "Give --candidates"),
        ({"nsd_output": "candidates"}, "needs candidates"),
        ({"prior": "uniform", "components": 3}, "one component"),
        ({"nsd_output": "all", "top_k": 3}, "no effect"),
        ({"components": 10**6, "iterations": 10**6}, "GB of memory.*fewer --components"),
    ],
)
def test_refusals(keywords, message):
    with pytest.raises(InputError, match=message):
        solved(random_problem(0, density=0), **keywords)


def test_what_cannot_fit_is_refused_and_rank_one_always_fits():
    graph = Graph.from_edges(range(400_000), [0, 1, 2], [1, 2, 0])
    problem = Problem(graph, graph)
    with pytest.raises(InputError, match=r"IsoRank needs .* --method nsd"):
        solved(problem, "isorank")
    with pytest.raises(InputError, match="--nsd-output top-k"):
        solved(problem, nsd_output="all", iterations=1)
    assert solved(problem, nsd_output="all", nsd_alpha=1, iterations=1).metrics.conserved_edges == 3


def test_candidates_are_not_starved_and_obey_the_edits(small_bands):
    problem = edited(shuffled_copy(300, noise=30))
    made, _ = nsd_candidates(problem, Settings(method="bp").resolved(False), Control())
    rows, cols = made.pattern.rows, made.pattern.cols
    assert made.weights.max() == 1 and made.weights.min() > 0
    assert problem.constraints.allows(rows, cols)[rows > 0].all()
    assert len(set(cols)) == 299 and np.bincount(rows).max() <= 21


def test_candidates_hold_most_true_pairs(small_bands):
    problem = shuffled_copy(300, noise=30)
    made, _ = nsd_candidates(problem, Settings(method="bp").resolved(False), Control())
    assert (made.pattern.find(np.arange(300), problem.truth.mate) >= 0).mean() > 0.85


def test_noisy_yeast_is_matched_in_full(data):
    folder = data / "noisy-yeast"
    files, truth = (folder / "base.el", folder / "noise05.el"), folder / "truth05.tsv"
    result = alignviz.align(*files, method="nsd", truth=truth)
    assert result.metrics.matched == 1004 and result.metrics.node_correctness > 0.35
    assert solved(result.problem, top_k=20, complete=False).metrics.matched < 40


@pytest.mark.parametrize("kind", ["prune_block", "prune_below"])
@pytest.mark.parametrize(
    "keywords",
    [
        {"method": "nsd", "top_k": 3},
        {"method": "nsd", "nsd_output": "all"},
        {"method": "nsd", "prior": "uniform", "nsd_alpha": 1},
        {"method": "isorank"},
    ],
)
def test_wholesale_prunes_hold_beyond_the_candidates(kind, keywords, small_bands, monkeypatch):
    monkeypatch.setattr("alignviz.model.edits.MAX_BLOCK_PAIRS", 100)
    problem = alignviz.example("les-miserables").problem()
    box = Edit(kind, tuple(problem.a.names[:50]), tuple(problem.b.names[:50]))
    problem = problem.with_edits([box if kind == "prune_block" else Edit(kind, threshold=0.6)])
    result = run(problem, Settings(**keywords))
    rows = np.flatnonzero(result.mate >= 0)
    if kind == "prune_block":
        assert len(rows) >= 50 and not ((rows < 50) & (result.mate[rows] < 50)).any()
    else:
        assert len(rows) > 10 and result.pairs["weight"].min() >= 0.6
    assert len(set(result.mate[rows])) == len(rows)
    listed = prunes_table(problem, result.settings.abilities)
    assert len(listed) >= 2500 and not set(listed.itertuples(False)) & result.mapping.items()


def test_a_stop_does_not_wait_for_the_decomposition(monkeypatch):
    control, is_over = Control(), threading.Event()
    monkeypatch.setattr(np.linalg, "eigh", lambda _: (control.stop(), is_over.wait()))
    try:
        result = run(alignviz.example("les-miserables").problem(), Settings("nsd"), control)
    finally:
        is_over.set()
    assert result.stopped and result.solution.is_stopgap
