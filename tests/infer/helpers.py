"""Generated problems with a known answer. B's nodes are A's, shuffled and renamed."""

import networkx as nx
import numpy as np
import pandas as pd

import alignviz


def copies(size=120, degree=6, lost=0.2, seed=0, directed=False, weighted=False):
    """Two samples of one random graph's edges, and the truth."""
    rng = np.random.default_rng(seed)
    base = nx.gnm_random_graph(size, size * degree // 2, seed, directed)
    strengths = rng.lognormal(1.5, 1, len(base.edges))
    graphs = []
    for side in "ab":
        graph = type(base)()
        graph.add_nodes_from(f"{side}{node}" for node in rng.permutation(size))
        for (u, v), strength in zip(base.edges, strengths, strict=True):
            if rng.random() >= lost:
                weight = {"weight": 1 + int(rng.poisson(strength))} if weighted else {}
                graph.add_edge(f"{side}{u}", f"{side}{v}", **weight)
        graphs.append(graph)
    return *graphs, {f"a{node}": f"b{node}" for node in range(size)}


def tables(**columns):
    """Keywords for node tables, from each column's values in A and in B."""
    return {
        f"{side}_nodes": pd.DataFrame(
            {"node": [f"{side}{node}" for node in range(len(next(iter(columns.values()))[0]))]}
            | {name: list(values[place]) for name, values in columns.items()}
        )
        for place, side in enumerate("ab")
    }


def words(count, rng):
    return ["".join(rng.choice(list("abcdefghiklmnoprstu"), 7)) for _ in range(count)]


def infer(a, b, candidates=None, **keywords):
    return alignviz.align(a, b, candidates, "infer", **keywords)


def weights(result):
    return {each["name"]: each["weight"] for each in result.summary()["evidence"]}


def mirrored(seed):
    """Two halves that are wired nearly alike, measured twice."""
    rng, half = np.random.default_rng(seed), 25
    within, across = (
        rng.lognormal(2, 1, (half, half)) * (rng.random((half, half)) < p) for p in (0.2, 0.08)
    )
    rates = np.block([[within, across], [across, within]]) * rng.uniform(0.8, 1.2, (2 * half,) * 2)
    return rng.poisson(rates), rng.poisson(rates)
