"""METIS: "nodes edges [format [constraints]]", then a line of neighbours for each node."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....errors import InputError
from ...attributes import NodeTable
from ...links import Ends, Links
from ...reading import count, quote
from ...text.blocks import Text
from ...text.numbers import is_whole
from ...text.table import Table
from .declared import weight_of

_HEADER = re.compile(r"(\d{1,18}) (\d{1,18})(?: ([01]{1,3})(?: (\d{1,4}))?)?", re.ASCII)
_SUFFIXES = (".graph", ".mgraph", ".metis")


class Header(NamedTuple):
    nodes: int
    edges: int
    skipped: int
    """How many numbers describe the node itself, before its neighbours."""
    step: int
    """2 if a weight follows each neighbour."""

    def neighbours(self, words: list[str]) -> list[str] | None:
        """None if the line cannot be one of this file."""
        found = words[self.skipped :: self.step]
        is_complete = len(words) >= self.skipped and (len(words) - self.skipped) % self.step == 0
        are_nodes = all(is_whole(word) and 0 < int(word) <= self.nodes for word in found)
        return found if is_complete and are_nodes else None


def _header(words: list[str]) -> Header | None:
    match = _HEADER.fullmatch(" ".join(words))
    if not match:
        return None
    sizes, node_weights, edge_weights = map(int, (match[3] or "").zfill(3))
    skipped = sizes + node_weights * int(match[4] or 1)
    return Header(int(match[1]), int(match[2]), skipped, 1 + edge_weights)


def fits(table: Table) -> bool:
    rows = [" ".join(row.cells).split() for row in table.head]
    header = _header(rows[0]) if len(rows) > 2 and table.delimiter in " \t" else None
    if header is None:
        return False
    is_ragged = len(set(map(len, rows[1:]))) > 2
    if is_ragged and table.text.file.suffix in _SUFFIXES:
        return True
    if any(header.neighbours(row) is None for row in rows[1:-1]):
        return False
    # An edge list passes for METIS only until the counts and the symmetry are checked.
    try:
        _parse(table.text)
    except InputError:
        first_neighbours = [row[header.skipped :][:1] for row in rows[1:]]
        return is_ragged and len(rows[0]) == 2 and _repeat(first_neighbours)
    return True


def _repeat(firsts: list[list[str]]) -> bool:
    """Lines that start alike are no adjacency list, so a METIS file that is damaged."""
    return len(set(map(tuple, firsts))) < len(firsts)


def read(table: Table) -> Links:
    table.reading.show([], (row.cells for row in table.head))
    return _parse(table.text)


def _parse(text: Text) -> Links:
    # A blank line is a node with no neighbour.
    reading = text.reading
    lines = (
        (at, line.split()) for at, line in text.lines(blank=True) if line[:1] not in ("%", "#")
    )
    number, words = next((each for each in lines if each[1]), (1, []))
    header = _header(words)
    if header is None:
        problem = f"{quote(' '.join(words))} is not a METIS header"
        raise reading.error(problem, "It should read: nodes edges.", number)
    reading.check_size(header.nodes, number)
    degrees: list[int] = []
    targets: list[int] = []
    weights: list[float] = []
    own: list[str] = []
    for number, words in lines:
        if len(degrees) == header.nodes and not words:
            continue
        found = header.neighbours(words) if len(degrees) < header.nodes else None
        if found is None:
            problem = f"{quote(' '.join(words))} is not a line of METIS for {header.nodes:,} nodes"
            raise reading.other_format(problem, number)
        degrees.append(len(found))
        targets += map(int, found)
        own.append(" ".join(words[: header.skipped]))
        if header.step == 2:
            weights += map(weight_of, words[header.skipped + 1 :: 2])
    rows, cols = np.repeat(np.arange(len(degrees)), degrees), np.array(targets, np.int64) - 1
    # Writers differ on whether a self-loop is listed once or twice.
    loops = int(np.sum(rows == cols))
    if not len(rows) <= 2 * header.edges <= len(rows) + loops:
        problem = f"it declares {count(header.edges, 'edge')} and lists {len(rows) / 2:,g}"
        if len(rows) < 2 * header.edges:
            raise reading.truncated(problem, number)
        raise reading.error(problem, "Correct its first line.")
    if not np.array_equal(np.sort(rows * header.nodes + cols), np.sort(cols * header.nodes + rows)):
        raise reading.other_format("it does not list every edge at both its ends, as METIS does")
    names = range(1, header.nodes + 1)
    links = Links(Ends(names, rows.astype(np.int32)), Ends(names, cols.astype(np.int32)))
    nodes = (
        NodeTable(list(map(str, names[: len(own)])), {"weight": own}) if header.skipped else None
    )
    scores = np.array(weights) if weights else None
    return replace(links, scores=scores, direction="undirected", nodes=nodes).where(rows <= cols)
