"""A method says which of its inputs it leaves unused, and why it found almost nothing."""

from dataclasses import replace

import numpy as np
import pytest

from alignviz.api.notices import after_a_run, before_a_run
from alignviz.api.run import adopt, run
from alignviz.model.candidates import Candidates
from alignviz.model.edges import CrossEdges, EdgeTable
from alignviz.model.graph import Graph
from alignviz.model.inference import Inference
from alignviz.model.origin import Origin
from alignviz.model.problem import Problem
from alignviz.model.registry import METHODS
from alignviz.model.settings import Settings
from alignviz.model.solution import Solution

SOURCES, TARGETS = np.array([[0, 1, 2], [1, 2, 3]], np.int32)


def path(name, **details):
    return replace(Graph.from_edges(range(4), SOURCES, TARGETS, origin=Origin(name)), **details)


def with_everything():
    table = EdgeTable(SOURCES, TARGETS, np.arange(1.0, 4), SOURCES % 2, ("x", "y"), directed=True)
    a, b = (path(f"{side}.tsv", table=table, attributes={"size": np.arange(4.0)}) for side in "ab")
    origins = {"a_nodes": Origin("cells.tsv"), "cross_edges": Origin("cross.tsv")}
    return Problem(a, b, cross_edges=CrossEdges(table, table), other_inputs=origins)


def notices(problem, method="auto", **settings):
    return before_a_run(problem, Settings(method, **settings).resolved(False))


@pytest.mark.parametrize("method", METHODS)
def test_each_unused_input_is_named_with_its_file_and_a_remedy(method):
    said = notices(with_everything(), method=method)
    for file, unused, remedy in (
        ("a.tsv and b.tsv", "edge weights", "--objective min-weight"),
        ("a.tsv and b.tsv", "edge types", "--method infer"),
        ("cells.tsv", "attributes (size)", "--method infer"),
        ("b.tsv", "attributes (size)", "--method infer"),
        ("cross.tsv", "cross edges", "--method infer"),
    ):
        lines = [line for line in said if line.startswith(f"{file}: ") and unused in line]
        assert [remedy in line for line in lines] == [True] * (not METHODS[method].infers)
    assert notices(Problem(path("a"), path("b")), method=method) == ()


def test_what_is_used_or_says_nothing_gets_no_notice():
    assert "weights are not" not in str(notices(with_everything(), objective="min-weight"))
    ends = np.r_[SOURCES, TARGETS], np.r_[TARGETS, SOURCES]
    both_ways = path("a", table=EdgeTable(*ends, np.ones(6), directed=True))
    assert notices(Problem(both_ways, path("b"))) == ()


def test_results_carry_the_notices():
    assert any("edge types" in each for each in run(with_everything(), Settings("auto")).notices)
    (weights,) = adopt(with_everything(), np.arange(4, dtype=np.int32), Settings()).notices
    assert "weights are not used" in weights


@pytest.mark.parametrize(
    ("found", "chance", "listed", "stopped", "why"),
    [
        (4, 0.1, 0, False, "4 of 100 nodes: it has only the edges"),
        (0, 0.1, 60, False, "0 of 60 nodes: the edges and the candidates' scores single out no"),
        (0, 0.1, 0, True, "cut short"),
        (0, 0.7, 0, False, "--min-probability. Set that to 0.5 for 100 pairs"),
        (5, 0.1, 0, False, None),
        (3, 0.1, 3, False, None),
    ],
)
def test_an_almost_empty_inference_says_why(found, chance, listed, stopped, why):
    nodes = np.arange(100, dtype=np.int32)

    def pairs(weights):
        return Candidates.from_pairs((100, 100), *[nodes[: len(weights)]] * 2, weights)

    graph = Graph.from_edges(range(100), nodes[:-1], nodes[1:])
    problem = Problem(graph, graph, pairs(1.0 + nodes[:listed]) if listed else None)
    inference = Inference(pairs(np.full(100, chance)), None, ())
    solution = Solution(np.where(nodes < found, nodes, -1), inference=inference)
    said = after_a_run(problem, Settings("infer"), solution, stopped)
    assert [why in line and "--method auto" in line for line in said] == [True] * bool(why)
