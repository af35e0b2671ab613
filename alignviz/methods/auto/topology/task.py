"""The problem as the search sees it: the smaller graph is placed into the larger."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....model.arrays import Array, Ids, Mask, invert, unmatched
from ....model.pattern import Pattern, pattern_of
from ....model.problem import Problem
from .signatures import signatures


@dataclass(frozen=True, eq=False)
class Task:
    """Nodes of the `guest` graph take places in the `host` graph, which has at least as many.

    Nodes that are pruned whole are left out. The others are renumbered at random, so that no
    tie is ever broken by the order of a file. A placement holds each guest's host, or -1.
    """

    guest: Pattern
    host: Pattern
    pins: Ids
    forbidden: Pattern
    guest_nodes: Ids
    """The number in the problem of each guest node."""
    host_nodes: Ids
    flipped: bool
    """Whether the guest is B."""
    shape_of_problem: tuple[int, int]
    s3: bool
    edges_of_a: int

    @classmethod
    def of(cls, problem: Problem, s3: bool, rng: np.random.Generator) -> "Task":
        constraints = problem.constraints
        pins = constraints.pins, invert(constraints.pins, problem.b.n_nodes)
        nodes = [
            rng.permutation(np.flatnonzero(is_open | (pinned >= 0))).astype(np.int32)
            for is_open, pinned in zip((constraints.open_a, constraints.open_b), pins, strict=True)
        ]
        numbers = [invert(kept, size) for kept, size in zip(nodes, problem.shape, strict=True)]
        graphs = [graph.undirected().adjacency for graph in (problem.a, problem.b)]
        flipped = (len(nodes[0]), len(graphs[0])) > (len(nodes[1]), len(graphs[1]))
        small, large = (1, 0) if flipped else (0, 1)

        def renumbered(rows: Ids, cols: Ids, row_side: int, col_side: int) -> Pattern:
            rows, cols = numbers[row_side][rows], numbers[col_side][cols]
            kept = (rows >= 0) & (cols >= 0)
            shape = len(nodes[row_side]), len(nodes[col_side])
            return pattern_of(shape, rows[kept], cols[kept])

        ends = constraints.forbidden.rows, constraints.forbidden.cols
        return cls(
            guest=renumbered(graphs[small].rows, graphs[small].cols, small, small),
            host=renumbered(graphs[large].rows, graphs[large].cols, large, large),
            pins=_follow(pins[small][nodes[small]], numbers[large]),
            forbidden=renumbered(ends[small], ends[large], small, large),
            guest_nodes=nodes[small],
            host_nodes=nodes[large],
            flipped=flipped,
            shape_of_problem=problem.shape,
            s3=s3,
            edges_of_a=len(graphs[0]) // 2,
        )

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.guest_nodes), len(self.host_nodes)

    @cached_property
    def guest_degrees(self) -> Array:
        return np.diff(self.guest.indptr)

    @cached_property
    def host_degrees(self) -> Array:
        return np.diff(self.host.indptr)

    @cached_property
    def guest_edges(self) -> tuple[Ids, Ids]:
        once = self.guest.rows < self.guest.cols
        return self.guest.rows[once], self.guest.cols[once]

    @cached_property
    def open_hosts(self) -> Mask:
        return invert(self.pins, self.shape[1]) < 0

    @cached_property
    def signatures(self) -> tuple[Array, Array]:
        return signatures(self.guest), signatures(self.host)

    @property
    def size(self) -> int:
        return len(self.guest) + self.shape[0]

    @property
    def is_small(self) -> bool:
        """Whether every stage is cheap enough to run, useful or not."""
        return self.size < 2000

    @property
    def chooses_hosts(self) -> bool:
        """Whether placements differ in the host edges that they cover, which S³ counts."""
        return not self.flipped and self.shape[0] < self.shape[1]

    def budget(self, rate: float, most: float, least: float) -> float:
        """Work at `rate` for each unit of size, up to `most`, but never at a rate below `least`."""
        return min(rate * self.size, max(most, least * self.size))

    def allows(self, guests: Array, hosts: Array) -> Mask:
        """Which of these pairs may join the pinned ones."""
        allowed = (self.pins[guests] < 0) & self.open_hosts[hosts]
        if len(self.forbidden):
            allowed &= self.forbidden.find(guests, hosts) < 0
        return allowed

    def joined(self, hosts: Ids, others: Ids) -> Mask:
        """Which of these pairs of hosts are edges. Either may be -1."""
        return (hosts >= 0) & (self.host.find(np.maximum(hosts, 0), others) >= 0)

    def kept_edges(self, placement: Ids) -> Mask:
        sources, targets = self.guest_edges
        return self.joined(placement[sources], placement[targets])

    def kept_by_guest(self, placement: Ids) -> Ids:
        kept = self.kept_edges(placement)
        ends = np.concatenate([side[kept] for side in self.guest_edges])
        return np.bincount(ends, minlength=len(placement)).astype(np.int32)

    def conserved(self, placement: Ids) -> int:
        return int(np.count_nonzero(self.kept_edges(placement)))

    def covered(self, placement: Ids) -> int:
        """The edges of B among matched nodes."""
        graph = self.guest if self.flipped else self.host
        matched = (placement if self.flipped else invert(placement, self.shape[1])) >= 0
        return int(np.count_nonzero(matched[graph.rows] & matched[graph.cols])) // 2

    def value(self, placement: Ids) -> float:
        """What is being maximised: conserved edges, or S³."""
        conserved = self.conserved(placement)
        if not self.s3:
            return conserved
        return conserved / max(self.edges_of_a + self.covered(placement) - conserved, 1)

    def pairs_of_problem(self, guests: Array, hosts: Array) -> tuple[Ids, Ids]:
        """These pairs as nodes of A and nodes of B."""
        guests, hosts = self.guest_nodes[guests], self.host_nodes[hosts]
        return (hosts, guests) if self.flipped else (guests, hosts)

    def mate_of(self, placement: Ids) -> Ids:
        placed = np.flatnonzero(placement >= 0)
        rows, cols = self.pairs_of_problem(placed, placement[placed])
        mate = unmatched(self.shape_of_problem[0])
        mate[rows] = cols
        return mate

    def placement_of(self, mate: Ids) -> Ids:
        """The inverse of `mate_of`, for a matching that obeys the edits."""
        n_a, n_b = self.shape_of_problem
        partners = invert(mate, n_b) if self.flipped else mate
        numbers = invert(self.host_nodes, n_a if self.flipped else n_b)
        return _follow(partners[self.guest_nodes], numbers)


def _follow(nodes: Ids, numbers: Ids) -> Ids:
    """`numbers[nodes]`, where -1 stays -1."""
    return np.append(numbers, np.int32(-1))[nodes]
