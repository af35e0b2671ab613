"""Two small directed networks with weights and types, and two small ontologies."""

import networkx as nx
import numpy as np
import pandas as pd

import alignviz

HOSTILE = "$\\frac{$ <b>{x}"


def wired(directed=True, size=30):
    """The two graphs, and their alignment. Two nodes of each have no partner."""
    rng, graphs = np.random.default_rng(0), []
    base = nx.gnp_random_graph(size, 0.15, 1, directed)
    for side in "ab":
        graph = type(base)()
        graph.add_nodes_from((f"{side}{n}", {"kind": ["in", "out", HOSTILE][n % 3]}) for n in base)
        for u, v in base.edges:
            if rng.random() < 0.8:
                graph.add_edge(f"{side}{u}", f"{side}{v}", weight=float(rng.integers(3, 7)))
        graph.add_edge(f"{side}0", f"{side}1", weight=90.0 if side == "b" else 2.0)
        graphs.append(graph)
    mapping = {f"a{n}": f"b{n}" for n in range(size - 2)}
    return *graphs, alignviz.score(*graphs, mapping)


def ontologies():
    """B has no `limb`, so its arm and leg hang from the body. Twenty bones crowd each leg."""
    below = {"body": ["limb", "head"], "limb": ["arm", "leg"], "head": ["eye"], "arm": ["hand"]}
    below["leg"] = [f"bone{n}" for n in range(20)]
    other = below | {"body": ["arm", "leg", "head"], "limb": []}
    a, b = (
        pd.DataFrame(
            [
                (case(part), case(whole), "is_a" if part == "arm" else "part_of")
                for whole in tree
                for part in tree[whole]
            ],
            columns=["source", "target", "type"],
        )
        for tree, case in ((below, str.lower), (other, str.upper))
    )
    mapping = {name: name.upper() for name in {*a["source"], "body"} - {"limb"}}
    return alignviz.score(a, b, mapping, directed=True)
