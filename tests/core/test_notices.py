"""A method says which of its inputs it leaves unused."""

from dataclasses import replace

import numpy as np
import pytest

from alignviz.api.notices import before_a_run
from alignviz.api.run import adopt, run
from alignviz.model.edges import CrossEdges, EdgeTable
from alignviz.model.edits import Edit
from alignviz.model.graph import Graph
from alignviz.model.origin import Origin
from alignviz.model.problem import Problem
from alignviz.model.registry import METHODS
from alignviz.model.settings import Settings

SOURCES, TARGETS = np.array([[0, 1, 2], [1, 2, 3]], np.int32)


def path(name, **details):
    return replace(Graph.from_edges(range(4), SOURCES, TARGETS, origin=Origin(name)), **details)


def with_everything():
    table = EdgeTable(SOURCES, TARGETS, np.arange(1.0, 4), SOURCES % 2, ("x", "y"), directed=True)
    a, b = (path(f"{side}.tsv", table=table, attributes={"size": np.arange(4.0)}) for side in "ab")
    origins = {"a_nodes": Origin("cells.tsv"), "cross_edges": Origin("cross.tsv")}
    return Problem(a, b, cross_edges=CrossEdges(table, table), other_inputs=origins)


def notices(problem, **settings):
    return before_a_run(problem, Settings(**settings).resolved(False))


@pytest.mark.parametrize("method", METHODS)
def test_each_unused_input_is_named_with_its_file_and_a_remedy(method):
    said = notices(with_everything(), method=method)
    for file, unused, remedy in (
        ("a.tsv and b.tsv", "edge weights", "--objective min-weight"),
        ("a.tsv and b.tsv", "direction", "--directed"),
        ("a.tsv and b.tsv", "edge types", "--method infer"),
        ("cells.tsv", "attributes (size)", "--method infer"),
        ("b.tsv", "attributes (size)", "--method infer"),
        ("cross.tsv", "cross edges", "--method infer"),
    ):
        lines = [line for line in said if line.startswith(f"{file}: ") and unused in line]
        assert [remedy in line for line in lines] == [True] * (not METHODS[method].infers)
    assert sum("try --method infer" in line for line in said) == (method == "auto")
    assert notices(Problem(path("a"), path("b")), method=method) == ()


def test_what_is_used_or_says_nothing_gets_no_notice():
    assert "weights are not" not in str(notices(with_everything(), objective="min-weight"))
    ends = np.r_[SOURCES, TARGETS], np.r_[TARGETS, SOURCES]
    both_ways = path("a", table=EdgeTable(*ends, np.ones(6), directed=True))
    assert notices(Problem(both_ways, both_ways)) == ()


def test_results_carry_the_notices():
    pinned = Problem(path("a"), path("b"), edits=(Edit("pin", (0,), (0,)),))
    (pointer,) = run(pinned, Settings()).notices
    assert "--method infer: it weighs the pins," in pointer
    weights, direction = adopt(with_everything(), np.arange(4, dtype=np.int32), Settings()).notices
    assert "weights are not used" in weights and "--directed" in direction
