import numpy as np
import pytest

from alignviz.matching.dominant import DominantMatcher
from alignviz.matching.exact import ExactMatcher, match_exactly
from alignviz.methods.klau.rows import Ends, RowMatchings
from alignviz.model.pattern import pattern_of, sort_pairs
from alignviz.runtime.threads import Team

from .reference import best_weight

WEIGHTS = {
    "real": lambda rng, size: rng.random(size),
    "ties": lambda rng, size: rng.integers(-1, 4, size).astype(float),
    "equal": lambda rng, size: np.ones(size),
    "signed": lambda rng, size: rng.normal(size=size),
    "wide": lambda rng, size: 10 ** rng.uniform(-12, 12, size),
}


def patterns():
    rng = np.random.default_rng(0)
    for _ in range(80):
        shape = tuple(rng.integers(1, 40, 2).tolist())
        yield rng, sort_pairs(shape, *np.nonzero(rng.random(shape) < rng.random() ** 3))[0]


def weight_of(pattern, weights, chosen):
    taken = chosen[chosen >= 0]
    assert (pattern.rows[taken] == np.flatnonzero(chosen >= 0)).all()
    assert len(set(pattern.cols[taken])) == len(taken)
    assert (weights[taken] > 0).all()
    return weights[taken].sum()


@pytest.mark.parametrize("kind", WEIGHTS)
def test_exact_agrees_with_scipy_cold_and_warm(kind):
    for rng, pattern in patterns():
        matcher, weights = ExactMatcher(pattern), WEIGHTS[kind](rng, len(pattern))
        for _ in range(4):
            best = pytest.approx(best_weight(pattern.shape, pattern.rows, pattern.cols, weights))
            assert weight_of(pattern, weights, matcher(weights)) == best
            assert matcher.bound == best
            assert weight_of(pattern, weights, match_exactly(pattern, weights)) == best
            changed = rng.random(len(pattern)) < 0.3
            weights = np.where(changed, WEIGHTS[kind](rng, len(pattern)), weights)


@pytest.mark.parametrize("kind", WEIGHTS)
@pytest.mark.parametrize("shape", [(40, 150), (150, 40), (90, 90)])
def test_exact_follows_a_few_named_changes_in_long_rows(kind, shape):
    rng = np.random.default_rng(0)
    pattern = pattern_of(shape, *np.nonzero(rng.random(shape) < 0.7))
    matcher, weights = ExactMatcher(pattern), WEIGHTS[kind](rng, len(pattern))
    chosen = matcher(weights)
    for _ in range(12):
        changed = np.r_[chosen[chosen >= 0][::3], rng.integers(len(pattern), size=40)]
        weights[changed] = WEIGHTS[kind](rng, len(changed))
        chosen = matcher.rematch(weights, changed)
        best = pytest.approx(best_weight(shape, pattern.rows, pattern.cols, weights))
        assert weight_of(pattern, weights, chosen) == best
        assert matcher.bound == best


@pytest.mark.parametrize("kind", ["real", "ties", "equal"])
def test_klau_matches_each_row_of_squares_exactly(kind):
    for rng, pattern in patterns():
        rows = pattern_of((6, len(pattern)), *np.nonzero(rng.random((6, len(pattern))) < 0.6))
        nodes = Ends(pattern.rows, pattern.cols, pattern.shape[1])
        matchings = RowMatchings(nodes, np.zeros(6), rows.indptr, rows.cols, None, 2.0, Team(1))
        matchings.shares[:] = np.clip(WEIGHTS[kind](rng, len(rows)) - 1, -1, 1)
        matchings.refresh()
        for row in range(6):
            own = rows.rows == row
            ends = np.array([pattern.rows, pattern.cols])[:, rows.cols[own]]
            weights, taken = 1.0 + matchings.shares[own], matchings.taken[own]
            best = pytest.approx(best_weight(pattern.shape, *ends, weights), abs=1e-5)
            assert matchings.weights[row] == best
            assert weights[taken].sum() == best
            assert all(len(set(side)) == len(side) for side in ends[:, taken])


@pytest.mark.parametrize("shape", [(200, 200), (150, 220), (220, 150)])
@pytest.mark.parametrize("decimals", [1, 12])
def test_exact_agrees_with_scipy_where_all_rows_want_the_same_columns(shape, decimals):
    rng = np.random.default_rng(0)
    rows, cols = np.nonzero(rng.random(shape) < 0.4)
    values = rng.random(shape[0])[rows] * rng.random(shape[1])[cols] - 0.05
    pattern, weights = sort_pairs(shape, rows, cols, values.round(decimals))
    matcher, best = ExactMatcher(pattern), pytest.approx(best_weight(shape, rows, cols, weights))
    assert weight_of(pattern, weights, matcher(weights)) == best
    assert matcher.bound == best


@pytest.mark.parametrize("precision", [np.float32, np.float64])
@pytest.mark.parametrize("kind", WEIGHTS)
def test_dominant_is_the_greedy_matching_and_at_least_half(kind, precision):
    long_rows = sort_pairs((9, 150), *np.nonzero(np.ones((9, 150))))[0]
    for rng, pattern in [*patterns(), (np.random.default_rng(0), long_rows)]:
        weights = WEIGHTS[kind](rng, len(pattern)).astype(precision)
        chosen, greedy, used = (
            DominantMatcher(pattern)(weights),
            np.full(pattern.shape[0], -1),
            set(),
        )
        for position in np.argsort(-weights, kind="stable"):
            row, col = pattern.rows[position], pattern.cols[position]
            if weights[position] > 0 and greedy[row] < 0 and col not in used:
                greedy[row] = position
                used.add(col)
        assert (chosen == greedy).all()
        best = best_weight(pattern.shape, pattern.rows, pattern.cols, weights)
        assert weight_of(pattern, weights, chosen) >= best / 2
