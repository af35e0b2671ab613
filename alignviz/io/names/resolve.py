"""Turning links between names into links between the nodes of A and of B."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations

import numpy as np

from ...model.arrays import Ids, Mask
from ...model.graph import Graph
from ..links import Ends, Links
from ..reading import Reading, count, examples, quote
from .lookup import AMBIGUOUS, Lookup
from .mismatch import explain
from .spellings import refuse_rounded

_NUMBERED_FORMATS = ("smat", "mtx", "npz", "mat", "matrix", "ndarray")


@dataclass(frozen=True)
class Resolved:
    links: Links
    """With A's end on the left, unless only some of them were the other way round."""
    rows: Ids
    cols: Ids
    """Node numbers, negative where the name is not known."""

    @cached_property
    def known(self) -> Mask:
        return (self.rows >= 0) & (self.cols >= 0)


class Resolver:
    def __init__(self, a: Graph, b: Graph, reading: Reading) -> None:
        self.a, self.b, self.reading = Lookup(a, "A"), Lookup(b, "B"), reading
        self.a.rival, self.b.rival = self.b, self.a
        self.shape = a.n_nodes, b.n_nodes

    def is_node(self, name: object) -> bool:
        return self.a.knows(name) or self.b.knows(name)

    def names_exactly(self, name: str) -> bool:
        return self.a.has(name) or self.b.has(name)

    def best_columns(self, samples: Mapping[int, Sequence[str]]) -> tuple[int, int]:
        """Of some columns, the one that names most nodes of A, and another for B."""
        in_a, in_b = (
            {at: sum(map(lookup.knows, cells)) for at, cells in samples.items()}
            for lookup in (self.a, self.b)
        )
        return max(permutations(samples, 2), key=lambda ends: in_a[ends[0]] * in_b[ends[1]])

    def resolve(self, links: Links) -> Resolved:
        sides = links.left.names, links.right.names
        if isinstance(sides[0], range) and isinstance(sides[1], range):
            size = len(sides[0]), len(sides[1])
            if size != self.shape and size == self.shape[::-1]:
                self.reading.note("The matrix has a row for each node of B, so it was transposed.")
                links = links.swapped()
            return self._as_written(links)
        straight = self._as_written(links)
        if straight.known.all() or self.reading.own("columns"):
            return straight
        return self._reoriented(straight)

    def _as_written(self, links: Links) -> Resolved:
        rows = self._nodes(links.left, self.a, "rows")
        return Resolved(links, rows, self._nodes(links.right, self.b, "columns"))

    def _reoriented(self, straight: Resolved) -> Resolved:
        links = straight.links
        if any(isinstance(ends.names, range) for ends in (links.left, links.right)):
            return straight
        swapped = self._as_written(links.swapped())
        as_is, turned = straight.known, swapped.known
        gained, lost = np.sum(turned & ~as_is), np.sum(as_is & ~turned)
        if not gained:
            return straight
        if gained > 4 * lost:
            # Where the networks share their names, a stray line or two proves nothing.
            if gained * 10 < as_is.sum():
                self.reading.note(
                    f"{count(gained, 'more pair')} would match if B's column came first. "
                    f"If it does, give {self.reading.flag('columns')} with that column second."
                )
                return straight
            self.reading.note("B's names come first, so the columns were swapped.")
            straight, swapped, as_is, turned = swapped, straight, turned, as_is
        # A search of everything against everything reports hits in both directions.
        backward = turned & (straight.rows == -1) & (straight.cols == -1)
        if not backward.any():
            return straight
        self.reading.note(f"Turned round {count(backward.sum(), 'pair')} in the other order.")
        rows = np.where(backward, swapped.rows, straight.rows)
        return Resolved(straight.links, rows, np.where(backward, swapped.cols, straight.cols))

    def _nodes(self, ends: Ends, lookup: Lookup, side: str) -> Ids:
        """The node at this end of each link."""
        names = ends.names
        nodes = self._numbered(names, lookup, side) if isinstance(names, range) else lookup(names)
        return ends.codes if np.array_equal(nodes, np.arange(len(nodes))) else nodes[ends.codes]

    def _numbered(self, indices: range, lookup: Lookup, side: str) -> Ids:
        """The node of each row or column of a matrix that has no labels."""
        graph, numbers, size = lookup.graph, lookup.own_numbers, len(indices)
        fits = size == graph.n_nodes
        if numbers is not None and (fits or graph.origin.format not in _NUMBERED_FORMATS):
            places = numbers - indices.start
            if fits and numbers.min() == 1 - indices.start and np.ptp(numbers) == size - 1:
                self.reading.note(
                    f"The matrix counts its {side} from {indices.start} and {lookup.title} counts "
                    f"its nodes from {numbers.min()}, so they were matched in order."
                )
                places = numbers - numbers.min()
            inside = (places >= 0) & (places < size)
            if inside.all() or (not fits and inside.mean() > 0.5):
                nodes = np.full(size, -1, np.int32)
                nodes[places[inside]] = np.flatnonzero(inside)
                return nodes
        if not fits:
            raise self.reading.error(
                f"the matrix has {size:,} {side} and no labels, and {lookup.title} has "
                f"{count(graph.n_nodes, 'node')}",
                "Give it a row for each node of A and a column for each of B, or give named pairs.",
            )
        self.reading.note(
            f"The matrix has no labels, so its {side} were matched to the nodes of {lookup.title} "
            f"in the order of that network: {examples(graph.labels)}."
        )
        return np.arange(size, dtype=np.int32)

    def account(self, resolved: Resolved, *, strict: bool = False, verb: str = "Left out") -> None:
        """Report the names that are not nodes. Raises if `strict`, or if no pair is left."""
        links, known = resolved.links, resolved.known
        self.a.note_spellings(links.left.names, self.reading)
        self.b.note_spellings(links.right.names, self.reading)
        if known.all():
            return
        reports, explained = [], []
        for ends, nodes, lookup, other in (
            (links.left, resolved.rows, self.a, self.b),
            (links.right, resolved.cols, self.b, self.a),
        ):
            unknown, ambiguous = (_names(ends, nodes == mark) for mark in (-1, AMBIGUOUS))
            if unknown:
                refuse_rounded(unknown, self.reading)
                reports.append(
                    f"{count(len(unknown), 'name')} not in {lookup.title} ({examples(unknown)})"
                )
            if ambiguous:
                reports.append(
                    f"{count(len(ambiguous), 'name')} that could be several nodes of "
                    f"{lookup.title} ({examples(ambiguous)})"
                )
            if len(unknown) > len(_names(ends, nodes >= 0)):
                explained.append(explain(unknown, lookup, other, self.reading))
        first = int(np.argmin(known))
        shown = [names for names, _ in explained]
        causes = list(dict.fromkeys(cause for _, cause in explained))
        if not known.any() and not (strict and len(links) < 3):
            raise self.reading.error(
                "no pair names both a node of A and a node of B",
                " ".join([*shown, *causes])
                or f"There are {' and '.join(reports)}. Check that it is the right file.",
                links.line(first),
            )
        if strict:
            in_a = resolved.rows[first] < 0
            name = (links.left if in_a else links.right).name(first)
            raise self.reading.error(
                f"{quote(name)} is not a node of {'A' if in_a else 'B'}",
                " ".join(["Correct the name, or remove the pair.", *shown, *causes]),
                links.line(first),
            )
        self.reading.note(
            f"{verb} {count(np.sum(~known), 'pair')} of {len(links):,}, "
            f"for {' and '.join(reports)}."
        )
        if causes:
            self.reading.note(" ".join(["Few of the names match.", *shown, *causes]))


def _names(ends: Ends, where: Mask) -> list[Hashable]:
    used = np.zeros(len(ends.names), bool)
    used[ends.codes[where]] = True
    return [ends.names[code] for code in np.flatnonzero(used).tolist()]
