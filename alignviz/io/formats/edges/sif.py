"""Cytoscape's SIF: a node, a kind of interaction and any number of targets, or a lone node."""

from dataclasses import replace

import pyarrow as pa

from ...columns.layout import find_layout
from ...links import Links, network
from ...reading import quote
from ...text.blocks import Text
from ...text.numbers import NumberReader, is_number, mostly_numbers
from ...text.table import Table

_COMMON_KINDS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "interacts with", "->", "--"}


def fits(table: Table) -> bool:
    """Whether the middle column is a kind of interaction, in a file of any name."""
    rows = [row.cells for row in table.head if len(row.cells) > 1]
    if not rows or table.delimiter not in " \t" or any(len(row) == 2 for row in rows):
        return False
    kinds, sources = {row[1] for row in rows}, {row[0] for row in rows}
    targets = {name for row in rows for name in row[2:]}
    if kinds & (sources | targets) or any(map(is_number, kinds)) or find_layout(table).headings:
        return False
    few_kinds = len(kinds) * 3 <= len(rows) and len(kinds) < len(targets)
    # With three cells on every row, other kinds are the relations of triples.
    is_ragged = any(len(row.cells) != 3 for row in table.head)
    return kinds <= _COMMON_KINDS or (is_ragged and few_kinds and bool(sources & targets))


def as_table(text: Text) -> Table:
    # One tab anywhere makes spaces part of the names.
    has_tabs = any(b"\t" in line.strip() for line in text.head.splitlines())
    return Table(text, "\t" if has_tabs else " ")


def read(table: Table) -> Links:
    reading = table.reading
    reading.show(["source", "interaction", "target"], (row.cells for row in table.head))

    layout = find_layout(table)
    found = table.rows(layout.first_line if layout.headings and not layout.guessed_header else 1)
    rows = [[cell for cell in row.cells if cell] for row in found]
    for (line, _), row in zip(found, rows, strict=True):
        mixed = len(row) == 1 and _COMMON_KINDS.intersection(row[0].split()[1:2])
        if len(row) == 2 or mixed:
            raise reading.error(
                f"{quote(' '.join(row))} is not a node, an interaction and its targets"
                + (", separated by tabs as the other lines are" if mixed else ""),
                f"Correct it, or for a plain edge list give {reading.flag('format')} edges.",
                line,
            )
    nodes = (name for row in rows for name in (row[0], *row[2:]))
    links = network(nodes, ((row[0], target) for row in rows for target in row[2:]), "unstated")
    kinds = [row[1] for row in rows for _ in row[2:]]
    # Models of signalling write 1 and -1 for activation and inhibition.
    if {*kinds} <= {"1", "-1"} or not mostly_numbers({*kinds}):
        return links.with_types(kinds)
    reading.note("The interactions are numbers, and were taken for weights.")
    weights = NumberReader(reading, kinds[:300]).or_missing(pa.array(kinds))
    return replace(links, scores=weights, zero_is_absent=True)
