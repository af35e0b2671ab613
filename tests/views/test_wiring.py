"""The views of the wiring and the hierarchy, against plain counts on the inputs."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import alignviz
from alignviz.views import adjacency, components, palette, raster, trust
from alignviz.views.chart import Window
from alignviz.views.hierarchy import Hierarchy
from alignviz.views.stability import Stability
from alignviz.views.type_sums import TypeSums
from alignviz.views.weights import Weights
from alignviz.workspace.snapshot import Run
from alignviz.workspace.state import Workspace

from .helpers import ontologies, wired

both_kinds = pytest.mark.parametrize("directed", [True, False])


def picture_of(figure):
    (subplot,) = figure.subplots.values()
    return subplot.picture


@both_kinds
@pytest.mark.parametrize("order", ["kind", "degree", "module"])
def test_each_cell_of_the_overlay_has_the_colour_of_its_edges(directed, order):
    a, b, result = wired(directed)
    view = adjacency.Adjacency(result, order)
    picture, names = picture_of(view.figure("overlaid")), result.problem.a.names[view.rows]
    assert sorted(names) == sorted(result.mapping) and [*picture.y.ticks.values()] == [*names]
    colours = adjacency.CHARTS["overlaid"].layers["edges"].style["cmap"]
    wanted = [[palette.CLEAR, palette.ONLY_B], [palette.ONLY_A, palette.CONSERVED]]
    for (r, c), code in np.ndenumerate(picture.layers["edges"]["image"][0][::-1]):
        ends = names[r], names[c]
        in_a, in_b = a.has_edge(*ends), b.has_edge(*map(result.mapping.get, ends))
        assert colours[code][:7] == wanted[in_a][in_b][:7]
    assert picture.legend[0].label == f"In both: {result.metrics.conserved_edges}"


def test_a_large_matrix_is_binned_and_zooms_down_to_names(monkeypatch):
    monkeypatch.setattr(adjacency, "BINS", 20)
    view = adjacency.Adjacency(wired(size=60)[2])
    whole, near = (picture_of(view.figure("overlaid", each)) for each in (None, view.around(5)))
    assert whole.layers["edges"]["image"][0].shape == (20, 20) and "in" in whole.y.ticks.values()
    assert near.layers["edges"]["image"][0].shape == (18, 18) and "a5" in near.y.ticks.values()


def test_totals_are_those_of_a_histogram():
    x, y, values = np.random.default_rng(0).random((3, 200)).astype(np.float32)
    grid = raster.totals(raster.points_frame(x, y, values), Window(0, 1, 0, 1), 4, 3)
    wanted = np.histogram2d(y, x, (3, 4), [(0, 1)] * 2, weights=values)[0]
    assert grid == pytest.approx(wanted, rel=1e-5)


@both_kinds
def test_types_sum_the_weights_between_matched_nodes(directed):
    a, b, result = wired(directed)
    view = TypeSums(result)
    for side, graph, matched in (("a", a, result.mapping), ("b", b, result.mapping.values())):
        wanted = np.zeros((3, 3))
        for u, v, weight in graph.subgraph(matched).edges(data="weight"):
            cell = tuple(view.names.index(graph.nodes[end]["kind"]) for end in (u, v))
            for each in {cell} if directed else {cell, cell[::-1]}:
                wanted[each] += weight
        assert view.sums[side] == pytest.approx(wanted)
    cells = picture_of(view.figure("paired")).layers["cells"]
    counts = Counter(a.nodes[node]["kind"] for node in result.mapping)
    for row, column, value in zip(cells["row"], cells["column"], cells["value"], strict=True):
        assert int(value) == counts[row] * (row == column)


def test_the_edge_that_changes_most_is_named_whatever_the_units():
    a, b, result = wired()
    for _, _, attributes in b.edges(data=True):
        attributes["weight"] /= 1000
    views = Weights(result), Weights(alignviz.score(a, b, result.mapping))
    for view in views:
        layers = picture_of(view.figure()).layers
        assert layers["names"]["text"][0] == "a0 → a1"
        assert view.row_at("main", layers["both"]["x"][0], layers["both"]["y"][0], view.extent) == 0
    assert sorted(views[0].edges["change"]) == pytest.approx(sorted(views[1].edges["change"]))


def lines(view):
    """Each text of the two trees, and where its mark is."""
    names = picture_of(view.figure()).layers["names"]
    return {
        t.strip(): (x - 1.2, y) for x, y, t in zip(*map(names.get, ("x", "y", "text")), strict=True)
    }


def test_a_branch_folds_and_unfolds_and_never_loses_a_pair():
    result = ontologies()
    view = Hierarchy(result, "leg")
    assert {"leg", "LEG", "A: 21 of 21 terms matched"} <= lines(view).keys()
    folded = view.after_click(*lines(view)["leg"])
    assert "leg (20)" in lines(folded) and "bone0" not in lines(folded)
    more = folded.after_click(*lines(folded)["leg (20)"])
    assert "8 more" in lines(more)
    more = more.after_click(lines(more)["bone0"][0], -13)
    assert {"bone19", "BONE19"} <= lines(more).keys()
    for each in (view, folded, more):
        assert each._links(each._lines()).total() == 21
    layers = picture_of(more.figure()).layers
    names = {place: text for text, place in lines(more).items()}
    left, right = ({y: t for (x, y), t in names.items() if (x > 50) == side} for side in (0, 1))
    drawn = {
        left[a]: right[b] for a, b in zip(layers["pairs"]["y0"], layers["pairs"]["y1"], strict=True)
    }
    assert len(drawn) == 21 and drawn.items() <= result.mapping.items()


def test_a_branch_with_no_partner_faces_the_term_above_its_pairs():
    shown = lines(Hierarchy(ontologies(), "limb"))
    assert {"limb", "LEG"} <= shown.keys() and "2 outside this branch" in shown


def test_a_pasted_list_is_drawn_with_arrows_widths_and_colours():
    a, _, result = wired()
    listed = components.listed_pairs(result, "A0, a1\nb2;a17 a29 nobody")
    assert [*result.problem.a.names[listed.rows]] == ["a0", "a1", "a2", "a17"]
    assert listed.note == "No partner: a29. Not found: nobody."
    drawing = components.Drawing(result, listed.rows)
    layers = drawing.picture(colour="kind").layers
    looks = {
        *zip(
            map(a.nodes(data="kind").__getitem__, layers["pairs"]["a"]),
            layers["pairs"]["ink"],
            strict=True,
        )
    }
    assert len(looks) == len({ink for _, ink in looks}) == 3
    start, end = drawing.points[:2]
    tips = np.c_[layers["arrows"]["x0"], layers["arrows"]["y0"]]
    at = np.linalg.norm(tips - (0.3 * start + 0.7 * end), axis=1).argmin()
    barb = np.array([layers["arrows"]["x1"][at], layers["arrows"]["y1"][at]])
    assert tips[at] == pytest.approx(0.3 * start + 0.7 * end, abs=1e-4)
    assert np.linalg.norm(barb - start) < np.linalg.norm(tips[at] - start)
    heaviest = np.argmax(layers["conserved"]["width"])
    assert drawing.edges["conserved"][heaviest].tolist() == [0, 1]
    with pytest.raises(alignviz.InputError, match="None of these nodes"):
        components.listed_pairs(result, "a29")


def test_stability_counts_the_runs_that_have_each_pair():
    a, b, result = wired()
    changes = [{"a0": "b1", "a1": "b0"}, {"a0": "b29"}]
    runs = [result, *(alignviz.score(a, b, result.mapping | each) for each in changes)]
    view = Stability(replace(Workspace.of(result).snapshot, history=tuple(map(Run, runs))))
    assert [*result.problem.a.names[view.unstable]] == ["a0", "a1"]
    assert sorted(view.counts)[:3] == [1, 2, 3]
    assert view.figure().title == "26 of the 28 pairs are the same in all 3 runs"


def test_precision_and_recall_are_those_of_a_run_at_that_threshold():
    data = alignviz.example("les-miserables")
    work = Workspace.of(first := alignviz.align(data.a, data.b, data.candidates, truth=data.truth))
    curves = trust.precision_and_recall(first, np.array([0.5, 0.97]))
    work.configure(min_probability=0.97)
    work.start()
    work.wait()
    for at, run in enumerate((first, work.result)):
        assert [each[at] for each in curves] == pytest.approx(
            [run.metrics.precision, run.metrics.recall]
        )
    assert work.result.metrics.matched < first.metrics.matched
