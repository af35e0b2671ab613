"""OrthoFinder's Orthologues and Orthogroups tables: a list of genes for each species."""

import re

from ...columns.headings import chosen_columns
from ...columns.layout import Layout, report
from ...links import Links
from ...names.resolve import Resolver
from ...text.table import Table
from .groups import Group, pairs_of_groups

_GROUP = re.compile(r"(?:N\d+\.H)?OG\d{7}")


def _layout(table: Table) -> Layout:
    """The header, if there is one, is the row above the first group."""
    rows = table.head
    start = next((at for at, row in enumerate(rows[:10]) if _GROUP.fullmatch(row.cell(0))), 0)
    headings, titles = rows[start - 1].cells if start else [], rows[: max(start - 1, 0)]
    first_line = rows[start].line if rows else 1
    return Layout(headings, rows[start:], titles, first_line, max(len(headings), table.width))


def fits_pairs(table: Table, resolver: Resolver) -> bool:
    layout = _layout(table)
    firsts = layout.sample(0)[:20]
    are_groups = bool(firsts) and all(map(_GROUP.fullmatch, firsts))
    return are_groups and layout.width > 2 and not any(map(resolver.is_node, firsts))


def read_pairs(table: Table, resolver: Resolver) -> Links:
    reading, layout = table.reading, _layout(table)
    report(layout, table)
    samples = {
        at: [gene for cell in layout.sample(at) for gene in list(_genes(cell))[:3]]
        for at in range(1, max(layout.width, 3))
    }
    left, right = chosen_columns(reading, layout.headings, layout.width)[
        :2
    ] or resolver.best_columns(samples)
    if layout.width > 3 and not reading.own("columns"):
        reading.note(
            f"Took the genes from columns {layout.describe(left)} and {layout.describe(right)}. "
            f"Choose others with {reading.flag('columns')}."
        )
    groups = [
        Group(row.line, _genes(row.cell(left)), _genes(row.cell(right)))
        for row in table.rows(layout.first_line)
    ]
    return pairs_of_groups(groups, table)


def _genes(cell: str) -> dict[str, float]:
    return {gene.strip(): 1.0 for gene in cell.split(",") if gene.strip()}
