"""Weights, types and direction of edges, and the edges between the two networks."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from alignviz.io.cross_edges import read_cross_edges

from .helpers import A, B, attribute, edges_of, graph, notices, refusal, rows_of, undirected, upload
from .test_databases import mitab
from .test_formats import written

TYPED = {("p", "q", "gap"): 2.5, ("p", "q", "chemical"): 4, ("q", "r", "gap"): 1}
FRAME = pd.DataFrame(
    [(*key, w) for key, w in TYPED.items()], columns=["from", "to", "layer", "weight"]
)
MULTI = nx.from_pandas_edgelist(FRAME, "from", "to", True, nx.MultiDiGraph)


@pytest.mark.parametrize(
    "source",
    [
        FRAME,
        FRAME.to_csv(),
        MULTI,
        written(nx.write_graphml, MULTI, ...),
        written(nx.write_gml, MULTI, ...),
        written(nx.write_gexf, MULTI, ...),
        [(u, v, {"type": kind, "weight": w}) for (u, v, kind), w in TYPED.items()],
        '*Vertices 3\n1 p\n2 q\n3 r\n*Arcs :1 "gap"\n1 2 2.5\n2 3\n*Arcs :2 "chemical"\n1 2 4\n',
    ],
)
def test_weights_and_types_are_kept(source):
    found = graph(source)
    assert rows_of(found) == TYPED
    assert found.undirected().weights.tolist() == [6.5, 6.5, 1, 1]


@pytest.mark.parametrize(
    "source",
    ["p q\nq r\np q\n", "p q 1\nq r 1\n", "p pp q\nq pp r\n", nx.path_graph(3), 1 - np.eye(3),
     "source,target,year\np,q,1999\nq,r,2001\n"],
)  # fmt: skip
def test_a_plain_graph_has_no_table(source):
    assert graph(source).table is None


@pytest.mark.parametrize(
    ("source", "directed"),
    [
        ("source,target,weight\np,q,2\n", False),
        ("pre,post,weight\np,q,2\n", True),
        ("Source,Target,Type,Weight\np,q,Directed,2\n", True),
        ("Source,Target,Type,Weight\np,q,Undirected,2\n", False),
        (sparse.csr_array([[0, 2], [2, 0]]), False),
        (sparse.csr_array([[0, 2], [3, 0]]), True),
        (np.triu(np.full((4, 4), 2), 1), False),
        ("*Vertices 2\n*Matrix\n0 2\n2 0\n", False),
        ("*Vertices 2\n*Matrix\n0 2\n0 0\n", True),
    ],
)
def test_direction_is_what_the_input_declares(source, directed):
    found = graph(source)
    assert (found.table.directed, found.directed, found.table.types) == (directed, directed, None)
    assert not graph(source, directed=False).table.directed
    assert graph(source, directed=True).table.directed


def test_undirected_edges_among_directed_ones_run_both_ways():
    content = (
        '<gexf><graph defaultedgetype="directed"><edges><edge source="p" target="q"/>'
        '<edge source="q" target="r" type="undirected" weight="3"/></edges></graph></gexf>'
    )
    arcs = {("p", "q", ""): 1, ("q", "r", ""): 3, ("r", "q", ""): 3}
    assert rows_of(graph(content, directed=True)) == arcs
    assert rows_of(graph("Source,Target,Type,Weight\np,q,Directed,1\nq,r,Undirected,3\n")) == arcs


def test_counts_add_up_before_the_threshold():
    content = (
        "pre_root_id,post_root_id,neuropil,syn_count\np,q,AL,3\nq,r,AL,4\np,q,LH,2\nr,s,AL,9\n"
    )
    found = graph(content, min_edge_score=5)
    assert rows_of(found) == {("p", "q", ""): 5, ("r", "s", ""): 9}
    assert "added up" in notices(found)


@pytest.mark.parametrize(
    ("content", "weight"),
    [
        ("p q 0.5\np q 0.75\n", 0.75),
        ("p q 3\nq p 3\n", 3),
        ("source target score\np q 400\np q 300\n", 400),
        ("protein1 protein2 combined_score\n1.p 1.q 400\n1.q 1.p 400\n1.p 1.q 400\n", 400),
        ("%%MatrixMarket matrix coordinate integer symmetric\n2 2 2\n1 2 3\n2 1 3\n", 3),
    ],
)
def test_other_repeats_are_not_doubled(content, weight):
    assert graph(content).weights.tolist() == [weight, weight]
    assert max(graph(content, directed=True).weights) == weight


@pytest.mark.parametrize(
    "source",
    ["source,target,weight\np,q,2\nq,r,\nr,s,strong\n",
     "p q {'a': 1, 'weight': 2}\nq r {}\nr s {}\n",
     nx.Graph([("p", "q", {"weight": 2}), ("q", "r", {}), ("r", "s", {"weight": "x"})])],
)  # fmt: skip
def test_a_weight_that_is_missing_or_no_number_is_nan(source):
    np.testing.assert_array_equal(graph(source).table.weights, [2, np.nan, np.nan])


def test_a_threshold_passes_over_edges_that_mostly_lack_scores():
    rows = [mitab(f"uniprotkb:P{i}", f"uniprotkb:P{i + 1}").split("\t") for i in range(4)]
    for row, score in zip(rows, ["score:0.9", "-", "-", "-"], strict=True):
        row[14] = score + "\n" * row[14].endswith("\n")
    found = graph("".join(map("\t".join, rows)), min_edge_score=0.7)
    assert found.n_edges == 4
    assert "not applied" in notices(found)


def test_graphml_defaults_and_further_graphs():
    edges = '<edge source="p" target="q"/><edge source="q" target="r"><data key="w">2</data></edge>'
    content = (
        '<graphml><key id="w" for="edge" attr.name="weight"><default>0.1</default></key>'
        f'<graph>{edges}</graph><graph><edge source="x" target="y"/></graph></graphml>'
    )
    assert rows_of(graph(content)) == {("p", "q", ""): 0.1, ("q", "r", ""): 2}
    assert edges_of(graph(content, min_edge_score=0.5)) == undirected(["qr"])
    assert "2 graphs" in notices(graph(content))


@pytest.mark.parametrize("write", [None, nx.write_graphml, nx.write_gml, nx.write_gexf])
def test_graph_files_keep_attributes_but_not_looks(write):
    original = nx.Graph([("p", "q")])
    original.add_node("p", Kind="motor", mass=1.5, x=3.0, color="red")
    found = graph(written(write, original, ...) if write else original)
    assert set(found.attributes) == {"Kind", "mass"}
    assert attribute(found, "Kind") == {"p": "motor", "q": ""}
    np.testing.assert_array_equal(found.attributes["mass"], [1.5, np.nan])


def cross(content, a=A, b=B):
    return read_cross_edges(upload(content), a, b)


def test_cross_edges_run_either_way():
    edges, origin = cross("source,target,weight\nMOT1,tea,2\ntea,TOP2,3\nMOT1,tea,4\nTOP2,MOT1,1\n")
    found = [
        (t.sources.tolist(), t.targets.tolist(), t.weights.tolist()) for t in vars(edges).values()
    ]
    assert found == [([1], [4], [6]), ([4], [0], [3])]
    assert "Left out 1 edge" in " ".join(origin.notices)


def test_cross_edges_between_shared_names_run_from_a():
    edges, origin = cross([("TOP2", "MOT1")], b=A)
    assert (len(edges.a_to_b), len(edges.b_to_a)) == (1, 0)
    assert "from A to B" in origin.notices[0]


def test_cross_edges_are_refused_without_advice_on_flags_that_they_lack():
    assert "no edge joins" in refusal(cross, "TOP2 MOT1\n")
    assert "--" not in refusal(cross, "target,weight\nTOP2,0.5\nMOT1,0.25\n")
