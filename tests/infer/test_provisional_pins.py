"""Pairs that stand in for pins, where searches for conserved edges find little or nothing."""

import networkx as nx
import numpy as np
import pytest

from alignviz.api.align import prepare
from alignviz.methods.infer import learning, starts
from alignviz.methods.infer.consensus import Consensus
from alignviz.model.candidates import Candidates
from alignviz.model.edits import Edit
from alignviz.workspace.state import Workspace

from .helpers import copies, infer, tables, words

SIZE, PLACES = 700, 200


@pytest.fixture(autouse=True)
def edges_alone_find_nothing(monkeypatch):
    """As on large and noisy networks, where finding that out takes too long for a test."""

    def nothing(problem, *_):
        none = np.zeros(0, np.int32)
        return Consensus(Candidates.from_pairs(problem.shape, none, none), None, "nothing")

    monkeypatch.setattr(starts, "by_conserving", nothing)
    monkeypatch.setattr(starts, "affordable_starts", lambda *_: 0)


def homes(rng):
    """A few large places and many small ones. A tenth of the nodes have moved."""
    sizes = 1 / np.arange(1, PLACES + 1)
    own, others = rng.choice([f"p{n}" for n in range(PLACES)], (2, SIZE), p=sizes / sizes.sum())
    return own, np.where(rng.random(SIZE) < 0.1, others, own)


def test_rare_values_stand_in_for_pins_and_the_edits_still_hold():
    a, b, truth = copies(SIZE, degree=7, lost=0.25)
    given = {"truth": truth, "pin": {"a0": "b0"}} | tables(home=homes(np.random.default_rng(0)))
    workspace = Workspace(*prepare(a, b, given))
    workspace.add_edit(Edit("prune", ("a1",), ("b1",)))
    workspace.start()
    assert workspace.wait(200)
    result = workspace.result
    pairs = result.pairs
    assert "rare values" in result.plan and result.metrics.f1 > 0.9
    assert list(pairs.a[pairs.pinned]) == ["a0"] and result.mapping.get("a1") != "b1"
    right = np.count_nonzero(pairs.b == pairs.a.map(truth))
    assert result.metrics.expected_right == pytest.approx(right, rel=0.08)


@pytest.mark.parametrize("seed", range(2))
def test_values_that_agree_by_accident_start_nothing(seed):
    rng = np.random.default_rng(seed)
    a, b, _ = copies(SIZE, degree=7, lost=0.25)
    own, other = homes(rng)
    result = infer(a, b, **tables(home=(own, rng.permutation(other))))
    assert "rare values" not in result.plan and result.metrics.expected_right < 0.02 * SIZE


def test_a_doubtful_start_grows_and_its_wrong_pairs_are_let_go(monkeypatch):
    a, b, truth = copies(SIZE, degree=7, lost=0.3)
    guesses = {f"a{node}": f"b{node if node < 160 else 339 - node}" for node in range(180)}

    def some_agreement(problem, *_):
        ends = problem.a.locate([*guesses]), problem.b.locate([*guesses.values()])
        return Consensus(Candidates.from_pairs(problem.shape, *ends, np.ones(180)), None, "these")

    monkeypatch.setattr(starts, "by_conserving", some_agreement)
    monkeypatch.setattr(learning, "FIRM", 0.6)
    result = infer(a, b, truth=truth)
    assert "taken as pins" in result.plan and result.metrics.f1 > 0.85
    assert not result.pairs.pinned.any()
    assert sum(result.mapping.get(f"a{n}") == guesses[f"a{n}"] for n in range(160, 180)) <= 3


def test_networks_that_share_little_get_no_pairs_beyond_it():
    size, shared, rng = 2000, 150, np.random.default_rng(0)
    core = nx.powerlaw_cluster_graph(shared, 3, 0.3, 0)
    a, b = (
        nx.relabel_nodes(nx.barabasi_albert_graph(size, 2, seed, core), f"{side}{{}}".format)
        for seed, side in enumerate("ab")
    )
    own, other = words(size, rng), words(size, rng)
    truth = {f"a{node}": f"b{node}" for node in range(shared)}
    result = infer(a, b, truth=truth, **tables(label=(own, own[:shared] + other[shared:])))
    assert result.metrics.precision > 0.9 and result.metrics.recall > 0.9
