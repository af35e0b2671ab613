"""Cytoscape's exported edge table, which names an edge "source (interaction) target"."""

import re
from dataclasses import replace

from ...columns import roles
from ...columns.choice import Columns
from ...columns.extract import read_columns
from ...columns.layout import Layout, layout_below, report
from ...links import Links, network
from ...reading import quote
from ...text.numbers import mostly_numbers
from ...text.table import Table

_INTERACTION = re.compile(r" \(([^()]*)\) ")


def _find(table: Table) -> tuple[Layout, int] | None:
    """The layout, and the column that names the edges."""
    layout = layout_below(table, lambda cells: roles.find(cells, "edge name") is not None)
    for at, heading in enumerate(layout.headings if layout else ()):
        cells = layout.sample(at)[:20] if layout and roles.has(heading, "edge name") else []
        if layout and 2 * sum(bool(_INTERACTION.search(cell)) for cell in cells) > len(cells):
            return layout, at
    return None


def fits(table: Table) -> bool:
    found = _find(table)
    return found is not None and not roles.name_columns(found[0].headings)


def read(table: Table) -> Links:
    reading, found = table.reading, _find(table)
    if found is None:
        raise reading.other_format("it has no column headed name with cells such as 'A (pp) B'")
    layout, name = found
    report(layout, table)
    kind, score = roles.find(layout.headings, "type"), roles.find(layout.headings, "score", "count")
    for at, heading in enumerate(layout.headings if score is None else ()):
        if mostly_numbers(layout.sample(at)) and not roles.has(heading, "label"):
            reading.note(
                f"Column {quote(heading)} is not used. If it holds weights, head it weight."
            )
    columns = Columns(name, name, score, {} if kind is None else {"type": kind})
    rows = read_columns(table, layout, columns, scores_required=False)
    edges = []
    for row in range(len(rows)):
        cell, stated = str(rows.left.name(row)), rows.types and rows.types.name(row)
        parts = cell.split(f" ({stated}) ")
        edges.append(
            [parts[0], str(stated), parts[1]] if len(parts) == 2 else _INTERACTION.split(cell)
        )
        if len(edges[-1]) != 3:
            raise reading.error(
                f"{quote(cell)} is not one source (interaction) target",
                "Export the network itself from Cytoscape, as CX or GraphML.",
                rows.line(row),
            )
    ends = network((), (edge[::2] for edge in edges), "unstated")
    return replace(rows, left=ends.left, right=ends.right).with_types(edge[1] for edge in edges)
