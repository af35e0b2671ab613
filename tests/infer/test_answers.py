"""What a run of `infer` gives, and how far it can be trusted."""

import gc
import json
import subprocess
import sys
import threading
import weakref

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import alignviz
from alignviz.api.align import prepare
from alignviz.api.run import run
from alignviz.cli import main
from alignviz.methods.infer import large
from alignviz.model.edits import Edit
from alignviz.model.settings import Settings
from alignviz.runtime.control import Control
from alignviz.workspace.state import Workspace
from tests.conftest import SHARED, if_present

from .helpers import copies, infer, tables, words

BRAINS = alignviz.example("brains")


@pytest.fixture(scope="module")
def result():
    return infer(BRAINS.a, BRAINS.b, truth=BRAINS.truth, directed=True, min_probability=0)


def test_the_figures_follow_from_the_alternatives(result):
    metrics, pairs = result.metrics, result.pairs
    assert list(pairs)[-1] == "probability"
    assert metrics.expected_right == pytest.approx(pairs.probability.sum())
    ranks = []
    for node, partner in BRAINS.truth.items():
        others = result.runners_up(node, 20)
        assert others.b.isna().sum() == 1 and others.probability.is_monotonic_decreasing
        own = pairs[pairs.a == node]
        ranked = pd.concat([own, others.dropna(subset="b")]).sort_values("probability")[::-1]
        assert own.probability.sum() + others.probability.sum() == pytest.approx(1)
        ranks.append(list(ranked.b).index(partner) + 1 if partner in set(ranked.b) else np.inf)
    assert metrics.hits_at_1 == pytest.approx(np.mean(np.array(ranks) == 1), abs=0.01)
    assert metrics.hits_at_10 == pytest.approx(np.mean(np.array(ranks) <= 10), abs=0.01)
    assert metrics.mrr == pytest.approx(np.mean(1 / np.array(ranks)), abs=0.01)


def test_the_threshold_only_leaves_pairs_out(result):
    likely = infer(BRAINS.a, BRAINS.b, directed=True)
    kept = result.pairs[result.pairs.probability >= 0.5]
    assert 0 < len(kept) < len(result.pairs)
    assert likely.mapping == dict(zip(kept.a, kept.b, strict=True))


def test_a_pair_is_explained_by_the_evidence(result):
    surest = result.pairs.nlargest(1, "probability").iloc[0]
    reasons = result.explain(surest.a)
    assert list(reasons.index) == ["label", "edges", "surroundings", "baseline"]
    rival = result.runners_up(surest.a).dropna(subset="b").b.iloc[0]
    assert reasons.sum() > result.explain(surest.a, rival).sum() + 3
    with pytest.raises(alignviz.InputError, match="weighs no evidence"):
        alignviz.score(BRAINS.a, BRAINS.b, BRAINS.truth).explain(surest.a)


def test_probabilities_are_calibrated_over_several_problems():
    found = []
    for seed in range(1, 5):
        example = alignviz.example("brains", seed)
        pairs = infer(example.a, example.b, directed=True, min_probability=0).pairs
        found.append(pairs.assign(right=pairs.a.map(example.truth) == pairs.b))
    pairs = pd.concat(found, ignore_index=True)
    assert pairs[pairs.probability > 0.9].right.mean() >= 0.9
    gaps = (pairs.probability - pairs.right).groupby((pairs.probability * 10).astype(int)).sum()
    assert gaps.abs().sum() / len(pairs) <= 0.1


def test_nodes_without_a_partner_are_not_paired_because_searches_agree():
    size, shared = 280, 150
    core = nx.powerlaw_cluster_graph(shared, 3, 0.3, 0)
    a, b = (
        nx.relabel_nodes(nx.barabasi_albert_graph(size, 3, seed, core), f"{side}{{}}".format)
        for seed, side in enumerate("ab")
    )
    result = infer(a, b, truth={f"a{node}": f"b{node}" for node in range(shared)})
    assert result.metrics.precision > 0.9 and result.metrics.recall > 0.9


@pytest.mark.parametrize("pins", [0, 60])
def test_the_thread_count_changes_nothing(pins, monkeypatch):
    monkeypatch.setattr("alignviz.runtime.threads.MIN_WORK_PER_THREAD", 10)
    a, b, truth = copies(70, weighted=not pins)
    one, three = (
        infer(a, b, pin=dict(list(truth.items())[:pins]) or None, threads=n) for n in (1, 3)
    )
    assert one.metrics.matched > 35 and one.pairs.equals(three.pairs)


def test_blocks_of_pairs_give_what_one_block_does(monkeypatch):
    a, b, _ = copies(120)
    names = words(120, np.random.default_rng(0))
    columns = tables(label=(names, names[:80] + [""] * 40))
    whole = infer(a, b, **columns).shown_pairs
    monkeypatch.setattr("alignviz.methods.infer.features.PAIRS_PER_BLOCK", 400)
    one, three = (infer(a, b, **columns, threads=n).shown_pairs for n in (1, 3))
    assert len(whole) > 100 and one.equals(three) and one.b.equals(whole.b)
    assert one.probability.to_numpy() == pytest.approx(whole.probability, abs=1e-3)


@pytest.mark.parametrize("reports", [0, 2, 6])
@pytest.mark.parametrize("ignore", [None, "label"])
def test_a_stop_at_any_time_gives_an_answer(reports, ignore):
    heard = []

    def listen(progress):
        heard.append(progress)
        if len(heard) > reports:
            control.stop()

    control = Control(listen)
    stopped = run(BRAINS.problem(), Settings(method="infer", ignore=ignore), control)
    assert stopped.stopped and len(heard) < reports + 8
    assert stopped.pairs.probability.between(0.5, 0.66).all()
    assert any("none counts as sure" in notice for notice in stopped.notices)


@pytest.mark.parametrize(
    "stage", ["Comparing attributes", "Weighing the evidence", "Settling", None]
)
def test_a_large_run_is_not_waited_for_after_a_stop(stage, monkeypatch, tmp_path):
    a, b, truth = copies(200)
    labels = words(200, np.random.default_rng(0))
    given = {"truth": truth, "pin": {"a0": "b0"}} | tables(label=(labels, labels))
    whole = run(*prepare(a, b, given), Control())
    monkeypatch.setattr(large, "MANY_NODES", 0)
    answered, late = threading.Event(), []

    def listen(progress):
        late.append(answered.is_set())
        if progress.stage == stage:
            control.stop()
            assert answered.wait(100)

    control = Control(listen)
    found = run(*prepare(a, b, given), control)
    answered.set()
    for thread in threading.enumerate():
        if thread.name == "alignviz-step":
            thread.join()
    assert not any(late) and found.stopped == (large.CUT_SHORT in found.notices) == bool(stage)
    assert found.mapping == ({"a0": "b0"} if stage == "Comparing attributes" else whole.mapping)
    assert found.pairs.equals(whole.pairs) or stage
    alignviz.save(found, tmp_path / "w.alignviz")
    assert alignviz.load(tmp_path / "w.alignviz").result.pairs.equals(found.pairs)
    alignviz.write_report(found, tmp_path / "report.html")
    assert len(found.questions()) == len(found.pairs) - 1 and len(found.runners_up("a1")) <= 6


def test_a_rerun_is_calm_and_repeats_from_a_saved_workspace(result, tmp_path):
    workspace = Workspace.of(result)
    node, guess = result.questions().iloc[0][["a", "b"]]
    workspace.add_edit(Edit("prune", (node,), (guess,)))
    workspace.start().wait()
    rerun, sure = workspace.result, result.pairs.index[result.pairs.probability > 0.9]
    assert rerun.problem.answers == 1 and rerun.mapping.get(node) != guess
    assert (rerun.mate[sure] == result.mate[sure]).all()

    alignviz.save(workspace, tmp_path / "w.alignviz")
    saved = alignviz.load(tmp_path / "w.alignviz")
    assert saved.repeat().pairs.equals(rerun.pairs)
    workspace.undo()
    workspace.start().wait()
    assert workspace.result.pairs.equals(result.pairs)


def test_what_is_kept_for_reruns_goes_with_the_result():
    graph = weakref.ref(infer(BRAINS.a, BRAINS.b).problem.a)
    gc.collect()
    assert graph() is None


def test_the_suggested_questions_find_more_mistakes_than_others(result):
    asked = result.questions()
    wrong = (
        asked.a.map(BRAINS.truth).fillna("") != asked.a.map(result.mapping).fillna("")
    ).to_numpy()
    assert wrong[:20].mean() > 2 * wrong.mean()


def test_differences_are_the_edges_that_networkx_finds_on_one_side(result):
    mapping, table = result.mapping, result.differences()
    a = nx.relabel_nodes(BRAINS.a.subgraph(mapping), mapping)
    b = BRAINS.b.subgraph(mapping.values())
    for side, own, other in (("A", a, b), ("B", b, a)):
        rows = table[table.only_in == side]
        expected = {(u, v, w) for u, v, w in own.edges(data="weight") if not other.has_edge(u, v)}
        assert set(zip(rows.b_source, rows.b_target, rows.weight, strict=True)) == expected
    assert (table.a_source.map(mapping) == table.b_source).all()
    top = result.rewired().iloc[0]
    assert top.only_a == nx.difference(a, b).degree(top.b)
    assert top.only_b == nx.difference(b, a).degree(top.b)


def test_a_checked_column_is_no_evidence_and_degree_explains_nothing():
    a, b, truth = copies(200, lost=0.05, weighted=True)
    groups = [f"g{node % 7}" for node in range(200)]
    degrees = [
        [f"d{graph.degree(f'{s}{n}')}" for n in range(200)] for s, graph in (("a", a), ("b", b))
    ]
    columns = tables(group=(groups, groups), size=degrees)
    result = infer(a, b, **columns, check="group", pin=dict(list(truth.items())[:60]))
    assert "group" not in [each["name"] for each in result.summary()["evidence"]]
    check = result.summary()["check"]
    assert check["agreement"] > 0.95 and check["p_value"] < 0.01
    assert check["shuffled"] == pytest.approx(1 / 7, abs=0.05)
    check = alignviz.score(a, b, truth, **columns, check="size").check
    assert check["shuffled"] > 0.7 * check["agreement"]
    volumes = [float(node) for node in range(200)]
    with_gaps = tables(volume=([np.nan] * 50 + volumes[50:], volumes))
    assert alignviz.score(a, b, truth, **with_gaps, check="volume").check["agreement"] == 1
    with pytest.raises(alignviz.InputError, match="check names 'go'"):
        infer(a, b, **columns, check="go")


@pytest.mark.parametrize(
    ("name", "measure", "floor"), [("celegans-herm", "right", 0.76), ("anatomy", "f1", 0.88)]
)
def test_real_problems_pass_the_independent_judge(data, tmp_path, capsys, name, measure, floor):
    folder, pairs = data / "known" / name, tmp_path / "pairs.tsv"
    line = "align {0}/a.tsv {0}/b.tsv --directed"
    line += (
        " --a-nodes {0}/a_nodes.tsv --b-nodes {0}/b_nodes.tsv" * (folder / "a_nodes.tsv").exists()
    )
    words = [word.format(folder) for word in line.split()]
    truth = str(folder / "truth.tsv")
    assert (
        main([*words, "--truth", truth, "--min-probability", "0", "--json", "-o", str(pairs)]) == 0
    )
    judge = [sys.executable, if_present(SHARED / "judge.py"), pairs, truth, "--complete"]
    judged = json.loads(subprocess.check_output(judge))
    assert judged[measure] >= floor and judged["sure_right"] >= 0.9 and judged["calibration"] <= 0.1
    assert json.loads(capsys.readouterr().out)["node_correctness"] == pytest.approx(judged["right"])
