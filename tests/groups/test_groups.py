"""`alignviz.group`, against the true groups and plain references."""

from collections import Counter, defaultdict
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.sparse.csgraph import connected_components

import alignviz
from alignviz.cli import main
from alignviz.examples.series import series_networks
from alignviz.groups.schedule import PARTNERS, pairs_to_run

from .helpers import SERIES, THREE, group_of, pairs_in, species, three_brains


def test_groups_are_consistent_right_and_measured_as_a_plain_count_does():
    groups = three_brains()
    table, truth = groups.table, SERIES.truth[SERIES.truth["network"].isin([*THREE])]
    assert not table.duplicated(["network", "node"]).any()
    assert not table.duplicated(["group", "network"]).any()
    assert len(table) + len(groups.alone) == sum(map(len, THREE.values()))
    found, known = pairs_in(table), pairs_in(truth)
    assert groups.metrics["precision"] == pytest.approx(len(found & known) / len(found))
    assert groups.metrics["recall"] == pytest.approx(len(found & known) / len(known))
    assert groups.metrics["f1"] > 0.8
    for row in table.itertuples():
        others = groups.runners_up(row.network, row.node)
        assert row.probability + others["probability"].sum() < 1.001


def test_edges_agreement_and_components_follow_from_the_input_networks():
    groups = three_brains()
    home, weights = group_of(groups.table), defaultdict(Counter)
    for name, network in THREE.items():
        for u, v, weight in network.edges(data="weight"):
            if (name, u) in home and (name, v) in home:
                weights[home[name, u], home[name, v]][name] += weight
    present = {name: {home[key] for key in home if key[0] == name} for name in THREE}
    edges = groups.edges().set_index(["source", "target"])
    assert set(edges.index) == set(weights)
    for ends, row in edges.iterrows():
        wanted = [weights[ends][n] if present[n] >= {*ends} else np.nan for n in THREE]
        np.testing.assert_array_equal([row[f"{name}_weight"] for name in THREE], wanted)
        known = np.flatnonzero(np.isfinite(wanted))
        assert row["core"] == (len(weights[ends]) == 3)
        assert bool(row["only_in"]) == (len(weights[ends]) == 1 and len(known) > 1)
        if len(known) > 1:
            slope = np.polyfit(known, np.take(wanted, known), 1)[0]
            assert row["trend"] == pytest.approx(slope, abs=1e-9)
    for a, b in combinations(THREE, 2):
        seen = [{a, b} & {*weights[e]} for e in weights if present[a] & present[b] >= {*e}]
        share = sum(len(each) == 2 for each in seen) / sum(map(bool, seen))
        assert groups.agreement().loc[a, b] == pytest.approx(share)
    core = nx.Graph([ends for ends in weights if len(weights[ends]) == 3])
    labels = groups.components(3)
    found = {frozenset(rows.index) for number, rows in labels.groupby(labels) if number}
    assert found == set(map(frozenset, nx.connected_components(core)))


def test_any_two_networks_are_an_alignment_of_the_groups():
    groups = three_brains()
    home, two = group_of(groups.table), groups.pair("animal3", "animal1")
    wanted = {
        a: b for s, a in home for t, b in home
        if (s, t) == ("animal3", "animal1") and home[s, a] == home[t, b]
    }  # fmt: skip
    assert two.mapping == wanted
    assert two.explain(two.pairs.nlargest(1, "probability")["a"].item()).sum() > 0


def test_a_further_network_joins_and_only_its_own_pairs_are_run():
    earlier = three_brains()
    wrong = {"odd": {"animal1": "A01", "animal2": "B01"}}
    pinned = alignviz.group(earlier, pin=wrong)
    joined = alignviz.group(pinned, {"animal4": SERIES.networks["animal4"]}, truth=SERIES.truth)
    home = group_of(joined.table)
    assert home["animal1", "A01"] == home["animal2", "B01"] == "odd"
    assert all(joined.grouping.runs[two] is run for two, run in pinned.grouping.runs.items())
    assert joined.metrics["f1"] > 0.8 and "animal4" in set(joined.table["network"])


def test_copies_of_a_gene_share_its_group(tmp_path, monkeypatch, capsysbinary):
    networks, scores, truth = species(2)
    monkeypatch.chdir(tmp_path)
    for name, network in networks.items():
        nx.write_edgelist(network, f"{name}.el", data=False)
    scores.rename(columns={"a": "b", "b": "a"})[["a", "b", "score"]].to_csv("l.csv", index=False)
    arguments = ["s.el", "t.el", "--candidates", "t,s=l.csv", "--save", "g.alignviz"]
    assert main(["group", *arguments, "-o", "groups.tsv", "--report", "report.html"]) == 0
    found, known = pairs_in(pd.read_csv("groups.tsv", sep="\t")), pairs_in(truth)
    most_one_to_one = truth.groupby("group")["network"].value_counts().groupby("group").min().sum()
    assert len(found & known) > 1.2 * most_one_to_one and len(found & known) > 0.9 * len(found)
    assert "--candidates t,s=l.csv" in (tmp_path / "report.html").read_text("utf-8")
    assert main(["export", "g.alignviz", "edges", "-o", "edges.csv"]) == 0
    assert {"s_weight", "t_weight"} < set(pd.read_csv("edges.csv"))


def test_unrelated_networks_give_almost_no_group():
    groups = alignviz.group([nx.gnm_random_graph(30, 70, seed) for seed in range(2)])
    assert len(groups.table) <= 6 and not (groups.table["probability"] > 0.9).any()
    assert len(groups.edges()) < 3 and groups.by_network().shape[1] == 2


@pytest.mark.parametrize("count", [2, 8, 9, 40, 100])
def test_the_pairs_to_run_grow_linearly_and_join_all_the_networks(count):
    pairs = pairs_to_run(series_networks(0, count, cells=8))
    links = np.zeros((count, count))
    links[*np.transpose(pairs)] = 1
    assert connected_components(links, directed=False)[0] == 1
    assert (links + links.T).sum(axis=0).min() >= min(PARTNERS, count - 1)
    assert len(pairs) <= PARTNERS * count / 2 + PARTNERS


PATH = nx.path_graph("abcd")
SAME_NAMES = {"x": PATH, "y": PATH, "z": PATH}


@pytest.mark.parametrize(
    ("networks", "keywords", "message"),
    [
        ([PATH], {}, "two networks or more"),
        (["one/edges.tsv", "two/edges.tsv.gz"], {}, "Two networks are called 'edges'"),
        (["work.alignviz", PATH], {}, "workspace is not a network"),
        ([SAME_NAMES], {"nodes": ["a.tsv"]}, "given 1 time, for 3 networks"),
        ([SAME_NAMES], {"alpha": 2}, "does not use 'alpha'"),
        ([SAME_NAMES], {"candidates": [("a", "b", 1)]}, "'a' is a node of both x and y"),
        ([SAME_NAMES], {"candidates": {("x", "w"): [("a", "b", 1)]}}, "no network called 'w'"),
        ([SAME_NAMES], {"cross_edges": PATH}, "which two networks"),
        (
            [SAME_NAMES], {"pin": [{"x": ["a", "b"], "y": "a"}], "one_per_network": True},
            "a of x and b of x would be pinned to one group, and one_per_network",
        ),
    ],
)  # fmt: skip
def test_bad_input_is_refused_with_its_cause(networks, keywords, message):
    with pytest.raises(alignviz.InputError, match=message):
        alignviz.group(*networks, **keywords)
