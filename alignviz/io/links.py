"""What every format is read into: a list of links between named things."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from ..model.arrays import Array, Floats, Ids, Mask
from ..model.ontology import Ontology
from ..model.pattern import ascending
from .attributes import NodeTable

Direction = Literal["unstated", "directed", "undirected", "matrix"]


@dataclass(frozen=True)
class Ends:
    """One end of every link, as positions in a list of distinct names."""

    names: Sequence[Hashable]
    """A `range` if the input only numbers its nodes."""
    codes: Ids

    def name(self, link: Any) -> Hashable:
        return self.names[self.codes[link]]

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
        if keep.all():
            return self
        return replace(
            self,
            left=Ends(self.left.names, self.left.codes[keep]),
            right=Ends(self.right.names, self.right.codes[keep]),
            scores=None if self.scores is None else self.scores[keep],
            lines=None if self.lines is None else self.lines[keep],
            types=self.types and Ends(self.types.names, self.types.codes[keep]),
        )

    def with_types(self, types: Iterable[str]) -> "Links":
        return replace(self, types=ends_of(types))

    def with_reverses(self, which: Mask) -> "Links":
        """With these links the other way round too, unless they are already. Names are shared."""
        back = self.where(which).swapped()
        back = back.where(~np.isin(back.keys(), self.keys()))
        left, right = (
            Ends(one.names, np.r_[one.codes, other.codes])
            for one, other in ((self.left, back.left), (self.right, back.right))
        )
        both = replace(self, left=left, right=right, lines=None)
        if self.types and back.types:
            both = replace(
                both, types=Ends(self.types.names, np.r_[self.types.codes, back.types.codes])
            )
        return (
            both if self.scores is None else replace(both, scores=np.r_[self.scores, back.scores])
        )

    def keys(self) -> Array:
        """A number that links share if they have the same source, target and type."""
        keys = self.left.codes.astype(np.int64) * len(self.right.names) + self.right.codes
        return keys if self.types is None else keys * len(self.types.names) + self.types.codes

    def with_shared_names(self) -> "Links":
        """With one list of the names that are in use, in order of first appearance."""
        numbers = {name: number for number, name in enumerate(self.left.names)}
        renumbered = np.fromiter(
            (numbers.setdefault(name, len(numbers)) for name in self.right.names), np.int32
        )
        ends = np.column_stack([self.left.codes, renumbered[self.right.codes]]).ravel()
        first_seen = np.full(len(numbers), len(ends))
        np.minimum.at(first_seen, ends, np.arange(len(ends)))
        order = np.argsort(first_seen)[: np.count_nonzero(first_seen < len(ends))]
        place = np.zeros(len(numbers), np.int32)
        place[order] = np.arange(len(order))
        unordered = list(numbers)
        names = [unordered[number] for number in order.tolist()]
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


def repeats(rows: Array, cols: Array, width: int) -> tuple[int, list[tuple[int, int]]]:
    """How many pairs repeat an earlier one, and a few of them."""
    if ascending(rows, cols):
        return 0, []
    keys = rows.astype(np.int64)
    keys *= width
    keys += cols
    keys.sort()
    again = keys[1:][keys[1:] == keys[:-1]]
    return len(again), [divmod(key, width) for key in np.unique(again[:1000])[:4].tolist()]
