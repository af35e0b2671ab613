import numpy as np
import pytest
from scipy import sparse

import alignviz
from alignviz.matching.transpose import by_column
from alignviz.model import pattern as patterns
from alignviz.model.pattern import pattern_of, sort_pairs
from alignviz.runtime import threads


def random_masks():
    rng = np.random.default_rng(0)
    for _ in range(300):
        size = rng.integers(1, 8)
        yield rng, rng.random((size, size)) < rng.random() ** 2


@pytest.mark.parametrize("arrangement", ["sorted", "shuffled", "repeated"])
def test_pairs_in_any_order_give_the_matrix_they_came_from(arrangement):
    for rng, mask in random_masks():
        dense = mask * rng.uniform(1, 2, mask.shape)
        rows, cols = np.nonzero(mask)
        order = np.arange(len(rows)).repeat(1 + (arrangement == "repeated"))
        if arrangement == "shuffled":
            rng.shuffle(order)
        rows, cols = rows[order], cols[order]
        expected = sparse.csr_array(dense)
        with_values, values = sort_pairs(mask.shape, rows, cols, dense[rows, cols])
        assert values.tolist() == expected.data.tolist()
        for pattern in (with_values, pattern_of(mask.shape, rows, cols)):
            assert pattern.indptr.tolist() == expected.indptr.tolist()
            assert pattern.cols.tolist() == expected.indices.tolist()


@pytest.mark.parametrize("threshold", [0, 1000])
def test_both_ways_is_the_union_with_the_transpose(monkeypatch, threshold):
    monkeypatch.setattr(patterns, "_WORTH_A_KERNEL", threshold)
    for rng, mask in random_masks():
        nearly = mask | mask.T
        nearly[tuple(rng.integers(len(mask), size=2))] ^= True
        for each in (mask, mask | mask.T, nearly):
            union = pattern_of(each.shape, *np.nonzero(each)).both_ways()
            assert np.array_equal([union.rows, union.cols], np.nonzero(each | each.T))


def test_a_sorted_matrix_in_memory_is_neither_scaled_nor_shared():
    path = sparse.coo_array(np.eye(3, k=1))
    scores = sparse.coo_array(np.diag([2.0, 4.0, 8.0]))
    problem = alignviz.align(path, path, scores, method="bp", iterations=2).problem
    assert scores.data.tolist() == [2, 4, 8]
    scores.col[:] = path.col[:] = 0
    assert problem.candidates.pattern.cols.tolist() == [0, 1, 2]
    assert problem.a.adjacency.cols.tolist() == [1, 0, 2, 1]


@pytest.mark.parametrize("size", [1, 2, 5])
def test_by_column_is_the_transpose_on_any_number_of_threads(monkeypatch, size):
    monkeypatch.setattr(threads, "MIN_WORK_PER_THREAD", 1)
    with threads.Team(size) as team:
        for rng, mask in random_masks():
            dense = (mask * rng.uniform(1, 2, mask.shape))[: rng.integers(1, 8)]
            pairs = sort_pairs(dense.shape, *np.nonzero(dense), dense[dense > 0])
            pattern, weights = by_column(*pairs, team)
            assert np.array_equal([pattern.rows, pattern.cols], np.nonzero(dense.T))
            assert weights.tolist() == dense.T[dense.T > 0].tolist()
