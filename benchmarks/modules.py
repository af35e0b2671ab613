"""How many modules and terms pass at 0.05, on real networks and on shuffled ones.

    python -m benchmarks.modules [worms] [proteins]

A is left as it is, so that its own clusters and terms remain to mislead. B is rewired with its
degrees kept, or its nodes swap names with others of like degree, which parts them from their
candidates. `infer` gives every best guess, and has the tested column as evidence.
"""

import sys
from dataclasses import replace

import networkx as nx
import numpy as np

import alignviz
from alignviz.model.graph import Graph

from .known import DATA, folder

YEAST = {"a": "yeast.el", "b": "human.el", "candidates": "blast.tsv.xz"}
YEAST |= {"a_nodes": "yeast-go.tsv.xz", "b_nodes": "human-go.tsv.xz"}
INPUTS = {
    "worms": {k: v for k, v in folder("witvliet-5-6").items() if k != "truth"},
    "proteins": {role: DATA / "yeast-human" / name for role, name in YEAST.items()},
}
SHUFFLES = {"worms": ["rewired"] * 3, "proteins": ["rewired", "renamed"]}
METHODS = {"auto": {}, "infer": {"min_probability": 0}}


def shuffled(graph: Graph, how: str, seed: int) -> Graph:
    ends, rng = np.array(graph.edges()), np.random.default_rng(seed)
    if how == "rewired":
        edges = nx.Graph(ends.T.tolist())
        ends = np.array(nx.double_edge_swap(edges, 5 * graph.n_edges, 10**8, seed).edges).T
    else:
        places = np.arange(graph.n_nodes)
        for alike in np.array_split(np.argsort(graph.degrees), graph.n_nodes // 100):
            places[alike] = rng.permutation(alike)
        ends = places[ends]
    return replace(Graph.from_edges(graph.names, *ends), attributes=graph.attributes)


def measure(name: str) -> bool:
    holds = True
    for method, settings in METHODS.items():
        result = alignviz.align(**INPUTS[name], method=method, **settings)
        real = result.problem
        for seed, how in enumerate(["real", *SHUFFLES[name]]):
            if how != "real":
                b = shuffled(real.b, how, seed)
                result = alignviz.align(real.a, b, real.candidates, method, **settings)
            p_values = result.modules()["p_value"]
            passed = p_values <= 0.05
            holds &= passed.any() if how == "real" else passed.sum() <= 0.05 * len(passed)
            print(
                f"{name:9}{method:6}{how:8}{result.metrics.conserved_edges:6,} conserved edges, "
                f"{passed.sum()} of {len(passed)} modules pass (least p {p_values.min():.2g}), "
                f"with {len(result.terms())} terms",
                flush=True,
            )
    return holds


if __name__ == "__main__":
    sys.exit(sum(not measure(name) for name in sys.argv[1:] or INPUTS))
