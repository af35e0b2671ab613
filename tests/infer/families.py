"""Generated problems of several kinds, each with a complete truth. Node n of A is node n of B."""

import networkx as nx
import numpy as np
import pandas as pd

from .helpers import words


def network(kind, size, rng):
    seed = int(rng.integers(2**31))
    return {
        "power-law": lambda: nx.powerlaw_cluster_graph(size, 4, 0.3, seed),
        "random": lambda: nx.gnm_random_graph(size, 4 * size, seed),
        "small-world": lambda: nx.watts_strogatz_graph(size, 8, 0.2, seed),
        "tree": lambda: nx.random_labeled_tree(size, seed=seed),
    }[kind]()


def measured_twice(graph, rng, lost=0.05, overlap=1.0, columns=None, candidates=None):
    """Keywords for `align`, and the truth. `columns(graph, side)` gives each node's attributes."""
    order = rng.permutation(len(graph)).tolist()
    size = round(len(graph) / (2 - overlap))
    keywords = {}
    for side, nodes in (("a", order[:size]), ("b", order[-size:])):
        copy = nx.Graph()
        copy.add_nodes_from(rng.permutation(nodes).tolist())
        copy.add_edges_from(
            e for e in graph.subgraph(nodes).edges(data=True) if rng.random() > lost
        )
        for name, values in (columns(copy, side) if columns else {}).items():
            nx.set_node_attributes(copy, {node: values[node] for node in copy}, name)
        keywords[side] = nx.relabel_nodes(copy, f"{side}{{}}".format)
    if candidates:
        rows = [(f"a{u}", f"b{v}", score) for u, v, score in candidates]
        rows = [row for row in rows if row[0] in keywords["a"] and row[1] in keywords["b"]]
        keywords["candidates"] = pd.DataFrame(rows, columns=["a", "b", "score"])
    return keywords, {f"a{node}": f"b{node}" for node in set(order[:size]) & set(order[-size:])}


def partly_shuffled(size, share, rng):
    places, wrong = np.arange(size), rng.permutation(size)[: round(share * size)]
    places[wrong] = np.roll(wrong, 1)
    return places


def any_network(size, rng):
    return network(rng.choice(["power-law", "random", "small-world"]), size, rng)


def wrong_guesses(rng):
    guesses = [(u, v, 1) for u, v in enumerate(partly_shuffled(300, rng.uniform(0.2, 0.6), rng))]
    return measured_twice(any_network(300, rng), rng, rng.uniform(0.02, 0.15), candidates=guesses)


def unlisted_partners(rng):
    listed = rng.uniform(0.5, 0.9)
    rows = [(u, v, rng.normal(5)) for u in range(300) for v in rng.permutation(300)[:5] if u != v]
    rows += [(u, u, rng.normal(6)) for u in range(300) if rng.random() < listed]
    return measured_twice(any_network(300, rng), rng, rng.uniform(0.02, 0.15), candidates=rows)


def misplaced_labels(rng):
    labels = np.array(words(250, rng))
    sides = {"a": labels, "b": labels[partly_shuffled(250, rng.uniform(0.1, 0.5), rng)]}
    graph, overlap = any_network(250, rng), rng.uniform(0.8, 1)
    return measured_twice(
        graph, rng, 0.05, overlap, lambda _, side: {"label": sides[side].tolist()}
    )


def sides_in_other_words(rng):
    half, names = any_network(40, rng), words(40, rng)
    graph = nx.disjoint_union(half, half)
    graph.add_edge(0, 40)
    sides = {"a": ("left", "right"), "b": rng.permutation(["port", "starboard"])}

    def labels(_, side):
        return {"label": [f"{word} {name}" for word in sides[side] for name in names]}

    return measured_twice(graph, rng, rng.uniform(0, 0.05), columns=labels)


def repeated_parts(rng):
    part = network("power-law", 20, rng)
    nx.set_edge_attributes(part, {edge: rng.integers(1, 9) for edge in part.edges}, "weight")
    return measured_twice(nx.disjoint_union_all([part] * rng.integers(2, 4)), rng, 0.03)


def computed_columns(rng):
    def statistics(graph, _):
        return {"degree": dict(graph.degree), "pagerank": nx.pagerank(graph)}

    return measured_twice(network("power-law", 50, rng), rng, 0.03, columns=statistics)


def row_numbers(rng):
    def numbers(graph, _):
        return {"row": {node: f"N{row:03}" for row, node in enumerate(sorted(graph))}}

    return measured_twice(network("power-law", 50, rng), rng, 0.03, 0.92, numbers)


def unrelated(rng):
    kind = rng.choice(["tree", "random"])
    return {side: network(kind, 40, rng) for side in "ab"}, {}


def correlations(rng):
    series = rng.normal(size=(60, 6)) @ rng.normal(size=(6, 400)) + rng.normal(size=(60, 400))
    a, b = (np.corrcoef(half).round(4) - np.eye(60) for half in np.hsplit(series, 2))
    order = rng.permutation(60)
    return {"a": a[np.ix_(order, order)], "b": b}, dict(enumerate(order.tolist()))


def mirrored_mesh(rng):
    """Its mirror image has an axis of nodes that keep their partners."""
    mesh = nx.convert_node_labels_to_integers(nx.triangular_lattice_graph(10, 26))
    return measured_twice(mesh, rng, 0.03)
