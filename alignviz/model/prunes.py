"""The pairs that are pruned, which may be far too many to list."""

from dataclasses import dataclass

from .arrays import Array, Mask
from .pattern import Pattern

Box = tuple[Mask, Mask]
"""Some nodes of A, and some of B."""


@dataclass(frozen=True, eq=False)
class Prunes:
    """`listed` has every pruned candidate. The rest matters to a method that looks beyond them."""

    listed: Pattern
    boxes: tuple[Box, ...] = ()
    all_but: Pattern | None = None
    """If given, every pair outside it is pruned."""

    def __bool__(self) -> bool:
        return bool(len(self.listed) or self.boxes) or self.all_but is not None

    @property
    def shape(self) -> tuple[int, int]:
        return self.listed.shape

    def cover(self, rows: Array, cols: Array) -> Mask:
        """Which of these pairs are pruned, unless they are pinned."""
        pruned = self.listed.find(rows, cols) >= 0
        for in_a, in_b in self.boxes:
            pruned |= in_a[rows] & in_b[cols]
        if self.all_but is not None:
            pruned |= self.all_but.find(rows, cols) < 0
        return pruned

    def transposed(self) -> "Prunes":
        all_but = None if self.all_but is None else self.all_but.transpose()[0]
        return Prunes(self.listed.transpose()[0], tuple((b, a) for a, b in self.boxes), all_but)
