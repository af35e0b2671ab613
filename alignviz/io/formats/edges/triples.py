"""A knowledge graph as plain triples: a head, a relation and a tail on each row."""

from dataclasses import replace

from ...columns.choice import Columns
from ...columns.extract import read_columns
from ...columns.layout import Layout, find_layout, report
from ...columns.samples import overlap, sample_columns
from ...links import Links
from ...text.numbers import is_number, is_whole
from ...text.table import Table

_INITIALS = (["h", "r", "t"], ["s", "p", "o"])
# With fewer rows, whole-number weights could be like the nodes' numbers by chance.
_FEWEST_ROWS, _ROWS_TO_BE_SURE = 8, 1000


def fits(table: Table) -> bool:
    """Raises `InputError` if numbered triples could as well be edges with weights."""
    if table.width != 3:
        return False
    layout, reading = find_layout(table), table.reading
    last = layout.sample(2)
    are_numbers = all(map(is_number, last))
    if layout.headings or (are_numbers and not all(map(is_whole, last))):
        return False
    if are_numbers != all(map(is_number, layout.sample(0))):
        return False
    columns = sample_columns(table, layout, 3)
    heads, relations, tails = (set(column) - {""} for column in columns)
    outer, inner = overlap(heads, tails), overlap(heads, relations)
    if not are_numbers or not any(map(is_number, layout.sample(1))):
        is_apart = len(relations & (heads | tails)) <= len(relations) / 20
        are_few = len(relations) < len(tails) or (
            outer > 0.5 and 3 * len(relations) < len(columns[1])
        )
        # A weight is bound to be some node's number.
        return is_apart and are_few and outer > (0.15 if are_numbers else 0)
    rows = len(columns[0])
    if rows < _FEWEST_ROWS or not 1 < len(relations) <= len(tails) / 2:
        return False
    if outer < max(0.15 if rows >= _ROWS_TO_BE_SURE else 0.3, 2 * inner):
        return False
    as_edges = f"If its third column holds weights, give {reading.flag('columns')} 1,2,3."
    if rows < _ROWS_TO_BE_SURE:
        raise reading.error(
            "it seems to be triples of a head, a relation and a tail, as columns 1 and 3 share "
            "their names",
            f"If so, give {reading.flag('format')} triples, or {reading.flag('columns')} 1,3 to "
            f"leave out the relations. {as_edges}",
        )
    reading.note(f"Read as triples of a head, a relation and a tail. {as_edges}")
    return True


def read(table: Table) -> Links:
    layout = find_layout(table)
    first = layout.body[0] if layout.body else None
    if first and [cell.lower() for cell in first.cells] in _INITIALS:
        layout = Layout(first.cells, layout.body[1:], layout.titles, first.line + 1, 3)
    report(layout, table)
    return replace(
        read_columns(table, layout, Columns(0, 2, None, {"type": 1})), direction="directed"
    )
