"""What every format is read into: a list of links between named things."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from ..model.arrays import Array, Floats, Ids, Mask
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


@dataclass(frozen=True)
class Links:
    """In a network, both ends share one list of names."""

    left: Ends
    right: Ends
    scores: Floats | None = None
    lines: Array | None = None
    direction: Direction = "unstated"
    """A matrix lists an undirected edge both ways; "directed" and "undirected" are declared."""
    evalues: bool | None = None
    """Whether the scores are E-values, if the input says."""
    types: Ends | None = None
    may_be_counts: bool = True
    """False if the scores are known not to add up, even where they are whole numbers."""
    missing_score: float = np.nan
    """What an edge with no score counts as against `--min-edge-score`."""
    nodes: NodeTable | None = None
    is_ontology: bool = False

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

    def both_ways(self) -> "Links":
        """With each link followed, after all the others, by its reverse. Names must be shared."""
        names, sources, targets = self.left.names, self.left.codes, self.right.codes
        return replace(
            self,
            left=Ends(names, np.r_[sources, targets]),
            right=Ends(names, np.r_[targets, sources]),
            scores=None if self.scores is None else np.tile(self.scores, 2),
            lines=None if self.lines is None else np.tile(self.lines, 2),
            types=self.types and Ends(self.types.names, np.tile(self.types.codes, 2)),
            may_be_counts=False,
        )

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
    scores: Sequence[float] | None = None,
    types: Iterable[str] | None = None,
) -> Links:
    """Edges between names. A name that is not among `nodes` is added after them."""
    ends = ends_of((name for edge in edges for name in edge[:2]), nodes)
    weights = None if scores is None else np.asarray(scores, float)
    left, right = Ends(ends.names, ends.codes[::2]), Ends(ends.names, ends.codes[1::2])
    kinds = None if types is None else ends_of(types)
    return Links(left, right, weights, direction=direction, types=kinds)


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
