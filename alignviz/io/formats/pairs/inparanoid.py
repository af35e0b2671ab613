"""InParanoid's tables: "table", with a row for each group, and "sqltable", one for each member."""

from ...columns.layout import Layout, layout_below, report
from ...links import Links
from ...names.resolve import Resolver
from ...reading import examples, quote
from ...text.numbers import is_number, is_whole
from ...text.table import Row, Table
from ..graphs.declared import weight_of
from .groups import Group, pairs_of_groups


def _group_layout(table: Table) -> Layout | None:
    return layout_below(table, lambda cells: list(map(str.lower, cells[2:4])) == ["ortoa", "ortob"])


def _is_member(cells: list[str]) -> bool:
    """A group's number, its bit score, the species, the member's score and its name."""
    if len(cells) not in (5, 6) or not is_whole(cells[0]) or not is_number(cells[1]):
        return False
    return not is_number(cells[2]) and 0 <= weight_of(cells[3]) <= 1


def fits_pairs(table: Table, resolver: Resolver) -> bool:
    rows = [row.cells for row in table.head]
    rows = rows[1:] if rows and not is_whole(rows[0][0]) else rows
    are_members = len(rows) > 1 and all(map(_is_member, rows[:20])) and rows[0][0] == rows[1][0]
    return bool(_group_layout(table)) or (are_members and len({row[2] for row in rows[:20]}) == 2)


def read_pairs(table: Table, resolver: Resolver) -> Links:
    if layout := _group_layout(table):
        report(layout, table)
        rows = table.rows(layout.first_line)
        groups = [Group(row.line, _members(row, 2, table), _members(row, 3, table)) for row in rows]
        return pairs_of_groups(groups, table)
    rows = table.rows(1)
    headings = rows.pop(0).cells if rows and not is_whole(rows[0].cell(0)) else []
    table.reading.show(headings, (row.cells for row in rows))
    species = list(dict.fromkeys(row.cell(2) for row in rows))
    by_number: dict[str, Group] = {}
    for row in rows:
        if not _is_member(row.cells):
            raise _not_a_row(row, table)
        if len(species) != 2:
            raise table.reading.error(
                f"it has the species {examples(species)}", "Give a table of exactly two."
            )
        group = by_number.setdefault(row.cells[0], Group(row.line, {}, {}))
        side = group.left if row.cells[2] == species[0] else group.right
        side[row.cells[4]] = float(row.cells[3])
    return pairs_of_groups(list(by_number.values()), table)


def _members(row: Row, column: int, table: Table) -> dict[str, float]:
    words = row.cell(column).split()
    scores = list(map(weight_of, words[1::2]))
    if not words or len(words) % 2 or not all(0 <= score <= 1 for score in scores):
        raise _not_a_row(row, table)
    return dict(zip(words[::2], scores, strict=True))


def _not_a_row(row: Row, table: Table) -> Exception:
    return table.reading.error(
        f"{quote(' '.join(row.cells))} is not a row of InParanoid",
        f"Correct it, or choose columns with {table.reading.flag('columns')}.",
        row.line,
    )
