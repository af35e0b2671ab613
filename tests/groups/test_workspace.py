"""Steering groups, saving them, and running them on ranks."""

import random

import numpy as np
import pandas as pd
import pytest

import alignviz
from alignviz.workspace.groups import answers
from alignviz.workspace.groups.state import GroupWorkspace

from .helpers import THREE, three_brains


def assert_obeyed(groups):
    labels, constraints = groups.grouping.labels, groups.networks.constraints
    assert (groups.members.group_of[constraints.alone] < 0).all()
    assert groups.members.sizes.max() == 1
    for edit in groups.networks.edits:
        sets = [{*labels[[*nodes]]} for nodes in edit.sets]
        assert edit.kind != "pin" or all(len(each) == 1 for each in sets)
        assert edit.kind == "alone" or sum(map(len, sets)) == len(set().union(*sets))


def test_answers_in_any_order_hold_and_can_be_undone_saved_and_opened(tmp_path):
    workspace, rng = GroupWorkspace.of(three_brains()), random.Random(0)
    # Few nodes, so that the answers often contradict earlier ones.
    nodes = np.concatenate([workspace.result.members.of(group) for group in range(3)]).tolist()
    overruled = 0
    for step in range(1, 121):
        members, (node, other), before = (
            workspace.result.members,
            rng.sample(nodes, 2),
            workspace.edits,
        )
        kind = rng.choice(["belongs", "belongs", "does_not_belong", "merge", "split", "is_alone"])
        arguments = {"split": (members, [node]), "is_alone": (node,)}.get(
            kind, (members, node, other)
        )
        try:
            answer = getattr(answers, kind)(*arguments)
            overruled += workspace.answer(answer) is not None
        except alignviz.InputError:
            assert workspace.edits is before
        else:
            assert set(answer.edits) <= set(workspace.edits)
            if (after := workspace.edits) is not before:
                workspace.undo()
                assert workspace.edits is before
                workspace.redo()
                assert workspace.edits is after
        if step % 40 == 0:
            workspace.catch_up()
            assert workspace.wait(120) and not workspace.error and not workspace.out_of_date
            assert_obeyed(workspace.result)
    assert overruled > 10

    workspace.author = "reviewer-1"
    workspace.answer(answers.is_alone(40))
    alignviz.save(workspace, tmp_path / "groups.alignviz")
    opened = alignviz.load(tmp_path / "groups.alignviz")
    pd.testing.assert_frame_equal(opened.result.table, workspace.result.table)
    assert opened.edits == workspace.edits and opened.snapshot.undo == workspace.snapshot.undo
    assert opened.edits[-1].author == "reviewer-1"
    # It goes on from what was learned, as if it had never been closed.
    again = [alignviz.group(each).table for each in (opened, workspace)]
    pd.testing.assert_frame_equal(*again, atol=1e-4)


def test_a_stop_keeps_the_pairs_that_were_done():
    workspace = GroupWorkspace.new(three_brains().networks)
    workspace.configure(threads=1)
    job = workspace.start()
    while not job.progress.done and not job.wait(0.005):
        pass
    workspace.stop()
    assert workspace.wait(120) and workspace.result.stopped
    first = workspace.result.grouping.runs[0, 1]
    workspace.start().wait(120)
    assert workspace.result.grouping.runs[0, 1] is first and not workspace.result.stopped
    pd.testing.assert_frame_equal(workspace.result.table, three_brains().table, atol=1e-4)


def test_ranks_give_what_threads_do():
    pytest.importorskip("mpi4py", reason="needs mpi4py")
    on_ranks = alignviz.group(THREE, one_per_network=True, ranks=2, threads=1)
    pd.testing.assert_frame_equal(on_ranks.table, three_brains().table, atol=1e-4)
