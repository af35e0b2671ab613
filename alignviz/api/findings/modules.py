"""The conserved graph divided into modules, and the terms that mark each."""

import numpy as np
import pandas as pd
from scipy import sparse

from ...model.arrays import Array, Ids
from ...objective.metrics import label_components
from ..differences import compared_edges
from ..result import Result
from .annotation import Annotation

SIGNIFICANT = 0.05


def label_modules(result: Result) -> Ids:
    """Louvain communities of the conserved edges, whatever their direction, each in one piece."""
    import networkx as nx

    sources, targets = result.conserved
    graph = nx.Graph(zip(sources.tolist(), targets.tolist(), strict=True))
    labels = np.full(len(result.mate), -1)
    for number, nodes in enumerate(nx.community.louvain_communities(graph, threshold=1e-4, seed=0)):
        labels[list(nodes)] = number
    inside = labels[sources] == labels[targets]
    return label_components(len(labels), sources[inside], targets[inside])


def modules_table(result: Result, terms: pd.DataFrame | None) -> pd.DataFrame:
    """`terms` is a table from `enriched_terms`."""
    problem, module_of = result.problem, result.module_of
    count, pairs = len(result.module_p_values), result.shown_pairs
    # The best-connected pairs come first, as they say most about what a module is.
    pairs = pairs[module_of[pairs.index] >= 0].sort_values(
        "conserved", ascending=False, kind="stable"
    )
    numbers = module_of[pairs.index]
    table = pd.DataFrame({"module": np.arange(count) + 1, "pairs": np.bincount(numbers)})
    edges = compared_edges(result)
    own, other = module_of[edges["source"]], module_of[edges["target"]]
    for name, side in (("conserved", ""), ("only_a", "A"), ("only_b", "B")):
        inside = (own == other) & (own >= 0) & (edges["only_in"] == side)
        table[name] = np.bincount(own[inside], minlength=count)
    if "probability" in pairs:
        table["probability"] = np.bincount(numbers, pairs["probability"]) / table["pairs"]
    table["p_value"] = result.module_p_values
    if terms is not None:
        table["terms"] = _joined(terms["term"].to_numpy(), terms["module"].to_numpy() - 1, count)
    table["a_nodes"] = _joined(problem.a.labels[pairs.index], numbers, count)
    table["b_nodes"] = _joined(problem.b.labels[result.mate[pairs.index]], numbers, count)
    return table.sort_values("p_value", kind="stable").reset_index(drop=True)


def enriched_terms(result: Result, annotation: Annotation) -> pd.DataFrame:
    """The terms that significant modules have more often than other pairs do.

    A pair has a term if either of its nodes does. It counts once, and earns nothing by agreeing,
    which would be circular if the column was evidence. The background is the annotated pairs, and
    not all nodes, since well-studied nodes are both better annotated and more often matched.
    A module that may be chance is not tested: it would be enriched just for being a dense part of
    one network.
    """
    from scipy.stats import hypergeom  # It takes most of a second to import.

    rows = np.flatnonzero(result.mate >= 0)
    held = (annotation.held[0][rows] + annotation.held[1][result.mate[rows]]).sign()
    is_annotated = np.diff(held.indptr) > 0
    held, numbers = held[is_annotated], result.module_of[rows[is_annotated]]
    tested = np.flatnonzero(result.module_p_values <= SIGNIFICANT)
    places = np.flatnonzero(np.isin(numbers, tested))
    shape = len(result.module_p_values), len(numbers)
    members = sparse.csr_array((np.ones(len(places)), (numbers[places], places)), shape)
    found, in_all = (members @ held).tocoo(), held.sum(axis=0)
    sizes, totals = members.sum(axis=1)[found.row], in_all[found.col]
    tests = len(tested) * np.count_nonzero(in_all > 1)
    chances = tests * hypergeom.sf(found.data - 1, len(numbers), totals, sizes)
    table = pd.DataFrame(
        {
            "module": found.row.astype(int) + 1,
            "term": pd.Series(annotation.terms[found.col], dtype=object),
            "pairs": found.data.astype(int),
            "module_pairs": sizes.astype(int),
            "all_pairs": totals.astype(int),
            "fold": found.data / sizes / totals * len(numbers),
            "p_value": chances,
        }
    )
    table = table[(table["pairs"] > 1) & (table["p_value"] <= SIGNIFICANT)]
    return table.sort_values(["module", "p_value", "term"], ignore_index=True)


def _joined(texts: Array, numbers: Array, count: int) -> pd.Series:
    joined = pd.Series(texts, dtype=object).groupby(numbers).agg("|".join)
    return joined.reindex(range(count), fill_value="").astype(object)
