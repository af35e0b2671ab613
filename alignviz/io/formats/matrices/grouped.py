"""A labelled matrix with further labels around it, such as the classes of a connectome's cells."""

import re
from typing import NamedTuple

from ...columns.layout import Layout
from ...links import Links, entries
from ...text.numbers import MISSING, is_number
from ...text.table import Row, Table
from .matrix import read_values, require_distinct

_MOST_ROWS_ABOVE, _MOST_COLUMNS_LEFT = 10, 6


class Corner(NamedTuple):
    header: int
    """The place in the table's head of the row that names the columns."""
    column: int
    """The column that names the rows."""


def _corner(rows: list[Row]) -> Corner | None:
    """Where a row and a column have the most names in common."""
    best, most = None, 2
    for header, row in enumerate(rows[:_MOST_ROWS_ABOVE]):
        for column in range(min(_MOST_COLUMNS_LEFT, len(row.cells) - 3)):
            labels = [cell for cell in row.cells[column + 1 :] if cell]
            # A row of values has numbers too, but they repeat, and it has a name.
            may_be_numbers = not row.cells[column] and len(set(labels)) == len(labels)
            across = {cell for cell in labels if may_be_numbers or not is_number(cell)}
            down = {other.cell(column) for other in rows[header + 1 :]} - {""}
            shared = len(across & down)
            needed = 0.8 if any(map(is_number, across & down)) else 0.25
            if shared > most and shared >= needed * min(len(across), len(down)):
                best, most = Corner(header, column), shared
    return best


def fits(table: Table) -> bool:
    rows = table.head
    corner = _corner(rows)
    if corner is None:
        return False
    header, body = rows[corner.header].cells, rows[corner.header + 1 :]
    labelled = [at for at in range(corner.column + 1, len(header)) if header[at]][:50]
    cells = [row.cell(at) for row in body[:20] if row.cell(corner.column) for at in labelled]
    values = [cell for cell in cells if cell.lower() not in MISSING]
    has_groups = any(any(row.cells[: corner.column]) for row in body) or any(
        any(row.cells[corner.column + 1 :]) for row in rows[: corner.header]
    )
    return has_groups and 10 * sum(map(is_number, values)) > 9 * len(values)


def read(table: Table) -> Links:
    reading, corner = table.reading, _corner(table.head)
    if corner is None:
        raise reading.other_format("no row and column of it share their labels")
    header, body = table.head[corner.header], table.head[corner.header + 1 :]
    layout = Layout(header.cells, body, [], header.line + 1, len(header.cells))
    columns = [at for at, cell in enumerate(header.cells) if at > corner.column and cell]
    labels = [header.cells[at] for at in columns]
    names, *values = read_values(table, layout, corner.column, columns, skip=True)
    require_distinct(names, labels, reading)
    links = entries(names, labels, *values)
    reading.note(
        f"Took the names from {reading.unit} {header.line} and column {corner.column + 1}, "
        "and passed over the labels around them."
    )
    above = [cell for row in table.head[: corner.header] for cell in row.cells[corner.column + 1 :]]
    left = [cell for row in body for cell in row.cells[: corner.column]]
    if _synaptic_side(above) == "pre" or _synaptic_side(left) == "post":
        reading.note("The columns are presynaptic, so edges run from a column to a row.")
        return links.swapped()
    return links


def _synaptic_side(cells: list[str]) -> str:
    found = (re.match(r"(pre|post)(?:\b|-?synaptic)", cell.lower()) for cell in cells)
    return next((match[1] for match in found if match), "")
