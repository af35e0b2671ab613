import itertools

import numpy as np
import pytest
from scipy import optimize, sparse, special
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.linear_model import LogisticRegression

from alignviz.evidence import products
from alignviz.evidence.edges import Edges, _shared
from alignviz.evidence.factored import Factored, factored_products
from alignviz.evidence.words import character_grams, word_counts
from alignviz.methods.infer import logit
from alignviz.methods.infer.soft_matching import soft_matching
from alignviz.model.edges import EdgeTable
from alignviz.model.graph import Graph
from alignviz.model.pattern import pattern_of
from alignviz.runtime.threads import Team


def all_pairs(shape):
    return pattern_of(shape, *np.indices(shape).reshape(2, -1))


@pytest.mark.parametrize("scale", [1, 30])
def test_the_soft_matching_is_exact_where_the_pairs_form_no_cycle(scale):
    pairs = pattern_of((4, 4), np.r_[0, 0, 1, 1, 2, 3, 3], np.r_[0, 1, 1, 2, 1, 2, 3])
    log_odds = np.random.default_rng(0).normal(scale, 1.5, len(pairs))
    matchings = [
        np.array(taken, bool)
        for taken in itertools.product([0, 1], repeat=len(pairs))
        if all(np.bincount(side, taken).max() <= 1 for side in (pairs.rows, pairs.cols))
    ]
    chances = special.softmax([log_odds[taken].sum() for taken in matchings])
    assert soft_matching(pairs, log_odds).chances == pytest.approx(chances @ matchings, abs=1e-9)


def test_no_node_has_more_than_one_partner_in_all():
    pairs = all_pairs((9, 6))
    chances = soft_matching(pairs, np.random.default_rng(1).normal(40, 20, len(pairs))).chances
    assert all(np.bincount(side, chances).max() <= 1 + 1e-9 for side in (pairs.rows, pairs.cols))


def choices_for(choosers, rng):
    features = np.c_[rng.normal(size=(len(choosers), 3)), np.ones(len(choosers))]
    utility = features @ [2, -1, 0, -1] + rng.gumbel(size=len(choosers))
    best = rng.gumbel(size=choosers[-1] + 1)
    np.maximum.at(best, choosers, utility)
    taken = (utility == best[choosers]).astype(float)
    return logit.Choices(features, choosers, taken, 0 * taken, 1 + 0 * taken)


def test_with_one_option_each_the_fit_is_logistic_regression():
    choices = choices_for(np.arange(500), np.random.default_rng(2))
    other = LogisticRegression(C=1 / logit.PRIOR_PRECISION).fit(
        choices.features[:, :3], choices.taken
    )
    expected = np.r_[other.coef_[0], other.intercept_]
    assert logit.fit(choices, np.zeros(4), np.zeros(4)) == pytest.approx(expected, abs=0.01)


def test_the_conditional_fit_finds_the_optimum_that_scipy_does():
    rng = np.random.default_rng(3)
    choices = choices_for(np.repeat(np.arange(100), 5), rng)._replace(offsets=rng.normal(size=500))
    prior = np.r_[1.0, 0, 0, 0]

    def cost(weights):
        log_odds = choices.features @ weights + choices.offsets
        totals = np.log1p(np.exp(log_odds).reshape(100, 5).sum(axis=1))
        precision = [logit.PRIOR_PRECISION] * 3 + [logit.BASELINE_PRECISION]
        return totals.sum() - choices.taken @ log_odds + (weights - prior) ** 2 @ precision / 2

    assert logit.fit(choices, prior, prior) == pytest.approx(
        optimize.minimize(cost, prior).x, abs=0.01
    )


def test_shared_arcs_are_those_of_a_plain_count():
    rng, size = np.random.default_rng(4), 9
    graphs, layers = [], []
    for _ in "ab":
        weights = rng.integers(1, 9, (2, size, size)) * (rng.random((2, size, size)) < 0.3)
        weights *= 1 - np.eye(size, dtype=int)
        types, sources, targets = (each.astype(np.int32) for each in weights.nonzero())
        table = EdgeTable(sources, targets, weights[weights > 0] * 1.0, types, ("x", "y"), True)
        graph = Graph.from_edges(range(size), sources, targets, directed=True)
        graphs.append(Graph(graph.names, graph.adjacency, True, table=table))
        roots = np.sqrt(weights / table.weights.mean())
        layers.append([*roots, *roots.transpose(0, 2, 1)])
    soft = rng.random((size, size)) * (rng.random((size, size)) < 0.3)
    # The second term is for an edge between two nodes that swap their partners.
    expected = sum(a @ soft @ b.T + (a @ soft) * (soft @ b.T) for a, b in zip(*layers, strict=True))
    edges, matching = Edges.of(*graphs, True, True), sparse.csr_array(soft, dtype=np.float32)
    shared = _shared(edges._sides(matching), all_pairs((size, size)), Team(1))[0]
    assert shared == pytest.approx(expected.ravel(), rel=1e-4)


def test_factored_products_are_those_of_the_full_matrices():
    rng = np.random.default_rng(7)
    left, middle, right, other = (
        sparse.random_array(shape, density=0.4, format="csr", rng=rng)
        for shape in ((8, 6), (6, 9), (7, 5), (5, 9))
    )
    expected = np.minimum((left @ middle).toarray(), 0.3) @ (right @ other).toarray().T
    sides = Factored(left, middle, 0.3), Factored(right, other)
    found = factored_products(*sides, all_pairs((8, 7)), Team(1))
    assert found == pytest.approx(expected.ravel(), rel=1e-5)


def test_character_grams_are_those_of_scikit_learn(monkeypatch):
    monkeypatch.setattr("alignviz.evidence.words.TEXTS_AT_ONCE", 2)
    texts = ["left atrium", "atrium", "", "left left ventricle", "ventricular wall"]
    grams = character_grams(*word_counts(texts), Team(2)).matrix()
    other = TfidfVectorizer(analyzer="char_wb", ngram_range=(2, 3)).fit_transform(texts)
    assert (grams @ grams.T).toarray() == pytest.approx((other @ other.T).toarray(), abs=1e-5)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_the_nearest_rows_are_those_of_a_full_product(form):
    rng = np.random.default_rng(5)
    left, right = (rng.random((size, 12), np.float32) ** 4 for size in (40, 30))
    (rows, cols), _ = products.nearest(form(left), form(right), 3, Team(1))
    best = np.argsort(-left @ right.T, axis=1)[:, :3]
    assert {*zip(rows, cols, strict=True)} == {(row, col) for row in range(40) for col in best[row]}


def test_many_vectors_find_their_near_copies_without_a_full_product(monkeypatch):
    monkeypatch.setattr(products, "MAX_DENSE_WORK", 2e6)
    rng = np.random.default_rng(6)
    left = products.unit_rows(rng.normal(size=(900, 16)))
    right = products.unit_rows(left + rng.normal(0, 0.03, left.shape))
    (rows, cols), _ = products.nearest(left, right, 2, Team(1))
    assert len(set(rows[rows == cols])) > 890
