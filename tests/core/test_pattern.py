"""Sets of pairs, beside dictionaries and dense matrices."""

import numpy as np
import pytest

from alignviz.model import pattern as patterns
from alignviz.model.pattern import pattern_of, sort_pairs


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
