"""Cytoscape's exported edge table, which names an edge "source (interaction) target"."""

import re
from dataclasses import replace

import numpy as np

from ...columns import headings as words
from ...columns.extract import read_coded
from ...columns.layout import Layout, report
from ...links import Links, network
from ...reading import quote
from ...text.table import Table
from ..graphs.declared import weight_of

_INTERACTION = re.compile(r" \(([^()]*)\) ")


def _name_column(table: Table) -> int | None:
    headings = table.head[0].cells if table.head else []
    rows = table.head[1:20]
    for at, heading in enumerate(headings):
        is_name = words.plain(heading) in ("name", "sharedname")
        if is_name and 2 * sum(bool(_INTERACTION.search(row.cell(at))) for row in rows) > len(rows):
            return at
    return None


def fits(table: Table) -> bool:
    return _name_column(table) is not None and not words.name_columns(table.head[0].cells)


def read(table: Table) -> Links:
    reading, name = table.reading, _name_column(table)
    if name is None:
        raise reading.error(
            "it has no column headed name with cells such as 'A (pp) B'",
            f"Name another format with {reading.flag('format')}.",
        )
    header, *body = table.head
    layout = Layout(header.cells, body, [], header.line + 1, len(header.cells))
    report(layout, table)
    kind, score = words.type_column(header.cells), words.weight_column(header.cells, ())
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
    return replace(links, scores=weights, may_be_counts=words.may_hold_counts(header.cells[score]))
