"""Each kind of evidence helps where it is informative, and costs nothing where it is not."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import alignviz

from .helpers import copies, infer, tables, weights, words

SIZE = 150


def informative(kind, rng):
    """A column's values in A, and the same with noise in B."""
    if kind == "labels":
        pool = words(60, rng)
        a = [" ".join(rng.choice(pool, 3, replace=False)) for _ in range(SIZE)]
        return a, [label.title().replace(" ", "_")[:-1] for label in a]
    if kind == "categories":
        groups = rng.integers(6, size=SIZE)
        return [f"class {group}" for group in groups], [f"kind {'uvwxyz'[g]}" for g in groups]
    if kind == "sets":
        held = [[f"GO:{term:07}" for term in rng.choice(50, 5, replace=False)] for _ in range(SIZE)]
        return ["|".join(each) for each in held], ["|".join(each[1:]) for each in held]
    if kind == "counts":
        rates = rng.gamma(0.4, 12, (SIZE, 10))
        return [
            ["|".join(f"v{k}:{n}" for k, n in enumerate(row) if n) for row in rng.poisson(rates)]
            for _ in "ab"
        ]
    values = rng.normal(size=SIZE if kind == "numbers" else (SIZE, 24))
    noisy = values + rng.normal(0, 0.1 if kind == "numbers" else 0.8, values.shape)
    return values, 1000 * noisy


KINDS = ["labels", "categories", "sets", "counts", "numbers", "vectors"]


@pytest.fixture(scope="module")
def seeded():
    """Too noisy for the pins and the edges alone."""
    a, b, truth = copies(SIZE, degree=6, lost=0.35)
    keywords = {"truth": truth, "pin": dict(list(truth.items())[:60]), "min_probability": 0}
    return a, b, keywords, infer(a, b, **keywords).metrics.recall


@pytest.mark.parametrize("kind", KINDS)
def test_an_informative_column_is_recognised_and_helps(seeded, kind):
    a, b, keywords, without = seeded
    columns = tables(trait=informative(kind, np.random.default_rng(1)))
    result = infer(a, b, **keywords, **columns)
    (found,) = (each for each in result.summary()["evidence"] if each["name"] == "trait")
    assert found["kind"] == kind and found["weight"] > 0.5
    assert result.metrics.recall > without + 0.08
    assert infer(a, b, **keywords, **columns, ignore="trait").metrics.recall == without


@pytest.mark.parametrize("kind", KINDS)
def test_a_useless_column_gets_no_weight(seeded, kind):
    a, b, keywords, without = seeded
    rng = np.random.default_rng(2)
    own, other = informative(kind, rng)
    result = infer(a, b, **keywords, **tables(trait=(own, rng.permutation(other))))
    assert weights(result)["trait"] == 0 and result.metrics.recall >= without - 0.01


@pytest.mark.parametrize("kind", ["labels", "sets", "vectors"])
def test_a_column_can_lead_without_pins(kind):
    a, b, truth = copies(SIZE, lost=0.35)
    result = alignviz.align(
        a, b, truth=truth, **tables(trait=informative(kind, np.random.default_rng(3)))
    )
    assert result.method == "infer" and "'trait'" in result.plan and result.metrics.f1 > 0.95


def test_two_weak_columns_lead_together():
    size, rng = 1500, np.random.default_rng(0)
    a, b, truth = copies(size, degree=4, lost=0.6)
    columns = {
        name: (values, values + rng.normal(0, 1.4, values.shape))
        for name, values in zip("uv", rng.normal(size=(2, size, 24)), strict=True)
    }
    result = infer(a, b, truth=truth, **tables(**columns))
    assert result.metrics.f1 > 0.9
    # They are equally good, so neither may count for much more than the other.
    assert weights(result)["u"] == pytest.approx(weights(result)["v"], rel=0.4)


def test_synonyms_count_and_names_only_on_request():
    a, b, truth = copies(60, lost=0.5)
    own, other = (words(60, np.random.default_rng(seed)) for seed in (4, 5))
    columns = tables(label=(own, other), synonyms=([""] * 60, [f"the|{word}" for word in own]))
    assert infer(a, b, truth=truth, **columns).metrics.f1 == 1

    names = [{f"{side}{n}": f"{word}-{side}" for n, word in enumerate(own)} for side in "ab"]
    a, b = map(nx.relabel_nodes, (a, b), names)
    truth = {names[0][u]: names[1][v] for u, v in truth.items()}
    assert alignviz.align(a, b, truth=truth, names_as_labels=True).metrics.f1 > 0.95
    assert "node names" not in weights(infer(a, b, time_limit=0.2))


def test_scores_mean_the_same_on_any_scale():
    a, b, truth = copies(lost=0.3)
    rng = np.random.default_rng(6)
    rows = [(u, v, rng.normal(5.5, 1)) for u, v in truth.items()]
    rows += [(u, v, rng.normal(4, 1)) for u in a for v in rng.choice(list(b), 8) if truth[u] != v]
    rows = pd.DataFrame(rows, columns=["a", "b", "score"])
    first, *others = (
        infer(a, b, rows.assign(score=rows.score * scale), truth=truth, scale_scores=False)
        for scale in (1, 1e-9, 1e9)
    )
    alone = alignviz.align(a, b, rows, beta=0, truth=truth)
    assert first.metrics.f1 > 0.9 > 0.7 > alone.metrics.f1
    assert set(first.mapping.items()) <= set(zip(rows.a, rows.b, strict=True))
    for other in others:
        assert other.pairs.probability.to_numpy() == pytest.approx(
            first.pairs.probability, abs=1e-3
        )


def test_types_that_are_named_differently_are_matched_up():
    """Each hub's four leaves differ only in the type of their edge."""
    hubs = words(40, np.random.default_rng(7))
    edges, labels = {}, ([], [])
    for place, (side, types) in enumerate((("a", "pqrs"), ("b", "wxyz"))):
        rows = [(5 * h, 5 * h + 1 + leaf, types[leaf]) for h in range(40) for leaf in range(4)]
        rows = [(f"{side}{u}", f"{side}{v}", kind) for u, v, kind in rows]
        edges[side] = pd.DataFrame(rows, columns=["source", "target", "type"]).sample(
            frac=1, random_state=place
        )
        labels[place].extend(
            hubs[n // 5] if n % 5 == 0 else f"leaf{hubs[n // 5][::-1]}{hubs[n % 5]}" * (n < 60)
            for n in range(200)
        )
    keywords = {
        "truth": {f"a{n}": f"b{n}" for n in range(200)},
        "directed": True,
        "min_probability": 0,
    }
    keywords |= tables(label=labels)
    assert infer(*edges.values(), **keywords).metrics.recall == 1
    assert infer(*edges.values(), **keywords, ignore=["edge-types"]).metrics.recall < 0.8


def test_weights_tell_apart_the_nodes_of_a_full_matrix():
    rng = np.random.default_rng(8)
    matrix, order = np.triu(rng.integers(1, 100, (25, 25)), 1), rng.permutation(25)
    matrix = matrix + matrix.T
    inputs, truth = (matrix[np.ix_(order, order)], matrix), dict(enumerate(order.tolist()))
    assert infer(*inputs).mapping == truth
    assert infer(*inputs, ignore="weights", time_limit=0.3).metrics.expected_right < 2


def test_cross_edges_help():
    a, b, truth = copies(60, degree=4, lost=0.35, directed=True, weighted=True)
    rng = np.random.default_rng(9)
    ends = rng.integers(60, size=(500, 2))
    cross = [(f"{s}{u}", f"{t}{v}") for u, v in ends for s, t in ("ab", "ba") if rng.random() < 0.9]
    keywords = {"truth": truth, "directed": True, "pin": dict(list(truth.items())[:4])}
    result = alignviz.align(a, b, cross_edges=cross, **keywords)
    assert result.metrics.recall > 0.9 and weights(result)["cross edges"] > weights(result)["edges"]


def test_what_cannot_be_used_is_named():
    a, b, _ = copies(30, weighted=True)
    columns = tables(label=(words(30, np.random.default_rng(0)),) * 2)
    with pytest.raises(alignviz.InputError, match=r"ignore names 'lable'.*label"):
        infer(a, b, **columns, ignore="lable")
    columns["a_nodes"] = columns["a_nodes"].assign(mass=range(30))
    assert any("'mass'" in notice for notice in infer(a, b, **columns).notices)
