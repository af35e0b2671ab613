"""A name followed by its candidates: in further cells, or as a list that Python printed."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...columns import roles
from ...columns.layout import IsNode, Layout, find_layout, report
from ...links import Links, ends_of
from ...names.resolve import Resolver
from ...text.numbers import is_number, mostly_numbers
from ...text.table import Table
from ..graphs.declared import weight_of

_INNER_SEPARATOR = re.compile(r"[\s,;]+")
# A quoted name in a printed list, perhaps with its score, as in [('x', 0.9), ('y', 0.2)].
_PRINTED = re.compile(r"""(['"])(.*?)\1(?:\s*[,:]\s*(?:np\.\w+\()?([-+.\d][-+.\deE]*))?""")
_BARE = re.compile(r"()([^\s,;|\[\]()]+)()")


def list_column(layout: Layout) -> int | None:
    """Bio-ML's files have the answer before the list, and that is no candidate's column."""
    for at in range(1, min(layout.width, 10)):
        is_listed = any(re.match(r"""[\[({]+['"].*[\])}]$""", x) for x in layout.sample(at)[:20])
        is_headed = roles.has(layout.heading(at), "candidates") and not mostly_numbers(
            layout.sample(at)
        )
        if (is_listed and at == 1) or (is_headed and (is_listed or at > 1)):
            return at
    return None


def printed_lists(rows: Iterable[tuple[int, Any, str]]) -> Links:
    """From each row's line, its name and its list."""
    found = [
        (line, owner, *each[1:])
        for line, owner, text in rows
        for each in _PRINTED.findall(text) or _BARE.findall(text)
    ]
    lines, owners, names, scores = ([each[at] for each in found] for at in range(4))
    values = np.array([*map(weight_of, scores)]) if all(scores) else None
    return Links(ends_of(owners), ends_of(names), values, np.array(lines))


def fits_pairs(table: Table, resolver: Resolver) -> bool:
    """Whether what follows the first two names is more names, rather than scores."""
    table, is_node = table.trimmed, resolver.is_node
    layout = find_layout(table, is_node)
    if list_column(layout):
        return True
    if roles.name_columns(layout.headings) not in (None, (0, 1), (1, 0)):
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
    rows = table.rows(layout.first_line)
    if at := list_column(layout):
        table.reading.note(f"Took the candidates from the lists in column {layout.describe(at)}.")
        owner = min(roles.name_columns(layout.headings[:at]) or [0])
        return printed_lists((row.line, row.cell(owner), row.cell(at)) for row in rows)
    lists = [(line, cells[0], _members(cells[1:], is_node)) for line, cells in rows]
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
