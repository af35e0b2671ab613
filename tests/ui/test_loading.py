"""The Load dialog and the autosaves that it offers."""

import io
import zipfile

import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

from alignviz.report.command import command_for
from alignviz.workspace.autosave import list_autosaves
from alignviz.workspace.file import to_bytes
from alignviz.workspace.state import Workspace
from tests.workspace.helpers import fresh, pair, run

A, B = "p q\nq r\nr s\n", "P Q\nQ R\nR S\n"


@pytest.fixture
def tab(open_tab):
    tab = open_tab(fresh(method="nsd"))
    tab.do("page.dialog", "load")
    tab.do("load.goal", False)
    return tab


def test_new_networks_get_nothing_that_was_chosen_for_the_old(tab):
    files = {"a": A, "b": B, "truth": "p P\n", "pin": "q Q\n", "a_nodes": "id,label\np,one\n"}
    for role, text in files.items():
        tab.upload(role, f"{role}.txt", text)
    tab.do("load.option", ":directed", "True")
    tab.do("load.align")
    assert tab.workspace.problem.given == ["a_nodes", "truth", "pin"]

    tab.do("page.dialog", "load")
    tab.upload("candidates", "new.txt", "p P 1\n")
    tab.upload("a", "other.txt", A + "s t\n")
    assert "earlier networks: Nodes of A, True pairs, Pins, Directed." in tab.text("dialog")
    tab.do("load.align")
    problem = tab.workspace.problem
    assert (problem.given, problem.edits, problem.directed) == (["candidates"], (), False)


def test_each_file_of_pairs_has_its_own_columns_and_the_preview_marks_them(tab):
    for place, text in enumerate((A, B)):
        tab.upload("a", f"{place}.txt", text, place)
    tab.upload("pin", "pins.txt", "q Q\n")
    tab.upload("truth", "truth.csv", "note,theirs,ours\nx,P,p\ny,R,r\n")
    tab.do("load.option", "truth:pairs_columns", "3,2")
    assert "note theirs Node of B ours Node of A" in tab.text("dialog")
    tab.do("load.option", ":min_edge_score", "0,5")
    tab.do("load.align")
    assert "Nothing was started" in tab.message and tab.state.dialog == "load"
    tab.do("load.option", ":min_edge_score", "")
    tab.do("load.align")
    assert len(tab.workspace.problem.truth) == 2 and tab.workspace.result.mapping["q"] == "Q"
    assert "--pairs-columns" not in command_for(tab.workspace.result).text
    tab.upload("truth", "second.txt", "p P\n", place=1)
    assert "second.txt was not used" in tab.message


def two_parts(suffix):
    """A file whose part "one" has 2 edges, and "two" has 3."""
    out, edges = io.BytesIO(), {"one": ["pq", "qr"], "two": ["pq", "qr", "rs"]}
    if suffix == "zip":
        with zipfile.ZipFile(out, "w") as archive:
            for name, rows in edges.items():
                archive.writestr(name, "".join(f"{u} {v}\n" for u, v in rows))
    elif suffix == "xlsx":
        book = openpyxl.Workbook()
        for name, rows in edges.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(list(row))
        book.save(out)
    else:
        savemat(out, {name: np.eye(len(rows) + 1, k=1) for name, rows in edges.items()})
    return out.getvalue()


@pytest.mark.parametrize("suffix", ["zip", "xlsx", "mat"])
def test_a_part_of_a_file_can_be_chosen(tab, suffix):
    tab.upload("a", f"both.{suffix}", two_parts(suffix))
    assert '<option value="two"' in tab.regions["dialog"]
    tab.do("load.part", "a", "two")
    assert "4 nodes, 3 edges" in tab.text("dialog")


@pytest.mark.parametrize("suffix", ["zip", "xlsx"])
def test_a_part_of_another_tools_file_can_be_chosen(tab, suffix):
    tab.upload("a", "a.txt", A)
    tab.upload("b", "b.txt", A)
    tab.do("load.align")
    tab.do("load.section", "other")
    tab.upload("pairs", f"theirs.{suffix}", two_parts(suffix))
    assert '<option value="two"' in tab.regions["dialog"] and len(tab.workspace.runs) == 1
    tab.do("load.part", "pairs", "two")
    tab.do("load.score")
    assert tab.workspace.result.mapping == {"p": "q", "q": "r", "r": "s"}
    assert (tab.state.dialog, tab.state.tab) == (None, "changes")


def test_opened_work_is_autosaved_without_an_edit(tab, tmp_path):
    opened = fresh(method="nsd")
    opened.add_edit(pair("pin", "Valjean", "JAVERT"))
    run(opened)
    tab.upload("workspace", "work.alignviz", to_bytes(opened))
    tab.close()
    (saved,) = list_autosaves(tmp_path / "autosaves")
    assert saved.load().edits == opened.edits
    assert saved.latest == "nsd, 77 pairs; last edit: Pin Valjean ↔ JAVERT"
    assert not saved.curated, "A mere look must not displace others' edits."


def test_a_reloaded_tab_is_offered_its_own_work(open_tab):
    start = fresh(method="nsd")
    run(start)
    first, second = (open_tab(Workspace.of(start.snapshot)) for _ in range(2))
    for tab, keys in ((first, ["x"]), (second, ["x", "arrowdown", "x"])):
        tab.press(*keys)
        tab.shared.session.work.autosave.flush()
    assert not open_tab(Workspace.of(start.snapshot)).text("offer"), "Both are still open."
    key = first.shared.session.work.key
    for tab in (first, second):
        tab.close()
    reloaded = open_tab(Workspace.of(start.snapshot), key, False)
    assert "1 edit," in reloaded.text("offer")
    reloaded.do("load.restore", key)
    assert reloaded.shared.session.work.key == key, "A copy would look just like the original."
