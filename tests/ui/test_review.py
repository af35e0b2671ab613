"""The parts of the review loop that need no browser."""

import numpy as np
import pytest

import alignviz
from alignviz.methods.infer import solve
from alignviz.objective import margins
from alignviz.ui.page import Page
from alignviz.ui.session import Permissions, Session
from alignviz.ui.shared_state import SharedState
from alignviz.workspace.state import Workspace
from tests.infer.helpers import mirrored
from tests.workspace.helpers import write_evidence


@pytest.fixture
def show(tmp_path):
    """Opens a page on a result. Returns its workspace, and a way to act that gives the stage."""
    pages = []

    def show(result):
        shared = SharedState(Session(Workspace.of(result)))
        pages.append(page := Page(shared, Permissions(autosaves=tmp_path)))
        state = page.state

        def act(action, *arguments):
            page._dispatch(action, list(arguments))
            while state.busy:
                shared.workspace.wait()
                page._dispatch("page.poll", [])
            assert state.complaint is None and shared.workspace.error is None
            return page.renderers()["stage"]()

        return shared.workspace, act

    yield show
    for page in pages:
        page.shared.session.detach(page, may_return=False)


def test_a_rival_can_be_viewed_and_adopted_and_answers_keep_to_it(show):
    first = alignviz.align(*mirrored(0), method="infer", directed=True)
    workspace, act = show(first)
    assert "trust.view_rival" in act("page.tab", "trust")
    assert "trust.adopt" in act("trust.view_rival")
    assert workspace.result.mapping == first.rival.mapping
    act("trust.adopt")
    assert workspace.result.method == "infer" and [e.kind for e in workspace.edits] == ["adopt"]
    assert np.mean(workspace.result.mate == first.rival.mate) > 0.9

    act("review.begin")
    act("review.no_partner", int(workspace.result.questions().index[0]))
    assert workspace.result.problem.answers == 2
    assert np.mean(workspace.result.mate == first.rival.mate) > 0.9


def test_a_threshold_and_its_sweep_learn_nothing_again(show, tmp_path, monkeypatch):
    files = write_evidence(tmp_path)
    cold = alignviz.align(**files, min_probability=0.95)
    workspace, act = show(first := alignviz.align(**files))
    monkeypatch.delattr(solve, "learn")
    act("settings.set", "min_probability", "0.95")
    assert workspace.result.pairs.equals(cold.pairs) and len(cold.pairs) < len(first.pairs)
    workspace.start_sweep("min_probability", [0.5, 0.95]).wait()
    assert [run.mapping for run in workspace.runs[2:]] == [first.mapping, cold.mapping]


def test_an_inferred_result_is_shown_without_its_margins(show, tmp_path, monkeypatch):
    monkeypatch.delattr(margins, "margins")
    workspace, act = show(first := alignviz.align(**write_evidence(tmp_path)))
    row = int(first.questions().index[0])
    act("page.tab", "trust")
    assert f'data-row="{row}"' in act("review.begin")
    act("review.no_partner", row)
    assert workspace.result.mate[row] < 0
    assert "confidence" not in first._repr_html_()
    assert first.summary()["matched"] and len(first.differences()) and len(first.rewired())
    alignviz.write(first, tmp_path / "pairs.sssom.tsv")
    alignviz.write_report(first, tmp_path / "report.html")
    monkeypatch.undo()
    assert workspace.result.pairs["confidence"].notna().all()


def test_a_late_key_answers_nothing_and_auto_is_reviewed_too(show):
    data = alignviz.example("les-miserables")
    workspace, act = show(first := alignviz.align(data.a, data.b, data.candidates, "auto"))
    row = int(first.questions().index[0])
    assert f'data-row="{row}"' in act("review.begin")
    assert f'data-row="{row}"' not in act("review.prune", row, int(first.mate[row]))
    act("review.pin", row, int(first.mate[row]))
    assert [edit.kind for edit in workspace.edits] == ["prune"] and not workspace.out_of_date
    assert workspace.result.mate[row] != first.mate[row]


def test_a_review_begins_again_when_the_goal_changes(show):
    workspace, act = show(alignviz.align(*mirrored(0), method="infer", directed=True))
    act("review.begin")
    act("review.skip")
    act("settings.set", "method", "auto")
    stage, result = act("run.start"), workspace.result
    row = int(result.questions().index[0])
    assert result.method == "auto" and f'data-row="{row}"' in stage
    assert f"[{row}, {result.mate[row]}]" in stage


def test_the_check_is_on_show(show, tmp_path):
    files = write_evidence(tmp_path)
    for role in ("a_nodes", "b_nodes"):
        lines = files[role].read_text().splitlines()
        cells = ["<b>kind", *(f"k{place % 4}" for place in range(len(lines) - 1))]
        files[role].write_text("".join(f"{a}\t{b}\n" for a, b in zip(lines, cells, strict=True)))
    result = alignviz.align(**files, check="<b>kind")
    stage = show(result)[1]("page.tab", "trust")
    assert f"agree {result.check['agreement']:.3f}" in stage and "<b>kind" not in stage
