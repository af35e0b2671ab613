"""How good an alignment is. Everything here is counted on the graphs, never on S."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..model.arrays import Ids, invert, unmatched
from ..model.candidates import Candidates
from ..model.problem import Problem
from ..model.settings import Settings
from .accuracy import accuracy
from .rounding import ROUNDING
from .worth import conserved_edges, objective_of, weight_of


def _metric(label: str, meaning: str) -> Any:
    return field(metadata={"label": label, "meaning": meaning})


@dataclass(frozen=True, eq=False)
class Metrics(Mapping[str, Any]):
    """Read as attributes or as a mapping."""

    objective: float = _metric(
        "Objective", "α × weight + β × conserved edges, or their worth under a weighted objective."
    )
    weight: float = _metric("Weight", "The summed candidate scores of the matched pairs.")
    conserved_edges: int = _metric("Conserved edges", "Edges of A that land on an edge of B.")
    matched: int = _metric("Matched pairs", "Nodes of A that have a partner in B.")
    ec: float = _metric("Edge correctness (EC)", "The share of A's edges that are conserved.")
    ics: float = _metric(
        "Induced conserved structure (ICS)",
        "The share of B's edges among matched nodes that are conserved.",
    )
    s3: float = _metric(
        "Symmetric substructure (S³)",
        "Conserved edges as a share of A's edges and B's edges among matched nodes, overlaid.",
    )
    similarity_rate: float = _metric(
        "Similarity rate", "Conserved edges as a share of the graph with fewer edges."
    )
    components: int = _metric(
        "Components", "Common connected subgraphs: groups of pairs joined by conserved edges."
    )
    largest_component_nodes: int = _metric("Largest component", "Pairs in the largest of them.")
    largest_component_edges: int = _metric("Its edges", "Conserved edges in the largest of them.")
    upper_bound: float | None = _metric(
        "Upper bound", "Proven: no alignment within these candidates and edits scores higher."
    )
    gap: float | None = _metric(
        "Gap", "How far the objective is below the bound, as a share of it."
    )
    node_correctness: float | None = _metric(
        "Node correctness", "The share of nodes with a known partner that were given one."
    )
    precision: float | None = _metric("Precision", "The share of the pairs that are true.")
    recall: float | None = _metric("Recall", "The share of the true pairs that were found.")
    f1: float | None = _metric("F1", "The harmonic mean of precision and recall.")
    hits_at_1: float | None = _metric(
        "Hits at 1", "The share of nodes whose likeliest partner is a true one."
    )
    hits_at_10: float | None = _metric(
        "Hits at 10", "The share of nodes with a true partner among their ten likeliest."
    )
    mrr: float | None = _metric(
        "Mean reciprocal rank", "The mean of 1 / the rank of a node's best true partner."
    )
    expected_right: float | None = _metric(
        "Expected right", "The summed probabilities of the pairs, pins included."
    )

    def __getitem__(self, name: str) -> Any:
        if name not in DESCRIPTIONS:
            raise KeyError(name)
        return getattr(self, name)

    def __iter__(self) -> Iterator[str]:
        return iter(DESCRIPTIONS)

    def __len__(self) -> int:
        return len(DESCRIPTIONS)


DESCRIPTIONS: dict[str, tuple[str, str]] = {
    each.name: (each.metadata["label"], each.metadata["meaning"]) for each in fields(Metrics)
}
"""Each metric's label and one line on what it means."""


def label_components(size: int, sources: Ids, targets: Ids) -> Ids:
    """Each node's component, numbered from the largest; -1 for a node with no edge."""
    edges = sparse.coo_array((np.ones(len(sources)), (sources, targets)), shape=(size, size))
    count, labels = connected_components(edges, directed=False)
    nodes, links = np.bincount(labels), np.bincount(labels[sources], minlength=count)
    order = np.lexsort((-links, -nodes))[: np.count_nonzero(links)]
    numbers = unmatched(count)
    numbers[order] = np.arange(len(order))
    return numbers[labels]


def measure(
    problem: Problem,
    mate: Ids,
    settings: Settings,
    upper_bound: float | None = None,
    probabilities: Candidates | None = None,
    shared: tuple[Ids, Ids, Ids] | None = None,
) -> Metrics:
    """`shared` has the ends of the conserved edges and the components, if those are known."""
    a, b = problem.a, problem.b
    if shared is None:
        ends = conserved_edges(problem, mate)
        shared = *ends, label_components(a.n_nodes, *ends)
    sources, targets, component = shared
    conserved, weight = len(sources), weight_of(problem, mate)
    objective = objective_of(problem, mate, settings, (sources, targets))
    taken = invert(mate, b.n_nodes) >= 0
    ends = b.edges()
    induced = int(np.count_nonzero(taken[ends[0]] & taken[ends[1]]))
    gap = None
    if upper_bound is not None:
        if np.isclose(upper_bound, objective, rtol=ROUNDING, atol=0):
            upper_bound = objective
        gap = (upper_bound - objective) / abs(upper_bound) if upper_bound else 0.0
    return Metrics(
        objective=objective,
        weight=weight,
        conserved_edges=conserved,
        matched=int(np.count_nonzero(mate >= 0)),
        ec=conserved / max(a.n_edges, 1),
        ics=conserved / max(induced, 1),
        s3=conserved / max(a.n_edges + induced - conserved, 1),
        similarity_rate=conserved / max(min(a.n_edges, b.n_edges), 1),
        components=int(component.max(initial=-1)) + 1,
        largest_component_nodes=int(np.count_nonzero(component == 0)),
        largest_component_edges=int(np.count_nonzero(component[sources] == 0)),
        upper_bound=upper_bound,
        gap=gap,
        **accuracy(problem, mate, probabilities),
    )
