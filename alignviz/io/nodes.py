"""Reading a node table, and joining it to its network."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..model.arrays import Ids
from ..model.graph import Graph
from ..model.origin import Origin
from ..model.pattern import pattern_of
from .attributes import NodeTable, spread
from .columns import headings as words
from .columns.layout import report
from .columns.node_layout import find_node_layout
from .detect import open_table
from .formats import objects
from .names.lookup import AMBIGUOUS, Lookup
from .names.mismatch import explain
from .options import ReadOptions
from .reading import Reading, count, examples, quote
from .text.cells import Cells
from .text.source import File, is_file
from .text.values import as_text

Columns = list[tuple[str, Any]]
_SAMPLE = 2000


def read_nodes(
    source: Any, graph: Graph, side: str, options: ReadOptions | None = None
) -> tuple[Graph, Origin]:
    """`graph` with the table's attributes, and with its other nodes last. Raises `InputError`."""
    reading = Reading(f"{side}_nodes", options or ReadOptions())
    lookup = Lookup(graph, side.upper())
    if is_file(source):
        columns = _from_file(File(source, reading), lookup)
    else:
        objects.describe(source, reading)
        columns = _from_object(source, lookup, reading)
    table = _named(columns, lookup, reading)
    nodes, added = _place(table.names, lookup, reading)
    size = graph.n_nodes + len(added)
    former = np.arange(graph.n_nodes)
    attributes = {key: spread(values, former, size) for key, values in graph.attributes.items()}
    given = table.attributes(nodes, size)
    if replaced := [heading for heading in given if heading in attributes]:
        reading.note(f"Its columns {examples(replaced)} replace those of {graph.origin.name}.")
    if added:
        names = np.concatenate([graph.names, np.fromiter(added, object, len(added))])
        adjacency = pattern_of((size, size), graph.adjacency.rows, graph.adjacency.cols)
        ontology = graph.ontology and graph.ontology.with_nodes(added)
        graph = replace(graph, names=names, adjacency=adjacency, ontology=ontology)
    return replace(graph, attributes=attributes | given), reading.origin()


def _from_file(file: File, lookup: Lookup) -> Columns:
    table = open_table(file, "a table of nodes")
    layout = find_node_layout(table, lookup.knows)
    report(layout, table)

    def extract(cells: Cells) -> list[list[str]]:
        width = max(layout.width, 1)
        extra = cells.column(width).is_valid().to_numpy(zero_copy_only=False)
        if extra.any():
            raise table.reading.error(
                f"it has {cells.widths[extra][0]} columns where the table has {width}",
                "Put quotes around a value that holds the delimiter, or separate with tabs.",
                cells.lines[extra][0],
            )
        return [cells.column(at).fill_null("").to_pylist() for at in range(width)]

    parts = table.collect(extract, layout.first_line)
    columns = [[cell for part in each for cell in part] for each in zip(*parts, strict=True)]
    headings = [*layout.headings, *[""] * len(columns)]
    return list(zip(headings, columns, strict=False))


def _from_object(source: Any, lookup: Lookup, reading: Reading) -> Columns:
    if objects.is_frame(source):
        reading.show(list(source.columns), source.head().itertuples(index=False))
        columns: Columns = [(str(key), values.tolist()) for key, values in source.items()]
        index = (str(source.index.name or ""), source.index.tolist())
        # Row numbers that pandas made up name the nodes only if no column does.
        if type(source.index).__name__ != "RangeIndex" or source.index.name:
            return [index, *columns]
        is_named = columns and _known(columns[0][1], lookup) > _known(index[1], lookup) / 2
        return columns if is_named and _are_distinct(columns[0][1], index[1]) else [index, *columns]
    if (
        isinstance(source, np.ndarray)
        and source.ndim == 2
        and len(source) == lookup.graph.n_nodes
        and source.dtype.kind in "biuf"
    ):
        return [("", lookup.graph.names.tolist()), ("features", source)]
    if hasattr(source, "items"):
        heading = str(getattr(source, "name", None) or "value")
        table = NodeTable.of_records(
            (name, value if isinstance(value, Mapping) else {heading: value})
            for name, value in source.items()
        )
        if any(map(lookup.knows, table.names[:_SAMPLE])) or not all(
            isinstance(each, Mapping | list) for each in dict(source).values()
        ):
            return [("", table.names), *table.columns.items()]
        # Keyed by heading, as a DataFrame is made.
        import pandas as pd

        return _from_object(pd.DataFrame(source), lookup, reading)
    if isinstance(source, list | tuple | set) and all(isinstance(x, Hashable) for x in source):
        return [("", list(source))]
    raise reading.error(
        "this kind of object cannot be read",
        "Give a path, a DataFrame, or a dict from each name to its attributes.",
    )


def _are_distinct(cells: Sequence[Any], row_numbers: Sequence[Any]) -> bool:
    """Whether a column names the nodes, where it could be a class number that looks like a name."""
    texts = set(map(as_text, cells))
    return len(texts) == len(cells) or not texts <= set(map(str, row_numbers))


def _known(cells: Sequence[Any], lookup: Lookup) -> int:
    """How many nodes the first cells name."""
    names = [cell for cell in cells[:_SAMPLE] if isinstance(cell, Hashable)]
    return len(set(lookup(names).tolist()) - {-1, AMBIGUOUS})


def _named(columns: Columns, lookup: Lookup, reading: Reading) -> NodeTable:
    """The first column names the nodes, unless another plainly does."""
    if not columns or not len(columns[0][1]):
        raise reading.error("it holds no nodes", "Give at least one, or leave it out.")
    is_index = [
        not heading and list(map(str, cells)) in _row_numbers(len(cells))
        for heading, cells in columns[:1]
    ]
    known = [_known(cells, lookup) for _, cells in columns[:10]]
    best = int(np.argmax(known))
    if is_index[0] and known[1:] and known[1] >= known[0]:
        best = 1
    elif known[best] <= 2 * known[0]:
        best = 0
    if best and columns[0][0]:
        reading.note(f"Took the names from column {quote(columns[best][0] or best + 1)}.")
    names = columns[best][1]
    attributes: dict[str, Sequence[Any]] = {}
    for at, (heading, cells) in enumerate(columns):
        is_serial = words.plain(heading) in ("id", "suid", "index") or (at == 0 and is_index[0])
        if at != best and not is_serial:
            repeated = not heading or heading in attributes
            attributes[f"{heading or 'column'} {at + 1}" if repeated else heading] = cells
    return NodeTable(names, attributes)


def _row_numbers(rows: int) -> list[list[str]]:
    return [list(map(str, range(first, first + rows))) for first in (0, 1)]


def _place(
    names: Sequence[Hashable], lookup: Lookup, reading: Reading
) -> tuple[Ids, list[Hashable]]:
    """The node of each row, or -1, and the names of the nodes to add."""
    graph = lookup.graph
    if not all(isinstance(name, Hashable) for name in names):
        raise reading.error("a name is a list or a dict", "Give hashable names, such as tuples.")
    nodes = lookup(names)
    unknown = [row for row in np.flatnonzero(nodes == -1).tolist() if as_text(names[row])]
    strangers = list(dict.fromkeys(names[row] for row in unknown))
    listed = len(np.unique(nodes[nodes >= 0]))
    if not listed and strangers:
        shown, cause = explain(strangers, lookup, None, reading)
        raise reading.error(f"it names no node of {lookup.title}", f"{shown} {cause}")
    if nameless := int(np.sum(nodes < 0)) - len(unknown):
        reading.note(f"Skipped {count(nameless, 'row')} with no name, or one of several nodes.")
    lookup.note_spellings(names, reading)
    numbers = {name: number for number, name in enumerate(strangers, graph.n_nodes)}
    nodes[unknown] = [numbers[names[row]] for row in unknown]
    if strangers:
        reading.note(f"Added {count(len(strangers), 'node')} with no edge: {examples(strangers)}.")
    if listed < graph.n_nodes:
        absent = np.setdiff1d(np.arange(graph.n_nodes), nodes)
        reading.note(
            f"It has no row for {count(len(absent), 'node')} of {lookup.title}: "
            f"{examples(graph.names[absent])}."
        )
    return nodes, strangers
