"""Small protein networks: dense complexes in a sparse background, with noisy candidates."""

import networkx as nx
import numpy as np
import pandas as pd

COMPLEXES, SIZE, NODES = 6, 8, 240


def network(rng, prefix):
    graph = nx.barabasi_albert_graph(NODES, 2, seed=int(rng.integers(1000)))
    graph = nx.relabel_nodes(graph, dict(enumerate(rng.permutation(NODES).tolist())))
    for first in range(0, COMPLEXES * SIZE, SIZE):
        clique = nx.complete_graph(range(first, first + SIZE))
        graph.add_edges_from(edge for edge in clique.edges if rng.random() < 0.85)
    return nx.relabel_nodes(graph, lambda node: f"{prefix}{node}")


def node_table(rng, prefix):
    """A complex has a term of its own. `kind` is the same for true partners, and `noise` is not."""
    terms = [
        "|".join([f"complex {n // SIZE}"] * (n < COMPLEXES * SIZE) + [f"t{rng.integers(12)}"])
        for n in range(NODES)
    ]
    columns = {"terms": terms, "noise": [f"v{n}" for n in rng.integers(4, size=NODES)]}
    kinds = [f"k{n % 5}" for n in range(NODES)]
    return pd.DataFrame({"node": [f"{prefix}{n}" for n in range(NODES)], **columns, "kind": kinds})


def species(seed=0, shuffle=None):
    """Keywords for `align`. Only the complexes are conserved, and after a shuffle nothing is."""
    rng = np.random.default_rng(seed)
    a, b = network(rng, "a"), network(rng, "b")
    if shuffle == "rewired":
        nx.double_edge_swap(b, 3000, 10**5, seed=seed)
    if shuffle == "renamed":
        b = nx.relabel_nodes(b, dict(zip(b, rng.permutation(list(b)).tolist(), strict=True)))
    rows = [(f"a{n}", f"b{n}", rng.uniform(0.6, 1)) for n in range(NODES)]
    rows += [
        (f"a{n}", f"b{other}", rng.uniform(0, 0.65))
        for n in range(NODES)
        for other in rng.choice(NODES, 25, replace=False)
    ]
    candidates = pd.DataFrame(rows, columns=["a", "b", "score"])
    tables = {"a_nodes": node_table(rng, "a"), "b_nodes": node_table(rng, "b")}
    return {"a": a, "b": b, "candidates": candidates, **tables}


TRUE_PAIRS = {f"a{n}": f"b{n}" for n in range(NODES)}
