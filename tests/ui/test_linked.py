"""The views of one explorer, and the parameters that they share."""

import re

import panel as pn
import pytest

import alignviz
from alignviz.ui.html_pane import HtmlPane
from alignviz.ui.parts.registry import AROUND_TABS, PARTS, TABS


@pytest.fixture(scope="module")
def result():
    data = alignviz.example("les-miserables")
    return alignviz.align(data.a, data.b, data.candidates)


@pytest.fixture
def app(result):
    return alignviz.explore(result)


def marked_row(tab):
    """After the page has answered any wake, as a browser would."""
    tab.settle()
    return re.search(r'aria-selected="true".*?class="a" title="(.*?)"', tab.regions["table"])[1]


def test_a_selection_reaches_every_view_and_python(app, result, open_tab):
    app.selection = "Cosette", None
    whole, table, inspector = (open_tab(app, alone=name) for name in (None, "table", "inspector"))
    assert app.selection == ("Cosette", None) and marked_row(table) == "Cosette"
    seen = []
    app.param.watch(lambda event: seen.append(event.new), "selection")
    app.selection = "Marius"
    assert marked_row(table) == marked_row(whole) == "Marius"
    table.do("table.select", int(result.problem.a.locate(["Javert"])[0]))
    inspector.settle()
    assert marked_row(whole) == "Javert" and "Javert" in inspector.text("inspector")
    assert seen == [(name, result.mapping[name]) for name in ("Marius", "Javert")]
    assert not table.is_woken, "Pages must not keep one another polling."

    inspector.press("p")
    app.filter = "pinned"
    table.settle()
    assert table.regions["table"].count('<td class="a"') == 1 and marked_row(table) == "Javert"
    app.param.update(filter="all", search="gavroche")
    assert marked_row(table) == app.selection[0] == "Gavroche"
    whole.do("table.search", "fantine")
    assert app.search == "fantine" and marked_row(table) == "Fantine"

    whole.do("page.dialog", "load")
    whole.do("load.goal", False)
    whole.upload("a", "a.txt", "p q\nq r\n")
    whole.upload("b", "b.txt", "P Q\nQ R\n")
    whole.do("load.align")
    assert marked_row(table) == app.selection[0] in "pqr"
    assert (app.search, app.threshold) == ("", None)
    with pytest.raises(alignviz.InputError, match="no threshold"):
        app.threshold = 0.5


def test_the_threshold_is_the_setting(app, result, open_tab):
    assert app.threshold == result.settings.min_probability
    app.threshold = 0.7
    assert app.result.settings.min_probability == 0.7
    trust = open_tab(app, alone="trust")
    app.threshold = 0.9
    trust.settle()
    assert "Pairs below 0.90" in trust.text("stage")
    trust.do("settings.set", "min_probability", "0.2")
    assert app.threshold == app.result.settings.min_probability == 0.2


def test_a_review_alone_asks_the_selection_and_is_undone_from_elsewhere(app, open_tab, monkeypatch):
    review, edits = open_tab(app, alone="review"), open_tab(app, alone="edits")
    app.selection = asked = "Marius", app.result.mapping["Cosette"]
    review.settle()
    review.press("n")
    (edit,) = app.workspace.edits
    assert (*edit.a, *edit.b) == asked != app.selection and not app.workspace.out_of_date
    edits.do("edits.undo")
    assert app.selection == asked

    # Its cell is cleared, so it answers no more.
    HtmlPane.wake(review.page.pane)
    assert edits.shared.is_reviewing
    monkeypatch.setattr("alignviz.ui.html_pane.SILENT_SECONDS", -1)
    assert not edits.shared.is_reviewing


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("selection", "Nobody", "A has no node called"),
        ("selection", ("Marius", "nobody"), "B has no node called"),
        ("selection", ("Marius",), "pair of names"),
        ("threshold", 1.5, "at most 1"),
        ("filter", "best", "unmatched"),
    ],
)
def test_a_bad_value_changes_nothing(app, name, value, words):
    before = app.param.values(), app.workspace.snapshot
    with pytest.raises((alignviz.InputError, ValueError), match=words):
        setattr(app, name, value)
    assert (app.param.values(), app.workspace.snapshot) == before


def test_each_part_alone_has_a_place_for_all_that_it_draws(app, open_tab):
    for name in PARTS:
        tab = open_tab(app, alone=name)
        skeleton = tab.page.pane.skeleton
        assert set(re.findall('data-region="(.*?)"', skeleton)) == set(tab.regions)
        assert re.findall('data-plot="(.*?)"', skeleton) == tab.page.pane.plot_names
        assert tab.text(name if name in AROUND_TABS else "stage") and not tab.message
        assert isinstance(app.view(name), pn.viewable.Viewer)
    with pytest.raises(alignviz.InputError, match="Choose from review, trust"):
        app.view("heatmap")


def test_a_tab_that_the_data_does_not_suit_is_left_out(app, open_tab, monkeypatch):
    monkeypatch.setattr(TABS["graph"], "why_unavailable", lambda _: "It needs <types>.")
    assert "Graph" not in open_tab(app).text("tabs")
    assert open_tab(app, alone="graph").text("stage") == "It needs <types>."
