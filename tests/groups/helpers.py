from functools import cache
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd

import alignviz
from alignviz.examples.base import SeriesExample
from alignviz.examples.series import series_networks

SERIES = SeriesExample("", series_networks(0, count=4, cells=60))
THREE = dict(list(SERIES.networks.items())[:3])


@cache
def three_brains():
    return alignviz.group(THREE, truth=SERIES.truth, one_per_network=True)


def group_of(table):
    return {(row.network, row.node): row.group for row in table.itertuples()}


def pairs_in(table):
    """Of nodes that share a group and are of different networks."""
    members = (
        zip(rows["network"], rows["node"], strict=True) for _, rows in table.groupby("group")
    )
    return {frozenset(two) for m in members for two in combinations(m, 2) if two[0][0] != two[1][0]}


def species(count, size=120, copied=0.25, seed=0):
    """Networks whose genes were duplicated, scores between them, and the true families."""
    rng, ancestor = np.random.default_rng(seed), nx.barabasi_albert_graph(size, 4, seed)
    networks, truth = {}, []
    for name in "stuvwxyz"[:count]:
        copies = {
            f: [f"{name}{f}{c}" for c in "ab"[: 1 + (rng.random() < copied)]] for f in ancestor
        }
        edges = [(a, b) for u, v in ancestor.edges for a in copies[u] for b in copies[v]]
        networks[name] = nx.Graph(
            [edges[at] for at in rng.permutation(len(edges))[: 4 * len(edges) // 5]]
        )
        truth += [(f, name, gene) for f in copies for gene in copies[f] if gene in networks[name]]
    scores = [
        (a, b, rng.normal(80 if f == g else 45, 12))
        for (f, s, a), (g, t, b) in combinations(truth, 2)
        if s != t and (f == g or rng.random() < 0.04)
    ]
    truth = pd.DataFrame(truth, columns=["group", "network", "node"])
    return networks, pd.DataFrame(scores, columns=["a", "b", "score"]), truth
