"""OrthoFinder's Orthologues and Orthogroups tables: a list of genes for each species."""

import re

from ...columns.headings import chosen_columns
from ...columns.layout import Layout, report
from ...links import Links
from ...names.resolve import Resolver
from ...text.table import Table
from .groups import Group, pairs_of_groups

_GROUP = re.compile(r"(?:N\d+\.H)?OG\d{7}")


def fits_pairs(table: Table, resolver: Resolver) -> bool:
    firsts = [row.cell(0) for row in table.head[1:20]]
    are_groups = bool(firsts) and all(map(_GROUP.fullmatch, firsts))
    return are_groups and len(table.head[0].cells) > 2 and not any(map(resolver.is_node, firsts))


def read_pairs(table: Table, resolver: Resolver) -> Links:
    reading = table.reading
    has_header = bool(table.head) and not _GROUP.fullmatch(table.head[0].cell(0))
    headings = table.head[0].cells if has_header else []
    first_line = table.head[0].line + has_header if table.head else 1
    layout = Layout(
        headings, table.head[has_header:], [], first_line, max(len(headings), table.width, 3)
    )
    report(layout, table)
    samples = {
        at: [gene for cell in layout.sample(at) for gene in list(_genes(cell))[:3]]
        for at in range(1, layout.width)
    }
    left, right = chosen_columns(reading, headings, layout.width)[:2] or resolver.best_columns(
        samples
    )
    if layout.width > 3 and not reading.own("columns"):
        reading.note(
            f"Took the genes from columns {layout.describe(left)} and {layout.describe(right)}. "
            f"Choose others with {reading.flag('columns')}."
        )
    groups = [
        Group(row.line, _genes(row.cell(left)), _genes(row.cell(right)))
        for row in table.rows(first_line)
    ]
    return pairs_of_groups(groups, table)


def _genes(cell: str) -> dict[str, float]:
    return {gene.strip(): 1.0 for gene in cell.split(",") if gene.strip()}
