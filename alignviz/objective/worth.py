"""What a pair and a conserved edge are worth. Nothing else in the package decides that.

A pair is worth α times its candidate score. A conserved edge is worth β times 1, or times the
smaller or the product of its two weights. A directed edge must keep its direction.

One form serves every objective. A *link* joins two nodes that have an edge either way, and holds
the weight of each way, which is 0 where there is no edge. Laying a link of A on a link of B is
worth the sum over the two ways. Without weights or direction, links hold nothing, and kernels are
compiled for that case apart.
"""

from collections.abc import Callable
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..errors import InputError
from ..model.arrays import Array, Floats, Ids, Offsets
from ..model.graph import Graph
from ..model.pattern import Pattern, as_ids, group_by
from ..model.problem import Problem
from ..model.registry import WEIGHTED_OBJECTIVES
from ..model.settings import Settings
from ..runtime.jit import by_type, is_none, kernel, position, smaller


class GraphLinks(NamedTuple):
    """A graph's links, each held at both of its ends."""

    indptr: Offsets
    cols: Ids
    weights: Floats | None
    """For each entry, the weight of the edge out and of the edge in. An undirected edge counts
    as out at both ends. None if the graph is undirected and weights do not count."""

    @property
    def pattern(self) -> Pattern:
        size = len(self.indptr) - 1
        return Pattern((size, size), self.indptr, self.cols)


class Worth(NamedTuple):
    """Two graphs as an objective sees them. β is not included."""

    a: GraphLinks
    b: GraphLinks
    takes_smaller: bool
    """Whether two weights give the smaller, as opposed to their product."""

    @classmethod
    def of(cls, problem: Problem, objective: str | None = None) -> "Worth":
        """With no objective, an edge is worth 1. Raises `InputError` as `check_weights` does."""
        weighted = objective in WEIGHTED_OBJECTIVES
        check_weights(problem, objective)
        a, b = (_links_of(graph, weighted) for graph in (problem.a, problem.b))
        return cls(a, b, objective == "min-weight")

    @property
    def is_plain(self) -> bool:
        """Whether every link is worth 1 on every other."""
        return self.a.weights is None

    def swapped(self) -> "Worth":
        return Worth(self.b, self.a, self.takes_smaller)

    def combine(self, first: Array, second: Array) -> Array:
        """The worth of edges with these weights in A and in B."""
        return np.minimum(first, second) if self.takes_smaller else first * second

    def of_links(self, in_a: Array, in_b: Array) -> Array:
        """The worth of each entry of A's links on one of B's. Either may be -1, for no link."""
        both = (in_a >= 0) & (in_b >= 0)
        if self.a.weights is None or self.b.weights is None:
            return both.astype(np.float64)
        worth = np.zeros(len(both))
        ways = self.combine(self.a.weights[in_a[both]], self.b.weights[in_b[both]])
        worth[both] = ways[:, 0] + ways[:, 1]
        return worth

    def between(self, rows: Array, cols: Array, other_rows: Array, other_cols: Array) -> Array:
        """The worth of the edges that each pair would conserve with one other pair."""
        in_a, in_b = self.a.pattern.find(rows, other_rows), self.b.pattern.find(cols, other_cols)
        return self.of_links(in_a, in_b)

    def beside(self, mate: Ids, pairs: Pattern) -> Floats:
        """The worth of the edges that each of `pairs` would conserve with the pairs of `mate`."""
        return _beside(self, as_ids(mate), pairs.indptr, pairs.cols)


@by_type
def link_worth(a_weights: Any, in_a: Any, b_weights: Any, in_b: Any, takes_smaller: Any) -> Any:
    """`Worth.of_links` for kernels, for one link of each graph."""
    if is_none(a_weights):
        return lambda a_weights, in_a, b_weights, in_b, takes_smaller: 1

    def weighed(a_weights: Any, in_a: Any, b_weights: Any, in_b: Any, takes_smaller: Any) -> Any:
        a_out, a_in = a_weights[np.uint64(in_a), 0], a_weights[np.uint64(in_a), 1]
        b_out, b_in = b_weights[np.uint64(in_b), 0], b_weights[np.uint64(in_b), 1]
        if takes_smaller:
            return smaller(a_out, b_out) + smaller(a_in, b_in)
        return a_out * b_out + a_in * b_in

    return weighed


@by_type
def opposite(indptr: Any, cols: Any, weights: Any, node: Any, entry: Any) -> Any:
    """For kernels: a link of `node` as its other end holds it. Plain links are all alike."""
    if is_none(weights):
        return lambda indptr, cols, weights, node, entry: entry
    return lambda indptr, cols, weights, node, entry: position(indptr, cols, cols[entry], node)


class Support(NamedTuple):
    edges: Ids
    """How many edges each pair would conserve."""
    worth: Floats
    """Their summed worth, before β."""


def support(problem: Problem, mate: Ids, settings: Settings, rows: Array, cols: Array) -> Support:
    """What each pair (row, col), in any order, would conserve with the other pairs of `mate`.

    For a pair of `mate` itself, these are its conserved edges.
    """
    indptr, order = group_by(as_ids(rows), problem.a.n_nodes)
    grouped = as_ids(np.asarray(cols)[order])

    def summed(objective: str | None) -> Floats:
        sums = np.empty(len(order))
        sums[order] = _beside(Worth.of(problem, objective), as_ids(mate), indptr, grouped)
        return sums

    edges = summed(None)
    weighted = settings.objective in WEIGHTED_OBJECTIVES
    return Support(edges.astype(np.int32), summed(settings.objective) if weighted else edges)


def conserved_edges(problem: Problem, mate: Ids) -> tuple[Ids, Ids]:
    """The ends, in A, of each conserved edge."""
    sources, targets = problem.a.edges()
    placed = mate[sources] >= 0
    sources, targets = sources[placed], targets[placed]
    kept = problem.b.adjacency.find(mate[sources], mate[targets]) >= 0
    return sources[kept], targets[kept]


def conserved_worth(
    problem: Problem, mate: Ids, settings: Settings, ends: tuple[Ids, Ids] | None = None
) -> Floats:
    """The worth, before β, of each edge that `conserved_edges` lists, as `ends` if known."""
    sources, targets = ends or conserved_edges(problem, mate)
    if settings.objective not in WEIGHTED_OBJECTIVES:
        return np.ones(len(sources))
    return Worth.of(problem, settings.objective).combine(
        _weights_at(problem.a, sources, targets, True),
        _weights_at(problem.b, mate[sources], mate[targets], True),
    )


def weight_of(problem: Problem, mate: Ids) -> float:
    """The summed candidate scores of the pairs."""
    if problem.candidates is None:
        return 0.0
    return float(problem.candidates.weights_of(np.arange(len(mate)), mate).sum())


def objective_of(
    problem: Problem, mate: Ids, settings: Settings, ends: tuple[Ids, Ids] | None = None
) -> float:
    conserved = float(conserved_worth(problem, mate, settings, ends).sum())
    return settings.alpha * weight_of(problem, mate) + settings.beta * conserved


def typical_worth(problem: Problem, settings: Settings) -> float:
    """Roughly what a conserved edge is worth before β: the scale that tolerances follow."""
    if settings.objective not in WEIGHTED_OBJECTIVES:
        return 1.0
    worth = Worth.of(problem, settings.objective)
    medians = []
    for weights in (worth.a.weights, worth.b.weights):
        assert weights is not None
        medians.append(np.array(np.median(weights[weights > 0]) if weights.any() else 1.0))
    return float(worth.combine(*medians))


def check_weights(problem: Problem, objective: str | None) -> tuple[str, ...]:
    """Notices on the weights. Raises `InputError` if the objective cannot use them."""
    if objective not in WEIGHTED_OBJECTIVES:
        return ()
    graphs = {"A": problem.a, "B": problem.b}
    names = {side: graph.origin.name or f"Network {side}" for side, graph in graphs.items()}
    bare = [names[side] for side, graph in graphs.items() if graph.weights is None]
    if len(bare) == 2:
        raise InputError(
            f"--objective {objective} needs edge weights, and neither {bare[0]} nor {bare[1]} has "
            "any. Name the weight's column with --a-columns and --b-columns, or leave out "
            "--objective."
        )
    for side, graph in graphs.items():
        if graph not in _checked:
            _require_usable(graph, names[side], objective)
            _checked[graph] = True
    return tuple(f"{name} has no edge weights, so each of its edges weighs 1." for name in bare)


# Graphs never change, so what is learnt of one is kept for as long as it lives.
_checked: WeakKeyDictionary[Graph, bool] = WeakKeyDictionary()
_links: WeakKeyDictionary[Graph, dict[bool, GraphLinks]] = WeakKeyDictionary()
_FAULTS: tuple[tuple[Callable[[Array], Array], str, str], ...] = (
    (np.isnan, "no weight", "Give every edge a weight"),
    (lambda w: w < 0, "a negative weight", "Drop those edges with --min-edge-score 0"),
    (lambda w: w > 1e100, "a weight above 1e100", "Scale the weights down"),
)


def _require_usable(graph: Graph, name: str, objective: str) -> None:
    table = graph.table
    if table is None or table.weights is None:
        return
    for is_faulty, fault, remedy in _FAULTS:
        if len(rows := np.flatnonzero(is_faulty(table.weights))):
            ends = graph.labels[[table.sources[rows[0]], table.targets[rows[0]]]]
            raise InputError(
                f"{name} has {fault} on {len(rows):,} of its {len(table):,} edges, such as "
                f"{ends[0]} – {ends[1]}, and --objective {objective} cannot use that. "
                f"{remedy}, or leave out --objective."
            )


def _weights_at(graph: Graph, sources: Array, targets: Array, weighted: bool) -> Floats:
    """Zero where there is no edge."""
    places = graph.adjacency.find(sources, targets)
    weights = (places >= 0).astype(np.float64)
    if weighted and graph.weights is not None:
        weights[places >= 0] = graph.weights[places[places >= 0]]
    return weights


def _links_of(graph: Graph, weighted: bool) -> GraphLinks:
    known = _links.setdefault(graph, {})
    if weighted not in known:
        pattern, weights = graph.undirected().adjacency, None
        if weighted or graph.directed:
            weights = np.zeros((len(pattern), 2))
            weights[:, 0] = _weights_at(graph, pattern.rows, pattern.cols, weighted)
            if graph.directed:
                weights[:, 1] = _weights_at(graph, pattern.cols, pattern.rows, weighted)
        known[weighted] = GraphLinks(pattern.indptr, pattern.cols, weights)
    return known[weighted]


@kernel
def _beside(worth: Worth, mate: Ids, indptr: Offsets, cols: Ids) -> Floats:
    """`cols` need not be sorted within a row."""
    (a_ptr, a_cols, a_weights), (b_ptr, b_cols, b_weights), takes_smaller = worth
    sums, votes = np.zeros(len(cols)), np.zeros(len(b_ptr) - 1)
    voted = np.empty(len(votes) + 1, np.int32)
    for node in range(len(mate)):
        if indptr[node] == indptr[node + 1]:
            continue
        count = 0
        for edge in range(a_ptr[node], a_ptr[node + 1]):
            image = mate[a_cols[edge]]
            if image >= 0:
                back = opposite(a_ptr, a_cols, a_weights, node, edge)
                for onward in range(b_ptr[image], b_ptr[image + 1]):
                    vote = link_worth(a_weights, back, b_weights, onward, takes_smaller)
                    voted[count] = b_cols[onward]
                    count += (votes[b_cols[onward]] == 0) & (vote > 0)
                    votes[b_cols[onward]] += vote
        for pair in range(indptr[node], indptr[node + 1]):
            sums[pair] = votes[cols[pair]]
        for place in range(count):
            votes[voted[place]] = 0
    return sums
