"""A network with the user's node names."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from .arrays import Array, Floats, Ids, Mask
from .edges import EdgeTable
from .ontology import Ontology
from .origin import Origin
from .pattern import Pattern, pattern_of


@dataclass(frozen=True, eq=False)
class Graph:
    """Nodes are numbered by their place in `names`. There are no self-loops or repeated edges."""

    names: Array
    """An object array of the user's own names, which may be anything hashable."""
    adjacency: Pattern
    """Out-neighbours if the graph is directed; otherwise each edge is held both ways."""
    directed: bool = False
    origin: Origin = field(default_factory=Origin)
    table: EdgeTable | None = None
    """The edges of `adjacency` again, if the input gave them weights, types or a direction."""
    attributes: Mapping[str, Array] = field(default_factory=dict)
    """By heading, with a row for each node: text (objects, "" if missing), numbers (floats, NaN
    if missing) or vectors (a matrix of floats, with a row of NaN if missing)."""
    ontology: Ontology | None = None
    """If the graph was read from RDF or OBO."""

    @classmethod
    def from_edges(
        cls,
        names: Sequence[Hashable] | Array,
        sources: Array,
        targets: Array,
        *,
        directed: bool = False,
        origin: Origin | None = None,
    ) -> "Graph":
        """Build from node numbers, dropping self-loops and repeats."""
        sources, targets = np.asarray(sources, np.int32), np.asarray(targets, np.int32)
        proper = sources != targets
        if not proper.all():
            sources, targets = sources[proper], targets[proper]
        adjacency = pattern_of((len(names), len(names)), sources, targets)
        adjacency = adjacency if directed else adjacency.both_ways()
        objects = np.fromiter(names, object, len(names))
        return cls(objects, adjacency, directed, origin or Origin())

    @property
    def n_nodes(self) -> int:
        return len(self.names)

    @property
    def n_edges(self) -> int:
        return len(self.adjacency) // (1 if self.directed else 2)

    @cached_property
    def degrees(self) -> Array:
        return np.diff(self.adjacency.indptr)

    @cached_property
    def weights(self) -> Floats | None:
        """For each entry of `adjacency`, NaN where missing. None if every edge weighs 1."""
        return None if self.table is None else self.table.weights_on(self.adjacency, self.directed)

    @cached_property
    def labels(self) -> Array:
        """The names as text, for files and pages."""
        return np.fromiter(map(str, self.names), object, self.n_nodes)

    @cached_property
    def twins(self) -> Mask:
        """Nodes with the same neighbours as another node, each other aside."""
        # Sums of random 64-bit tags stand in for the sets of neighbours.
        tags = np.random.default_rng(0).integers(2**64, size=(2, self.n_nodes), dtype=np.uint64)
        arcs = self.adjacency.matrix(np.ones(len(self.adjacency), np.uint64))
        apart, flags = arcs @ tags[0] + arcs.T @ tags[1], np.zeros(self.n_nodes, bool)
        for keys in (apart, apart + tags[0] + tags[1]):
            _, group, sizes = np.unique(keys, return_inverse=True, return_counts=True)
            flags |= sizes[group] > 1
        return flags

    def edges(self) -> tuple[Ids, Ids]:
        """Each edge once, as its two ends."""
        sources, targets = self.adjacency.rows, self.adjacency.cols
        once = slice(None) if self.directed else sources < targets
        return sources[once], targets[once]

    def undirected(self) -> "Graph":
        return self._skeleton if self.directed else self

    def without_properties(self) -> "Graph":
        """An ontology's classes and individuals alone. Any other graph stays as it is."""
        terms = self.ontology.terms if self.ontology else ()
        keep = np.array([not term.is_property for term in terms], bool)
        if self.ontology is None or keep.all():
            return self
        places = (np.cumsum(keep) - 1).astype(np.int32)
        ends = np.array(self.edges())
        sources, targets = places[ends[:, keep[ends].all(axis=0)]]
        if not len(sources):
            return self
        table = self.table and self.table.where(keep[self.table.sources] & keep[self.table.targets])

        def kept(nodes: tuple[int, ...]) -> tuple[int, ...]:
            return tuple(int(places[node]) for node in nodes if keep[node])

        terms = tuple(
            term._replace(parents=kept(term.parents), disjoint=kept(term.disjoint))
            for term in terms
            if not term.is_property
        )
        notice = "The other network is no ontology, so this one's properties were left out."
        return replace(
            Graph.from_edges(self.names[keep], sources, targets, directed=self.directed),
            origin=replace(self.origin, notices=(*self.origin.notices, notice)),
            table=table
            and replace(table, sources=places[table.sources], targets=places[table.targets]),
            attributes={heading: values[keep] for heading, values in self.attributes.items()},
            ontology=replace(self.ontology, terms=terms),
        )

    def locate(self, names: Iterable[Hashable]) -> Ids:
        """The number of each name, or -1. Failing an equal name, one that prints alike will do."""
        # The tables are made only once there is a name to look up.
        found = (
            self._numbers[n] if n in self._numbers else self._numbers_by_label.get(str(n), -1)
            for n in names
        )
        return np.fromiter(found, np.int32)

    @cached_property
    def _skeleton(self) -> "Graph":
        return replace(self, adjacency=self.adjacency.both_ways(), directed=False)

    @cached_property
    def _numbers(self) -> dict[Hashable, int]:
        return {name: number for number, name in enumerate(self.names)}

    @cached_property
    def _numbers_by_label(self) -> dict[str, int]:
        return {label: number for number, label in enumerate(self.labels)}
