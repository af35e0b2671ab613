"""Weights, attributes, cross edges and probabilities, through files and the history."""

import json
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import alignviz
from alignviz import InputError
from alignviz.api.alignment import Alignment
from alignviz.api.load import load_problem
from alignviz.io.text.source import Upload
from alignviz.model.candidates import Candidates
from alignviz.model.inference import Inference, Weighed
from alignviz.model.settings import Settings
from alignviz.model.solution import Solution
from alignviz.workspace.file import to_bytes
from alignviz.workspace.history import within_budget
from alignviz.workspace.requests import carried_over, infers_by_default
from alignviz.workspace.state import Workspace
from tests.workspace.helpers import contents, fresh, run
from tests.workspace.test_file import VERSION_2, VERSION_3, members, npy, opened, zipped


def detailed_problem():
    a = Upload(
        "a.csv",
        b"source,target,weight,type\np,q,3,gap\nq,p,1,gap\nq,r,2,gap\nq,r,4,=x\nr,s,5,gap\n",
    )
    b = Upload("b.csv", b"source,target,weight\nP,Q,2.5\nQ,R,2.5\nR,S,2.5\n")
    problem = load_problem(
        a, b,
        a_nodes=pd.DataFrame({"id": [*"pqt"], "<b>label": ["one", "", "é"], "size": [1, None, 3]}),
        b_nodes=pd.DataFrame({"id": [*"PTU"], "<b>label": ["one", "é", "six"]}),
        cross_edges=Upload("cross.csv", b"source,target,weight\np,Q,2\nU,t,1\n"),
        truth=[("p", "P"), ("p", "U"), ("q", "Q"), ("r", "Q"), ("t", "T")],
    )  # fmt: skip
    vectors = np.float32([[0.1, 2]] * 5 + [[np.nan, np.nan]])
    attributes = {**problem.b.attributes, "embedding": vectors}
    return replace(problem, b=replace(problem.b, attributes=attributes))


def detailed():
    """A weighted run, an imported one, and on show a made-up one with every part of inference."""
    problem = detailed_problem()
    rows, cols = np.indices(problem.shape).reshape(2, -1)
    chances = np.where((rows == cols) & (rows < 4), 0.6, 0.01 * (6 - cols))
    inference = Inference(
        Candidates.from_pairs(problem.shape, rows, cols, chances),
        np.float32(np.c_[chances, -rows]),
        (Weighed("edges", "edges", 1.5), Weighed("<b>label", "labels", 4.25)),
        rival=np.int32([3, 2, 1, 0, -1]),
    )
    solution = Solution(np.int32([0, 1, 2, 3, -1]), inference=inference)
    workspace = Workspace.of(Alignment(problem, Settings("infer").resolved(False), solution))
    workspace.configure(method="auto", objective="min-weight")
    run(workspace)
    workspace.adopt({"q": "Q", "r": "R"})
    workspace.restore(0)
    return workspace


def test_everything_survives_saving():
    workspace = detailed()
    loaded = opened(to_bytes(workspace))
    assert contents(loaded) == contents(workspace)
    assert loaded.result.pairs.equals(workspace.result.pairs)
    assert loaded.repeat(1).mapping == workspace.runs[1].mapping
    assert loaded.repeat(2).metrics.objective == 2 * 2.5


def test_the_version_2_file_opens():
    """The file must never be regenerated: it stands for those on users' disks."""
    workspace = alignviz.load(VERSION_2)
    assert [each.method for each in workspace.runs] == ["infer", "auto", "imported"]
    result, (a, b) = workspace.result, (workspace.problem.a, workspace.problem.b)
    assert result.mapping == {"p": "P", "q": "Q", "r": "R", "s": "S"}
    assert result.pairs["probability"].tolist() == [0.6] * 4
    assert result.explain("q").to_dict() == pytest.approx({"edges": 0.6, "<b>label": -1})
    assert result.rival.mapping == {"p": "S", "q": "R", "r": "Q", "s": "P"}
    assert (result.metrics.precision, result.metrics.recall) == (2 / 4, 2 / 5)
    assert a.weights.tolist() == [3, 3, 6, 6, 5, 5] and set(a.table.type_names) == {"gap", "=x"}
    assert a.attributes["<b>label"].tolist() == ["one", "", "", "", "é"]
    np.testing.assert_array_equal(a.attributes["size"], [1, np.nan, np.nan, np.nan, 3])
    assert b.attributes["embedding"].shape == (6, 2)
    assert len(workspace.problem.cross_edges) == 2
    assert set(result.problem.origins) == {"a", "b", "a_nodes", "b_nodes", "cross_edges", "truth"}
    assert workspace.runs[2].metrics.objective == 2 * 2.5


def test_the_version_3_file_opens():
    """The file must never be regenerated: it stands for those on users' disks."""
    workspace = alignviz.load(VERSION_3)
    first, adopted = workspace.runs
    assert [edit.kind for edit in workspace.edits] == ["adopt"]
    assert adopted.mapping == first.rival.mapping != first.mapping
    assert first.solution.inference.model is adopted.solution.inference.model is not None
    workspace.pin_instead(["p"], ["P"])
    workspace.start().wait()
    assert workspace.result.mapping == {name: name.upper() for name in "pqrs"}


def test_the_version_3_file_of_decisions_opens():
    workspace = alignviz.load(VERSION_3.with_stem("version-3-decisions"))
    table = workspace.result.decisions()
    assert table.status.tolist() == ["moved", "moved", "lost", "applied", "applied"]
    assert table.answer.tolist() == ["exact"] * 3 + ["wrong", "broader"]
    assert set(table.author) == {"reviewer-1"} and table.note[0] == "sure" and table.time.all()
    assert workspace.problem.a.ontology.successors["M:3"] == ("M:30",)
    assert workspace.result.mapping["M:30"] == workspace.repeat().mapping["M:30"] == "H:3"


def test_the_version_3_file_of_groups_opens():
    workspace = alignviz.load(VERSION_3.with_stem("version-3-groups"))
    assert [(e.kind, e.author) for e in workspace.edits] == [("pin", ""), ("alone", "reviewer-1")]
    nodes = [f"{network}{node}" for node in range(6) for network in "xyz"]
    for groups in (workspace.result, alignviz.group(workspace)):
        assert groups.table.node.tolist() == nodes[:-1] and groups.metrics["precision"] == 1
        assert groups.edges().y_weight.tolist() == [2, 2, 3, 4, 4, 5, 6]


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("inputs/a/attributes/0.json", json.dumps(["one"])),
        ("inputs/a/attributes/0.json", json.dumps([1, 2, 3, 4, 5])),
        ("inputs/a/targets.npy", npy(np.zeros(5, np.int32))),
        ("inputs/a/types.npy", npy(np.full(5, 2, np.int32))),
        ("inputs/cross_edges/a_to_b/sources.npy", npy(np.int32([5]))),
        ("inputs/cross_edges/b_to_a/targets.npy", npy(np.int32([5]))),
        ("runs/0/inference/log_odds.npy", npy(np.zeros((30, 3), np.float32))),
    ],
    ids=range(7),
)
def test_parts_that_do_not_fit_together_are_refused(name, data):
    parts = members(VERSION_2.read_bytes())
    assert name in parts
    with pytest.raises(InputError, match="is damaged"):
        opened(zipped(parts | {name: data}))


def test_a_stripped_run_keeps_its_probabilities_and_its_figures(monkeypatch):
    monkeypatch.setattr("alignviz.workspace.history._NEGLIGIBLE", 0.05)
    workspace = detailed()
    state, whole = workspace.snapshot, workspace.result
    history = within_budget(state.history, None, 0)
    stripped = opened(to_bytes(Workspace.of(replace(state, history=history)))).result
    kept, before = stripped.solution.inference, whole.solution.inference
    assert len(kept.probabilities) < len(before.probabilities) and kept.evidence == before.evidence
    assert stripped.pairs.equals(whole.pairs) and dict(stripped.metrics) == dict(whole.metrics)
    assert 0 < whole.metrics.hits_at_1 < whole.metrics.mrr < 1
    assert "probability" not in stripped.runners_up("q")
    with pytest.raises(InputError, match="Repeat the run"):
        stripped.explain("q")


def test_an_import_is_scored_by_the_chosen_objective():
    graph = nx.Graph([(0, 1, {"weight": 3}), (1, 2, {"weight": 4})])
    workspace = Workspace(load_problem(graph, graph), Settings(objective="weight-product"))
    assert workspace.adopt({0: 2, 1: 1, 2: 0}).metrics.objective == 2 * 24
    assert not workspace.out_of_date
    workspace.configure(objective=None)
    assert workspace.out_of_date
    workspace.restore(0)
    assert workspace.settings.objective == "weight-product" and not workspace.out_of_date


def test_new_inputs_keep_the_method_if_it_serves_their_goal():
    plain, rich = fresh(beta=5), detailed_problem()
    settings = carried_over(plain.snapshot, rich, infers=True)
    assert settings == Settings("infer", beta=5)
    own = replace(settings, ignore="size", check="size", objective="min-weight")
    state = Workspace(rich, own).snapshot
    assert carried_over(state, plain.problem, infers=False) == Settings("auto", beta=5)
    published = fresh(method="bp", gamma=0.9).snapshot
    assert carried_over(published, rich, infers=False) == Settings("bp", gamma=0.9)
    assert carried_over(published, rich, infers=True) == Settings("infer")


@pytest.mark.parametrize(
    ("settings", "infers"),
    [
        ({"method": "infer", "alpha": 2, "batch_size": 5}, True),
        ({"method": "auto", "seed": 3, "batch_size": 5}, True),
        ({"method": "auto", "alpha": 2}, False),
        ({"method": "bp", "batch_size": 5}, False),
    ],
)
def test_the_goal_for_new_inputs_follows_the_settings_in_effect(settings, infers):
    assert infers_by_default(fresh(**settings).snapshot) == infers
