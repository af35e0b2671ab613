"""`auto` without candidates, as users meet it."""

from dataclasses import replace
from functools import cache
from itertools import permutations

import networkx as nx
import numpy as np
import pytest

from alignviz.api.load import load_problem
from alignviz.api.run import run
from alignviz.errors import InputError
from alignviz.methods.auto.topology.solve import refine
from alignviz.model.edits import Edit
from alignviz.model.problem import Problem
from alignviz.model.settings import Settings
from alignviz.objective.worth import conserved_edges
from alignviz.runtime import memory
from alignviz.runtime.control import Control
from benchmarks.topology import confident_half
from benchmarks.topology_problems import as_graph, noisy_copy, shuffled
from tests.core.reference import dense
from tests.topology.helpers import assert_obeys, edited, unlike


def conserved(problem, mate):
    return len(conserved_edges(problem, mate)[0])


@cache
def solved_pair():
    graph = as_graph(nx.powerlaw_cluster_graph(150, 3, 0.4, seed=1))
    return run(noisy_copy(graph, 0, removed=0.1, added=0.1), Settings("auto"))


def best_by_brute_force(problem, objective):
    a, b = dense(problem.a), dense(problem.b)
    small, large = (a, b) if len(a) <= len(b) else (b, a)
    best = 0
    for hosts in permutations(range(len(large)), len(small)):
        image = large[np.ix_(hosts, hosts)]
        edges = (image * small).sum() / 2
        covered = (image if small is a else b).sum() / 2
        s3 = edges / max(a.sum() / 2 + covered - edges, 1)
        best = max(best, s3 if objective == "s3" else edges)
    return best


@pytest.mark.parametrize("objective", ["edges", "s3"])
def test_a_noisy_grid_conserves_what_its_true_pairs_do(objective):
    problem = noisy_copy(as_graph(nx.grid_2d_graph(24, 30)), 0, removed=0.03, added=0)
    result = run(problem, Settings("auto", objective=objective))
    assert result.metrics.conserved_edges == problem.a.n_edges and "spectral" in result.plan
    pruned = edited(problem, np.random.default_rng(0))
    assert_obeys(pruned, run(pruned, Settings("auto", refine=False)).mate)


@pytest.mark.parametrize("objective", ["edges", "s3"])
@pytest.mark.parametrize("seed", range(8))
def test_small_problems_reach_the_optimum(seed, objective):
    problem = unlike(seed, *np.random.default_rng(seed).integers(3, 8, size=2), density=0.5)
    metrics = run(problem, Settings("auto", objective=objective, seed=seed)).metrics
    best = best_by_brute_force(problem, objective)
    assert (metrics.s3 if objective == "s3" else metrics.conserved_edges) == pytest.approx(best)
    assert metrics.matched == min(problem.shape)
    assert metrics.upper_bound is None or (objective == "edges" and metrics.upper_bound >= 2 * best)


@pytest.mark.parametrize(
    ("a", "b", "edges"),
    [
        (nx.empty_graph(1), nx.empty_graph(1), 0),
        (nx.empty_graph(4), nx.path_graph(3), 0),
        (nx.path_graph(2), nx.star_graph(300), 1),
        (nx.complete_graph(9), nx.cycle_graph(5), 5),
        (nx.cycle_graph(30), nx.cycle_graph(30), 30),
        (nx.disjoint_union_all([nx.complete_graph(3), nx.empty_graph(1)] * 8),) * 2 + (24,),
    ],
)
def test_degenerate_graphs(a, b, edges):
    result = run(shuffled(Problem(as_graph(a), as_graph(b)), 0), Settings("auto"))
    assert (result.metrics.conserved_edges, result.metrics.matched) == (edges, min(len(a), len(b)))


def test_a_rewired_copy_is_recovered_and_scored():
    result = solved_pair()
    problem, scores = result.problem, result.solution.scores
    assert result.metrics.conserved_edges >= conserved(problem, problem.truth.mate)
    assert result.metrics.node_correctness > 0.9
    assert (scores.pattern.find(np.arange(150), result.mate) >= 0).all()
    assert len(scores) > 3 * 150
    assert "dense relaxation" in result.plan
    assert max(point.objective for point in result.trace) == result.metrics.objective


def test_the_answer_depends_on_the_seed_and_not_on_the_threads():
    problem = unlike(0, 70, 80, density=0.05)
    one, three = (run(problem, Settings("auto", threads=threads)).mate for threads in (1, 3))
    assert np.array_equal(one, three)
    assert not np.array_equal(one, run(problem, Settings("auto", seed=1)).mate)


def test_sparse_route_where_the_dense_one_does_not_fit(monkeypatch):
    monkeypatch.setattr(memory, "available_bytes", lambda: 10**7)
    graph = as_graph(nx.barabasi_albert_graph(3000, 5, seed=0))
    problem = noisy_copy(graph, 0, removed=0.1, added=0.1)
    result = run(problem, Settings("auto", top_k=7, refine=False))
    assert result.metrics.node_correctness > 0.97
    assert "7 candidates" in result.plan
    assert "dense" not in result.plan and "annealing" not in result.plan
    with pytest.raises(InputError, match="smaller --top-k"):
        run(problem, Settings("auto", top_k=1000))


def test_s3_prefers_the_sparse_region():
    host = nx.disjoint_union(nx.complete_graph(12), nx.cycle_graph(10))
    problem = shuffled(Problem(as_graph(nx.path_graph(10)), as_graph(host)), 0)
    assert run(problem, Settings("auto", objective="s3")).metrics.s3 == pytest.approx(9 / 10)


@pytest.mark.parametrize("sizes", [(12, 20), (15, 15), (20, 12)])
def test_edits_hold(sizes):
    problem = edited(unlike(3, *sizes), np.random.default_rng(0))
    result = run(problem, Settings("auto"))
    assert_obeys(problem, result.mate)
    assert result.metrics.matched == min(sizes) - 1


def test_everything_pinned_or_pruned():
    problem, nodes = unlike(0, 6, 6, density=0.5), tuple(range(6))
    for kind, matched in (("pin", 6), ("prune_nodes", 0), ("prune_block", 0)):
        constrained = problem.with_edits([Edit(kind, nodes, nodes)])
        for start in (None, np.arange(6, dtype=np.int32)):
            result = run(replace(constrained, start=start), Settings("auto"))
            assert_obeys(constrained, result.mate)
            assert result.metrics.matched == matched


def test_pins_guide_their_neighbours():
    ring = as_graph(nx.cycle_graph(40))
    problem = Problem(ring, ring, edits=(Edit("pin", (0, 1), (17, 16)),))
    assert run(problem, Settings("auto")).mate.tolist() == [(17 - node) % 40 for node in range(40)]


def test_a_rerun_changes_nothing_for_no_gain():
    first = solved_pair()
    again = run(replace(first.problem, start=first.mate), Settings("auto", seed=5))
    gain = again.metrics.conserved_edges - first.metrics.conserved_edges
    assert np.count_nonzero(again.mate != first.mate) <= 20 * gain


def test_a_rerun_after_a_prune_stays_local():
    first = solved_pair()
    hub = int(first.problem.a.degrees.argmax())
    problem = first.problem.with_edits([Edit("prune", (hub,), (int(first.mate[hub]),))])
    again = run(replace(problem, start=first.mate), Settings("auto"))
    assert_obeys(problem, again.mate)
    assert again.metrics.conserved_edges >= conserved(
        problem, problem.constraints.enforce(first.mate)
    )
    assert np.count_nonzero(again.mate != first.mate) < 25


def test_refinement_mends_a_half_scrambled_alignment():
    problem = solved_pair().problem
    damaged = problem.truth.mate.copy()
    damaged[:75] = np.roll(damaged[:75], 1)
    mended = refine(problem, damaged, Settings(method="nsd").resolved(False), Control())
    assert conserved(problem, mended) >= 0.99 * conserved(problem, problem.truth.mate)


@pytest.mark.parametrize(
    "stage",
    ["Finding seeds", "Growing", "Polishing", "Relaxing", "Annealing from scratch", "Annealing"],
)
def test_stop_in_any_stage_returns_the_best_so_far(stage):
    problem, after_stop = unlike(0, 40, 45), []

    def listen(progress):
        if control.stop_asked:
            after_stop.append(progress)
        elif progress.stage.startswith(stage):
            control.stop()

    control = Control(listen)
    result = run(problem, Settings("auto", threads=1), control)
    assert result.stopped and len(after_stop) < 12
    assert result.metrics.matched == 40
    assert result.metrics.objective == control.latest.objective


@pytest.mark.parametrize("limit", [1e-6, 0.3])
def test_a_time_limit_is_used_and_gives_a_whole_alignment(limit):
    result = run(unlike(0, 40, 45), Settings("auto", time_limit=limit))
    assert result.metrics.matched == 40
    assert result.seconds["total"] > 0.8 * limit


def test_noisy_yeast(data):
    folder = data / "noisy-yeast"
    problem = load_problem(folder / "base.el", folder / "noise25.el", truth=folder / "truth25.tsv")
    result = run(shuffled(problem, 0), Settings("auto"))
    assert result.metrics.conserved_edges >= 8300
    assert result.metrics.node_correctness >= 0.73
    assert confident_half(result) >= 0.98
