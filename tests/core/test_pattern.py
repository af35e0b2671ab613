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


def pairs_in(pattern):
    return list(zip(pattern.rows.tolist(), pattern.cols.tolist(), strict=True))


@pytest.mark.parametrize("worth_a_kernel", [0, 10**6])
@pytest.mark.parametrize("count", [0, 1, 30, 300])
def test_pairs_are_sorted_and_keep_their_largest_value(monkeypatch, worth_a_kernel, count):
    monkeypatch.setattr(patterns, "_WORTH_A_KERNEL", worth_a_kernel)
    rng, shape, best = np.random.default_rng(count), (12, 2**31 - 1), {}
    rows, cols = rng.integers(1, 11, count), rng.choice([0, 1, 5, shape[1] - 1], count)
    values = rng.normal(size=count)
    for *pair, value in sorted(zip(rows.tolist(), cols.tolist(), values, strict=True)):
        best[tuple(pair)] = value
    pattern, kept = sort_pairs(shape, rows, cols, values)
    assert pairs_in(pattern) == pairs_in(pattern_of(shape, rows, cols)) == list(best)
    assert kept.tolist() == list(best.values())
    assert [list(best)[place] for place in pattern.find(rows, cols)] == [
        *zip(rows, cols, strict=True)
    ]


@pytest.mark.parametrize("density, size", [(0, 5), (0.3, 0), (0.3, 6), (1, 9)])
def test_some_rows_and_columns_are_renumbered(density, size):
    rng = np.random.default_rng(0)
    dense = rng.random((9, 11)) < density
    pattern, (rows, cols) = pattern_of(dense.shape, *dense.nonzero()), map(rng.permutation, (9, 11))
    part, entries = pattern.among(rows[:size], cols[:7])
    assert pairs_in(part) == [*zip(*dense[np.ix_(rows[:size], cols[:7])].nonzero(), strict=True)]
    assert np.array_equal(entries, pattern.find(rows[part.rows], cols[part.cols]))
