"""The problem as the search sees it: the smaller graph is placed into the larger."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ....model.arrays import Array, Ids, Mask, invert, unmatched
from ....model.pattern import Pattern
from ....model.problem import Problem
from ....model.registry import WEIGHTED_OBJECTIVES
from ....objective.worth import GraphLinks, Worth
from ....runtime.threads import Team
from .signatures import signatures
from .weights import edge_counts, is_dense, likeness, rescaled, squared, stakes


@dataclass(frozen=True, eq=False)
class Task:
    """Nodes of the `guest` graph take places in the `host` graph, which has at least as many.

    Nodes that are pruned whole are left out. The others are renumbered at random, so that no
    tie is ever broken by the order of a file. A placement holds each guest's host, or -1.
    """

    guest: Pattern
    host: Pattern
    worth: Worth
    """Of the guest's links on the host's, in units of `unit`."""
    unit: float
    heavy: float
    """What a heavy conserved edge is worth, where a light one is worth about 1."""
    weighted: bool
    dense: bool
    """Whether it is weighted, and most of what tells placements apart is in the weights."""
    directed: bool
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
    def of(
        cls, problem: Problem, objective: str, rng: np.random.Generator, team: Team | None = None
    ) -> "Task":
        constraints = problem.constraints
        pins = constraints.pins, invert(constraints.pins, problem.b.n_nodes)
        nodes = [
            rng.permutation(np.flatnonzero(is_open | (pinned >= 0))).astype(np.int32)
            for is_open, pinned in zip((constraints.open_a, constraints.open_b), pins, strict=True)
        ]
        whole = Worth.of(problem, objective)
        graphs = whole.a.pattern, whole.b.pattern
        flipped = (len(nodes[0]), len(graphs[0])) > (len(nodes[1]), len(graphs[1]))
        small, large = (1, 0) if flipped else (0, 1)

        def links(side: int) -> GraphLinks:
            pattern, entries = graphs[side].among(nodes[side], nodes[side])
            weights = (whole.a, whole.b)[side].weights
            weights = None if weights is None else weights[entries]
            return GraphLinks(pattern.indptr, pattern.cols, weights)

        forbidden = constraints.forbidden.transpose()[0] if flipped else constraints.forbidden
        guest, host = (team or Team(1)).map(links, (small, large))
        worth = Worth(guest, host, whole.takes_smaller)
        weighted = objective in WEIGHTED_OBJECTIVES
        dense = weighted and is_dense(worth)
        worth, unit, heavy = rescaled(worth, dense)
        return cls(
            guest=worth.a.pattern,
            host=worth.b.pattern,
            worth=worth,
            unit=unit,
            heavy=heavy,
            weighted=weighted,
            dense=dense,
            directed=problem.directed,
            pins=_follow(pins[small][nodes[small]], invert(nodes[large], problem.shape[large])),
            forbidden=forbidden.among(nodes[small], nodes[large])[0],
            guest_nodes=nodes[small],
            host_nodes=nodes[large],
            flipped=flipped,
            shape_of_problem=problem.shape,
            s3=objective == "s3",
            edges_of_a=problem.a.n_edges,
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
    def guest_links(self) -> tuple[Array, Ids, Ids]:
        """Each link once: its entry and its two ends."""
        once = np.flatnonzero(self.guest.rows < self.guest.cols)
        return once, self.guest.rows[once], self.guest.cols[once]

    @cached_property
    def likeness(self) -> Worth:
        return likeness(self.worth)

    @cached_property
    def likeness_matrices(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        """For the guest and the host, what each link could add to a likeness."""
        a, b, _ = self.likeness
        return self.guest.matrix(squared(a)), self.host.matrix(squared(b))

    @cached_property
    def strengths(self) -> tuple[Array, Array]:
        """Each guest's and each host's likeness to itself: with plain links, its degree."""
        guest, host = self.likeness_matrices
        return guest.sum(axis=1), host.sum(axis=1)

    @cached_property
    def stakes(self) -> tuple[Array, Array]:
        """What each guest and each host would conserve with a copy of itself."""
        return stakes(self.worth, self.worth.a), stakes(self.worth, self.worth.b)

    @cached_property
    def open_hosts(self) -> Mask:
        return invert(self.pins, self.shape[1]) < 0

    @cached_property
    def signatures(self) -> tuple[Array, Array]:
        return signatures(self.likeness.a), signatures(self.likeness.b)

    @property
    def size(self) -> int:
        return len(self.guest) + self.shape[0]

    @property
    def is_small(self) -> bool:
        """Whether every stage is cheap enough to run, useful or not."""
        return self.size < 2000

    @property
    def is_huge(self) -> bool:
        """Whether each stage takes so long that it must earn its place."""
        return self.size > 2_000_000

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

    def between(self, hosts: Ids, others: Ids) -> Ids:
        """The entry of the link between each two hosts, or -1. Either host may be -1."""
        return np.where(hosts >= 0, self.host.find(np.maximum(hosts, 0), others), -1)

    def kept_links(self, placement: Ids, worth: Worth | None = None) -> Array:
        """What each of `guest_links` conserves, by the objective unless by another `worth`."""
        entries, sources, targets = self.guest_links
        onto = self.between(placement[sources], placement[targets])
        return (worth or self.worth).of_links(entries, onto)

    def kept_by_guest(self, placement: Ids, worth: Worth | None = None) -> Array:
        kept, (_, sources, targets) = self.kept_links(placement, worth), self.guest_links
        size = len(placement)
        return np.bincount(sources, kept, size) + np.bincount(targets, kept, size)

    def conserved(self, placement: Ids) -> float:
        return float(self.kept_links(placement).sum())

    def occupied_near(self, placement: Ids) -> Array:
        """Each host's edges to occupied hosts."""
        return self.host.matrix(edge_counts(self.worth.b)) @ (invert(placement, self.shape[1]) >= 0)

    def covered(self, placement: Ids) -> int:
        """The edges of B among matched nodes."""
        graph, links = (self.guest, self.worth.a) if self.flipped else (self.host, self.worth.b)
        matched = (placement if self.flipped else invert(placement, self.shape[1])) >= 0
        inside, counts = matched[graph.rows] & matched[graph.cols], edge_counts(links)
        return int(np.count_nonzero(inside) if counts is None else counts[inside].sum()) // 2

    def value(self, placement: Ids) -> float:
        """What is being maximised: the worth of the conserved edges, or S³."""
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
