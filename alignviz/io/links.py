"""What every format is read into: a list of links between named things."""

import itertools
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from ..model.arrays import Array, Floats, Ids, Mask
from ..model.ontology import Ontology
from .attributes import NodeTable
from .reading import Reading, count, quote

Direction = Literal["unstated", "directed", "undirected", "matrix"]


@dataclass(frozen=True)
class Ends:
    """One end of every link, as positions in a list of distinct names."""

    names: Sequence[Hashable]
    """A `range` if the input only numbers its nodes."""
    codes: Ids

    def name(self, link: Any) -> Hashable:
        return self.names[self.codes[link]]

    def where(self, keep: Array) -> "Ends":
        return Ends(self.names, self.codes[keep])

    def mapped(self, convert: Callable[[str], Any], kind: type = bool) -> Array:
        """`convert` of every row's value, computed once for each distinct one."""
        return np.array([convert(str(value)) for value in self.names], kind)[self.codes]

    def renamed(self, convert: Callable[[str], str]) -> "Ends":
        distinct = ends_of(convert(str(name)) for name in self.names)
        return Ends(distinct.names, distinct.codes[self.codes])


@dataclass(frozen=True)
class Links:
    """In a network, both ends share one list of names."""

    left: Ends
    right: Ends
    scores: Floats | None = None
    lines: Array | None = None
    direction: Direction = "unstated"
    """A matrix lists an undirected edge both ways; "directed" and "undirected" are declared."""
    score_kind: str | None = None
    """A value of --score-kind, if the input says."""
    types: Ends | None = None
    may_be_counts: bool = True
    """False if the scores are known not to add up, even where they are whole numbers."""
    missing_score: float = np.nan
    """What an edge with no score counts as against `--min-edge-score`."""
    zero_is_absent: bool = False
    """Whether a row of weight 0 is no edge, as an entry of a matrix is."""
    extra: Mapping[str, Ends] = field(default_factory=dict)
    """Further columns by their role, until they have had their effect."""
    nodes: NodeTable | None = None
    ontology: Ontology | None = None

    def __len__(self) -> int:
        return len(self.left.codes)

    def line(self, link: Any) -> int | None:
        return None if self.lines is None else int(self.lines[link])

    def label(self, link: Any) -> str:
        return f"{self.left.name(link)} – {self.right.name(link)}"

    def swapped(self) -> "Links":
        return replace(self, left=self.right, right=self.left)

    def where(self, keep: Mask) -> "Links":
        return self if keep.all() else self.take(keep)

    def take(self, rows: Array) -> "Links":
        return replace(
            self,
            left=self.left.where(rows),
            right=self.right.where(rows),
            scores=None if self.scores is None else self.scores[rows],
            lines=None if self.lines is None else self.lines[rows],
            types=self.types and self.types.where(rows),
            extra={role: column.where(rows) for role, column in self.extra.items()},
        )

    def touch(self, is_wanted: Callable[[str], bool]) -> Mask:
        """Which links have such a name at either end."""
        return self.left.mapped(is_wanted) | self.right.mapped(is_wanted)

    def without(
        self, rows: Mask, reading: Reading, noun: str, why: str, advice: str = ""
    ) -> "Links":
        """Leave some out, and say so."""
        if rows.any():
            first, what = np.argmax(rows), f"{count(rows.sum(), noun)} {why}".strip()
            place = "" if self.lines is None else f" on {reading.unit} {self.line(first)}"
            reading.note(
                f"Left out {what}, such as {quote(self.label(first))}{place}. {advice}".strip()
            )
        return self.where(~rows)

    def with_types(self, types: Iterable[str]) -> "Links":
        return replace(self, types=ends_of(types))

    def with_reverses(self, which: Mask) -> "Links":
        """With these links the other way round too, unless they are already. Names are shared."""
        back = np.flatnonzero(which & ~np.isin(self.swapped().keys(), self.keys()))
        both = self.take(np.r_[: len(self), back])
        both.left.codes[len(self) :] = self.right.codes[back]
        both.right.codes[len(self) :] = self.left.codes[back]
        return both

    def keys(self) -> Array:
        """A number that links share if they have the same source, target and type."""
        keys = self.left.codes.astype(np.int64) * len(self.right.names) + self.right.codes
        return keys if self.types is None else keys * len(self.types.names) + self.types.codes

    def with_shared_names(self, lone: Iterable[Hashable] = ()) -> "Links":
        """With one list of the names that are in use, in order of first appearance, then `lone`."""
        numbers = dict(zip(self.left.names, itertools.count()))
        found = map(numbers.get, self.right.names, itertools.repeat(-1))
        renumbered = np.fromiter(found, np.int32)
        for at in np.flatnonzero(renumbered < 0).tolist():
            renumbered[at] = numbers.setdefault(self.right.names[at], len(numbers))
        ends = np.column_stack([self.left.codes, renumbered[self.right.codes]]).ravel()
        first_seen = np.full(len(numbers), len(ends))
        np.minimum.at(first_seen, ends, np.arange(len(ends)))
        order = np.argsort(first_seen)[: np.count_nonzero(first_seen < len(ends))]
        place = np.zeros(len(numbers), np.int32)
        place[order] = np.arange(len(order))
        unordered = list(numbers)
        names = [unordered[number] for number in order.tolist()]
        names = [*dict.fromkeys([*names, *lone])] if lone else names
        return replace(
            self, left=Ends(names, place[ends[::2]]), right=Ends(names, place[ends[1::2]])
        )


def ends_of(names: Iterable[Hashable], declared: Iterable[Hashable] = ()) -> Ends:
    numbers = {name: number for number, name in enumerate(dict.fromkeys(declared))}
    codes = np.fromiter((numbers.setdefault(name, len(numbers)) for name in names), np.int32)
    return Ends(list(numbers), codes)


def network(
    nodes: Iterable[Hashable],
    edges: Iterable[Sequence[Hashable]],
    direction: Direction,
) -> Links:
    """Edges between names. A name that is not among `nodes` is added after them."""
    ends = ends_of((name for edge in edges for name in edge[:2]), nodes)
    left, right = Ends(ends.names, ends.codes[::2]), Ends(ends.names, ends.codes[1::2])
    return Links(left, right, direction=direction)


def entries(
    row_names: Sequence[Hashable],
    column_names: Sequence[Hashable],
    rows: Array,
    cols: Array,
    values: Array | None,
) -> Links:
    """The entries of a matrix."""
    return Links(
        Ends(row_names, np.asarray(rows, np.int32)),
        Ends(column_names, np.asarray(cols, np.int32)),
        None if values is None else np.asarray(values, np.float64),
        direction="matrix",
    )


def joined(parts: Iterable[Array], kind: type) -> Array:
    return np.concatenate([np.empty(0, kind), *parts], dtype=kind)
