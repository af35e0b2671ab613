"""Authors, notes, relations and earlier answers, through the page's own controls."""

import random

import pytest

import alignviz
from alignviz.api.decision_table import decisions_table
from alignviz.export.files import export_bytes
from alignviz.io.text.source import Upload
from alignviz.model.edits import Edit
from alignviz.workspace.file import to_bytes
from alignviz.workspace.state import Workspace

from ..export.test_decisions import NEW, OLD, B, answered, applied, obo, pin, sssom, term


@pytest.fixture(scope="module")
def files():
    one = answered(
        "reviewer-1", pin(1, 1, note="<b>same</b>"), pin(3, 3), pin(4, 4), pin(5, 5),
        Edit("prune_nodes", ("M:6",), ("H:12",)),
    )  # fmt: skip
    two = answered("reviewer-2", pin(1, 11), pin(12, 12), Edit("prune", ("M:7",), ("H:8",)))
    return [sssom(one), Upload("two.alignviz", to_bytes(two))]


def statuses(tab):
    return {
        (x.a, x.b, x.author): x.status for x in decisions_table(tab.workspace.problem).itertuples()
    }


def test_an_answer_records_its_author_note_and_relation(open_tab):
    tab = open_tab(Workspace.of(applied(None)))
    tab.do("edits.author", " reviewer-1 ")
    tab.press("r")
    asked = []
    for key in "bal":
        asked.append(tab.shared.selected)
        tab.do(*tab.control("c"), f"why {key}")
        tab.press(key)
    tab.press("y")
    assert [(x.relation, x.author, x.note) for x in tab.workspace.edits] == [
        ("broader", "reviewer-1", "why b"), ("narrower", "reviewer-1", "why a"),
        ("related", "reviewer-1", "why l"), ("exact", "reviewer-1", ""),
    ]  # fmt: skip
    constraints = tab.workspace.problem.constraints
    assert all(constraints.open_a[row] and constraints.open_b[col] for row, col in asked)
    tab.press("Ctrl+z", "Ctrl+z")
    assert tab.shared.selected == asked[-1] and 'value="why l"' in tab.regions["stage"]


def test_the_review_begins_with_what_loaded_decisions_leave_open(open_tab, files):
    tab = open_tab(Workspace.of(applied(None)))
    tab.do("edits.author", "reviewer-3")
    tab.do("page.dialog", "load")
    for role, file in (("a", NEW), ("b", B), *(("decisions", each) for each in files)):
        tab.upload(role, file.name, file.data)
    assert "4 in 2 conflicts" in tab.text("dialog")
    tab.do("load.goal", False)
    tab.do("load.align")
    tab.press("r")
    assert tab.shared.choices.selection == ("M:1", "H:1")
    assert all(x in tab.text("stage") for x in ("reviewer-1", "<b>same</b>", "reviewer-2", "gland"))
    tab.press("2")
    assert statuses(tab)["M:1", "H:1", "reviewer-1"] == "overruled"
    assert statuses(tab)["M:1", "H:11", "reviewer-2"] == "applied"
    tab.press("Ctrl+z")
    assert statuses(tab)["M:1", "H:1", "reviewer-1"] == "conflict"

    asked = []
    for key in "ynnyny0":
        asked.append(tab.shared.choices.selection[0])
        tab.press(key)
    assert asked == ["M:1", "M:12", "M:40", "M:41", "M:70", "M:30", "M:60"]
    tab.do("page.tab", "decisions")
    assert "1 waiting" in tab.text("stage") and "spleen (M:5) is obsolete" in tab.text("stage")
    tab.do("decisions.agree", "no partner", -1, 12)
    assert set(statuses(tab).values()) == {"applied", "overruled", "lost"}


def test_the_card_shows_the_terms_and_flags_an_incoherent_pin(open_tab):
    heart = term(1, "heart", 'def: "It pumps." []', 'synonym: "cor" BROAD []')
    tab = open_tab(Workspace.of(applied(None, obo("M", heart=heart), pin={"M:0": "H:2"})))
    tab.press("r")
    tab.do("inspector.select", 1, 0)
    shown = tab.text("stage")
    assert all(
        x in shown for x in ("It pumps.", "cor (broad)", "Under body", "would be incoherent")
    )
    tab.press("y")
    assert "“body” is above “heart”" in tab.message
    tab.do("page.tab", "decisions")
    assert tab.text("stage").count("This pin is incoherent") == 2


@pytest.mark.parametrize(("seed", "a"), [(0, NEW), (1, OLD)])
def test_any_answers_in_any_order_survive_an_export(open_tab, files, seed, a):
    tab, choose = open_tab(Workspace.of(applied(files, a))), random.Random(seed).choice
    for _ in range(40):
        tab.press("r", choose([*"yn0sbal123", "Ctrl+z", "Ctrl+Shift+z", "arrowdown"]))
        tab.do(*choose([
            ("edits.author", choose(["", "reviewer-1", "reviewer-3"])), ("page.tab", "decisions"),
            ("review.note", tab.shared.selected[0], choose(["", "x", "y"])),
        ]))  # fmt: skip
    saved = alignviz.load(Upload("w", to_bytes(tab.workspace)))
    assert statuses(tab) and decisions_table(saved.problem).equals(
        decisions_table(tab.workspace.problem)
    )
    again = applied(Upload("d.tsv", export_bytes(saved, "decisions", "sssom.tsv")), a)
    before, after = (
        {tuple(x) for x in t.query("status != 'overruled'").iloc[:, :6].to_numpy()}
        for t in (decisions_table(saved.problem), again.decisions())
    )
    assert before == after
    assert (again.problem.constraints.pins == saved.problem.constraints.pins).all()
