"""The "row column value" lines that smat and MatrixMarket share."""

import numpy as np

from ....model.arrays import Array
from ...links import Links, entries
from ...reading import count, quote
from ...text.cells import Cells
from ...text.numbers import NumberReader, indices, is_whole
from ...text.parallel import release_memory
from ...text.table import Row, Table

# A file can declare any number of entries, so room for more than this is made as they come.
_MOST_RESERVED = 1 << 25


def read_size(table: Table, numbers: int) -> tuple[Row, list[int]]:
    """The line that declares the rows, the columns and perhaps the number of entries."""
    row = _commented_size(table) if numbers == 3 else None
    row = row or (table.head[0] if table.head else Row(1, []))
    if len(row.cells) != numbers or not all(map(is_whole, row.cells)):
        means = table.reading.flag("format") or "its suffix"
        raise table.reading.error(
            f"{quote(' '.join(row.cells))} is not the size of a matrix",
            f"It should read: {' '.join(['rows', 'columns', 'entries'][:numbers])}. "
            f"If the file is of another kind, say so with {means}.",
            row.line,
        )
    size = list(map(int, row.cells))
    table.reading.check_size(max(size[:2]), row.line)
    return row, size


def _commented_size(table: Table) -> Row | None:
    """Some collections put the size in a comment, so that the file also reads as an edge list."""
    above = [each for each in table.comments if table.head and each[0] < table.head[0].line]
    row = Row(above[-1][0], table.cells_of(above[-1][1])) if above else Row(1, [])
    if len(row.cells) != 3 or not all(map(is_whole, row.cells)):
        return None
    first, *others = (each.cells for each in table.head)
    if len(first) != 3 or not all(map(is_whole, first)):
        return row
    ends = (
        (int(cell), int(size))
        for each in others
        for cell, size in zip(each[:2], first, strict=False)
        if is_whole(cell)
    )
    return row if any(end > size for end, size in ends) else None


def read_entries(table: Table, base: int) -> Links:
    header, (height, breadth, declared) = read_size(table, 3)
    body = [row for row in table.head if row.line > header.line]
    # Some collections say "pattern" and write values, or the other way round.
    has_values = not body or len(body[0].cells) != 2
    reading, width = table.reading, 2 + has_values
    reading.show(["row", "column", "value"][:width], (row.cells for row in body))
    names = range(base, base + height), range(base, base + breadth)
    numbers = NumberReader(reading, (row.cell(2) for row in body), table.delimiter)

    def extract(cells: Cells) -> list[Array]:
        wrong = cells.widths < width if table.delimiter != " " else cells.widths != width
        if wrong.any():
            line, row = cells.lines[wrong][0], cells.where(wrong).rows()[0]
            problem = f"{quote(' '.join(row))} has {count(len(row), 'number')} instead of {width}"
            if line == table.text.unfinished_line:
                raise reading.truncated(problem, line)
            raise reading.error(problem, "Correct the line.", line)
        ends = [indices(cells.column(at), cells.lines, names[at], reading) for at in (0, 1)]
        values = numbers(cells.column(2), cells.lines) if has_values else np.empty(0)
        return [*ends, values, cells.lines[-1:].copy()]

    # Each part is copied and let go as it comes, so that the next one reuses its memory.
    kinds = (np.int32, np.int32, np.float64)[:width]
    columns = [np.empty(min(declared, _MOST_RESERVED), kind) for kind in kinds]
    found, last_line = 0, header.line
    for *part, lines in table.parts(extract, header.line + 1, note_comments=False):
        start, found, last_line = found, found + len(part[0]), lines.max(initial=last_line)
        for column, values in zip(columns, part, strict=False):
            if found > len(column):
                column.resize(max(found, min(2 * found, declared)), refcheck=False)
            column[start:found] = values
    release_memory(found)
    check_count(table, declared, found, last_line)
    return entries(*names, columns[0], columns[1], columns[2] if has_values else None)


def check_count(table: Table, declared: int, found: int, last_line: int) -> None:
    problem = f"it declares {count(declared, 'entry', 'entries')} and ends after {found:,}"
    if found < declared:
        raise table.reading.truncated(problem, last_line)
    if found > declared:
        raise table.reading.error(problem, "Correct the size that it declares.", last_line)
