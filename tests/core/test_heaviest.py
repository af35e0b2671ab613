import numpy as np
import pytest

from alignviz.api.run import run
from alignviz.model.candidates import Candidates
from alignviz.model.problem import Problem
from alignviz.model.settings import Settings
from alignviz.objective.heaviest import heaviest

from .reference import best_weight, random_graph


@pytest.mark.parametrize("seed", range(20))
def test_the_heaviest_are_kept_and_no_tie_costs_a_pair(seed):
    rng, k, shape = np.random.default_rng(seed), 1 + seed % 3, (12, 10)
    matrix = rng.integers(1, 3 + seed % 2, shape) * (rng.random(shape) < 0.6)
    rows, cols = np.nonzero(matrix)
    weights = matrix[rows, cols]
    kept = heaviest(Candidates.from_pairs(shape, rows, cols, weights), k)
    for row in range(shape[0]):
        assert sorted(weights[kept & (rows == row)]) == sorted(weights[rows == row])[-k:]
    eligible = weights >= np.sort(matrix)[rows, -k]
    sizes = [best_weight(shape, rows[each], cols[each], 1) for each in (kept, eligible)]
    assert sizes[0] == sizes[1]


def test_equal_scores_leave_no_node_out():
    rng, (rows, cols) = np.random.default_rng(0), np.indices((40, 40)).reshape(2, -1)
    graphs = (random_graph(rng, side, 40, 0.1) for side in "ab")
    problem = Problem(*graphs, Candidates.from_pairs((40, 40), rows, cols))
    assert run(problem, Settings("auto", top_k=4)).metrics.matched == 40


@pytest.mark.parametrize("count", [0, 1, 40, 900])
def test_places_go_by_weight_and_then_by_column(count):
    rng = np.random.default_rng(count)
    rows, cols = rng.integers(30, size=count) ** 2 // 30, rng.integers(50, size=count)
    listed = Candidates.from_pairs((32, 50), rows, cols, rng.integers(-2, 3, count).astype(float))
    keys = [*zip(listed.pattern.rows, -listed.weights, listed.pattern.cols, strict=True)]
    ahead = [sum(other[0] == key[0] and other < key for other in keys) for key in keys]
    assert listed.places().tolist() == ahead
