"""A full matrix as a table, with or without labels. Zero, or an empty cell, is no entry."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....model.arrays import Array
from ...columns.layout import Layout, report
from ...columns.roles import name_columns
from ...links import Links, entries, joined
from ...names.resolve import Resolver
from ...reading import Reading, count, quote
from ...text.cells import Cells, as_mask
from ...text.numbers import MISSING, NumberReader, is_number, is_whole, readings
from ...text.table import Row, Table

_EMPTY_CELLS = pa.array(["NA", "N/A", "-", "."])
_FEWEST_HEAD_ROWS = 10


def _rows(table: Table) -> tuple[list[Row], list[Row]]:
    """The titles, and the rows of the matrix itself."""
    rows = table.trimmed.head
    widest = max((len(row.cells) for row in rows[1:]), default=0)
    start = 0
    while start < len(rows) - 2 and len(rows[start].cells) < max(widest - 1, 2):
        if _holds_values(rows[start].cells):
            break
        start += 1
    return rows[:start], rows[start:]


def _holds_values(cells: Sequence[str]) -> bool:
    return all(cell.lower() in MISSING or is_number(cell) for cell in cells[:50])


def _column_labels(rows: list[Row]) -> list[str]:
    """R leaves out the corner, and so does a table that is separated by blanks."""
    header = rows[0].cells
    has_corner = not header[0] or len(header) >= max(len(row.cells) for row in rows)
    blanks = [""] * (len(rows[-1].cells) - len(header)) if not rows[-1].cell(0) else []
    return header[1:] + blanks if has_corner else header


def _is_labelled(rows: list[Row]) -> bool:
    """Whether a header stands above rows of a label and values."""
    # Gephi leaves a node with no label blank, in its row and in its column.
    blanks = [at for at, row in enumerate(rows) if at and not row.cells[0]]
    if len(rows) < 2 + len(blanks) or any(rows[0].cell(at) or rows[0].cell(0) for at in blanks):
        return False
    corner, labels = rows[0].cells[0], _column_labels(rows)
    # Judged by the first columns, so that a stray one further on is reported for what it is.
    numeric_body = sum(_holds_values(row.cells[1:5]) for row in rows[1:20]) > len(rows[1:20]) / 2
    return numeric_body and not (is_number(corner) and labels != rows[0].cells)


def _has_header_only(rows: list[Row]) -> bool:
    """A square of values below the nodes' names, as pandas writes with index=False."""
    width = len(rows[0].cells) if rows else 0
    is_square = width > 3 and (width == len(rows) - 1 or width > 20)
    if not is_square or not rows[0].cells[0] or _holds_values(rows[0].cells):
        return False
    firsts = [row.cells[0] for row in rows[1:]]
    return _is_bare(rows[1:]) and len(rows[1].cells) == width and not _are_labels(firsts, rows[0])


def _are_labels(firsts: list[str], header: Row) -> bool:
    return len(set(firsts)) == len(firsts) and bool(set(firsts) & set(header.cells))


def _is_bare(rows: list[Row]) -> bool:
    width = len(rows[0].cells) if rows else 0
    return width > 1 and all(len(r.cells) == width and _holds_values(r.cells) for r in rows[:3])


def _are_renamed(names: list[str], labels: list[str]) -> bool:
    """Whether R made the columns' labels from the rows': V1 from 1, X101 from 101, A.B from A-B."""

    def as_r_has_it(name: str) -> str:
        return re.sub(r"[^\w.]", ".", name if name[:1].isalpha() else "X" + name)

    if len(labels) < 3 or not names:
        return False
    numbered = [f"V{number}" for number in range(1, len(labels) + 1)]
    is_square = len(names) == len(labels) or len(labels) > len(names) >= _FEWEST_HEAD_ROWS
    # Three numbered columns beside row numbers are more likely an edge list with weights.
    is_numbered = labels == numbered and len(labels) > 3
    return is_square and (is_numbered or labels[: len(names)] == list(map(as_r_has_it, names)))


def fits(table: Table) -> bool:
    rows = _rows(table)[1]
    if _has_header_only(rows) and not name_columns(rows[0].cells):
        return True
    if _is_labelled(rows):
        labels, seen = _column_labels(rows), {row.cells[0] for row in rows[1:]}
        shared = len(seen & set(labels))
        if len(labels) > 1 and len(seen) > 1 and shared > 0.8 * len(seen):
            return True
        if name_columns(labels) or len(seen) < len(rows) - 1:
            return False
        if _are_renamed([row.cells[0] for row in rows[1:]], labels):
            return True
        has_word_labels = not any(map(is_number, labels))
        if shared > max(1, min(len(seen), len(labels)) / 2) and (
            has_word_labels or not rows[0].cells[0]
        ):
            return True
        is_square = len(labels) == len(rows) - 1
        return len(labels) > 8 and (
            not all(map(is_whole, seen)) or (is_square and not rows[0].cells[0])
        )
    if not _is_bare(rows):
        return False
    width = len(rows[0].cells)
    if width > 20 or (width > 6 and width == len(rows)):
        return True
    if width != len(rows) or any(len(row.cells) != width for row in rows):
        return False
    # A few numbered edges with weights and times make a square too.
    square = np.array([[next(iter(readings(c).values()), 0) for c in row.cells] for row in rows])
    signs = [np.isin(square, (0, 1)).all(), (square == square.T).all(), not square.diagonal().any()]
    return bool(any(signs) if width > 3 else all(signs[1:]) or (width == 3 and signs[0]))


def fits_pairs(table: Table, resolver: Resolver) -> bool:
    is_node, shape = resolver.is_node, resolver.shape
    rows = _rows(table)[1]
    if _is_labelled(rows):
        labels, corner = _column_labels(rows)[:200], rows[0].cells[0]
        has_corner = any(len(row.cells) != len(rows[0].cells) + 1 for row in rows[1:])
        known = sum(map(is_node, labels))
        if not corner and not name_columns(labels) and (known or len(labels) > 8):
            return True
        is_header = not (has_corner and is_node(corner)) and not name_columns(rows[0].cells)
        if is_header and len(labels) > 8 and not any(is_node(row.cell(1)) for row in rows[1:50]):
            return True
        # A pair whose first name is unknown also starts with a stranger, then a node and a number.
        enough = 3 if all(map(is_number, labels[1:])) else 2
        return is_header and known >= max(enough, len(labels) / 10)
    if not _is_bare(rows):
        return False
    width = len(rows[0].cells)
    are_pairs = all(is_node(row.cell(0)) and is_node(row.cell(1)) for row in rows[:50])
    if table.text.head_is_all and sorted((len(rows), width)) == sorted(shape):
        return width > 3 or not are_pairs
    return width > 20 or (width > 3 and width in shape and not are_pairs)


def require_distinct(names: list[str], labels: list[str], reading: Reading) -> None:
    for side, each in (("rows", names), ("columns", labels)):
        for name, times in Counter(each).most_common(1):
            if times > 1:
                raise reading.error(
                    f"{times} {side} are labelled {quote(name)}", "Give each its own label."
                )


def read(table: Table) -> Links:
    reading = table.reading
    titles, rows = _rows(table)
    if not rows:
        return entries([], [], np.empty(0), np.empty(0), None)
    header_only = reading.role != "candidates" and _has_header_only(rows)
    labelled = not header_only and (_is_labelled(rows) or not _holds_values(rows[0].cells))
    labels = rows[0].cells if header_only else _column_labels(rows) if labelled else []
    headings = ["", *labels] if labelled else labels
    width = len(headings) or max(len(row.cells) for row in rows)
    layout = Layout(headings, rows[bool(headings) :], titles, rows[0].line + bool(headings), width)
    names, *values = read_values(table.trimmed, layout, 0, range(labelled, width))
    for at, (name, label) in enumerate(zip(names, labels, strict=False)):
        if labelled and not name and not label:
            names[at] = labels[at] = f"unlabelled {at + 1}"
            reading.note("A node with no label is called by its place, as in 'unlabelled 1'.")
    if labelled and len(names) == len(labels) and names != labels and _are_renamed(names, labels):
        reading.note(
            f"Took the column {quote(labels[0])} for the row {quote(names[0])}, "
            "and so on, as R names them."
        )
        labels = names
    require_distinct(names if labelled else [], labels, reading)
    if labelled or (header_only and len(names) == width):
        return entries(names if labelled else labels, labels, *values)
    return entries(range(len(names)), range(width), *values)


def read_values(
    table: Table, layout: Layout, names_at: int, columns: Sequence[int], skip: bool = False
) -> tuple[list[str], Array, Array, Array]:
    """The rows' names, and the row, column and value of each entry in `columns`.

    `skip` passes over the rows with no name and the cells beyond the header.
    """
    report(layout, table)
    reading, width = table.reading, layout.width
    place = np.full(width + 1, -1)
    place[columns] = np.arange(len(columns))
    sample = (row.cell(at) for row in layout.body[:20] for at in columns[:50])
    numbers = NumberReader(reading, sample, table.delimiter)

    def extract(cells: Cells) -> tuple[list[str], Array, Array, Array, Array]:
        cells = cells.where(as_mask(cells.column(names_at).is_valid())) if skip else cells
        texts, row_of, column_of = cells.flat()
        filled = as_mask(pc.and_not(texts.is_valid(), pc.is_in(texts, _EMPTY_CELLS)))
        wrong = cells.widths < width
        if table.delimiter != " ":
            wrong &= cells.lines == table.text.unfinished_line
        wrong[row_of[filled & (column_of >= width)]] = True
        if wrong.any() and not skip:
            at = np.argmax(wrong)
            problem = f"it has {count(cells.widths[at], 'cell')} where the matrix has {width}"
            raise reading.error(problem, "Correct it, or save the file again.", cells.lines[at])
        cols = place[np.minimum(column_of, width)]
        wanted = filled & (cols >= 0)
        values = numbers(texts.filter(wanted), cells.lines[row_of[wanted]])
        kept = np.flatnonzero(wanted)[values != 0]
        names = cells.column(names_at).fill_null("").to_pylist()
        return names, cells.lines, cells.lines[row_of[kept]], cols[kept], values[values != 0]

    names, *parts = zip(*table.parts(extract, layout.first_line), strict=True)
    lines, entry_lines, cols = (joined(each, np.int32) for each in parts[:3])
    rows = np.searchsorted(lines, entry_lines)
    return [name for part in names for name in part], rows, cols, joined(parts[3], np.float64)
