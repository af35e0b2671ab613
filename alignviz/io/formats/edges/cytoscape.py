"""Cytoscape's exported edge table, which names an edge "source (interaction) target"."""

import re
from dataclasses import replace

import numpy as np

from ...columns import headings as words
from ...columns.extract import read_coded
from ...columns.layout import Layout, layout_below, report
from ...links import Links, network
from ...reading import quote
from ...text.table import Table
from ..graphs.declared import weight_of

_NAMES = {"name", "sharedname"}
_INTERACTION = re.compile(r" \(([^()]*)\) ")


def _find(table: Table) -> tuple[Layout, int] | None:
    """The layout, and the column that names the edges."""
    layout = layout_below(table, lambda cells: not _NAMES.isdisjoint(map(words.plain, cells)))
    for at, heading in enumerate(layout.headings if layout else ()):
        cells = layout.sample(at)[:20] if layout and words.plain(heading) in _NAMES else []
        if layout and 2 * sum(bool(_INTERACTION.search(cell)) for cell in cells) > len(cells):
            return layout, at
    return None


def fits(table: Table) -> bool:
    found = _find(table)
    return found is not None and not words.name_columns(found[0].headings)


def read(table: Table) -> Links:
    reading, found = table.reading, _find(table)
    if found is None:
        raise reading.error(
            "it has no column headed name with cells such as 'A (pp) B'",
            f"Name another format with {reading.flag('format')}.",
        )
    layout, name = found
    report(layout, table)
    kind, score = words.type_column(layout.headings), words.weight_column(layout.headings, ())
    wanted = [name, name if kind is None else kind, name if score is None else score]
    (names, kinds, scores), lines = read_coded(table, layout, wanted)
    edges = []
    for row, line in enumerate(lines):
        cell, stated = str(names.name(row)), str(kinds.name(row))
        parts = cell.split(f" ({stated}) ")
        parts = [parts[0], stated, parts[1]] if len(parts) == 2 else _INTERACTION.split(cell)
        if len(parts) != 3:
            raise reading.error(
                f"{quote(cell)} is not one source (interaction) target",
                "Export the network itself from Cytoscape, as CX or GraphML.",
                line,
            )
        edges.append(parts)
    links = network((), (edge[::2] for edge in edges), "unstated")
    links = links.with_types(edge[1] for edge in edges)
    if score is None:
        return links
    weights = np.array(list(map(weight_of, scores.names)))[scores.codes]
    return replace(
        links, scores=weights, may_be_counts=words.may_hold_counts(layout.headings[score])
    )
