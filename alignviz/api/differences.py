"""The edges between matched nodes: those that both networks have, and where they differ."""

import numpy as np
import pandas as pd

from ..model.arrays import Ids, invert
from ..model.graph import Graph
from .alternatives import names_or_none
from .result import Result

_ENDS = ["source", "target"]


def compared_edges(result: Result) -> pd.DataFrame:
    """The edges between matched nodes, A's first. If both have types, each type is an edge.

    Columns: `source` and `target` as nodes of A, `type`, `only_in` (A, B, or empty for an edge
    of A that B has too), `a_weight` and `b_weight` (0 on a side that lacks the edge), and
    `weight`, which is A's if A has the edge.
    """
    a, b, mate = result.problem.a, result.problem.b, result.mate
    is_typed = all(each.table is not None and each.table.types is not None for each in (a, b))
    in_a = edges_between(a, np.where(mate < 0, -1, np.arange(len(mate))), is_typed)
    in_b = edges_between(b, invert(mate, b.n_nodes), is_typed)
    together = in_a.reset_index().merge(in_b.reset_index(), on="key", suffixes=("_a", "_b"))
    if is_typed:
        together = together[_types_agree(together, a, b)]
    in_a["only_in"] = np.where(in_a.index.isin(together["index_a"]), "", "A")
    # An edge of B that agrees with two types of A is shared out, so that its weight counts once.
    shares = together["weight_b"] / together.groupby("index_b")["key"].transform("size")
    in_a["a_weight"] = in_a["weight"]
    in_a["b_weight"] = np.bincount(together["index_a"], shares, len(in_a)).astype(float)
    only_b = in_b[~in_b.index.isin(together["index_b"])]
    only_b = only_b.assign(only_in="B", a_weight=0.0, b_weight=only_b["weight"])
    return pd.concat([in_a, only_b], ignore_index=True).drop(columns="key")


def edges_between(graph: Graph, in_a: Ids, is_typed: bool) -> pd.DataFrame:
    """`in_a` has the node of A for each of the graph's, or -1."""
    table = graph.table
    if is_typed:
        assert table is not None and table.types is not None
        ends, weights = (table.sources, table.targets), table.weights
        types = np.array(table.type_names, object)[table.types]
    else:
        ends, weights, types = graph.edges(), graph.weights, None
        weights = None if weights is None else weights[graph.adjacency.find(*ends)]
    sources, targets = in_a[ends[0]].astype(np.int64), in_a[ends[1]].astype(np.int64)
    first, second = (sources, targets) if graph.directed else np.sort([sources, targets], axis=0)
    edges = pd.DataFrame({"source": sources, "target": targets, "key": first << 32 | second})
    edges["weight"] = 1.0 if weights is None else weights
    if types is not None:
        edges["type"] = pd.Series(types, dtype=object)
        # An edge that is listed both ways counts once, at its heavier weight.
        edges = edges.sort_values("weight", ascending=False, kind="stable")
        edges = edges.drop_duplicates(["key", "type"]).sort_index()
    return edges[(edges[_ENDS] >= 0).all(axis=1)].reset_index(drop=True)


def _types_agree(together: pd.DataFrame, a: Graph, b: Graph) -> pd.Series:
    """A name that only one side uses stands for the other's such name that it meets most."""
    assert a.table is not None and b.table is not None
    own, other = together["type_a"], together["type_b"]
    shared = {*a.table.type_names} & {*b.table.type_names}
    meetings = together[~own.isin(shared) & ~other.isin(shared)].value_counts(["type_a", "type_b"])
    kinds = meetings.index.to_frame(index=False)
    alike = [kinds.drop_duplicates(side).set_index(side).iloc[:, 0] for side in kinds]
    return (own == other) | (own.map(alike[0]) == other) | (other.map(alike[1]) == own)


def edges_table(result: Result) -> pd.DataFrame:
    edges = compared_edges(result)
    columns = ["type", "a_weight", "b_weight", "only_in"]
    figures = edges.reindex(columns=columns, fill_value="").astype({"type": object})
    return _with_names(result, edges, figures)


def differing_edges(result: Result) -> pd.DataFrame:
    edges = compared_edges(result).query("only_in != ''").reset_index(drop=True)
    table = _with_names(result, edges, edges[["weight"]])
    table.insert(0, "only_in", edges["only_in"].to_numpy(str))
    return table.join(edges.filter(["type"]).astype(object))


def _with_names(result: Result, edges: pd.DataFrame, figures: pd.DataFrame) -> pd.DataFrame:
    """The ends on each side, then the figures, then the probability of both pairs."""
    (sources, targets), problem = edges[_ENDS].to_numpy().T, result.problem
    names = {
        "a_source": names_or_none(problem.a.names, sources),
        "a_target": names_or_none(problem.a.names, targets),
        "b_source": names_or_none(problem.b.names, result.mate[sources]),
        "b_target": names_or_none(problem.b.names, result.mate[targets]),
    }
    table = pd.DataFrame(names).join(figures)
    if "probability" in result.shown_pairs:
        chances = result.shown_pairs["probability"]
        table["probability"] = chances[sources].to_numpy() * chances[targets].to_numpy()
    return table


def rewired_nodes(result: Result) -> pd.DataFrame:
    table, edges = result.shown_pairs[["a", "b"]].copy(), compared_edges(result)
    for name, side in (("conserved", ""), ("only_a", "A"), ("only_b", "B")):
        ends = edges.loc[edges["only_in"] == side, _ENDS].to_numpy().ravel()
        table[name] = np.bincount(ends, minlength=len(result.mate))[table.index]
    changed = table["only_a"] + table["only_b"]
    # The added edge keeps a leaf that lost its only one from heading the list.
    table["rewiring"] = changed / (changed + table["conserved"] + 1)
    if "probability" in result.shown_pairs:
        table["probability"] = result.shown_pairs["probability"]
    return table[changed > 0].sort_values("rewiring", ascending=False, kind="stable")
