"""Random sequences of everything that a page can do, against a plain record of the answers."""

import csv
import io
import os
import re
import shutil
import tempfile
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

from alignviz.api.load import load_problem
from alignviz.model.registry import METHODS
from alignviz.model.settings import Settings
from alignviz.ui.page import TABS
from alignviz.workspace.state import Workspace

from .driver import Tab, without_plots

SIZE = 10
NODES = st.integers(0, SIZE - 1)
SOME_NODES = st.lists(NODES, min_size=2, max_size=5, unique=True)


def inputs(number):
    graph = nx.connected_watts_strogatz_graph(SIZE, 4, 0.5, seed=number)
    rows = {side: [(f"{side}{u}", f"{side}{v}") for u, v in graph.edges] for side in "ab"}
    rows["candidates"] = [
        (f"a{u}", f"b{(u + step) % SIZE}", 0.9 - 0.1 * ((u + 3 * step + number) % 8))
        for u in graph
        for step in range(3)
    ]
    return rows


def pins_of(edits):
    pins = set()
    for edit in edits:
        pairs = set(zip(edit.a, edit.b, strict=False))
        pins = {"pin": pins | pairs, "prune": pins - pairs}.get(edit.kind, pins)
    return pins


def is_pruned(edit, a, b, score):
    return {
        "prune": (a, b) in zip(edit.a, edit.b, strict=False),
        "prune_block": a in edit.a and b in edit.b,
        "prune_nodes": a in edit.a or b in edit.b,
        "prune_below": score < edit.threshold,
    }.get(edit.kind, False)


class RandomUse(RuleBasedStateMachine):
    """A run that a step begins may go on through the next ones."""

    def __init__(self, method):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp())
        problem = load_problem(*inputs(0).values())
        self.tab = Tab(Workspace(problem, Settings(method, threads=1)), self.folder)
        self.begin_record()

    def begin_record(self):
        self.past, self.edits, self.future = [], (), []

    def teardown(self):
        self.tab.close()
        self.tab.workspace.wait()
        shutil.rmtree(self.folder, ignore_errors=True)

    def edit(self, *control):
        """An action that may add to the edits. A pin may go only if the page says so."""
        self.tab.send(*control)
        now = self.tab.workspace.edits
        if now != self.edits:
            lost = pins_of(self.edits) - pins_of(now)
            assert not lost or any(f"pin of {a} ↔ {b}" in self.tab.message for a, b in lost)
            assert all(edit in now for edit in self.edits if edit.kind != "pin")
            self.record(now)

    def record(self, edits):
        if edits != self.edits:
            self.past, self.edits, self.future = [*self.past, self.edits], edits, []

    @initialize(row=NODES, col=NODES)
    def begin(self, row, col):
        self.pin_by_name(row, col)

    @rule(key=st.sampled_from(["p", "x", "arrowdown"]))
    def press(self, key):
        self.edit(*self.tab.control(key) or ["page.poll"])

    @rule(keys=st.lists(st.sampled_from("yn20s"), min_size=1, max_size=3), regrets=st.booleans())
    def answer(self, keys, regrets):
        self.tab.send("review.begin")
        for key in keys:
            question, steps = self.tab.control("y"), len(self.past)
            self.edit(*self.tab.control(key) or ["page.poll"])
        if regrets and len(self.past) > steps:
            self.tab.settle()
            self.undo()
            self.tab.settle()
            assert question in (None, self.tab.control("y"))

    @rule(row=NODES, col=NODES)
    def pin_by_name(self, row, col):
        self.tab.send("page.select", row)
        self.edit("inspector.pin_by_name", row, f"b{col}")

    @rule(row=NODES)
    def leave_unmatched(self, row):
        self.edit("inspector.prune_nodes", [row], [])
        assert self.tab.workspace.problem.constraints.pins[row] < 0

    @rule(rows=SOME_NODES, cols=SOME_NODES, score=st.sampled_from([None, "0.35", "0.65"]))
    def prune_many(self, rows, cols, score):
        if score:
            self.edit("edits.prune_below", score)
        else:
            self.tab.page.handle(lambda: self.tab.state.edit("prune_block", rows, cols))
            self.edit("page.poll")
        self.tab.do("run.start")

    @rule()
    def undo(self):
        self.tab.send("edits.undo")
        if self.past:
            self.future.append(self.edits)
            self.edits = self.past.pop()

    @rule()
    def redo(self):
        self.tab.send("edits.redo")
        if self.future:
            self.past.append(self.edits)
            self.edits = self.future.pop()

    @rule(then=st.sampled_from(["page.poll", "run.stop"]), warm=st.booleans())
    def run(self, then, warm):
        self.tab.send("run.start", warm)
        self.tab.send(then)

    @rule(method=st.sampled_from([name for name in METHODS if name not in ("lp", "milp")]))
    def change_method(self, method):
        self.tab.send("settings.set", "method", method)
        self.tab.do("run.start")

    @rule(place=st.integers(0, 9), with_edits=st.booleans())
    def restore(self, place, with_edits):
        workspace = self.tab.workspace
        place, job = place % len(workspace.runs), workspace.job
        was_stopped = job and job.stop_asked
        self.tab.send("runs.restore", place)
        assert not job or job.stop_asked == was_stopped
        if with_edits:
            self.tab.send("run.revert")
            self.record(workspace.runs[place].problem.edits)

    @rule(value=st.sampled_from(["0", "0.5", "0.95"]))
    def move_threshold(self, value):
        self.tab.send("settings.set", "min_probability", value)
        self.export()
        result = self.tab.workspace.result
        if result.solution.inference and not self.tab.workspace.out_of_date:
            assert (result.pairs["probability"] >= float(value)).all()

    @rule(tab=st.sampled_from(list(TABS)), query=st.sampled_from(["", "a1", "b2"]))
    def look(self, tab, query):
        self.tab.send("page.tab", tab)
        self.tab.send("table.search", query)

    @rule()
    def export(self):
        """It waits for a rerun that follows by itself, but not for a run that was asked for."""
        job = self.tab.workspace.job
        self.tab.send("export.file", "pairs", "tsv")
        shown = [self.tab.shared.result.mapping] if job and not job.is_catching_up else []
        self.tab.settle()
        rows = csv.reader(io.StringIO(self.tab.downloads.pop("pairs.tsv").decode()), "excel-tab")
        assert dict(row[:2] for row in list(rows)[1:]) in (*shown, self.tab.shared.result.mapping)

    @rule(from_autosave=st.booleans())
    def save_and_open(self, from_autosave):
        tab = self.tab
        tab.settle()
        tab.do("export.workspace")
        before, work = tab.shared.result, tab.shared.session.work
        if from_autosave:
            work.autosave.flush()
            tab.do("load.section", "saved")
            tab.do("load.restore", work.key)
        else:
            tab.upload("workspace", "work.alignviz", tab.downloads.pop("workspace.alignviz"))
        assert tab.shared.session.work is not work
        assert tab.shared.result.mapping == before.mapping
        assert tab.shared.result.questions().equals(before.questions())

    @rule(number=st.integers(1, 2))
    def load(self, number):
        self.tab.send("page.dialog", "load")
        for role, rows in inputs(number).items():
            text = "".join("\t".join(map(str, row)) + "\n" for row in rows)
            self.tab.upload(role, f"{role}.tsv", text)
        self.tab.do("load.align")
        self.begin_record()

    @invariant()
    def no_answer_has_vanished(self):
        assert self.tab.workspace.edits == self.edits

    @invariant()
    def every_run_obeys_its_edits(self):
        workspace = self.tab.workspace
        shown = workspace.snapshot
        if not Workspace.of(shown).out_of_date:
            assert shown.alignment(shown.current).problem.edits == self.edits
        for result in workspace.runs:
            edits = result.problem.edits
            assert pins_of(edits) <= result.mapping.items()
            for a, b, score in result.pairs[["a", "b", "weight"]].itertuples(index=False):
                assert (a, b) in pins_of(edits) or not any(is_pruned(e, a, b, score) for e in edits)

    @invariant()
    def the_table_and_the_figures_agree(self):
        tab, result = self.tab, self.tab.shared.result
        if result is None:
            return
        assert f"Matched pairs {len(result.mapping)} " in tab.text("figures")
        listed = re.findall(
            r'class="a" title="(\w+)".*?(?:class="b" title="(\w+)"|</tr>)', tab.regions["table"]
        )
        listed = {(a, b) for a, b in listed if b}
        assert listed <= result.mapping.items()
        if tab.shared.listing.filter == "all" and not tab.shared.listing.query:
            assert len(listed) == len(result.mapping)


@pytest.mark.parametrize("method", METHODS)
def test_the_page_does_what_it_says_in_any_order(method, monkeypatch):
    without_plots(monkeypatch)
    # So that a small box is one that is too large to list.
    monkeypatch.setattr("alignviz.model.edits.MAX_BLOCK_PAIRS", 6)
    run_state_machine_as_test(
        seed(method)(lambda: RandomUse(method)),
        settings=settings(
            max_examples=int(os.environ.get("ALIGNVIZ_RANDOM_USES", 2)), stateful_step_count=15,
            database=None, deadline=None, suppress_health_check=list(HealthCheck),
            phases=[Phase.generate],
        ),
    )  # fmt: skip
