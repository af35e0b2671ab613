"""Counts (`id:count|id:count`): sets in which each item has an amount."""

import re
from collections.abc import Iterator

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
