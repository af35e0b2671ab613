"""smat: a line "rows columns entries", then triples counted from 0."""

from ...links import Links
from ...names.resolve import Resolver
from ...text.numbers import is_number, is_whole
from ...text.table import Table
from .coordinates import read_entries


def fits_pairs(table: Table, resolver: Resolver) -> bool:
    return fits(table, resolver.shape)


def fits(table: Table, shape: tuple[int, int] | None = None) -> bool:
    """Whether a file of any name is smat. `shape` is what candidates would have."""
    if not _starts_with_its_size(table):
        return False
    height, breadth, declared = map(int, table.head[0].cells)
    expected = sorted((height, breadth)) == sorted(shape) if shape else height == breadth
    if expected or declared > 10:
        other = "pairs" if shape else "edges"
        table.reading.note(
            f"Took '{height} {breadth} {declared}' for the size of a matrix. "
            f"If it is data, give {table.reading.flag('format')} {other}."
        )
        return True
    return False


def _starts_with_its_size(table: Table) -> bool:
    if len(table.head) < 2 or any(len(row.cells) != 3 for row in table.head[:-1]):
        return False
    first, *body = (row.cells for row in table.head)
    body = [row for row in body if len(row) == 3]
    if not all(map(is_whole, first)) or not all(is_whole(cell) for row in body for cell in row[:2]):
        return False
    height, breadth, declared = map(int, first)
    if not all(
        int(row[0]) < height and int(row[1]) < breadth and is_number(row[2]) for row in body
    ):
        return False
    if table.text.head_is_all and declared == len(body):
        return True
    # One that was cut short must be refused, not read as edges. No weight stands out so.
    weights = [int(row[2]) for row in body if is_whole(row[2])]
    if declared > len(body) > 3 and declared > 10 * max(weights, default=1):
        return True
    lines = sum(block.data.count(b"\n") for block in table.text.blocks())
    return not table.text.head_is_all and 0 <= lines - table.head[0].line - declared <= 2


def read(table: Table) -> Links:
    return read_entries(table, 0)
