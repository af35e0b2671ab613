"""Where two aligned networks differ: the edges between matched nodes that only one side has."""

import numpy as np
import pandas as pd

from ..model.arrays import Floats, Ids, invert
from ..model.graph import Graph
from .alternatives import names_or_none
from .result import Result


def one_sided_edges(result: Result) -> list[tuple[Ids, Ids, Floats]]:
    """A's and then B's: the two ends as nodes of A, and the weight."""
    a, b, mate = result.problem.a, result.problem.b, result.mate
    owners = invert(mate, b.n_nodes)
    sources, targets, weights = _lost(b, a, owners)
    return [_lost(a, b, mate), (owners[sources], owners[targets], weights)]


def differing_edges(result: Result) -> pd.DataFrame:
    sides, problem = one_sided_edges(result), result.problem
    sources, targets, weights = map(np.concatenate, zip(*sides, strict=True))
    columns = {
        "only_in": np.repeat(["A", "B"], [len(side[0]) for side in sides]),
        "a_source": names_or_none(problem.a.names, sources),
        "a_target": names_or_none(problem.a.names, targets),
        "b_source": names_or_none(problem.b.names, result.mate[sources]),
        "b_target": names_or_none(problem.b.names, result.mate[targets]),
        "weight": weights,
    }
    table = pd.DataFrame(columns)
    if "probability" in result.shown_pairs:
        chances = result.shown_pairs["probability"]
        table["probability"] = chances[sources].to_numpy() * chances[targets].to_numpy()
    return table


def rewired_nodes(result: Result) -> pd.DataFrame:
    table = result.shown_pairs[["a", "b", "conserved"]].copy()
    for name, (sources, targets, _) in zip(
        ("only_a", "only_b"), one_sided_edges(result), strict=True
    ):
        table[name] = np.bincount(np.r_[sources, targets], minlength=len(result.mate))[table.index]
    changed = table["only_a"] + table["only_b"]
    # The added edge keeps a leaf that lost its only one from heading the list.
    table["rewiring"] = changed / (changed + table["conserved"] + 1)
    if "probability" in result.shown_pairs:
        table["probability"] = result.shown_pairs["probability"]
    return table[changed > 0].sort_values("rewiring", ascending=False, kind="stable")


def _lost(graph: Graph, other: Graph, mate: Ids) -> tuple[Ids, Ids, Floats]:
    sources, targets = graph.edges()
    matched = (mate[sources] >= 0) & (mate[targets] >= 0)
    sources, targets = sources[matched], targets[matched]
    lost = other.adjacency.find(mate[sources], mate[targets]) < 0
    sources, targets = sources[lost], targets[lost]
    if graph.weights is None:
        return sources, targets, np.ones(len(sources))
    return sources, targets, graph.weights[graph.adjacency.find(sources, targets)]
