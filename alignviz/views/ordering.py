"""The order of the heatmap's rows and columns, which decides whether it shows structure."""

import re
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import minimum_spanning_tree, reverse_cuthill_mckee

from ..api.alignment import Alignment
from ..model.arrays import Array, invert, unmatched
from ..model.candidates import Candidates
from ..model.graph import Graph
from ..model.problem import Problem
from .naming import titles

ORDERS = {"alignment": "Alignment", "component": "Component", "degree": "Degree", "name": "Name"}

# Families are decided by the heaviest candidates, so the rest need not be sorted.
MAX_LINKS = 400_000

_families: WeakKeyDictionary[Candidates, tuple[Array, Array]] = WeakKeyDictionary()


def arrange(problem: Problem, alignment: Alignment | None, order: str) -> tuple[Array, Array]:
    """A's nodes from top to bottom, and B's from left to right."""
    a, b = problem.a, problem.b
    if order == "name":
        return natural_order(titles(a)), natural_order(titles(b))
    if order == "degree":
        return _by_degree(a), _by_degree(b)

    if problem.candidates is None:
        rows, closest = _by_neighbourhood(a), unmatched(b.n_nodes)
    else:
        rows, closest = _by_family(problem.candidates)
    owners = unmatched(b.n_nodes) if alignment is None else invert(alignment.mate, b.n_nodes)
    if order == "component" and alignment is not None:
        group = np.where(alignment.component_of < 0, a.n_nodes, alignment.component_of)
        rows = rows[np.argsort((group + (alignment.mate < 0))[rows], kind="stable")]
    # A node of B sits in line with its partner, or failing that with its best candidate.
    places = np.r_[np.argsort(rows), a.n_nodes]
    apart = (owners < 0) & (order == "component")
    return rows, np.lexsort((owners < 0, places[np.where(owners < 0, closest, owners)], apart))


def natural_order(labels: Array) -> Array:
    """The order that sorts names as a person would: gene2 before Gene10."""
    keys = [re.sub(r"\d+", lambda n: n[0].zfill(12), label.casefold()) for label in labels]
    return np.array(sorted(range(len(keys)), key=keys.__getitem__), int)


def _by_degree(graph: Graph) -> Array:
    return np.argsort(-graph.undirected().degrees, kind="stable")


def _by_neighbourhood(graph: Graph) -> Array:
    return reverse_cuthill_mckee(graph.undirected().adjacency.matrix(), symmetric_mode=True)


def _by_family(candidates: Candidates) -> tuple[Array, Array]:
    """A's nodes with those that share strong candidates together, and each B node's best one.

    This is the leaf order of single-linkage clustering. It ignores the alignment, so the rows
    stay put from run to run.
    """
    if candidates not in _families:
        pattern, weights = candidates.pattern, candidates.weights
        n_a, n_b = pattern.shape
        strong = np.arange(len(weights))
        if len(strong) > MAX_LINKS:
            strong = np.argpartition(-weights, MAX_LINKS)[:MAX_LINKS]
        strong = strong[np.argsort(-weights[strong], kind="stable")]
        ends = pattern.rows[strong], pattern.cols[strong] + n_a
        links = sparse.coo_array((np.arange(len(strong)) + 1.0, ends), shape=(n_a + n_b,) * 2)
        forest = minimum_spanning_tree(links).tocoo()
        by_strength = np.argsort(forest.data)
        leaves = _leaf_order(n_a + n_b, forest.row[by_strength], forest.col[by_strength])

        best = np.full(n_b, -np.inf)
        np.maximum.at(best, pattern.cols, weights)
        closest, winners = unmatched(n_b), weights == best[pattern.cols]
        closest[pattern.cols[winners]] = pattern.rows[winners]
        _families[candidates] = leaves[leaves < n_a], closest
    return _families[candidates]


def _leaf_order(size: int, sources: Array, targets: Array) -> Array:
    """Join clusters along the edges of a forest, in turn, always putting the larger first."""
    clusters = [[node] for node in range(size)]
    for source, target in zip(sources.tolist(), targets.tolist(), strict=True):
        small, large = sorted((clusters[source], clusters[target]), key=len)
        large += small
        for node in small:
            clusters[node] = large
    distinct = sorted({id(each): each for each in clusters}.values(), key=len, reverse=True)
    return np.array([node for cluster in distinct for node in cluster])
