"""Adjacency lists, as Gephi and networkx write them: a node, then its neighbours."""

from ...columns.layout import find_layout, stem
from ...links import Links, network
from ...text.numbers import is_number
from ...text.table import Table


def fits(table: Table) -> bool:
    """Raises `InputError` if it could as well be an edge list with further columns."""
    rows = [row.cells for row in table.head]
    widths = set(map(len, rows))
    if max(widths, default=0) < 3 or not all(map(all, rows)) or find_layout(table).headings:
        return False
    names = {name for row in rows for name in row[:2]}
    extras = [name for row in rows for name in row[2:]]
    known = sum(name in names for name in extras) / len(extras)
    is_one_row_each = len({row[0] for row in rows}) == len(rows)
    are_numbers = all(map(is_number, extras))
    if len(widths) > 2 and is_one_row_each:
        stems = {stem(name) for name in names}
        is_gephi = table.delimiter == ";" and not any(map(is_number, extras))
        if known > 0.5 or is_gephi or all(stem(name) in stems for name in extras):
            table.reading.note(
                "Each row was read as a node and its neighbours. If only two of its cells are an "
                f"edge, choose them with {table.reading.flag('columns')}."
            )
            return True
    # Weights and dates are numbers too, and a few of them are bound to be the names of nodes.
    are_distinct = all(len(set(row)) == len(row) for row in rows)
    is_ragged = len(widths) > 1 and len(extras) > 2
    is_unlike_weights = not are_numbers or (
        is_one_row_each and are_distinct and (max(widths) > 3 or is_ragged)
    )
    is_stray_delimiter = table.delimiter != "\t" and len(extras) == 1
    are_linked = not {row[0] for row in rows}.isdisjoint(name for row in rows for name in row[1:])
    if known > 0.8 and are_linked and is_unlike_weights and not is_stray_delimiter:
        raise table.reading.error(
            "its later columns name nodes too, so it seems to be lists of neighbours",
            f"If so, give {table.reading.flag('format')} adjacency. If each row is one edge, "
            f"choose its two ends with {table.reading.flag('columns')}.",
        )
    return False


def read(table: Table) -> Links:
    table.reading.show([], (row.cells for row in table.head))

    found = table.rows(table.head[0].line if table.head else 1)
    rows = [[cell for cell in row.cells if cell] for row in found]
    edges = ((row[0], other) for row in rows for other in row[1:])
    return network((name for row in rows for name in row), edges, "unstated")
