"""Older runs and autosaves, as the page shows them."""

import numpy as np

import alignviz
from alignviz.views.trust import calibration, in_doubt
from alignviz.workspace.history import within_budget
from alignviz.workspace.state import Workspace
from tests.workspace.helpers import fresh, pair, run, write_evidence


def test_a_stripped_run_has_the_same_doubts_and_calibration(tmp_path):
    whole = alignviz.align(**write_evidence(tmp_path), min_probability=0.999)
    (old,) = within_budget(Workspace.of(whole).snapshot.history, None, 0)
    assert old.alignment.solution.inference.log_odds is None
    assert in_doubt(old.alignment) == in_doubt(whole) > 0
    np.testing.assert_equal(*(calibration(each).layers for each in (old.alignment, whole)))


def test_autosaves_of_the_same_networks_are_told_apart(open_tab):
    start, partners = fresh(method="nsd"), ("JAVERT", "MARIUS")
    run(start)
    for partner in partners:
        tab = open_tab(Workspace.of(start.snapshot))
        tab.workspace.add_edit(pair("pin", "Valjean", partner))
        tab.close()
    tab = open_tab(Workspace.of(start.snapshot))
    tab.do("load.section", "saved")
    assert all(f"last edit: Pin Valjean ↔ {each}" in tab.text("dialog") for each in partners)
