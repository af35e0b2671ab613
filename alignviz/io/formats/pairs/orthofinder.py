"""Groups of orthologues: a column for each species, one list for a group, or a row for a member."""

import re
from collections.abc import Sequence
from typing import Any

from ...columns import roles
from ...columns.choice import note_ends
from ...columns.headings import chosen_columns
from ...columns.layout import Layout, layout_below, report
from ...links import Links
from ...names.resolve import Resolver
from ...reading import count, examples
from ...text.table import Table
from .groups import Group, pairs_of_groups

_GROUP = re.compile(r"(?:N\d+\.H)?OG\d{7}|OG\d?_\d+|\S+:")


def _layout(table: Table) -> Layout:
    """The header, if there is one, names the roles or is the row above the first group."""
    if layout := layout_below(table, lambda cells: None not in _long_columns(cells)[:2]):
        return layout
    rows = table.head
    start = next((at for at, row in enumerate(rows[:10]) if _GROUP.fullmatch(row.cell(0))), 0)
    headings, titles = rows[start - 1].cells if start else [], rows[: max(start - 1, 0)]
    first_line = rows[start].line if rows else 1
    return Layout(headings, rows[start:], titles, first_line, max(len(headings), table.width))


def _long_columns(headings: list[str]) -> list[int | None]:
    return [roles.find(headings, role) for role in ("group", "node", "network")]


def fits_pairs(table: Table, resolver: Resolver) -> bool:
    layout = _layout(table)
    group, node, network = _long_columns(layout.headings)
    if group is not None and node is not None:
        others = {*range(min(layout.width, 30))} - {group, node, network}
        samples = (layout.sample(at)[:20] for at in others)
        are_pairs = any(2 * sum(map(resolver.is_node, cells)) > len(cells) for cells in samples)
        return not (
            are_pairs or roles.name_columns(layout.headings) or table.reading.own("columns")
        )
    firsts = layout.sample(0)[:20]
    are_groups = bool(firsts) and all(map(_GROUP.fullmatch, firsts))
    return are_groups and not any(resolver.is_node(name.rstrip(":")) for name in firsts)


def read_pairs(table: Table, resolver: Resolver) -> Links:
    reading, layout = table.reading, _layout(table)
    report(layout, table)
    group, node, network = _long_columns(layout.headings)
    is_long = group is not None and node is not None
    is_wide = not is_long and layout.width > 2 and not layout.sample(0)[0].endswith(":")
    # Each group's line and its genes, by their column or species if the file tells these apart.
    groups: dict[str | int, tuple[int, dict[Any, list[str]]]] = {}
    samples: dict[Any, list[str]] = {at: [] for at in (1, 2) if is_wide}
    for row in table.rows(layout.first_line):
        name = "" if is_wide else row.cell(group or 0)
        members = groups.setdefault(name or row.line, (row.line, {}))[1]
        for at in [node or 0] if is_long else range(1, len(row.cells)):
            species = at if is_wide else row.cell(network) if network is not None else None
            genes = [gene.strip() for gene in row.cell(at).split(",") if gene.strip()]
            members.setdefault(species, []).extend(genes)
            samples.setdefault(species, []).extend(genes[:3])
    sides: Sequence[Any] = chosen_columns(reading, layout.headings, layout.width)[:2] * is_wide
    if not sides and len(samples) > 1:
        sides = resolver.best_columns({key: genes[:1000] for key, genes in samples.items()})
        if is_wide and layout.width > 3:
            note_ends(layout, sides[0], sides[1], reading)
    found, strangers = [], []
    for line, members in groups.values():
        genes = [gene for each in members.values() for gene in each]
        lists = [members.get(side, []) for side in sides]
        if not sides:
            lists = [[*filter(lookup.knows, genes)] for lookup in (resolver.a, resolver.b)]
            strangers += [gene for gene in genes if gene not in lists[0] and gene not in lists[1]]
        found.append(Group(line, dict.fromkeys(lists[0], 1.0), dict.fromkeys(lists[1], 1.0)))
    if strangers:
        reading.note(
            f"Left out {count(len(strangers), 'member')} in neither network: {examples(strangers)}."
        )
    return pairs_of_groups(found, table)
