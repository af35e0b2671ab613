"""A direction that both networks declare counts, unless it is dropped."""

import networkx as nx
import pytest

import alignviz
from alignviz.model.registry import METHODS
from alignviz.report.command import command_for
from alignviz.ui.chosen_files import CachingLoader, Choice

ONWARD, INWARD = nx.DiGraph(["pq", "qr"]), nx.DiGraph(["xy", "zy"])
PAIRS = dict(zip("pqr", "xyz", strict=True))


def kept(result):
    return result.problem.directed, result.metrics.conserved_edges, len(result.differences())


@pytest.mark.parametrize("write", [None, nx.write_graphml, nx.write_gml])
def test_a_declared_direction_counts_unless_it_is_dropped(write, tmp_path):
    inputs = [tmp_path / "a", tmp_path / "b"] if write else [ONWARD, INWARD]
    for graph, path in zip((ONWARD, INWARD), inputs, strict=True) if write else ():
        write(graph, path)
    assert kept(alignviz.score(*inputs, PAIRS)) == (True, 1, 2)
    dropped = alignviz.score(*inputs, PAIRS, directed=False)
    assert kept(dropped) == (False, 2, 0) and dropped.notices == ()
    assert "--no-directed" in command_for(dropped).text


@pytest.mark.parametrize("method", METHODS)
def test_every_method_takes_direction(method):
    result = alignviz.align(ONWARD, INWARD, method=method, pin={"p": "x", "q": "y"})
    assert kept(result)[:2] == (True, 1)


def test_dropping_direction_hides_it_from_infer():
    data = alignviz.example("brains")
    bare = [nx.DiGraph(graph.edges) for graph in (data.a, data.b)]
    for turned, plain in zip(bare, (data.a, data.b), strict=True):
        turned.add_nodes_from(plain.nodes(data=True))
    reversed_b = nx.create_empty_copy(bare[1])
    reversed_b.add_edges_from(edge[::-1] for edge in bare[1].edges)
    one, other = (alignviz.align(bare[0], b, directed=False) for b in (bare[1], reversed_b))
    assert one.mapping == other.mapping != {}


def test_the_direction_of_one_network_alone_is_left_out_with_a_notice(tmp_path):
    paths = {"a": tmp_path / "a.gml", "b": tmp_path / "b.el"}
    nx.write_gml(ONWARD, paths["a"])
    nx.write_edgelist(INWARD, paths["b"], data=False)
    result = alignviz.score(*paths.values(), PAIRS)
    (notice,) = result.notices
    assert kept(result) == (False, 2, 0)
    assert "a.gml: The direction" in notice and "b.el declares none" in notice
    assert kept(alignviz.score(*paths.values(), PAIRS, directed=True)) == (True, 1, 2)
    for options, directed in (({}, False), ({"directed": True}, True)):
        chosen = {role: Choice(path) for role, path in paths.items()}
        problem = CachingLoader().preview(chosen, options).problem
        assert problem.a.directed == problem.b.directed == directed
