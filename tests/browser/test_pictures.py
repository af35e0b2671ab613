"""The views of the wiring in a browser: drawn, linked and saved."""

from pathlib import Path

import alignviz

from ..views.helpers import wired


def test_the_views_draw_share_a_selection_and_save(dashboard, tmp_path):
    alignviz.save(wired()[2], tmp_path / "work.alignviz")
    dashboard.click("Load")
    dashboard.tab("Saved work")
    dashboard.upload("workspace", tmp_path / "work.alignviz")
    dashboard.tab("Weights")
    points = dashboard.layer("weights-main", "both")
    dashboard.tap("weights-main", points["x"][0], points["y"][0])
    assert dashboard.selected() == ("a0", "b0")

    dashboard.tab("Adjacency")
    assert dashboard.ink("adjacency-overlaid") > 0.01
    assert dashboard.layer("adjacency-overlaid", "selected")["top"]
    dashboard.tab("Types")
    assert dashboard.ink("types-difference") > 0.05
    with dashboard.page.expect_download() as download:
        dashboard.click("Save types as PDF")
    assert Path(download.value.path()).read_bytes().startswith(b"%PDF")

    dashboard.tab("Graph")
    dashboard.click("List")
    dashboard.root.get_by_label("Nodes to draw").press_sequentially("a0\nb1 xp")
    dashboard.click("Draw")
    assert sorted(dashboard.layer("drawing", "pairs")["a"]) == ["a0", "a1"]
    assert not dashboard.edits.count(), "Typing must not press the keys of the page."
