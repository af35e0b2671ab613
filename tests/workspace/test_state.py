import threading
import time

import numpy as np
import pytest

import alignviz
from alignviz import InputError
from alignviz.model.edits import Edit
from alignviz.workspace.history import within_budget
from alignviz.workspace.state import Workspace
from tests.workspace.helpers import fresh, pair, run, steered

ENDLESS = {"method": "bp", "iterations": 10**9, "gamma": 1.0, "damping": "convex", "threads": 1}


def under_way(workspace):
    job = workspace.start()
    while not job.trace:
        assert not job.wait(0.01), workspace.error
    return job


def test_prune_and_rerun_warm_starts_and_lists_what_changed():
    workspace = fresh()
    first = run(workspace)
    assert first.problem.start is None and not workspace.out_of_date
    workspace.add_edit(pair("prune", "Valjean", first.mapping["Valjean"]))
    assert workspace.out_of_date
    second = run(workspace)
    assert not workspace.out_of_date and workspace.previous is first
    assert (second.problem.start == first.mate).all()
    assert second.seconds["squares"] == 0 < first.seconds["squares"]

    old, new = first.mapping, second.mapping
    expected = {(a, old.get(a), new.get(a)) for a in {*old, *new} if old.get(a) != new.get(a)}
    changes = workspace.differences(0, 1)
    assert "Valjean" in set(changes.a)
    assert set(zip(changes.a, changes.before, changes.after, strict=True)) == expected
    assert list(changes.change == "removed") == [after is None for after in changes.after]


@pytest.mark.parametrize("change", [{"beta": 1}, {"method": "bp"}, {"refine": False}])
def test_a_change_of_settings_starts_cold(change):
    workspace = fresh()
    run(workspace)
    workspace.add_edit(pair("prune", "Valjean", "VALJEAN"))
    workspace.configure(**change)
    assert run(workspace).problem.start is None


def test_only_settings_with_an_effect_date_the_result():
    workspace = fresh()
    run(workspace)
    workspace.configure(gamma=0.5, beta=2)
    assert not workspace.out_of_date
    workspace.configure(beta=3)
    assert workspace.out_of_date
    with pytest.raises(InputError, match="--beta"):
        workspace.configure(alpha=5, beta=-1)
    assert (workspace.settings.alpha, workspace.settings.beta) == (None, 3)


def test_undo_redo_and_removal():
    workspace = fresh()
    edits = [pair("prune", name, name.upper()) for name in ("Valjean", "Javert", "Marius")]
    for edit in edits:
        workspace.add_edit(edit)
    workspace.remove_edit(1)
    assert workspace.edits == (edits[0], edits[2])
    for expected in (edits, edits[:2], edits[:1], [], []):
        workspace.undo()
        assert list(workspace.edits) == list(workspace.problem.edits) == expected
    workspace.redo()
    workspace.add_edit(edits[2])
    workspace.redo()
    assert workspace.edits == (edits[0], edits[2])


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (pair("pin", "Javert", "VALJEAN"), "conflict"),
        (pair("prune", "Nobody", "VALJEAN"), "not a node"),
        (Edit("pin", ("Javert",), ()), "as many"),
        (Edit("prune"), "Nothing is selected"),
        (Edit("prune_below", threshold=float("nan")), "finite"),
    ],
)
def test_a_refused_edit_changes_nothing(edit, message):
    workspace = fresh()
    workspace.add_edit(pair("pin", "Valjean", "VALJEAN"))
    before, heard = workspace.snapshot, []
    workspace.watch(heard.append)
    with pytest.raises(InputError, match=message):
        workspace.add_edit(edit)
    assert workspace.snapshot is before and not heard


def test_a_pin_can_displace_its_rivals_in_one_step():
    workspace = fresh()
    three = Edit("pin", ("Valjean", "Javert", "Marius"), ("VALJEAN", "JAVERT", "MARIUS"))
    workspace.add_edit(three)
    workspace.pin_instead(["Valjean"], ["JAVERT"])
    assert workspace.edits == (pair("pin", "Marius", "MARIUS"), pair("pin", "Valjean", "JAVERT"))
    assert run(workspace).mapping["Valjean"] == "JAVERT"
    workspace.undo()
    assert workspace.edits == (three,)


def test_restore_keeps_the_edits_until_they_are_reverted():
    workspace = steered()
    edits = workspace.edits
    workspace.restore(0)
    assert workspace.result is workspace.runs[0]
    assert workspace.edits == edits and workspace.out_of_date
    workspace.revert_edits()
    assert workspace.edits == () and not workspace.out_of_date
    workspace.undo()
    assert workspace.edits == edits
    # BP's defaults must not follow the user to another method.
    workspace.restore(2)
    workspace.configure(method="klau")
    assert run(workspace).settings.gamma == 0.4


def test_a_sweep_matches_separate_runs_and_leaves_the_result():
    workspace, data = fresh(method="bp", iterations=20), alignviz.example("les-miserables")
    shown = run(workspace)
    workspace.start_sweep("beta", [0, 4])
    assert workspace.wait(60) and workspace.result is shown and not workspace.out_of_date
    for place, beta in zip(workspace.snapshot.sweep.runs, [0, 4], strict=True):
        alone = alignviz.align(data.a, data.b, data.candidates, "bp", iterations=20, beta=beta)
        assert workspace.runs[place].mapping == alone.mapping
    for parameter, values in (("beta", [1, -1]), ("nsd_alpha", [0.5]), ("beta", []), ("x", [1])):
        with pytest.raises(InputError):
            workspace.start_sweep(parameter, values)
    assert workspace.job is None and len(workspace.runs) == 3


def test_another_tools_pairs_become_a_run(tmp_path):
    workspace = fresh(method="bp", beta=1)
    (tmp_path / "other.txt").write_text("Valjean VALJEAN\nJavert JAVERT\n")
    theirs = workspace.adopt(tmp_path / "other.txt")
    assert workspace.result is theirs and not workspace.out_of_date
    assert theirs.method == "imported" and len(theirs.mapping) == 2
    assert theirs.metrics.objective == theirs.metrics.weight + theirs.metrics.conserved_edges


def test_stop_keeps_the_best_so_far():
    workspace = fresh(**ENDLESS)
    job = under_way(workspace)
    workspace.stop()
    assert job.wait(30) and workspace.job is None
    assert workspace.result.stopped and "pairs" not in vars(workspace.result), "Stop must not wait."
    assert workspace.result.metrics.objective >= job.trace[0].objective - 1e-6


def test_a_run_goes_on_behind_a_restored_one():
    workspace = fresh()
    first = run(workspace)
    workspace.configure(**ENDLESS)
    job = under_way(workspace)
    workspace.restore(0)
    assert workspace.job is job and not job.stop_asked
    workspace.stop()
    assert job.wait(30) and workspace.result is first and workspace.runs[1].method == "bp"


def test_a_stopgap_is_not_listed_as_the_methods_run(monkeypatch):
    workspace = fresh(method="nsd")
    first, eigh = run(workspace), np.linalg.eigh
    monkeypatch.setattr(np.linalg, "eigh", lambda gram: (workspace.stop(), eigh(gram))[1])
    assert workspace.start().wait(60)
    assert workspace.runs == (first,) and "before it had any pairs" in workspace.error


def test_a_stale_answer_is_dropped():
    workspace = fresh(**ENDLESS)
    stale = under_way(workspace)
    workspace.configure(iterations=5)
    assert run(workspace).settings.iterations == 5
    assert stale.wait(0) and len(workspace.runs) == 1


def test_an_edit_made_during_a_run_dates_its_result():
    workspace = fresh(**ENDLESS)
    under_way(workspace)
    workspace.add_edit(pair("prune", "Valjean", "VALJEAN"))
    workspace.stop()
    assert workspace.wait(30) and workspace.out_of_date and len(workspace.edits) == 1


def test_close_ends_the_job_and_its_thread():
    workspace = fresh(**ENDLESS)
    job = under_way(workspace)
    workspace.close()
    assert job.wait(30) and workspace.runs == ()
    while any(thread.name == f"alignviz-job-{job.id}" for thread in threading.enumerate()):
        time.sleep(0.01)
    with pytest.raises(alignviz.AlignvizError, match="closed"):
        workspace.start()


def test_a_failure_keeps_the_result_and_the_edits():
    data = alignviz.example("les-miserables")
    workspace = Workspace.of(alignviz.align(data.a, data.b, method="nsd"))
    earlier, heard = workspace.result, []
    workspace.add_edit(pair("pin", "Valjean", "VALJEAN"))
    workspace.configure(method="milp")
    workspace.watch(lambda topic: 1 / 0)
    workspace.watch(heard.append)
    assert workspace.start().wait(60)
    assert "candidates" in workspace.error and heard == ["job", "job"]
    assert workspace.result is earlier and len(workspace.edits) == 1


def test_old_runs_shed_their_scores_and_still_repeat():
    workspace = fresh(method="bp", iterations=10)
    for beta in (1, 2, 3, 4):
        workspace.configure(beta=beta)
        run(workspace)
    history = within_budget(workspace.snapshot.history, keep=0, budget=25_000)
    kept = [each.alignment.solution.scores is not None for each in history]
    assert kept == [True, False, False, True]
    assert Workspace.of(history[1].alignment).repeat().mapping == workspace.runs[1].mapping


def test_removing_an_edit_takes_back_what_it_brought_about():
    workspace = fresh("proteins")
    first = run(workspace).pairs.nsmallest(8, "confidence")
    workspace.add_edit(pair("pin", *first[["a", "b"]].iloc[0]))
    before = run(workspace)
    workspace.add_edit(Edit("prune_nodes", tuple(first["a"][1:])))
    assert len(run(workspace).pairs) < len(before.pairs)
    workspace.undo()
    assert run(workspace).mapping == before.mapping
