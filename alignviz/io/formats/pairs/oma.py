"""OMA's pairwise orthologues: two names, a relation such as 1:n, and perhaps a group's number."""

import re
from dataclasses import replace

from ...columns.choice import Columns
from ...columns.extract import read_columns
from ...columns.layout import Layout, find_layout, report
from ...links import Links
from ...names.resolve import Resolver
from ...text.numbers import is_whole
from ...text.table import Table

_RELATION = re.compile(r"(?:1|[mn]|many):(?:1|[mn]|many)")


def _relation_column(layout: Layout) -> int | None:
    """The standalone program writes the proteins' numbers before their names."""
    for at in (2, 4):
        cells = layout.sample(at)
        if cells and all(map(_RELATION.fullmatch, cells)):
            return at
    return None


def fits_pairs(table: Table, resolver: Resolver) -> bool:
    if not any(_RELATION.fullmatch(cell) for row in table.head[:3] for cell in row.cells[2:5]):
        return False
    layout = find_layout(table, resolver.is_node)
    at = _relation_column(layout)
    if at is None or layout.width > at + 3 or "score" in layout.heading(at + 1).lower():
        return False
    return all(is_whole(cell) or cell in ("", "None", "n/a") for cell in layout.sample(at + 1))


def read_pairs(table: Table, resolver: Resolver) -> Links:
    rows = [row for row in table.head if any(map(_RELATION.fullmatch, row.cells))] or table.head
    layout = Layout([], rows, [], rows[0].line if rows else 1, table.width)
    at = _relation_column(layout) or 2
    layout = replace(layout, width=at + 3)
    report(layout, table)
    links = read_columns(table, layout, Columns(at - 2, at - 1))

    def identifier(header: str) -> str:
        """The standalone program keeps the whole header of a sequence."""
        return header if " " not in header or resolver.is_node(header) else header.split()[0]

    return replace(
        links, left=links.left.renamed(identifier), right=links.right.renamed(identifier)
    )
