"""A name followed by its candidates, with no scores."""

import re

import numpy as np

from ...columns.headings import name_columns
from ...columns.layout import IsNode, find_layout, report
from ...links import Links, ends_of
from ...names.resolve import Resolver
from ...text.cells import Cells
from ...text.numbers import is_number
from ...text.table import Table

_INNER_SEPARATOR = re.compile(r"[\s,;]+")


def fits_pairs(table: Table, resolver: Resolver) -> bool:
    """Whether what follows the first two names is more names, rather than scores."""
    table, is_node = table.trimmed, resolver.is_node
    layout = find_layout(table, is_node)
    if name_columns(layout.headings) not in (None, (0, 1), (1, 0)):
        return False
    lists = [_members(row.cells[1:], is_node) for row in layout.body]
    if all(members and is_number(members[0]) and not is_node(members[0]) for members in lists):
        return False
    extras = [name for members in lists for name in members[1:]]
    known = [name for name in extras if is_node(name)]
    if not known or len(known) < len(extras) / 10:
        return False
    if not all(map(is_number, known)):
        numeric_column = all(len(members) > 1 and is_number(members[1]) for members in lists)
        return not numeric_column and not (layout.headings[2:] and len(set(map(len, lists))) == 1)
    owners = layout.sample(0)
    sizes = set(map(len, lists))
    if len(known) < len(extras) / 2 or layout.headings[2:] or len(set(owners)) < len(owners):
        return False
    if len(sizes) > 1:
        return True
    as_lists = sizes != {2}
    if len(set(extras)) > 1:
        table.reading.note(
            "The numbers after the first two columns could be scores or nodes. They were read as "
            + ("nodes; if they are scores, give" if as_lists else "scores; if they are nodes, give")
            + f" --candidates-format {'pairs' if as_lists else 'lists'}."
        )
    return as_lists


def read_pairs(table: Table, resolver: Resolver) -> Links:
    table, is_node = table.trimmed, resolver.is_node
    layout = find_layout(table, is_node)
    report(layout, table)

    def extract(cells: Cells) -> list[tuple[int, str, list[str]]]:
        rows = zip(cells.lines.tolist(), cells.rows(), strict=True)
        return [(line, row[0], _members(row[1:], is_node)) for line, row in rows if row]

    lists = [each for part in table.collect(extract, layout.first_line) for each in part]
    sizes = [len(members) for _, _, members in lists]
    left = ends_of(owner for _, owner, members in lists for _ in members)
    right = ends_of(name for _, _, members in lists for name in members)
    return Links(left, right, lines=np.repeat([line for line, _, _ in lists], sizes))


def _members(cells: list[str], is_node: IsNode) -> list[str]:
    """One cell may hold the whole list, unless it is itself a name."""
    if cells and _INNER_SEPARATOR.search(cells[0]) and not is_node(cells[0]):
        pieces = _INNER_SEPARATOR.split(cells[0])
        if any(map(is_node, pieces)):
            cells = [*pieces, *cells[1:]]
    return [cell for cell in cells if cell]
