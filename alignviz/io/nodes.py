"""Reading a node table, and joining it to its network."""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..model.arrays import Ids
from ..model.graph import Graph
from ..model.origin import Origin
from ..model.pattern import pattern_of
from .attributes import NodeTable, spread
from .columns import roles
from .columns.layout import report
from .columns.node_layout import find_node_layout
from .columns.samples import is_running_number
from .detect import open_table
from .formats import objects
from .formats.graphs.node_link import load_json, records
from .names.iris import local_name
from .names.lookup import AMBIGUOUS, Lookup
from .names.mismatch import explain
from .names.spellings import refuse_rounded
from .options import ReadOptions
from .reading import Reading, count, examples, quote
from .text.blocks import Text
from .text.numbers import TOTALS, evident_mark, is_number
from .text.source import File, is_file
from .text.values import as_text

Columns = list[tuple[str, Any]]
_SAMPLE = 2000
_LITERAL = re.compile(r'"?(.*?)"?(?:\^\^\S+|@[a-z]{2,3}(?:-\w+)?)?$', re.DOTALL)


def read_nodes(
    source: Any, graph: Graph, side: str, options: ReadOptions | None = None
) -> tuple[Graph, Origin]:
    """`graph` with the table's attributes, and with its other nodes last. Raises `InputError`."""
    reading = Reading(f"{side}_nodes", options or ReadOptions())
    lookup = Lookup(graph, side.upper())
    if is_file(source):
        columns, style = _from_file(File(source, reading), lookup)
    else:
        objects.describe(source, reading)
        columns, style = _from_object(source, lookup, reading), {}
    if not columns or not len(columns[0][1]):
        raise reading.error("it holds no nodes", "Give at least one, or leave it out.")
    known = [_known(cells, lookup) for _, cells in columns[:10]]
    if _follows_matrix(columns, known, graph):
        graph, columns = _by_row(columns, graph, reading)
        lookup, known = Lookup(graph, side.upper()), [1]
    table = replace(_named(columns, known, reading), **style)
    nodes, added = _place(table.names, lookup, reading)
    size = graph.n_nodes + len(added)
    former = np.arange(graph.n_nodes)
    attributes = {key: spread(values, former, size) for key, values in graph.attributes.items()}
    given = table.attributes(nodes, size, reading)
    if replaced := [heading for heading in given if heading in attributes]:
        reading.note(f"Its columns {examples(replaced)} replace those of {graph.origin.name}.")
    if added:
        names = np.concatenate([graph.names, np.fromiter(added, object, len(added))])
        adjacency = pattern_of((size, size), graph.adjacency.rows, graph.adjacency.cols)
        ontology = graph.ontology and graph.ontology.with_nodes(added)
        graph = replace(graph, names=names, adjacency=adjacency, ontology=ontology)
    return replace(graph, attributes=attributes | given), reading.origin()


def _from_file(file: File, lookup: Lookup) -> tuple[Columns, dict[str, Any]]:
    """The columns, and what `NodeTable` needs to read their numbers."""
    if file.suffix in (".jsonl", ".ndjson"):
        file.reading.format = "json"
        found = records(load_json(Text(file)), "nodes", file.reading)
        return [*NodeTable.of_records(enumerate(found)).columns.items()], {}
    table = open_table(file, "a table of nodes")
    layout = find_node_layout(table, lookup.knows)
    report(layout, table)
    rows, width = table.rows(layout.first_line), max(layout.width, 1)
    for line, cells in (row for row in rows if len(row.cells) > width):
        raise table.reading.error(
            f"it has {len(cells)} columns where the table has {width}",
            "Put quotes around a value that holds the delimiter, or separate with tabs.",
            line,
        )
    columns = [(layout.heading(at), [row.cell(at) for row in rows]) for at in range(width)]
    if width == 3 and _are_triples(columns):
        table.reading.note("Each row was read as a node, an attribute and its value.")
        return _pivoted(*(cells for _, cells in columns)), {}
    marks = {evident_mark(cells[:300]) for _, cells in columns[:100]} - {None}
    mark = marks.pop() if len(marks) == 1 and file.kind == "text" else None
    return columns, {"delimiter": table.delimiter, "mark": mark}


def _are_triples(columns: Columns) -> bool:
    (_, names), (heading, keys), (_, values) = ((x, cells[:_SAMPLE]) for x, cells in columns)
    is_rdf = all("://" in key for key in keys) or any("^^" in value for value in values)
    is_repeated = len({*keys}) < len(keys) or len({*names}) < len(names)
    return is_repeated and (roles.has(heading, "attribute") if heading else is_rdf)


def _pivoted(names: list[str], keys: list[str], values: list[str]) -> Columns:
    records: dict[str, dict[str, str]] = {name: {} for name in names}
    for name, key, value in zip(names, keys, values, strict=True):
        record, key = records[name], local_name(key.strip("<>")) if "://" in key else key
        record[key] = "|".join(filter(None, [record.get(key), _LITERAL.sub(r"\1", value, 1)]))
    return [("", [*records]), *NodeTable.of_records(records.items()).columns.items()]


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


def _follows_matrix(columns: Columns, known: list[int], graph: Graph) -> bool:
    """Whether the rows can only be those of a matrix that has no labels."""
    size, names = graph.n_nodes, graph.labels[:_SAMPLE].tolist()
    is_matrix = graph.origin.format.endswith(("npz", "mtx", "mat", "matrix", "array"))
    is_apart = (
        len(columns[0][1]) == size and 2 * known[0] <= len(names) and max(known) < 0.9 * len(names)
    )
    return is_matrix and is_apart and is_running_number(names)


def _by_row(columns: Columns, graph: Graph, reading: Reading) -> tuple[Graph, Columns]:
    """The first column gives the nodes their names, if it can."""
    reading.note(
        "It has none of the matrix's numbers, so its rows were taken in the matrix's order."
    )
    names = columns[0][1]
    texts = {*map(as_text, names)} - {""}
    if len(texts) < len(names) or any(is_number(x) and not x.isdigit() for x in texts):
        return graph, [("", graph.names.tolist()), *columns]
    refuse_rounded(names, reading)
    reading.note(f"The nodes now go by its first column: {examples(names)}.")
    return replace(graph, names=np.fromiter(names, object, len(names))), columns


def _named(columns: Columns, known: list[int], reading: Reading) -> NodeTable:
    """The first column names the nodes, unless another plainly does. `known` is for each."""
    heading, cells = columns[0][0], [*map(str, columns[0][1])]
    is_counter = not roles.plain(heading).strip("1") or roles.has(heading, "row counter")
    is_counter = is_counter and cells[0] in ("0", "1") and is_running_number(cells)
    best = int(np.argmax(known)) if max(known) > 2 * known[0] else 0
    # A row counter names numbered nodes by accident, so it yields to a column that is meant to.
    for at in reversed(range(1, len(known)) if is_counter else ()):
        filled = sum(bool(as_text(cell)) for cell in columns[at][1][:_SAMPLE])
        is_meant = roles.has(columns[at][0], "node", "id") and known[at] > 0.9 * filled
        best = at if is_meant or (at == 1 and known[1] >= known[0]) else best
    if best and (heading or known[0]):
        reading.note(f"Took the names from column {quote(columns[best][0] or best + 1)}.")
    names = columns[best][1]
    attributes: dict[str, Sequence[Any]] = {}
    for at, (heading, cells) in enumerate(columns):
        is_serial = roles.plain(heading) in ("id", "suid", "index") or (at == 0 and is_counter)
        if at != best and not is_serial:
            repeated = not heading or heading in attributes
            attributes[f"{heading or 'column'} {at + 1}" if repeated else heading] = cells
    return NodeTable(names, attributes)


def _place(
    names: Sequence[Hashable], lookup: Lookup, reading: Reading
) -> tuple[Ids, list[Hashable]]:
    """The node of each row, or -1, and the names of the nodes to add."""
    graph = lookup.graph
    if not all(isinstance(name, Hashable) for name in names):
        raise reading.error("a name is a list or a dict", "Give hashable names, such as tuples.")
    nodes = lookup(names)
    unknown = np.flatnonzero(nodes == -1).tolist()
    unknown = [row for row in unknown if as_text(names[row]).lower() not in ("", *TOTALS)]
    strangers = list(dict.fromkeys(names[row] for row in unknown))
    refuse_rounded(strangers, reading)
    listed = len(np.unique(nodes[nodes >= 0]))
    if not listed:
        shown, cause = explain(strangers or names[:1], lookup, None, reading)
        raise reading.error(f"it names no node of {lookup.title}", f"{shown} {cause}")
    if nameless := int(np.sum(nodes < 0)) - len(unknown):
        reading.note(f"Skipped {count(nameless, 'row')} of sums, or with no one node for a name.")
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
