import time

import pytest

from alignviz.workspace import open_work
from alignviz.workspace.autosave import list_autosaves
from alignviz.workspace.open_work import OpenWork
from tests.workspace.helpers import fresh, pair


@pytest.fixture
def running(tmp_path, monkeypatch):
    """An edited workspace in an endless run, on one page."""
    monkeypatch.setattr(open_work, "CLOSED_SECONDS", 0.05)
    monkeypatch.setattr(open_work, "IDLE_SECONDS", 0.05)
    work = OpenWork(fresh(method="bp", iterations=10**9, threads=1))
    work.attach("page", tmp_path)
    work.workspace.add_edit(pair("pin", "Valjean", "JAVERT"))
    until(lambda: work.workspace.job.trace)
    yield work
    work.workspace.close()


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_a_run_outlives_a_dropped_page_and_then_its_result_is_on_disk(running, tmp_path):
    running.detach("page", may_return=True)
    assert not running.workspace.wait(0.3)
    assert open_work.find(tmp_path, running.key) is running
    assert open_work.find(tmp_path / "another user", running.key) is None
    running.workspace.stop()
    until(lambda: running.autosave is None)
    back = open_work.find(tmp_path, running.key)
    assert back is not running and back.key == running.key
    assert back.workspace.result.mapping == running.workspace.result.mapping
    assert back.workspace.edits == running.workspace.edits


def test_the_run_of_a_closed_tab_is_stopped_and_its_best_is_saved(running, tmp_path):
    running.detach("page", may_return=False)
    until(lambda: running.autosave is None)
    assert list_autosaves(tmp_path)[0].load().result.stopped


def test_restoring_rejoins_a_run_that_has_no_page_and_copies_one_that_has(
    running, tmp_path, monkeypatch
):
    monkeypatch.setattr(open_work, "CLOSED_SECONDS", 0.4)
    running.autosave.flush()
    (saved,) = list_autosaves(tmp_path)
    assert open_work.restore(tmp_path, saved) is not running
    running.detach("page", may_return=False)
    assert open_work.restore(tmp_path, saved) is running
    running.attach("new page", tmp_path)
    assert not running.workspace.wait(1)


def test_a_server_that_ends_saves_the_best_so_far(running, tmp_path):
    open_work.stop_all(120)
    assert list_autosaves(tmp_path)[0].load().result.stopped
