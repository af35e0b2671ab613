import holoviews as hv
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from bokeh.models import Plot

import alignviz
from alignviz.api.layout import Layouts
from alignviz.model.edits import Edit
from alignviz.views import components, curves, heatmap, palette, placed, raster
from alignviz.views.chart import Window
from alignviz.views.ordering import ORDERS
from alignviz.views.pair_details import PairDetails
from alignviz.views.sources import SOURCES, listed_scores

DATA = alignviz.example()


@pytest.fixture(scope="module")
def result():
    return alignviz.align(DATA.a, DATA.b, DATA.candidates, "bp", iterations=30)


def edge_set(edges):
    return set(map(frozenset, edges))


def test_datashader_and_numpy_give_the_same_grid():
    rng, window = np.random.default_rng(0), Window(14, 84, -90, -27)
    x, y = rng.integers(100, size=(2, 3000)) + 0.5
    points = raster.points_frame(x, -y, rng.normal(size=3000))
    grids = [f("max", points, window, 10, 21) for f in (raster._of_few, raster._of_many)]
    np.testing.assert_array_equal(*grids)


@pytest.mark.parametrize("order", ORDERS)
def test_a_zoomed_heatmap_shades_each_candidate_by_its_rank(result, order):
    view = heatmap.Heatmap(result.problem, result, "prior", order)
    picture = view.picture(Window(0, 40, -30, 0))
    names_a, names_b = list(picture.y.ticks.values()), list(picture.x.ticks.values())
    table = DATA.candidates.pivot(index="a", columns="b", values="score")
    scores = table.reindex(index=names_a, columns=names_b).to_numpy()
    codes = picture.layers["scores"]["image"][0][::-1]
    np.testing.assert_array_equal(codes > 0, ~np.isnan(scores))
    assert (np.diff(codes[codes > 0][np.argsort(scores[codes > 0])].astype(int)) >= 0).all()
    assert len(picture.shades) >= 3
    for code, text in picture.shades.items():
        assert text in [f"{score:.2g}" for score in np.float32(scores[codes == int(code)])]


def test_the_alignment_order_puts_pairs_on_a_line_and_strong_candidates_near_it(result):
    view = heatmap.Heatmap(result.problem, result)
    marks = view.picture().layers["matched"]
    assert (np.diff(marks["y"][np.argsort(marks["x"])]) < 0).all()
    pattern, strong = result.problem.candidates.pattern, result.problem.candidates.weights > 0.4
    down = np.argsort(view.rows)[pattern.rows[strong]] / len(view.rows)
    across = np.argsort(view.cols)[pattern.cols[strong]] / len(view.cols)
    assert np.mean(abs(down - across) < 0.1) > 0.8


def test_wholesale_prunes_are_greyed(result):
    pruned = result.problem.with_edits([Edit("prune_below", threshold=0.5)])
    view = heatmap.Heatmap(pruned, result, "prior")
    cells = view.picture(Window(0, 40, -30, 0)).layers["cells"]
    scored = [
        (float(s), t) for s, t in zip(cells["score"], cells["state"], strict=True) if s != "none"
    ]
    assert {(score < 0.5, state == "pruned") for score, state in scored} == {(1, 1), (0, 0)}


def test_every_source_draws_and_nsd_comes_from_its_factors():
    result = alignviz.align(DATA.a, DATA.b, DATA.candidates, "nsd", iterations=3, components=2)
    # Those need weights, an inference or no result, and have tests of their own.
    for source in SOURCES.keys() - {"worth", "probability", "degrees"}:
        picture = heatmap.Heatmap(result.problem, result, source).picture()
        assert picture.layers["scores"]["image"][0].max() > 200
    view = heatmap.Heatmap(result.problem, result, "nsd")
    cells = view.picture(Window(5, 9, -9, -5)).layers["cells"]
    expected = [result.similarity.score(*pair) for pair in zip(cells["a"], cells["b"], strict=True)]
    assert list(map(float, cells["score"])) == pytest.approx(expected, rel=2e-3)


def test_the_edges_that_a_matched_pair_would_conserve_are_those_that_it_does(result):
    rows = result.pairs.index.to_numpy()
    counts = listed_scores(result.problem, result, "edges").weights_of(rows, result.mate[rows])
    np.testing.assert_array_equal(counts, result.pairs["conserved"])


def test_a_drawing_tells_the_three_kinds_of_edge_apart(result):
    drawing = components.Drawing(result, 0)
    names = result.problem.a.names[drawing.nodes]
    back = {result.mapping[name]: name for name in names}
    in_a = edge_set(DATA.a.subgraph(names).edges)
    in_b = edge_set(nx.relabel_nodes(DATA.b.subgraph(back), back).edges)
    drawn = {kind: edge_set(names[edges].tolist()) for kind, edges in drawing.edges.items()}
    assert drawn == {"conserved": in_a & in_b, "only_a": in_a - in_b, "only_b": in_b - in_a}


def test_the_overview_has_every_component_and_a_click_finds_it(result):
    sizes = map(len, nx.connected_components(result.to_networkx()))
    bars = components.overview(result).layers["bars"]
    assert list(bars["pairs"]) == sorted((size for size in sizes if size > 1), reverse=True)
    middles = (bars["left"] + bars["right"]) / 2
    assert list(map(components.number_at, middles)) == list(range(len(middles)))


def test_a_giant_is_rasterised_until_zoomed_in():
    graph = nx.grid_2d_graph(70, 70)
    graph = nx.convert_node_labels_to_integers(graph)
    drawing = components.Drawing(alignviz.score(graph, graph, {n: n for n in graph}), 0)
    whole = drawing.picture().layers
    assert whole["edges"]["image"][0].any() and "conserved" not in whole
    assert len(whole["pairs"]["x"]) == placed.MAX_NODES
    (x, y), reach = drawing.points[2485], drawing.extent.width / 20
    close = drawing.picture(Window(x - reach, x + reach, y - reach, y + reach)).layers
    assert "edges" not in close and 0 < len(close["conserved"]["x0"]) < 1000


@pytest.mark.parametrize("size", [20, 400])
def test_a_layout_keeps_neighbours_close_and_old_nodes_still(size):
    edges = np.array(nx.barabasi_albert_graph(size, 1, seed=1).edges)
    layouts, old = Layouts(), edges[(edges < size - 3).all(1)]
    first = layouts.place(np.arange(size - 3), *old.T)
    second = layouts.place(np.arange(size), *edges.T)
    np.testing.assert_array_equal(first, second[:-3])
    lengths = np.linalg.norm(second[edges[:, 0]] - second[edges[:, 1]], axis=1)
    assert lengths.mean() < np.linalg.norm(second[:, None] - second, axis=2).mean() / 2


def test_the_shares_of_all_pairs_add_up_to_the_objective():
    data = alignviz.example("les-miserables")
    result = alignviz.align(data.a, data.b, data.candidates, "bp", iterations=30, alpha=3)
    shares = [PairDetails(result, row, int(result.mate[row])).share for row in result.pairs.index]
    assert sum(shares) == pytest.approx(1)


def test_composed_plots_keep_their_own_axes(result):
    layout = alignviz.heatmap(result, live=False) + alignviz.components(result, 1, live=False)
    first, second = hv.render(layout, backend="bokeh").select({"type": Plot})
    assert first.x_range is not second.x_range


def test_an_alignment_with_nothing_conserved_can_be_shown(caplog):
    path = nx.path_graph(4)
    result = alignviz.score(path, path, {0: 0, 1: 2})
    for view in (alignviz.heatmap(result), alignviz.components(result)):
        assert hv.render(view, backend="bokeh").renderers
    assert not caplog.records
    with pytest.raises(alignviz.InputError, match="No edge is conserved"):
        alignviz.components(result, 1)
    with pytest.raises(alignviz.InputError, match="Choose edges"):
        alignviz.heatmap(result, "nsd")


def test_a_long_trace_is_thinned_but_keeps_its_end():
    trace = [(second, 2.0 * second, None) for second in range(5001)]
    line = curves.convergence(trace).layers["objective"]
    assert len(line["y"]) <= curves.MAX_POINTS and line["y"][-1] == 10_000


def test_networks_without_candidates_have_a_picture_before_any_result():
    problem = alignviz.example("brains").problem()
    view = heatmap.Heatmap(problem, None)
    scores = listed_scores(problem, None, view.source)
    degrees = problem.a.degrees[scores.pattern.rows], problem.b.degrees[scores.pattern.cols]
    assert ((scores.weights == 1) == np.equal(*degrees)).all() and scores.weights.max() == 1
    assert (np.diff(problem.a.undirected().degrees[view.rows]) <= 0).all()


def test_a_few_conserved_edges_show_above_many_others():
    line = np.array([[0.0, 0.5]]), np.array([[1.0, 0.5]])
    crowd = tuple(np.repeat(end, 50, axis=0) for end in line)
    ends = {"only_b": crowd, "only_a": crowd, "conserved": line}
    (codes,) = placed._rasterised(ends, Window(0, 1, 0, 1))["image"]
    colours = components.DRAWING.layers["edges"].style["cmap"]
    assert {colours[code][:7] for code in codes[codes > 0]} == {palette.CONSERVED}


def test_zoom_has_limits(result):
    figure, picture = heatmap.CHART.figure(), heatmap.Heatmap(result.problem, result).picture()
    heatmap.CHART.repaint(figure, picture)
    assert figure.x_range.min_interval == 1
    assert figure.y_range.max_interval == 2 * picture.extent.height


@pytest.mark.parametrize("names", [("gap", "chemical"), ("electrical", "synapse")])
def test_an_edge_of_another_type_is_a_difference(names):
    def network(kinds, codes):
        rows = [(node, node + 1, kinds[code]) for node, code in enumerate(codes)]
        return pd.DataFrame(rows, columns=["source", "target", "type"])

    a, b = network(("gap", "chemical"), [0, 0, 0, 1, 1, 1]), network(names, [0, 0, 1, 1, 1, 1])
    result = alignviz.score(a, b, {node: node for node in range(7)})
    found = result.differences()[["only_in", "a_source", "type"]].to_numpy().tolist()
    assert found == [["A", 2, "gap"], ["B", 2, names[1]]]
    assert result.rewired()[["conserved", "only_a", "only_b"]].to_numpy().tolist() == [[1] * 3] * 2
