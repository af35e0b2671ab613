"""What the views make of an inference, of labels and of differences."""

import numpy as np
import pytest

import alignviz
from alignviz.views import heatmap, trust
from alignviz.views.differences import Differences
from alignviz.views.naming import node_called
from alignviz.views.neighbourhoods import Neighbourhoods

DATA = alignviz.example("brains")


@pytest.fixture(scope="module")
def result():
    return alignviz.align(DATA.a, DATA.b, method="infer", directed=True, truth=DATA.truth)


def test_the_heatmap_starts_on_probabilities_and_keeps_their_scale(result):
    view = heatmap.Heatmap(result.problem, result)
    assert view.source == "probability"
    assert list(view.picture().shades.values()) == ["0", "0.25", "0.5", "0.75", "1"]


def test_the_calibration_counts_the_right_guesses(result):
    guesses, bins = result.questions(), trust.calibration(result).layers["bins"]
    right = sum(DATA.truth.get(a) == b for a, b in zip(guesses["a"], guesses["b"], strict=True))
    assert bins["count"] @ bins["y"] == pytest.approx(right)
    assert bins["count"] @ bins["x"] == pytest.approx(guesses["probability"].sum())
    assert trust.in_doubt(result) == guesses["probability"].between(0.1, 0.9).sum() > 0


def test_neighbours_have_arrows_and_weights_that_point_the_right_way(result):
    problem, row = result.problem, int(result.pairs["conserved"].idxmax())
    layers = Neighbourhoods(result, row, int(result.mate[row]), wide=True).picture().layers
    nodes = dict(zip(zip(layers["nodes"]["x"], layers["nodes"]["y"], strict=True),
                     layers["nodes"]["name"], strict=True))  # fmt: skip
    hubs = problem.a.names[row], problem.b.names[result.mate[row]]
    for side, graph, hub, x, away in zip(
        "ab", (DATA.a, DATA.b), hubs, (-0.76, 0.76), "→←", strict=True
    ):
        texts = layers[f"names_{side}"]
        named = [each for each in zip(texts["y"], texts["text"], strict=True) if "×" in each[1]]
        assert len(named) > 3
        for y, text in named:
            node = nodes[x, y][-5:-1]
            edges = [edge for edge in ((hub, node), (node, hub)) if graph.has_edge(*edge)]
            weights = "/".join(f"{graph.edges[edge]['weight']:g}" for edge in edges)
            assert f"×{weights}" in text.split()
            assert (away in text) == (edges == [(hub, node)]) and ("↔" in text) == (len(edges) == 2)


def test_the_picture_of_differences_agrees_with_the_tables(result):
    layers, edges = Differences(result).picture().layers, result.differences()
    for kind, side in (("only_a", "A"), ("only_b", "B")):
        expected = [(edges["only_in"] == side).sum(), *result.rewired()[kind][:8]]
        np.testing.assert_array_equal(layers[kind]["count"][1:], expected)


def test_a_node_is_found_by_its_name_or_by_a_label_that_it_alone_has(result):
    graph = result.problem.b
    labels = graph.attributes["label"].tolist()
    assert node_called(graph, "B", " B002") == 1
    alone, shared = min(labels, key=labels.count), max(labels, key=labels.count)
    assert node_called(graph, "B", alone.upper()) == labels.index(alone)
    for text, words in ((shared, "Give a name"), ("nobody", "no node called")):
        with pytest.raises(alignviz.InputError, match=words):
            node_called(graph, "B", text)
