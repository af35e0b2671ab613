import numpy as np
import pandas as pd
import pytest

import alignviz
from alignviz.cli import main


def read(path):
    return pd.read_csv(path, sep="\t", keep_default_na=False)


def frame(*edges):
    return pd.DataFrame(edges, columns=["source", "target", "weight", "type"][: len(edges[0])])


@pytest.mark.parametrize("name", ["witvliet-5-6", "larva-subset"])
def test_edges_hold_the_files_own_weights(data, name, tmp_path):
    folder = data / "known" / name
    pairs = read(folder / "truth.tsv").sample(frac=0.8, random_state=0)
    result = alignviz.score(folder / "a.tsv", folder / "b.tsv", pairs, directed=True)
    alignviz.save(result, work := tmp_path / "w.alignviz")
    assert not main(["export", str(work), "edges", "-o", str(tmp_path / "edges.tsv")])
    edges = read(tmp_path / "edges.tsv")
    for side, other in ("ab", "ba"):
        file = read(folder / f"{side}.tsv").query("source != target")
        file = file[file.source.isin(pairs[side]) & file.target.isin(pairs[side])]
        file = file.reindex(columns=["source", "target", "type", "weight"], fill_value="")
        own = edges[edges.only_in != other.upper()]
        own = own[[f"{side}_source", f"{side}_target", "type", f"{side}_weight"]]
        assert sorted(own.to_numpy().tolist()) == sorted(file.to_numpy().tolist())
        assert edges[f"{side}_weight"].sum() == file.weight.sum() > 0
    assert (edges.a_source.map(result.mapping) == edges.b_source).all()
    assert (edges.a_target.map(result.mapping) == edges.b_target).all()


def test_a_weight_counts_once_where_the_types_are_named_differently():
    a = frame(("p", "q", 1, "gap"), ("p", "q", 2, "chem"), ("q", "r", 3, "chem"))
    b = frame(("Q", "P", 10, "synapse"), ("R", "P", 5, "junction"))
    edges = alignviz.score(a, b, {"p": "P", "q": "Q", "r": "R"}).edges()
    assert edges.a_weight.tolist() == [1, 2, 3, 0] and edges.b_weight.tolist() == [5, 5, 0, 5]
    assert edges.only_in.tolist() == ["", "", "A", "B"]


def test_a_missing_weight_is_not_a_missing_edge():
    a, b = frame(("p", "q", 1.5), ("q", "r", 2.5)), frame(("P", "Q", np.nan), ("Q", "R", 0.5))
    edges = alignviz.score(a, b, {"p": "P", "q": "Q", "r": "R"}).edges()
    assert edges.b_weight.isna().tolist() == [True, False] and set(edges.only_in) == {""}
    assert alignviz.score(a, b, {"p": "P"}).edges().columns.equals(edges.columns)
