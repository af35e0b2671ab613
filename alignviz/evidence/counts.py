"""Counts (`id:count|id:count`): sets in which each item has an amount."""

import re
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from .column import Column
from .sets import Sets

_COUNT = re.compile(r"(.+):\s*((?:0|[1-9]\d{0,14})(?:\.\d+)?(?:[eE]-?\d\d?)?)")


class Counts(Sets):
    kind = "counts"

    @staticmethod
    def suits(column: Column) -> bool:
        """Identifiers such as `GO:0005634` and `HGNC:5` look alike, but share their first part."""
        if not column.is_text or column.holds_names:
            return False
        seen: set[str] = set()
        for items in column.items:
            found = {match[1] for match in map(_COUNT.fullmatch, items) if match}
            if len(found) < len(items):
                return False
            seen |= found
        return len(seen) > 1 and any(len(items) > 1 for items in column.items)

    @staticmethod
    def amounts(items: list[str]) -> Iterator[tuple[str, float]]:
        parts = (item.rpartition(":") for item in items)
        return ((item, min(float(amount), 1e15)) for item, _, amount in parts)


def item_matrix(column: Column) -> tuple[sparse.csr_array, list[str]]:
    """Which nodes, A's first, hold which items, whatever their case or amount; and the items."""
    cells = column.items
    if Counts.suits(column):
        cells = [[item for item, _ in Counts.amounts(cell)] for cell in cells]
    spellings: dict[str, str] = {}
    held = [{spellings.setdefault(item.casefold(), item) for item in cell} for cell in cells]
    numbers = {item: number for number, item in enumerate(spellings.values())}
    cols = np.array([n for cell in held for n in sorted(map(numbers.__getitem__, cell))], np.int32)
    rows = np.ones(len(cols)), cols, np.cumsum([0, *map(len, held)])
    return sparse.csr_array(rows, (len(cells), len(numbers) + 1)), list(numbers)
