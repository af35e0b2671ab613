import os
import stat
import subprocess
import sys
import time

import pytest

from alignviz.workspace.autosave import KEEP, Autosave, list_autosaves
from tests.workspace.helpers import contents, fresh, pair, run, steered


@pytest.fixture(autouse=True)
def state_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("ALIGNVIZ_STATE_DIR", str(tmp_path))


def visit(workspace, change):
    autosave = Autosave(workspace)
    change(workspace)
    autosave.close()
    assert autosave.error is None
    return autosave


def prune(workspace, node=0):
    problem = workspace.problem
    workspace.add_edit(pair("prune", problem.a.names[node], problem.b.names[node]))


CRASHING_TAB = """
import os, time
from alignviz.workspace.autosave import Autosave, list_autosaves
from tests.workspace.helpers import fresh, pair
workspace = fresh()
Autosave(workspace)
workspace.add_edit(pair("pin", "Valjean", "JAVERT"))
while not list_autosaves():
    time.sleep(0.05)
os._exit(9)
"""


def test_edits_outlive_a_crash(request):
    command = [sys.executable, "-c", CRASHING_TAB]
    assert subprocess.run(command, cwd=request.config.rootpath, timeout=120).returncode == 9
    (saved,) = list_autosaves()
    assert (saved.title, saved.summary) == ("Les Misérables and Noisy copy", "1 edit, 0 runs")
    assert run(saved.load()).mapping["Valjean"] == "JAVERT"


def test_everything_comes_back_and_is_private():
    workspace = steered()
    folder = visit(workspace, prune).folder
    assert contents(list_autosaves()[0].load()) == contents(workspace)
    if os.name == "posix":
        for path in (folder.parent, folder, *folder.iterdir()):
            assert not stat.S_IMODE(path.stat().st_mode) & 0o077


def test_tabs_are_separate_and_inputs_are_written_once():
    tabs = [fresh(), fresh()]
    autosaves = [Autosave(tab) for tab in tabs]
    written = set()
    for node in range(3):
        prune(tabs[0], node)
        autosaves[0].flush()
        written.add((autosaves[0].folder / "inputs.zip").stat().st_mtime_ns)
    prune(tabs[1])
    for autosave in autosaves:
        autosave.close()
    assert len(written) == 1
    assert sorted(saved.edits for saved in list_autosaves()) == [1, 3]


def test_looking_at_an_example_saves_nothing():
    visit(fresh(), run)
    assert list_autosaves() == []


def test_other_work_does_not_displace_a_curation():
    precious = visit(fresh("proteins"), prune).folder
    for _ in range(KEEP + 2):
        latest = visit(fresh(), prune).folder
    for _ in range(KEEP + 2):
        visit(fresh(), lambda tab: [tab.adopt({"Valjean": "JAVERT"}) for _ in range(2)])
    kept = [saved.folder for saved in list_autosaves()]
    assert precious in kept and latest in kept
    assert len(kept) == len(list(precious.parent.iterdir())) == 2 * KEEP + 1


def test_tabs_that_may_be_open_are_not_thinned_for_a_week():
    tabs = [fresh() for _ in range(3)]
    idle, dropped, forgotten = map(Autosave, tabs)
    for tab in tabs:
        prune(tab)
    idle.flush()
    dropped.close(may_return=True)
    forgotten.close(may_return=True)
    os.utime(forgotten.folder / "open", (0, time.time() - 8 * 24 * 3600))
    for _ in range(KEEP + 2):
        visit(fresh(), prune)
    kept = {saved.folder for saved in list_autosaves()}
    assert {idle.folder, dropped.folder} <= kept and len(kept) == KEEP + 2
    idle.close()
    assert len(list_autosaves()) == KEEP + 1


def test_a_change_counts_as_saved_only_once_it_is_on_disk():
    autosave = Autosave(workspace := fresh())
    assert autosave.status is None
    for edits in (1, 2):
        prune(workspace, edits)
        while autosave.status != "saved":
            assert autosave.status in ("saving", "saved")
            time.sleep(0.01)
        assert list_autosaves()[0].edits == edits
    autosave.close()


def test_a_failure_is_reported_and_mended_by_the_next_write(tmp_path):
    (tmp_path / "autosave").write_text("in the way")
    workspace = fresh()
    autosave = Autosave(workspace)
    prune(workspace)
    while autosave.error is None:
        time.sleep(0.02)
    assert "save your work yourself" in autosave.error
    (tmp_path / "autosave").unlink()
    autosave.close()
    assert autosave.error is None and list_autosaves()[0].edits == 1


def test_a_damaged_autosave_hides_no_other():
    (visit(fresh(), prune).folder / "session.zip").write_bytes(b"PK")
    whole = visit(fresh(), prune).folder
    assert [saved.folder for saved in list_autosaves()] == [whole]
