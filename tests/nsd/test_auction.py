import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from alignviz.matching import greedy
from alignviz.matching.auction import EPSILON, AdaptiveAuction, ParallelAuction, SequentialAuction
from alignviz.matching.dominant import DominantMatcher
from alignviz.matching.exact import ExactMatcher
from alignviz.model.pattern import sort_pairs
from alignviz.runtime.control import Control
from alignviz.runtime.threads import Team

AUCTIONS = [SequentialAuction, ParallelAuction, AdaptiveAuction]
WEIGHTS = {
    "uniform": lambda rng, shape: rng.random(shape),
    "equal": lambda rng, shape: np.ones(shape),
    "ties": lambda rng, shape: rng.integers(-1, 4, shape),
    "mostly negative": lambda rng, shape: rng.normal(-1, 1, shape),
    "tiny": lambda rng, shape: 1e-25 * rng.random(shape),
    "wide": lambda rng, shape: 10 ** rng.uniform(-12, 12, shape),
    "rank one": lambda rng, shape: np.outer(*(rng.pareto(1, size) for size in shape)),
}


def instances(kind, count=25):
    rng = np.random.default_rng(1)
    for number in range(count):
        shape = tuple(rng.integers(1, 30, 2))
        present = rng.random(shape) < rng.choice([0.03, 0.2, 1])
        matrix = WEIGHTS[kind](rng, shape).astype(np.float32 if number % 2 else float) * present
        yield sort_pairs(shape, *np.nonzero(present))[0], matrix[present], matrix


def weight_of(pattern, weights, chosen):
    rows = np.flatnonzero(chosen >= 0)
    taken = chosen[rows]
    assert (pattern.rows[taken] == rows).all()
    assert len(set(pattern.cols[taken])) == len(taken)
    assert (weights[taken] > 0).all()
    return weights[taken].sum(dtype=float)


@pytest.mark.parametrize("kind", WEIGHTS)
@pytest.mark.parametrize("auction", AUCTIONS)
def test_the_optimum_lies_between_weight_and_bound(auction, kind):
    for pattern, weights, matrix in instances(kind):
        matrix = np.maximum(matrix, 0, dtype=float)
        best = matrix[linear_sum_assignment(matrix, maximize=True)].sum()
        matcher = auction(pattern)
        chosen = matcher(weights)
        weight = weight_of(pattern, weights, chosen)
        assert weight * (1 - 1e-12) <= best <= matcher.bound * (1 + 1e-12)
        free = (chosen[pattern.rows] < 0) & ~np.isin(
            pattern.cols, pattern.cols[chosen[chosen >= 0]]
        )
        assert not (weights[free] > 0).any()
        if auction is not AdaptiveAuction:
            exact = weight_of(pattern, weights, ExactMatcher(pattern)(weights))
            epsilon = EPSILON * matrix.max() * (1 + 1e-5)
            assert weight >= max(best, exact) - min(pattern.shape) * epsilon
            assert matcher.bound <= weight + pattern.shape[0] * epsilon


@pytest.fixture(scope="module")
def price_war():
    rng = np.random.default_rng(2)
    matrix = np.outer(rng.random(350), rng.random(400)) + 1e-3 * rng.random((350, 400))
    return sort_pairs(matrix.shape, *np.nonzero(matrix))[0], matrix.ravel()


@pytest.mark.parametrize("auction", AUCTIONS)
def test_threads_do_not_change_the_answer(auction, price_war):
    pattern, weights = price_war
    with Team(2) as team:
        np.testing.assert_array_equal(auction(pattern, team)(weights), auction(pattern)(weights))


@pytest.mark.parametrize("auction", AUCTIONS)
def test_a_stop_leaves_a_matching_and_a_true_bound(auction, price_war):
    (pattern, weights), control = price_war, Control()
    control.stop()
    stopped = auction(pattern, control=control)
    best = weight_of(pattern, weights, SequentialAuction(pattern)(weights))
    assert 0 < weight_of(pattern, weights, stopped(weights)) < best <= stopped.bound


@pytest.mark.parametrize("kind", WEIGHTS)
def test_greedy_is_the_plain_rule_and_equals_dominant(kind, monkeypatch):
    monkeypatch.setattr(greedy, "BATCH", 7)
    for pattern, weights, _ in instances(kind):
        expected, taken = np.full(pattern.shape[0], -1), set()
        for pair in sorted(np.flatnonzero(weights > 0), key=lambda pair: -weights[pair]):
            if expected[pattern.rows[pair]] < 0 and pattern.cols[pair] not in taken:
                expected[pattern.rows[pair]] = pair
                taken.add(pattern.cols[pair])
        np.testing.assert_array_equal(greedy.GreedyMatcher(pattern)(weights), expected)
        np.testing.assert_array_equal(DominantMatcher(pattern)(weights), expected)
