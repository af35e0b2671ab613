"""Pins and prunes: recorded by node name, and resolved to numbers for a run."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import Literal

import numpy as np

from ..errors import InputError
from .arrays import Array, Ids, Mask, invert, unmatched
from .candidates import Candidates
from .graph import Graph
from .pattern import Pattern, pattern_of
from .prunes import Box, Prunes

EditKind = Literal["pin", "prune", "prune_block", "prune_nodes", "prune_below", "adopt"]
Relation = Literal["exact", "broader", "narrower", "related"]
"""What the node of B is to the node of A, as in SKOS."""

MAX_BLOCK_PAIRS = 5_000_000


@dataclass(frozen=True)
class Edit:
    """One step of curation.

    - `pin`, `prune`: the pairs `zip(a, b)`. Of two such edits on one pair, the later holds.
    - `prune_block`: every pair of a node in `a` and a node in `b`.
    - `prune_nodes`: every pair that has a node of `a` or of `b`, so those stay unmatched.
    - `prune_below`: every pair that scores below `threshold`. One that is no candidate scores 0.

    - `adopt`: the pairs `zip(a, b)` of a rival alignment. `infer` gives them where it cannot tell
      the two apart, and takes them for no evidence.

    The three prunes of many pairs spare pinned ones.
    """

    kind: EditKind
    a: tuple[Hashable, ...] = ()
    b: tuple[Hashable, ...] = ()
    threshold: float = 0.0
    relation: Relation = "exact"
    """Of a pin. Any but an exact one rules its pair out, and leaves both nodes free."""
    author: str = ""
    time: str = field(default="", compare=False)
    """In ISO 8601, or as a file gave it."""
    note: str = ""
    source: str = ""
    """The file of decisions that it came from, if it was not made here."""
    change: str = ""
    """What has happened to its nodes since it was made."""
    justification: str = ""
    """If a program made it: how, as a term of SSSOM."""
    confidences: tuple[float | None, ...] = ()
    """Empty, or that program's for each pair."""

    @property
    def effect(self) -> EditKind:
        """What it comes to for a run."""
        return "prune" if self.kind == "pin" and self.relation != "exact" else self.kind

    def signed(self, author: str) -> "Edit":
        """As made now by `author`, unless it already tells who or what made it."""
        if self.author or self.time or self.source or self.justification:
            return self
        return replace(self, author=author, time=datetime.now(UTC).isoformat(timespec="seconds"))

    def describe(self) -> str:
        if self.kind == "prune_below":
            return f"Prune candidates scoring below {self.threshold:g}"
        if self.kind == "prune_block":
            return f"Prune a box of {len(self.a):,} × {len(self.b):,} nodes"
        if self.kind == "prune_nodes":
            nodes = self.a + self.b
            whose = nodes[0] if len(nodes) == 1 else f"{len(nodes):,} nodes"
            return f"Prune all candidates of {whose}"
        if self.kind == "adopt":
            return f"Adopt the rival's {len(self.a):,} pairs"
        what = f"{self.a[0]} ↔ {self.b[0]}" if len(self.a) == 1 else f"{len(self.a):,} pairs"
        verb = self.kind if self.effect == self.kind else f"{self.relation}:"
        return f"{verb.capitalize()} {what}"


@dataclass(frozen=True, eq=False)
class Constraints:
    """What a list of edits comes to."""

    pins: Ids
    """The B node pinned to each A node, or -1."""
    forbidden: Pattern
    open_a: Mask
    """Nodes of A that a method may match: neither pinned nor pruned whole."""
    open_b: Mask
    boxes: tuple[Box, ...] = ()
    """Those too large to list, of which `forbidden` holds only the candidates."""
    all_but: Pattern | None = None
    """The candidates, if a prune by score has ruled out every other pair."""

    @property
    def prunes(self) -> Prunes:
        return Prunes(self.forbidden, self.boxes, self.all_but)

    def allows(self, rows: Array, cols: Array) -> Mask:
        """Which of these pairs a method may add to the pinned ones."""
        allowed = self.open_a[rows] & self.open_b[cols]
        if prunes := self.prunes:
            allowed &= ~prunes.cover(rows, cols)
        return allowed

    @property
    def restricts(self) -> bool:
        return bool(self.prunes) or not (self.open_a.all() and self.open_b.all())

    def pinning(self, mate: Ids) -> "Constraints":
        """With these pairs of open nodes pinned too."""
        open_b = self.open_b & (invert(mate, len(self.open_b)) < 0)
        pins = np.maximum(self.pins, mate)
        return replace(self, pins=pins, open_a=self.open_a & (mate < 0), open_b=open_b)

    def releasing(self, nodes: Mask | bool = True) -> "Constraints":
        """Without the pins of these nodes of A."""
        released = np.where(nodes, self.pins, np.int32(-1))
        open_b = self.open_b | (invert(released, len(self.open_b)) >= 0)
        pins = np.where(nodes, np.int32(-1), self.pins)
        return replace(self, pins=pins, open_a=self.open_a | (released >= 0), open_b=open_b)

    def forbidding(self, mate: Ids) -> "Constraints":
        rows, old = np.flatnonzero(mate >= 0), self.forbidden
        forbidden = pattern_of(old.shape, np.r_[old.rows, rows], np.r_[old.cols, mate[rows]])
        return replace(self, forbidden=forbidden)

    def obeyed_by(self, mate: Ids) -> "Constraints":
        """These constraints, less those that `mate` breaks."""
        size_b, forbidden = len(self.open_b), self.forbidden
        pins = np.where(self.pins == mate, self.pins, np.int32(-1))
        open_a = (self.open_a | (self.pins >= 0) | (mate >= 0)) & (pins < 0)
        used_b = (invert(self.pins, size_b) >= 0) | (invert(mate, size_b) >= 0)
        open_b = (self.open_b | used_b) & (invert(pins, size_b) < 0)
        obeyed = forbidden.subset(mate[forbidden.rows] != forbidden.cols)
        return Constraints(pins, obeyed, open_a, open_b)

    def enforce(self, mate: Ids) -> Ids:
        """`mate` with the pins added and all that the edits rule out removed."""
        rows = np.flatnonzero(mate >= 0)
        rows = rows[self.allows(rows, mate[rows])]
        obedient = self.pins.copy()
        obedient[rows] = mate[rows]
        return obedient


def resolve_edits(
    a: Graph, b: Graph, candidates: Candidates | None, edits: Sequence[Edit]
) -> Constraints:
    """Raises `InputError` for an unknown name or for two pins that share a node."""
    open_a, open_b = np.ones(a.n_nodes, bool), np.ones(b.n_nodes, bool)
    pinned: dict[tuple[int, int], None] = {}
    pruned: list[tuple[Array, Array]] = [(unmatched(0), unmatched(0))]
    boxes: list[Box] = []
    all_but = None
    for edit in edits:
        rows, cols = _numbers(a, edit.a, "A"), _numbers(b, edit.b, "B")
        if edit.effect == "pin":
            pinned.update(dict.fromkeys(zip(rows.tolist(), cols.tolist(), strict=True)))
        elif edit.effect == "prune":
            pruned.append((rows, cols))
            for pair in zip(rows.tolist(), cols.tolist(), strict=True):
                pinned.pop(pair, None)
        elif edit.kind == "prune_nodes":
            open_a[rows], open_b[cols] = False, False
        elif edit.kind == "prune_block":
            pruned.append(_block(rows, cols, candidates))
            if len(rows) * len(cols) > MAX_BLOCK_PAIRS:
                boxes.append((invert(rows, a.n_nodes) >= 0, invert(cols, b.n_nodes) >= 0))
        elif edit.kind == "prune_below" and candidates is not None:
            weak = candidates.weights < edit.threshold
            pruned.append((candidates.pattern.rows[weak], candidates.pattern.cols[weak]))
            all_but = candidates.pattern if edit.threshold > 0 else all_but

    pins = _one_to_one(a, b, list(pinned))
    rows, cols = (np.concatenate(side) for side in zip(*pruned, strict=True))
    unpinned = pins[rows] != cols
    forbidden = pattern_of((a.n_nodes, b.n_nodes), rows[unpinned], cols[unpinned])
    open_a, open_b = open_a & (pins < 0), open_b & (invert(pins, b.n_nodes) < 0)
    return Constraints(pins, forbidden, open_a, open_b, tuple(boxes), all_but)


def _numbers(graph: Graph, names: tuple[Hashable, ...], side: str) -> Ids:
    numbers = graph.locate(names) if names else unmatched(0)
    if (numbers < 0).any():
        raise InputError(
            f"A pin or prune names {names[int(numbers.argmin())]!r}, which is not a node of "
            f"{side}. Correct the name or remove that edit."
        )
    return numbers


def _block(rows: Ids, cols: Ids, candidates: Candidates | None) -> tuple[Array, Array]:
    if len(rows) * len(cols) <= MAX_BLOCK_PAIRS:
        return np.repeat(rows, len(cols)), np.tile(cols, len(rows))
    if candidates is None:
        raise InputError(
            f"That box holds {len(rows) * len(cols):,} pairs, and without candidates at most "
            f"{MAX_BLOCK_PAIRS:,} can be pruned at once. Choose a smaller box."
        )
    pattern = candidates.pattern
    inside = np.isin(pattern.rows, rows) & np.isin(pattern.cols, cols)
    return pattern.rows[inside], pattern.cols[inside]


def _one_to_one(a: Graph, b: Graph, pairs: list[tuple[int, int]]) -> Ids:
    pins, owners = unmatched(a.n_nodes), unmatched(b.n_nodes)
    for row, col in pairs:
        if pins[row] >= 0 or owners[col] >= 0:
            other_row, other_col = (row, pins[row]) if pins[row] >= 0 else (owners[col], col)
            raise InputError(
                f"The pins {a.names[other_row]} ↔ {b.names[other_col]} and "
                f"{a.names[row]} ↔ {b.names[col]} conflict: a node has only one partner. "
                "Remove one of them."
            )
        pins[row], owners[col] = col, row
    return pins
