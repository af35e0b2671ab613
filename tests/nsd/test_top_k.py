import numpy as np
import pytest

from alignviz.methods.nsd import scores as scores_module
from alignviz.methods.nsd.scores import DenseScores, FactoredScores
from alignviz.methods.nsd.top_k import columns_of, merge_keys, top_keys, top_pairs
from alignviz.model.pattern import sort_pairs
from alignviz.model.prunes import Prunes
from alignviz.runtime.control import Control
from alignviz.runtime.threads import Team

from .helpers import random_problem, solved

SHAPE = (300, 333)
ROWS, COLS = (np.arange(size, dtype=np.int32) for size in SHAPE)
NOTHING = sort_pairs(SHAPE, ROWS[:0], COLS[:0])[0]


def factors(kind):
    rng = np.random.default_rng(0)
    if kind == "nsd":
        return solved(random_problem(0, SHAPE, 0), components=10).similarity.factors()
    if kind == "wide":
        return (rng.normal(size=(size, 1001)) for size in SHAPE)
    left, right = (rng.normal(size=(size, 6)) * rng.pareto(2, (size, 1)) for size in SHAPE)
    return (-abs(left), abs(right)) if kind == "negative" else (left, right)


@pytest.mark.parametrize("kind", ["nsd", "signed", "negative", "wide"])
@pytest.mark.parametrize("k", [1, 10, 100, 1000])
def test_tiles_give_the_top_k_of_the_dense_matrix(kind, k, monkeypatch):
    monkeypatch.setattr(scores_module, "TILE_COLUMNS", 70)
    left, right = factors(kind)
    matrix, banned = left @ right.T, np.random.default_rng(1).random(SHAPE) < 0.1
    banned[5] = True
    forbidden, rows, cols = sort_pairs(SHAPE, *np.nonzero(banned))[0], ROWS[3:], COLS[COLS % 7 > 0]
    allowed = np.where(banned, -np.inf, matrix)[:, cols]
    with Team(2) as team:
        for scores in (FactoredScores(left, right, team), DenseScores(matrix)):
            pattern = top_pairs(scores.tiles(cols), rows, k, Prunes(forbidden), team, Control())
            found = scores.on(pattern, Control()).weights
            assert (pattern.rows >= 3).all() and np.isin(pattern.cols, cols).all()
            assert not banned[pattern.rows, pattern.cols].any()
            for row in rows:
                best = np.sort(allowed[row])[-k:]
                own = np.sort(found[pattern.indptr[row] : pattern.indptr[row + 1]])
                tolerance = 1e-5 * abs(matrix[row]).max()
                np.testing.assert_allclose(own, best[best > -np.inf], rtol=0, atol=tolerance)


def test_lists_from_column_ranges_merge_and_ties_go_to_the_lower_column():
    matrix = np.random.default_rng(2).integers(-3, 0, SHAPE).astype(float)
    lists = [
        top_keys(DenseScores(matrix).tiles(part), ROWS, 120, NOTHING, Control())
        for part in (COLS[200:], COLS[:5], COLS[5:200])
    ]
    expected = np.sort(np.argsort(-matrix, axis=1, kind="stable")[:, :120], axis=1)
    np.testing.assert_array_equal(columns_of(merge_keys(lists, 120))[1], expected.ravel())
