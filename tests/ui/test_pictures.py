"""The tabs that show one picture, and the bar that leads to them."""

import re

import alignviz
from alignviz.workspace.state import Workspace

from ..views.helpers import ontologies, wired


def test_tabs_are_those_that_the_data_supports_under_their_questions(open_tab):
    wiring, terms = (open_tab(Workspace.of(each)) for each in (wired()[2], ontologies()))
    for name in ("Types", "Weights", "Hierarchy"):
        assert (
            (name in wiring.text("tabs")) != (name in terms.text("tabs")) == (name == "Hierarchy")
        )
    wiring.do("page.tab", "weights")
    shown = re.findall(r'role="tab"(?:(?!hidden)[^>])*>(\w+)', wiring.regions["tabs"])
    assert shown == ["Differences", "Types", "Weights"]
    wiring.do("page.tab", "graph")
    assert """'["weights"]'>What differs?""" in wiring.regions["tabs"]


def test_a_view_is_saved_as_it_is_on_show(open_tab):
    app = alignviz.explore(wired(size=60)[2])
    tab = open_tab(app, alone="adjacency")
    tab.do("adjacency.set", "order", "degree")
    app.selection = "a5"
    tab.do("adjacency.locate")
    tab.do("page.save", "adjacency", "svg")
    svg = tab.downloads["adjacency.svg"]
    assert b"ordered by degree" in svg and b">a5<" in svg and b"Network B" not in svg


def test_the_hierarchy_follows_a_selection_that_is_folded_away(open_tab):
    app = alignviz.explore(ontologies())
    tab = open_tab(app, alone="hierarchy")
    tab.do("hierarchy.branch", "head")
    assert "The branch “head”" in tab.text("stage")
    app.selection = "bone19"
    tab.do("page.poll")
    part = tab.page.parts["hierarchy"]
    assert "The branch “leg”" in tab.text("stage") and tab.shared.selected[0] in part.view.shown[0]
    tab.do("hierarchy.up")
    assert "The branch “limb”" in tab.text("stage")


def test_an_empty_view_says_why(open_tab):
    a, b, _ = wired()
    tab = open_tab(Workspace.of(alignviz.score(a, b, {"a0": "b0"})))
    for name in ("adjacency", "types", "weights"):
        tab.do("page.tab", name)
        assert "No edge joins two matched nodes" in tab.text("stage") and not tab.message
        assert "Save as" not in tab.text("tabs")
