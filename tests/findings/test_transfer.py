import numpy as np
import pandas as pd
import pytest

import alignviz
from alignviz.cli import main
from tests.findings.helpers import NODES, TRUE_PAIRS, species


def test_values_go_both_ways_to_those_that_lack_them(tmp_path):
    given = species()
    given["a_nodes"].loc[:19, "terms"] = given["b_nodes"].loc[10:29, "terms"] = ""
    result = alignviz.score(**given, pairs=TRUE_PAIRS)
    alignviz.save(result, work := tmp_path / "w.alignviz")
    path = tmp_path / "transfer.tsv"
    assert not main(["export", str(work), "transfer", "--column", "terms", "-o", str(path)])
    table = pd.read_csv(path, sep="\t")
    a, b = (given[side].terms.str.split("|") for side in ("a_nodes", "b_nodes"))
    expected = [("A", f"a{n}", term, f"b{n}") for n in range(10) for term in b[n]]
    expected += [("B", f"b{n}", term, f"a{n}") for n in range(20, 30) for term in a[n]]
    assert sorted(table.iloc[:, :4].itertuples(index=False, name=None)) == sorted(expected)
    right = [term in a[n] for n in range(30, NODES) for term in b[n]]
    assert result.transfer_accuracy("terms").accuracy[0] == pytest.approx(np.mean(right))
    assert table.query("network == 'A'").accuracy.tolist() == pytest.approx([np.mean(right)] * 20)
    # The common terms were drawn at random, and so agree one time in twelve.
    common = table[~table.value.str.startswith("complex")]
    assert common.probability.mean() == pytest.approx(1 / 12, abs=0.06)


def test_a_column_of_one_network_is_carried_untested():
    given = species()
    del given["b_nodes"]
    result = alignviz.score(**given, pairs=TRUE_PAIRS)
    table = result.transfer("kind")
    assert dict(zip(table.node, table.value, strict=True)) == {
        f"b{n}": f"k{n % 5}" for n in range(NODES)
    }
    assert table.accuracy.isna().all() and not result.transfer_accuracy("kind").nodes.any()


def test_accuracy_is_not_flattered_by_a_column_that_chose_the_pairs():
    given, rng = species(), np.random.default_rng(0)
    # For half of the nodes, only the column tells the partner from a decoy with the same score.
    scores = given["candidates"]
    scores.loc[NODES // 2 : NODES - 1, "score"] = 0.8
    decoys = [(f"a{n}", f"b{n ^ 1}", 0.8) for n in range(NODES // 2, NODES)]
    given["candidates"] = pd.concat([scores, pd.DataFrame(decoys, columns=scores.columns)])
    kinds = [f"k{n}" for n in rng.integers(30, size=NODES)]
    for side in ("a_nodes", "b_nodes"):
        given[side] = given[side][["node"]].assign(kind=kinds)
    result = alignviz.align(**given, ignore="edges", min_probability=0)
    agree = [kinds[int(a[1:])] == kinds[int(b[1:])] for a, b in result.mapping.items()]
    accuracy = result.transfer_accuracy("kind")
    assert np.mean(agree) > 0.95 and accuracy.hidden.all() and accuracy.nodes.min() > 20
    assert 0.5 < np.average(accuracy.accuracy, weights=accuracy["values"]) < np.mean(agree) - 0.03
