from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import alignviz
from alignviz import InputError, Similarity
from alignviz.methods.nsd import decompose
from alignviz.model.edits import Edit
from alignviz.runtime.control import Control

from .helpers import dense, kronecker_iteration, random_problem, solved

ALL = slice(None)


def assert_same(found, expected):
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-10 * expected.max())


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("shape", [(7, 9), (9, 6)])
@pytest.mark.parametrize("alpha", [0, 0.8, 1])
def test_full_rank_nsd_is_isorank_and_the_kronecker_iteration(directed, shape, alpha):
    problem = random_problem(0, shape, directed=directed)
    prior, keywords = dense(problem.candidates), {"nsd_alpha": alpha, "nsd_output": "all"}
    expected = kronecker_iteration(problem, prior / prior.sum(), alpha)
    given = replace(problem, factors=(prior, np.eye(shape[1])))
    assert_same(dense(solved(problem, "isorank", **keywords).solution.scores), expected)
    for result in (solved(problem, components=min(shape), **keywords), solved(given, **keywords)):
        assert_same(result.similarity.block(ALL, ALL), expected)
        assert_same(dense(result.solution.scores), expected)


def test_edits_change_the_prior_of_both_methods_alike():
    edits = [Edit("pin", ("a0",), ("b1",)), Edit("prune_block", ("a1", "a2"), ("b0", "b2"))]
    problem = random_problem(1).with_edits(edits)
    prior = dense(problem.candidates)
    prior[0], prior[:, 1], prior[1:3, [0, 2]] = 0, 0, 0
    prior /= prior.sum()
    prior[0, 1] = 1 / 7
    expected = kronecker_iteration(problem, prior)
    assert_same(solved(problem, components=7).similarity.block(ALL, ALL), expected)
    scores = solved(problem, "isorank").solution.scores
    assert_same(scores.weights, expected[scores.pattern.rows, scores.pattern.cols])


def test_uniform_and_random_priors():
    problem = random_problem(2, density=0)
    expected = kronecker_iteration(problem, np.full((7, 9), 1 / 63))
    assert_same(solved(problem).similarity.block(ALL, ALL), expected)
    assert_same(dense(solved(problem, "isorank").solution.scores), expected)
    first, again, other = (
        solved(problem, components=3, nsd_alpha=0, seed=seed).similarity.block(ALL, ALL)
        for seed in (1, 1, 2)
    )
    assert (first == again).all() and (first != other).all()
    assert np.linalg.matrix_rank(first) == 3 and first.sum() == pytest.approx(1)


@pytest.mark.parametrize("dense_side", [0, 1000])
def test_svd_is_the_best_approximation(dense_side, monkeypatch):
    monkeypatch.setattr(decompose, "DENSE_SIDE", dense_side)
    pairs = random_problem(3, (90, 70), 0.1).candidates
    left, right = decompose.svd(
        decompose.OnThreads(pairs.pattern.matrix(pairs.weights)), 5, 0, Control()
    )
    u, values, vt = np.linalg.svd(dense(pairs))
    np.testing.assert_allclose(left @ right.T, u[:, :5] * values[:5] @ vt[:5], atol=1e-7)


def test_nmf_recovers_non_negative_factors():
    rng = np.random.default_rng(0)
    matrix = np.maximum(rng.normal(size=(40, 3)), 0) @ np.maximum(rng.normal(size=(3, 50)), 0)
    left, right = decompose.nmf(decompose.OnThreads(sparse.csr_array(matrix)), 3, 0, Control())
    assert left.min() >= 0 and right.min() >= 0
    assert np.linalg.norm(left @ right.T - matrix) < 0.02 * np.linalg.norm(matrix)


def test_questions_by_name():
    problem = random_problem(4)
    similarity = alignviz.nsd_similarity(problem.a, problem.b, problem.candidates, components=7)
    prior = dense(problem.candidates) / problem.candidates.weights.sum()
    expected = kronecker_iteration(problem, prior)
    assert similarity.shape == (7, 9)
    assert similarity.score("a2", "b5") == pytest.approx(expected[2, 5])
    assert list(similarity.best("a2", 3).b) == [f"b{col}" for col in np.argsort(-expected[2])[:3]]
    low, high = similarity.bounds()
    assert low <= expected.min() and expected.max() <= high
    block = similarity.submatrix(["a3", "a1"], ["b8", "b0"])
    assert block.loc["a1", "b8"] == pytest.approx(expected[1, 8])
    split = similarity.split("a2", "b5")
    assert split.shape == (7, 21)
    assert split.to_numpy().sum() == pytest.approx(expected[2, 5])
    assert split[0].sum() == pytest.approx(0.2 * prior[2, 5])
    with pytest.raises(InputError, match="'b5' is not a node of A"):
        similarity.score("b5", "a2")


def test_names_may_be_tuples_and_other_settings_are_refused():
    grid = nx.grid_2d_graph(3, 3)
    similarity = alignviz.nsd_similarity(grid, grid)
    assert similarity.best((1, 1), 1).b[0] == (1, 1)
    assert similarity.submatrix([(0, 0)], [(0, 1), (2, 2)]).shape == (1, 2)
    with pytest.raises(InputError, match="does not depend on matcher"):
        alignviz.nsd_similarity(grid, grid, matcher="exact")


def test_stored_arrays():
    problem = random_problem(5)
    similarity = solved(problem, iterations=4).similarity
    arrays = similarity.to_arrays()
    restored = Similarity.from_arrays(problem.a, problem.b, arrays)
    np.testing.assert_array_equal(restored.block(ALL, ALL), similarity.block(ALL, ALL))
    for name, array in arrays.items():
        for damaged in (array[:-1], array * np.nan, np.array("text")):
            with pytest.raises(InputError, match="damaged"):
                Similarity.from_arrays(problem.a, problem.b, arrays | {name: damaged})
