"""A longer look at a table than its head gives, for telling what its columns hold."""

from collections.abc import Sequence, Set
from itertools import islice

from ..text.blocks import Block
from ..text.cells import split
from ..text.numbers import is_whole
from ..text.table import Table
from .layout import Layout

_ROWS = 30_000


def sample_columns(table: Table, layout: Layout, width: int) -> list[list[str]]:
    """The first `width` columns of some thousands of rows."""
    data = b"".join(block.data for block in islice(table.text.blocks(), 2))
    cells = split(Block(1, data), table.delimiter, table.comment_marks)
    cells = cells.where(
        (cells.lines >= layout.first_line) & (cells.lines < layout.first_line + _ROWS)
    )
    return [cells.column(at).fill_null("").to_pylist() for at in range(width)]


def overlap(one: Set[str], other: Set[str]) -> float:
    """Of the values in either, the share that is in both."""
    return len(one & other) / max(len(one | other), 1)


def is_running_number(cells: Sequence[str]) -> bool:
    if not cells or not is_whole(cells[0]):
        return False
    return all(cell == str(number) for number, cell in enumerate(cells, int(cells[0])))
