"""The exact search for a copy of the smaller graph."""

import networkx as nx
import numpy as np
import pytest
from networkx.algorithms.isomorphism import DiGraphMatcher

from alignviz.api.run import run
from alignviz.methods.auto.topology.embedding import embed
from alignviz.methods.auto.topology.task import Task
from alignviz.model.edits import Edit
from alignviz.model.problem import Problem
from alignviz.model.settings import Settings
from alignviz.runtime.control import Control
from benchmarks.topology_problems import as_graph, shuffled
from tests.core.reference import as_mapping, dense, random_graph


def part_of(host, size, seed):
    """The problem of finding a connected part of `host`, grown at random."""
    rng, nodes = np.random.default_rng(seed), [min(max(nx.connected_components(host), key=len))]
    while len(nodes) < size:
        nodes.append(int(rng.choice(sorted(nx.node_boundary(host, nodes)))))
    return shuffled(Problem(as_graph(host.subgraph(nodes)), as_graph(host)), seed)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("objective", ["edges", "s3"])
def test_a_copy_is_found_just_when_networkx_finds_one(objective, directed):
    outcomes = set()
    for seed in range(30):
        rng = np.random.default_rng(seed)
        a, b = random_graph(rng, "a", 4, 0.7, directed), random_graph(rng, "b", 8, 0.7, directed)
        pruned = np.argwhere(rng.random((4, 8)) < 0.2)
        edits = [Edit("prune", tuple(a.names[pruned[:, 0]]), tuple(b.names[pruned[:, 1]]))]
        problem = Problem(a, b, edits=(*edits, *[Edit("pin", ("a0",), ("b0",))] * (seed % 2)))
        matcher = DiGraphMatcher(nx.DiGraph(dense(b)), nx.DiGraph(dense(a)))
        induced = objective == "s3"
        found = (
            matcher.subgraph_isomorphisms_iter if induced else matcher.subgraph_monomorphisms_iter
        )
        mates = (np.array(sorted(each, key=each.get), np.int32) for each in found())
        copies = [as_mapping(m) for m in mates if (problem.constraints.enforce(m) == m).all()]
        task = Task.of(problem, objective, rng)
        copy = embed(task, Control())
        assert not copies if copy is None else as_mapping(task.mate_of(copy)) in copies
        outcomes.add(copy is None)
    assert outcomes == {False, True}


@pytest.mark.parametrize(
    "host",
    [nx.watts_strogatz_graph(400, 6, 0.1, seed=1), nx.random_geometric_graph(400, 0.08, seed=1)],
)
def test_auto_finds_a_part_of_a_host_that_looks_alike_everywhere(host):
    metrics = run(part_of(host, 25, 0), Settings("auto")).metrics
    assert metrics.ec == 1 and metrics.gap == 0
