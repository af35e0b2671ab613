"""The stages of the search, each against a plain computation."""

import threading

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import maximum_bipartite_matching

from alignviz.methods.auto.topology import annealing
from alignviz.methods.auto.topology.annealing import Chain, MoveTables
from alignviz.methods.auto.topology.bounds import most_conserved
from alignviz.methods.auto.topology.frank_wolfe import ascend
from alignviz.methods.auto.topology.fusion import fuse
from alignviz.methods.auto.topology.region import Region
from alignviz.methods.auto.topology.relaxation import Variant, relax
from alignviz.methods.auto.topology.relaxation_kernels import TILE, Rows, times_host
from alignviz.methods.auto.topology.rounding import complete
from alignviz.methods.auto.topology.signatures import triangles
from alignviz.methods.auto.topology.swaps import Matrices, SwapChain
from alignviz.methods.auto.topology.task import Task
from alignviz.model.edits import Edit
from alignviz.model.problem import Problem
from alignviz.model.settings import Settings
from alignviz.objective.metrics import measure
from alignviz.objective.worth import objective_of
from alignviz.runtime.background import unless_stopped
from alignviz.runtime.control import Control
from alignviz.runtime.threads import Team
from benchmarks.topology_problems import as_graph, noisy_copy
from benchmarks.weighted import dense_copy
from tests.core.reference import dense, random_graph, with_weights
from tests.topology.helpers import assert_obeys, edited, unlike


def random_placement(task, rng):
    placement = rng.permutation(task.shape[1])[: task.shape[0]].astype(np.int32)
    placement[~task.allows(np.arange(len(placement)), placement)] = -1
    return complete(task, np.where(task.pins >= 0, task.pins, placement))


def test_triangles_agree_with_networkx():
    graph = nx.powerlaw_cluster_graph(200, 4, 0.6, seed=1)
    assert triangles(as_graph(graph).adjacency).tolist() == list(nx.triangles(graph).values())


def test_tile_product_agrees_with_numpy():
    graph = as_graph(nx.gnp_random_graph(100, 0.1, seed=1))
    rows = np.zeros((37, 2 * TILE), np.float32)
    rows[:, :100] = np.random.default_rng(0).random((37, 100))
    out, scratch = np.ones_like(rows), np.zeros((2 * TILE, TILE), np.float32)
    times_host(Rows(graph.adjacency.indptr, graph.adjacency.cols, None), rows, out, scratch)
    np.testing.assert_allclose(out[:, :100], rows[:, :100] @ dense(graph), rtol=1e-5)
    assert not out[:, 100:].any()


def test_relaxation_alone_finds_a_rewired_part_of_a_graph():
    graph = as_graph(nx.gnm_random_graph(200, 1000, seed=2))
    problem = noisy_copy(graph, 0, removed=0.1, added=0.1, lost_nodes=0.1)
    task = Task.of(problem, "edges", np.random.default_rng(0))
    placement = relax(Region.whole(task), Variant(1, 0.2), 80, 1.0, 0, Team(1), Control())
    assert np.mean(task.mate_of(placement) == problem.truth.mate) > 0.95


def test_relaxing_the_doubtful_region_mends_it_and_leaves_the_rest():
    problem = noisy_copy(as_graph(nx.watts_strogatz_graph(300, 6, 0.1, seed=0)), 0, removed=0.05)
    task = Task.of(problem, "edges", np.random.default_rng(0))
    right = task.placement_of(problem.truth.mate)
    patch = list(nx.bfs_tree(nx.Graph(task.guest.matrix()), 0))[:40]
    damaged = right.copy()
    damaged[patch] = np.random.default_rng(0).permutation(right[patch])
    region = Region.doubtful(task, damaged, 120, np.random.default_rng(0))
    mended = relax(region, Variant(1, 0.3), 50, 1.0, 0, Team(1), Control())
    assert task.conserved(mended) == task.conserved(right) > task.conserved(damaged)
    assert np.array_equal(np.delete(mended, region.guests), np.delete(damaged, region.guests))


@pytest.mark.parametrize("seed", range(30))
def test_completion_has_as_many_pairs_as_the_edits_allow(seed):
    rng = np.random.default_rng(seed)
    problem = unlike(seed, *rng.integers(5, 14, size=2))
    rows, cols = np.nonzero(rng.random(problem.shape) < rng.uniform(0.5, 0.95))
    problem = problem.with_edits([Edit("prune", tuple(rows), tuple(cols))])
    allowed = np.ones(problem.shape, bool)
    allowed[rows, cols] = False
    task = Task.of(problem, "edges", rng)
    mate = task.mate_of(complete(task, task.pins))
    most = np.count_nonzero(maximum_bipartite_matching(sparse.csr_array(allowed)) >= 0)
    assert len(set(mate[mate >= 0])) == np.count_nonzero(mate >= 0) == most
    assert allowed[np.flatnonzero(mate >= 0), mate[mate >= 0]].all()


@pytest.mark.parametrize("s3", [False, True])
@pytest.mark.parametrize("sizes", [(30, 50), (40, 40), (50, 30)])
def test_a_chain_keeps_true_count_and_a_quench_never_loses(sizes, s3):
    rng = np.random.default_rng(0)
    problem = edited(unlike(1, *sizes), rng)
    task = Task.of(problem, "s3" if s3 else "edges", rng)
    chain = Chain(MoveTables(task), random_placement(task, rng), seed=1)
    chain.advance(1e5, 1.0)
    values = []
    for _ in range(20):
        chain.quench(500)
        metrics = measure(problem, task.mate_of(chain.placement), Settings("auto").resolved(False))
        assert chain.conserved == metrics.conserved_edges
        assert task.value(chain.placement) == (metrics.s3 if s3 else metrics.conserved_edges)
        values.append(task.value(chain.placement))
    assert values[-1] > values[0]
    assert s3 or values == sorted(values)


@pytest.mark.parametrize("objective", ["edges", "s3", "min-weight", "weight-product"])
@pytest.mark.parametrize("sizes", [(30, 50), (50, 30)])
def test_a_chain_keeps_the_true_worth_of_directed_edges(sizes, objective, monkeypatch):
    rng = np.random.default_rng(0)
    graphs = (random_graph(rng, "", size, 0.6, directed=True) for size in sizes)
    problem = with_weights(Problem(*graphs), 0, 1e-3)
    task, settings = Task.of(problem, objective, rng), Settings("auto", objective=objective, beta=1)
    start = random_placement(task, rng)
    chain = Chain(MoveTables(task), start, seed=1)
    monkeypatch.setattr(annealing, "MAX_TABULATED_HOSTS", 1)
    searching = Chain(MoveTables(task), start, seed=1)
    for each in (chain, searching):
        each.advance(1e5, task.heavy)
    assert np.array_equal(chain.placement, searching.placement)
    values = []
    for _ in range(10):
        chain.quench(1000)
        metrics = measure(problem, task.mate_of(chain.placement), settings.resolved(False))
        assert chain.conserved * task.unit == pytest.approx(metrics.objective, rel=1e-9)
        values.append(task.value(chain.placement))
    assert values[-1] == pytest.approx(metrics.s3 if task.s3 else chain.conserved)
    assert values[-1] > values[0]
    assert task.conserved(fuse(task, start, chain.placement)) >= chain.conserved * (1 - 1e-12)
    assert most_conserved(task) >= chain.conserved


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("objective", ["min-weight", "weight-product"])
def test_a_swap_chain_obeys_the_edits_and_quenches_to_a_local_optimum(objective, directed):
    rng = np.random.default_rng(0)
    graphs = (random_graph(rng, "", size, 1.5, directed) for size in (12, 15))
    problem = with_weights(Problem(*graphs), 0)
    edits = Edit("pin", ("1",), ("2",)), Edit("prune", tuple("0345"), tuple("0345"))
    problem = problem.with_edits(edits)
    task = Task.of(problem, objective, rng)
    chain = SwapChain(task, Matrices.of(task), complete(task, task.pins), seed=0)
    chain.advance(1e4, task.heavy)
    chain.quench(1e5)
    assert chain.conserved == pytest.approx(task.conserved(chain.placement), rel=1e-5)
    mate, settings = (
        task.mate_of(chain.placement),
        Settings("auto", objective=objective).resolved(False),
    )
    assert_obeys(problem, mate)
    best = objective_of(problem, mate, settings)
    for node, target in np.ndindex(problem.shape):
        moved = np.where(mate == target, mate[node], mate)
        moved[node] = target
        if np.array_equal(problem.constraints.enforce(moved), moved):
            assert objective_of(problem, moved, settings) <= best * (1 + 1e-6)


@pytest.mark.parametrize("directed", [False, True])
def test_frank_wolfe_ascent_alone_recovers_a_dense_weighted_copy(directed):
    problem, planted = dense_copy(40, 0.02, directed)
    problem = problem.with_edits([Edit("pin", (0,), (int(planted[0]),))])
    task = Task.of(problem, "weight-product", np.random.default_rng(0))
    placement = ascend(Region.strongest(task, 40), 0.0, task.pins, Control())
    assert np.array_equal(task.mate_of(placement), planted)


def test_hint_bits_make_the_same_moves_as_the_full_matrix(monkeypatch):
    task = Task.of(unlike(2, 60, 90), "edges", np.random.default_rng(0))
    chains = [Chain(MoveTables(task), complete(task, task.pins), seed=3)]
    monkeypatch.setattr(annealing, "MAX_BITS_PER_HOST", 1)
    monkeypatch.setattr(annealing, "HINT_BITS_PER_HOST", 16)
    chains.append(Chain(MoveTables(task), complete(task, task.pins), seed=3))
    for chain in chains:
        chain.advance(2e5, 0.5)
    assert np.array_equal(chains[0].placement, chains[1].placement)


@pytest.mark.parametrize("seed", range(20))
def test_fusion_is_a_matching_and_no_worse_than_either_parent(seed):
    rng = np.random.default_rng(seed)
    task = Task.of(
        edited(unlike(seed, 40, 40 + seed % 2 * 15), rng), "edges" if seed % 3 else "s3", rng
    )
    start = random_placement(task, rng)
    chains = [Chain(MoveTables(task), start, each) for each in (1, 2)]
    for chain in chains:
        chain.advance(150, 1.0)
    parents = [chain.placement for chain in chains]
    fused = fuse(task, *parents)
    assert len(set(fused[fused >= 0])) == np.count_nonzero(start >= 0)
    assert task.value(fused) >= max(map(task.value, parents))


def test_fusion_takes_the_good_half_of_each_parent():
    problem = noisy_copy(as_graph(nx.path_graph(40)), 0)
    task = Task.of(problem, "edges", np.random.default_rng(0))
    right = task.placement_of(problem.truth.mate)
    line = list(nx.dfs_preorder_nodes(nx.Graph(task.guest.matrix()), task.guest_degrees.argmin()))
    parents = right.copy(), right.copy()
    for parent, pair in zip(parents, ([line[3], line[9]], [line[25], line[33]]), strict=True):
        parent[pair] = parent[pair[::-1]]
    assert np.array_equal(fuse(task, *parents), right)


def test_a_stop_does_not_wait_for_a_long_step():
    control, released = Control(), threading.Event()
    assert unless_stopped(lambda: 7, control.should_stop) == 7
    control.stop()
    assert unless_stopped(released.wait, control.should_stop) is None
    released.set()
