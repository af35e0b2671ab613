"""The squares matrix S: which two candidates would together conserve an edge.

Squares are found on the links of the two graphs, whatever the direction, and then weighed.
"""

from dataclasses import dataclass

import numpy as np

from ..model.arrays import Array, Floats, Ids, Mask, Offsets, offsets_of, owners_of
from ..model.pattern import Pattern, sorted_places
from ..runtime.jit import inline, kernel, position, prefetch
from ..runtime.threads import Team
from .worth import Worth, link_worth


@dataclass(frozen=True, eq=False)
class Squares:
    """The pattern of S. Row e lists, in order, the candidates that form a square with e."""

    indptr: Offsets
    partners: Ids
    transposed: Ids
    """For the entry (e, f), the position of (f, e)."""
    worths: Floats | None = None
    """What each entry's square is worth, before β. None if each is worth 1."""

    def __len__(self) -> int:
        return len(self.partners)

    @classmethod
    def from_rows(cls, indptr: Offsets, partners: Ids, worths: Floats | None = None) -> "Squares":
        return cls(indptr, partners, sorted_places(partners, indptr[:-1].copy()), worths)

    def subset(self, keep: Mask) -> "Squares":
        """S among the kept candidates, renumbered."""
        numbers = np.cumsum(keep, dtype=np.int32) - np.int32(1)
        worths = self.worths
        if worths is not None:
            worths = worths[np.repeat(keep, np.diff(self.indptr)) & keep[self.partners]]
        return Squares.from_rows(*_mask(self.indptr, self.partners, keep, numbers), worths)

    def row_sums(self) -> Array:
        """The worth of all the squares of each candidate."""
        if self.worths is None:
            return np.diff(self.indptr)
        return np.bincount(owners_of(self.indptr), self.worths, len(self.indptr) - 1)


def count_squares(
    worth: Worth, pairs: Pattern, team: Team, nodes: tuple[int, int] | None = None
) -> Ids:
    """The length of each row of S, without listing the entries.

    Squares that turn out to be worth nothing are still counted. With `nodes`, a range of A's
    nodes, only the rows of their candidates are.
    """
    a, b = worth.a.pattern, worth.b.pattern
    first, last = nodes or (0, a.shape[0])
    counts = np.zeros(pairs.indptr[last] - pairs.indptr[first], np.int32)
    inputs = (a.indptr, a.cols, b.indptr, b.cols, pairs.indptr, pairs.cols, pairs.indptr[first])
    team.map(lambda part: _count(*inputs, *part, counts), _parts(a, pairs, team, first, last))
    return counts


def list_squares(
    worth: Worth,
    pairs: Pattern,
    counts: Ids,
    team: Team,
    nodes: tuple[int, int] | None = None,
) -> tuple[Offsets, Ids, Floats | None]:
    """The rows of S that `count_squares` measured, as `Squares.from_rows` takes them.

    Partners keep their numbers in `pairs`. Squares that are worth nothing are left out.
    """
    a, b = worth.a.pattern, worth.b.pattern
    first, last = nodes or (0, a.shape[0])
    indptr = offsets_of(counts)
    partners = np.empty(indptr[-1], np.int32)
    inputs = (a.indptr, a.cols, b.indptr, b.cols, pairs.indptr, pairs.cols, pairs.indptr[first])
    parts = _parts(a, pairs, team, first, last)
    team.map(lambda part: _fill(*inputs, *part, indptr, partners), parts)
    if worth.is_plain:
        return indptr, partners, None
    worths, ends = np.empty(len(partners)), (pairs.indptr, pairs.rows, pairs.cols)
    team.map(lambda part: _weigh(worth, *ends, inputs[-1], *part, indptr, partners, worths), parts)
    kept = np.flatnonzero(worths)
    if len(kept) == len(worths):
        return indptr, partners, worths
    return np.searchsorted(kept, indptr), partners[kept], worths[kept]


def _parts(a: Pattern, pairs: Pattern, team: Team, first: int, last: int) -> list[tuple[int, int]]:
    work = (pairs.indptr + 8 * a.indptr)[first : last + 1]
    return [(first + start, first + stop) for start, stop in team.split(work)]


@inline
def _look_ahead(rows: Ids, place: int, indptr: Offsets, cols: Ids) -> None:
    """Fetch the rows that a walk along `rows` will soon read."""
    if place + 12 < len(rows):
        prefetch(indptr, rows[place + 12])
        prefetch(cols, indptr[rows[place + 6]])
        prefetch(cols, indptr[rows[place + 6] + 1] - 1)


@kernel
def _count(
    a_ptr: Offsets, a_cols: Ids, b_ptr: Offsets, b_cols: Ids, l_ptr: Offsets, l_cols: Ids,
    base: int, first: int, last: int, counts: Ids,
) -> None:  # fmt: skip
    # How many candidates of the node's neighbours end at each node of B.
    arrivals = np.zeros(len(b_ptr) - 1, np.int32)
    for node in range(first, last):
        if a_ptr[node] == a_ptr[node + 1] or l_ptr[node] == l_ptr[node + 1]:
            continue
        for edge in range(a_ptr[node], a_ptr[node + 1]):
            _look_ahead(a_cols, edge, l_ptr, l_cols)
            for other in range(l_ptr[a_cols[edge]], l_ptr[a_cols[edge] + 1]):
                arrivals[l_cols[other]] += 1
        for candidate in range(l_ptr[node], l_ptr[node + 1]):
            _look_ahead(l_cols, candidate, b_ptr, b_cols)
            total = 0
            for edge in range(b_ptr[l_cols[candidate]], b_ptr[l_cols[candidate] + 1]):
                total += arrivals[b_cols[edge]]
            counts[candidate - base] = total
        for edge in range(a_ptr[node], a_ptr[node + 1]):
            for other in range(l_ptr[a_cols[edge]], l_ptr[a_cols[edge] + 1]):
                arrivals[l_cols[other]] = 0


@kernel
def _fill(
    a_ptr: Offsets, a_cols: Ids, b_ptr: Offsets, b_cols: Ids, l_ptr: Offsets, l_cols: Ids,
    base: int, first: int, last: int, indptr: Offsets, partners: Ids,
) -> None:  # fmt: skip
    # Linked lists: for each node of B, the current node's candidates that end next to it.
    # Walking the neighbours' candidates in order then leaves every row of S sorted.
    head = np.zeros(len(b_ptr) - 1, np.int32)
    links = np.empty((len(b_cols) + 1, 3), np.int32)
    cursor = np.empty(len(b_ptr), np.int64)
    for node in range(first, last):
        used = 0
        for candidate in range(l_ptr[node], l_ptr[node + 1]):
            if indptr[candidate - base] == indptr[candidate - base + 1]:
                continue
            place = candidate - l_ptr[node]
            cursor[place] = indptr[candidate - base]
            for edge in range(b_ptr[l_cols[candidate]], b_ptr[l_cols[candidate] + 1]):
                used += 1
                end = b_cols[edge]
                links[used, 0], links[used, 1], links[used, 2] = place, head[end], end
                head[end] = used
        if used == 0:
            continue
        for edge in range(a_ptr[node], a_ptr[node + 1]):
            _look_ahead(a_cols, edge, l_ptr, l_cols)
            for other in range(l_ptr[a_cols[edge]], l_ptr[a_cols[edge] + 1]):
                link = head[l_cols[other]]
                while link:
                    partners[cursor[links[link, 0]]] = other
                    cursor[links[link, 0]] += 1
                    link = links[link, 1]
        for link in range(1, used + 1):
            head[links[link, 2]] = 0


@kernel
def _weigh(
    worth: Worth, l_ptr: Offsets, l_rows: Ids, l_cols: Ids, base: int, first: int, last: int,
    indptr: Offsets, partners: Ids, worths: Floats,
) -> None:  # fmt: skip
    a, b, takes_smaller = worth
    link_to = np.empty(len(a.indptr) - 1, np.int64)
    for node in range(first, last):
        for edge in range(a.indptr[node], a.indptr[node + 1]):
            link_to[a.cols[edge]] = edge
        for candidate in range(l_ptr[node], l_ptr[node + 1]):
            for entry in range(indptr[candidate - base], indptr[candidate - base + 1]):
                in_a = link_to[l_rows[partners[entry]]]
                in_b = position(b.indptr, b.cols, l_cols[candidate], l_cols[partners[entry]])
                worths[entry] = link_worth(a.weights, in_a, b.weights, in_b, takes_smaller)


@kernel
def _mask(indptr: Offsets, partners: Ids, keep: Mask, numbers: Array) -> tuple[Offsets, Ids]:
    kept_indptr = np.zeros(len(indptr), np.int64)
    kept = np.empty(len(partners), np.int32)
    rows = size = 0
    for candidate in range(len(keep)):
        if keep[candidate]:
            for entry in range(indptr[candidate], indptr[candidate + 1]):
                if keep[partners[entry]]:
                    kept[size] = numbers[partners[entry]]
                    size += 1
            rows += 1
            kept_indptr[rows] = size
    return kept_indptr[: rows + 1], kept[:size]
