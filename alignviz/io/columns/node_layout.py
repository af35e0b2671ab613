"""Where the rows of a node table start."""

from ..text.numbers import is_number
from ..text.table import Row, Table
from . import roles
from .layout import MOST_TITLE_ROWS, IsNode, Layout, all_numbers, belong


def find_node_layout(table: Table, is_node: IsNode) -> Layout:
    """For a table with a row for each node, where a header is the rule."""
    rows = table.head
    start = 0
    while start < min(len(rows) - 1, MOST_TITLE_ROWS) and table.width > 1:
        filled = [cell for cell in rows[start].cells if cell]
        below = rows[start + 1].cell(0)
        is_above_header = roles.are_nouns([below]) and not (
            is_node(below) or belong([below], rows[start + 2 :])
        )
        is_title = len(filled) == 1 and bool(rows[start].cells[0])
        if is_node(filled[0]) or not (is_title or is_above_header):
            break
        start += 1
    first, body = (rows[start], rows[start + 1 :]) if rows else (Row(1, []), [])
    width = max((len(row.cells) for row in rows[start:]), default=0)
    name = first.cell(0)
    are_words = bool(name) and roles.are_nouns([name]) and not belong([name], body)
    above_numbers = any(
        cell and not is_number(cell) and all_numbers([row.cell(at) for row in body[:50]])
        for at, cell in enumerate(first.cells[:30])
    )
    is_data = is_node(name) or is_node(first.cell(1)) or belong([name], body)
    if name and is_data and not (are_words or above_numbers or table.text.file.kind == "parquet"):
        comments = (table.cells_of(text) for line, text in table.comments if line < first.line)
        headings = next((cells for cells in comments if len(cells) == width > 1), [])
        return Layout(headings, rows[start:], rows[:start], first.line, width)
    headings = first.cells
    if body and all(len(row.cells) == len(headings) + 1 for row in body):
        # R gives its row names no heading.
        headings = ["", *headings]
    return Layout(headings, body, rows[:start], first.line + 1, max(len(headings), table.width))
