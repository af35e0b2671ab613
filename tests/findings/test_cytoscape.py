import json
from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from ndex2.cx2 import CX2Network, CX2NetworkXFactory
from scipy.spatial.distance import pdist

import alignviz
from alignviz.export.files import export_bytes
from tests.findings.helpers import TRUE_PAIRS, species
from tests.workspace.helpers import AWKWARD_NAMES, aligned_with_itself, steered


def read(source, format, folder):
    alignviz.write(source, path := folder / f"graph.{format}")
    if format == "graphml":
        return nx.read_graphml(path)
    (network := CX2Network()).create_from_raw_cx2(str(path))
    return CX2NetworkXFactory().get_graph(network)


@pytest.mark.parametrize("format", ["cx2", "graphml"])
def test_a_graph_has_the_labels_attributes_places_and_edges_of_both_sides(format, tmp_path):
    given = species()
    given["b_nodes"]["label"] = given["b_nodes"].node.str.upper()
    graph = read(alignviz.score(**given, pairs=TRUE_PAIRS), format, tmp_path)
    nodes = pd.DataFrame.from_dict(dict(graph.nodes.items()), "index")
    assert dict(zip(nodes.a, nodes.b, strict=True)) == TRUE_PAIRS
    assert (nodes.label == nodes.a + " | " + nodes.b.str.upper()).all()
    assert nodes.a_terms.tolist() == given["a_nodes"].set_index("node").terms[nodes.a].tolist()
    points = nodes[["x", "y"]]
    assert pdist(points).min() > 5
    assert pdist(points[nodes.module == 1]).mean() < pdist(points).mean() / 4

    def numbers(*names):
        return frozenset(name[1:] for name in names)

    a, b = ({numbers(*edge) for edge in given[side].edges} for side in "ab")
    found = {numbers(nodes.a[u], nodes.a[v]): kind for u, v, kind in graph.edges(data="found_in")}
    kinds = {"both": a & b, "only A": a - b, "only B": b - a}
    assert found == {edge: kind for kind, edges in kinds.items() for edge in edges}


@pytest.mark.parametrize("format", ["cx2", "graphml"])
def test_each_type_of_an_edge_keeps_its_direction_and_weights(format, tmp_path):
    columns = ["source", "target", "weight", "type"]
    a = pd.DataFrame([("p", "q", 1, "gap"), ("p", "q", 2, "chem")], columns=columns)
    b = pd.DataFrame([("P", "Q", np.nan, "gap"), ("Q", "P", 4, "chem")], columns=columns)
    graph = read(alignviz.score(a, b, {"p": "P", "q": "Q"}, directed=True), format, tmp_path)
    assert Counter(
        (graph.nodes[u]["a"], edge["type"], edge["a_weight"], edge.get("b_weight"))
        for u, _, edge in graph.edges(data=True)
    ) == Counter([("p", "gap", 1, None), ("p", "chem", 2, 0), ("q", "chem", 0, 4)])


def test_the_style_of_cx2_uses_declared_columns():
    example = alignviz.example("les-miserables")
    result = alignviz.align(example.a, example.b, example.candidates)
    (network := CX2Network()).create_from_raw_cx2(json.loads(export_bytes(result, "graph", "cx2")))
    found = {node["v"]["a"]: node["v"]["probability"] for node in network.get_nodes().values()}
    assert found == dict(zip(result.pairs.a, result.pairs.probability, strict=True))
    style, declared = network.get_visual_properties(), network.get_attribute_declarations()
    assert "NODE_BACKGROUND_COLOR" in style["nodeMapping"]
    for kind in ("node", "edge"):
        for mapping in style[f"{kind}Mapping"].values():
            used = mapping["definition"]
            assert declared[f"{kind}s"][used["attribute"]]["d"] == used["type"]


def test_cx2_holds_any_name_and_infinite_margins(tmp_path):
    graph = read(aligned_with_itself(AWKWARD_NAMES), "cx2", tmp_path)
    assert [name for _, name in graph.nodes(data="a")] == list(AWKWARD_NAMES)
    assert any(pinned for _, pinned in read(steered(), "cx2", tmp_path).nodes(data="pinned"))
