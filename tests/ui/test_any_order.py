"""Actions in orders that once lost work, or left two parts of the page in disagreement."""

import networkx as nx
import pytest

import alignviz
from alignviz.views.trust import are_in_doubt
from alignviz.workspace import autosave
from alignviz.workspace.history import within_budget
from alignviz.workspace.state import Workspace
from tests.workspace.helpers import fresh


@pytest.fixture(scope="module")
def inferred():
    """Five nodes of A are each torn between twins in B, and B has a node to spare."""
    a = nx.relabel_nodes(nx.karate_club_graph(), "a{}".format)
    b = nx.relabel_nodes(nx.karate_club_graph(), "b{}".format)
    b.add_edge("b0", "spare")
    nx.set_node_attributes(b, {"b33": "the president"}, "label")
    nx.set_node_attributes(b, {"b33": "John A|officer"}, "synonyms")
    twins = (14, 15, 18, 20, 22)
    candidates = [(f"a{u}", f"b{v}", 0.9) for u in twins for v in twins]
    candidates += [(f"a{u}", f"b{u}", 0.9) for u in range(34) if u not in twins]
    candidates += [(f"a{u}", f"b{(u + 1) % 34}", 0.1) for u in range(34) if u not in (14, *twins)]
    return alignviz.align(a, b, [*candidates, ("a0", "spare", 0.05)])


@pytest.fixture
def tab(open_tab, inferred):
    return open_tab(Workspace.of(inferred))


def number(graph, name):
    return int(graph.locate([name])[0])


def test_a_pin_says_which_answers_give_way(tab):
    tab.do("page.select", 0)
    tab.press("p")
    assert not tab.message
    tab.do("page.select", 1)
    tab.do("inspector.pin_by_name", 1, "b0")
    tab.do("page.type_partner", 1, "b0")  # Typing is reported after a pause.
    assert "overrules the earlier pin of a0 ↔ b0" in tab.message
    tab.do("inspector.prune_nodes", [1], [])
    assert "earlier pin of a1 ↔ b0" in tab.message
    tab.do("run.start")
    assert "a1" not in tab.workspace.result.mapping


@pytest.mark.parametrize("answer", ["n", "2", "0", "o"])
def test_undo_asks_the_same_question_again(tab, answer):
    tab.press("r")
    keys = [tab.control(key) for key in "yn12345"]
    if answer == "o":
        tab.do("review.pin_by_name", tab.shared.selected[0], "spare")
    else:
        tab.press(answer)
    assert "1 answered" in tab.text("stage") and tab.control("y") != keys[0]
    tab.press("Ctrl+z")
    again = [tab.control(key) for key in "yn12345"]
    assert all(old in (None, new) for old, new in zip(keys, again, strict=True))
    assert "0 answered" in tab.text("stage")


def test_a_key_never_acts_on_a_pair_that_the_search_hides(tab):
    tab.do("page.select", 0)
    late = tab.control("p")
    tab.do("table.search", "nothing like it")
    assert tab.control("p") is None
    tab.do("table.search", "a31")
    tab.do(*late)
    assert "nothing was changed" in tab.message
    tab.press("p")
    assert [edit.a for edit in tab.workspace.edits] == [("a31",)]


def test_the_search_finds_unmatched_nodes_of_both_networks(tab):
    tab.do("inspector.prune_nodes", [number(tab.workspace.problem.a, "a31")], [])
    tab.do("run.start")
    tab.do("table.search", "a31")
    assert "a31 no partner" in tab.text("table")
    tab.do("table.search", "spare")
    assert "no partner spare" in tab.text("table")
    tab.do("table.select_in_b", number(tab.workspace.problem.b, "spare"))
    assert "a0 ↔ spare" in tab.text("inspector")


def test_a_review_comes_round_to_every_doubtful_node(tab):
    doubtful = set(are_in_doubt(tab.workspace.result).nonzero()[0].tolist())
    tab.press("r", "s")
    # Looking at the last pair in between must not count as having passed those above it.
    tab.do("page.tab", "trust")
    tab.do("table.select", int(tab.shared.listing.rows[-1]))
    tab.press("r")
    asked = []
    for _ in range(2 * len(tab.shared.listing.rows)):
        asked.append(tab.shared.selected[0])
        tab.press("s")
    assert doubtful and doubtful <= set(asked) == set(tab.shared.listing.rows)
    assert min(map(asked.count, doubtful)) >= 2


def test_why_and_the_count_of_answers_follow_edits_made_elsewhere(tab):
    tab.press("r", "y")
    tab.do("edits.clear")
    assert "0 answered" in tab.text("stage")
    tab.do("page.tab", "similarity")
    tab.do("page.select", 0)
    tab.press("x")
    tab.do("page.tab", "review")
    assert not tab.workspace.out_of_date and tab.shared.selected[0] == 0
    assert "1 answered" in tab.text("stage") and "pruned" in tab.text("stage")


def test_typing_a_partner_suggests_labels_and_takes_synonyms(tab):
    tab.press("r")
    row = tab.shared.selected[0]
    tab.do("page.type_partner", row, "offi")
    assert '<option value="b33">the president (also officer)</option>' in tab.regions["stage"]
    tab.do("review.pin_by_name", row, "presid")
    assert "Did you mean the president (b33)?" in tab.message
    tab.do("review.pin_by_name", row, "john a")
    assert tab.workspace.edits[0].b == ("b33",)


def test_a_refused_value_stays_on_show_and_stops_a_run(tab):
    tab.press("p")
    tab.do("settings.set", "min_probability", "0,5")
    tab.do("settings.set", "seed", "3")
    tab.do("run.start")
    assert "Nothing was started" in tab.message and "'0,5'" in tab.message
    assert 'value="0,5"' in tab.regions["settings"] and len(tab.workspace.runs) == 1
    tab.do("settings.set", "min_probability", "0.5")
    tab.do("run.start")
    assert tab.workspace.result.settings.seed == 3


def test_mpi_stays_in_sight_while_it_is_chosen(open_tab):
    tab = open_tab(fresh(method="nsd"))
    tab.do("settings.back_end", "mpi")
    tab.do("settings.goal", True)
    field = tab.regions["settings"].partition("Back end")[0].rpartition("<div")[2]
    assert "hidden" not in field and 'name="ranks"' in tab.regions["settings"]


def test_the_export_and_the_figures_follow_a_threshold(tab):
    before = tab.workspace.result
    for value in ("0.3", "0"):
        tab.send("settings.set", "min_probability", value)
    tab.do("export.file", "pairs", "tsv")
    pairs = len(tab.downloads["pairs.tsv"].splitlines()) - 1
    assert pairs == tab.shared.listing.pager.total and tab.shared.result is not before
    assert f"Matched pairs {pairs} " in tab.text("figures") and pairs > len(before.pairs)

    tab.do("settings.set", "seed", "3")
    tab.do("settings.set", "min_probability", "0.9")
    tab.do("page.tab", "trust")
    assert "below 0.00 are left out. Press Run to apply 0.90" in tab.text("stage")


def test_an_old_run_keeps_its_doubts_and_an_autosave_the_evidence(tab, tmp_path, monkeypatch):
    whole = tab.workspace.result
    (old,) = within_budget(tab.workspace.snapshot.history, None, 0)
    assert old.alignment.solution.inference.log_odds is None
    assert old.alignment.questions().sort_index().equals(whole.questions().sort_index())
    monkeypatch.setattr(autosave, "_DETAIL_BYTES", 0)
    tab.press("p")
    tab.close()
    (saved,) = autosave.list_autosaves(tmp_path / "autosaves")
    assert saved.load().result.explain("a0").equals(whole.explain("a0"))
