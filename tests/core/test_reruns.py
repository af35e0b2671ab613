"""Reruns after an edit: what stays where it was, and which bounds carry over."""

from dataclasses import replace

import numpy as np
import pytest

import alignviz
from alignviz.api.run import run
from alignviz.model.candidates import Candidates
from alignviz.model.edits import Edit
from alignviz.model.graph import Graph
from alignviz.model.problem import Problem
from alignviz.model.settings import Settings
from alignviz.workspace.known_bounds import with_known_bound
from alignviz.workspace.state import Workspace
from tests.workspace.helpers import pair
from tests.workspace.helpers import run as rerun

from .reference import brute_force, random_problem, scores


def ring_beside_lone_nodes(gain):
    """Every node has two candidates. A ring of six gains by the second only if all take it."""
    size, ring = 106, np.arange(6)
    a = Graph.from_edges(range(size), ring, (ring + 1) % 6)
    b = Graph.from_edges(
        range(2 * size), np.r_[ring, ring + size], np.r_[ring[1:], 0, ring[1:] + size, size]
    )
    weights = np.r_[np.ones(size), np.full(6, 1 + gain / 6), np.full(100, 0.9)]
    cols = np.arange(2 * size)
    candidates = Candidates.from_pairs((size, 2 * size), cols % size, cols, weights)
    return Problem(a, b, candidates, start=np.arange(size, dtype=np.int32))


@pytest.mark.parametrize(("gain", "moved"), [(0.5, 0), (3.0, 6)])
def test_pairs_far_from_an_edit_move_only_for_a_real_gain(gain, moved):
    problem = ring_beside_lone_nodes(gain)
    mate = run(problem.with_edits([pair("prune", 50, 50)]), Settings("auto")).mate
    assert mate[50] == 156 and np.count_nonzero(mate != problem.start) == 1 + moved
    assert np.count_nonzero(run(problem, Settings("auto")).mate != problem.start) == 6


def test_a_pin_draws_its_neighbours_along():
    problem = ring_beside_lone_nodes(0).with_edits([pair("pin", 0, 106)])
    assert run(problem, Settings("auto")).mate.tolist() == [*range(106, 112), *range(6, 106)]


def test_an_unfinished_start_takes_every_gain_despite_edits():
    problem = ring_beside_lone_nodes(0.5).with_edits([pair("prune", 50, 50)])
    problem.start[60:70] += 106
    assert run(problem, Settings("auto")).metrics.objective == pytest.approx(106 + 12 + 0.5 - 0.1)


def test_a_prune_keeps_the_bound_through_saving_and_repeating(tmp_path):
    workspace = Workspace(
        random_problem(0, most=25, least=25, density=0.3, filled=0.3), Settings("auto")
    )
    first = rerun(workspace)
    row = first.pairs.nsmallest(1, "confidence").iloc[0]
    workspace.add_edit(pair("prune", row.a, row.b))
    second = rerun(workspace)
    alone = run(second.problem, second.settings)
    assert second.metrics.upper_bound == first.metrics.upper_bound < alone.metrics.upper_bound
    alignviz.save(workspace, tmp_path / "w.alignviz")
    saved = alignviz.load(tmp_path / "w.alignviz")
    assert dict(saved.repeat().metrics) == dict(saved.result.metrics) == dict(second.metrics)


def test_a_carried_bound_holds_however_the_edits_change():
    carried = 0
    for seed in range(12):
        problem, rng = random_problem(seed, least=4, most=5), np.random.default_rng(seed)
        runs, optima = [], []
        for _ in range(6):
            pinned = [tuple(rng.integers(4, size=2).tolist())] * int(rng.integers(2))
            pruned = [each for each in scores(problem) if rng.random() < 0.1]
            edits = [
                Edit(kind, (f"a{u}",), (f"b{v}",))
                for kind, pairs in (("prune", pruned), ("pin", pinned))
                for u, v in pairs
            ]
            result = run(problem.with_edits(edits), Settings(method="klau", iterations=1))
            optima.append(brute_force(problem, pinned, pruned))
            runs.append(replace(result, solution=replace(result.solution, upper_bound=optima[-1])))
        for result, best in zip(runs, optima, strict=True):
            # With no pairs to disprove a bound, only the edits can rule it out.
            empty = replace(result.solution, mate=np.full_like(result.mate, -1), upper_bound=1e9)
            others = [each for each in runs if each is not result]
            bound = with_known_bound(replace(result, solution=empty), others).solution.upper_bound
            assert bound >= best - 1e-12
            carried += bound < 1e9
    assert carried
