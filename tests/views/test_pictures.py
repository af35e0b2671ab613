"""Pictures as files, and as HoloViews objects."""

import re
from inspect import signature
from xml.etree import ElementTree

import holoviews as hv
import pandas as pd
import pytest
from bokeh.models import Div
from PIL import Image

import alignviz
from alignviz.cli import main
from alignviz.views.pictures import paper
from alignviz.views.pictures.options import PICTURE_OPTIONS
from alignviz.views.pictures.registry import GROUP_PICTURES, PICTURES, figure_of, picture_bytes
from alignviz.workspace.state import Workspace

from .helpers import HOSTILE, ontologies, wired


@pytest.fixture(autouse=True)
def coarse(monkeypatch):
    monkeypatch.setattr(paper, "DOTS_PER_INCH", 50)


@pytest.fixture(scope="module")
def result():
    return wired()[2]


@pytest.fixture(scope="module")
def groups():
    a, b, _ = wired()
    pins = [(n, name, f"{name}{n}") for n in range(30) for name in "ab"]
    return alignviz.group(
        {"a": a, "b": b}, pin=pd.DataFrame(pins, columns=["group", "network", "node"])
    )


def texts_of(svg):
    return [each.text for each in ElementTree.fromstring(svg).iterfind(".//{*}text")]


def test_every_picture_saves_with_its_title_and_legend_as_text(result, groups):
    data = alignviz.example("les-miserables")
    inferred = Workspace.of(alignviz.align(data.a, data.b, data.candidates, truth=data.truth))
    inferred.start_sweep("min_probability", [0.2, 0.99])
    inferred.wait()
    searched = alignviz.align(data.a, data.b, data.candidates, "bp", iterations=5)
    sources = [*map(Workspace.of, (result, ontologies(), searched)), inferred]
    for name, kind in (PICTURES | GROUP_PICTURES).items():
        fitting = (each for each in sources if not kind.lacks(each.snapshot))
        source = groups if name in GROUP_PICTURES else next(fitting)
        figure, texts = figure_of(source, name), texts_of(picture_bytes(source, name, "svg"))
        assert figure.title in " ".join(texts), name
        assert {each.label for each in figure.legend} <= {*texts}, name


def test_the_command_line_has_every_option():
    for name, kind in (PICTURES | GROUP_PICTURES).items():
        for option in [*signature(kind.draw).parameters][1:]:
            # The page alone sets the first three, and the tables have the last.
            if option not in ("window", "layouts", "shown", "column"):
                assert name in PICTURE_OPTIONS[option]["help"].partition(":")[0]


def test_formats_and_sizes(result, tmp_path):
    alignviz.save(result, work := tmp_path / "w.alignviz")
    for name in ("x.svg", "x.pdf", "x.png"):
        flags = ["--panels", "paired", "--width", "127"]
        assert main(["export", str(work), "types", "-o", str(tmp_path / name), *flags]) == 0
    assert HOSTILE in texts_of((tmp_path / "x.svg").read_bytes())
    pdf = (tmp_path / "x.pdf").read_bytes()
    assert (
        b"/FontFile2" in pdf and b"/Type3" not in pdf and re.search(rb"MediaBox \[ 0 0 360 ", pdf)
    )
    assert Image.open(tmp_path / "x.png").width == 5 * paper.DOTS_PER_INCH


def test_dense_layers_become_an_image(result, monkeypatch):
    sparse = picture_bytes(result, "components", "svg")
    monkeypatch.setattr(paper, "DENSE", 20)
    dense = picture_bytes(result, "components", "svg")
    assert b"<image" in dense and b"<image" not in sparse and texts_of(dense) == texts_of(sparse)
    assert sparse.count(b"<path") > result.metrics.conserved_edges > dense.count(b"<path") / 2


def test_plot_gives_holoviews_and_keeps_text_out_of_html():
    a, b, result = wired()
    for graph in (a, b):
        for _, attributes in graph.nodes(data=True):
            attributes[HOSTILE] = attributes.pop("kind")
    layout = alignviz.plot(result := alignviz.score(a, b, result.mapping), "adjacency")
    (title,) = hv.render(layout).select({"type": Div})
    assert len(layout) == 3 and "&lt;b&gt;" in title.text and "<b>" not in title.text
    legend = hv.render(alignviz.plot(result, "components", colour=HOSTILE)).legend[0]
    assert HOSTILE in [item.label.value for item in legend.items]


def test_an_edge_of_groups_is_named_by_its_ends(groups):
    edge = groups.edges().nlargest(1, "b_weight").iloc[0]
    (subplot,) = figure_of(groups, "series", edge=[edge.source, edge.target]).subplots.values()
    assert [*subplot.picture.layers["weights"]["y"]] == [2, 90]
    with pytest.raises(alignviz.InputError, match="no edge from 'x' to 'y'"):
        figure_of(groups, "series", edge=["x", "y"])


@pytest.mark.parametrize(
    ("name", "what", "options", "words"),
    [
        ("x.svg", None, {}, "pairs cannot be written as .svg.*name a picture: adjacency"),
        ("x.tsv", "adjacency", {}, "ends in .svg, .pdf or .png"),
        ("x.tsv", "pairs", {"order": "degree"}, "takes no order"),
        ("x.svg", "hierarchy", {}, "There is no hierarchy"),
        ("x.svg", "threshold", {}, "no probabilities"),
        ("x.svg", "adjacency", {"order": "size"}, "Choose kind, degree, module"),
        ("x.svg", "adjacency", {"branch": "x"}, "no option branch. It takes order, type, panels"),
        ("x.svg", "weights", {"type": "gap"}, "no edge type called 'gap'"),
        ("x.svg", "weights", {"width": 3.5}, "in millimetres"),
    ],
)
def test_a_refusal_names_the_remedy_and_keeps_the_old_file(
    result, tmp_path, name, what, options, words
):
    (tmp_path / name).write_text("precious")
    with pytest.raises(alignviz.InputError, match=words):
        alignviz.write(result, tmp_path / name, what, **options)
    assert (tmp_path / name).read_text() == "precious"
