"""Python's own graphs, matrices, DataFrames, dicts and lists. Names stay the objects they are."""

import sys
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from itertools import chain
from numbers import Real
from typing import Any

import numpy as np
from scipy import sparse

from ...errors import InputError
from ...model.arrays import Floats
from ..attributes import NodeTable
from ..columns import roles
from ..columns.choice import choose_columns
from ..columns.layout import Layout
from ..columns.meaning import interpret
from ..links import Ends, Links, ends_of, entries, network
from ..reading import NETWORK_ROLES, Reading, quote
from ..text.numbers import is_number
from ..text.table import Row
from ..text.values import as_text
from .graphs.declared import weight_of, with_edge_records
from .pairs.candidate_lists import list_column, printed_lists

_WHAT = {"a": "A", "b": "B", "candidates": "The candidates", "pin": "The pins"}


def describe(source: Any, reading: Reading) -> None:
    reading.format, reading.unit = type(source).__name__, "row"
    reading.name = f"{_WHAT.get(reading.role, reading.role.capitalize())} ({reading.format})"
    if is_graph(source):
        reading.format = "networkx"


def is_graph(source: Any) -> bool:
    return "networkx" in sys.modules and isinstance(source, sys.modules["networkx"].Graph)


def is_frame(source: Any) -> bool:
    return "pandas" in sys.modules and isinstance(source, sys.modules["pandas"].DataFrame)


def read_network(source: Any, reading: Reading) -> Links:
    if is_graph(source):
        return _from_graph(source, reading)
    if is_frame(source):
        shared = set(source.index) & set(source.columns) if _is_numeric(source) else set()
        is_square = len(shared) == source.shape[0] == source.shape[1]
        is_named = 2 * len(shared) > min(source.shape) and source.index.dtype.kind not in "iu"
        if len(shared) > 1 and (is_square or is_named):
            return _from_labelled(source, reading)
        return _from_frame(source, reading, True)
    if isinstance(source, Mapping):
        edges = [(node, other) for node, others in source.items() for other in _many(others)]
        values: list[Any] = [
            source[one][other] if isinstance(source[one], Mapping) else {} for one, other in edges
        ]
        return with_edge_records(
            network(source, edges, "unstated"), [*map(_record, values)], reading
        )
    if isinstance(source, list) and _is_nested_matrix(source, (len(source), len(source))):
        source = np.array(source)
    if sparse.issparse(source) or (isinstance(source, np.ndarray) and not _is_list(source)):
        return from_matrix(source, reading)
    return _from_rows(source, reading, True)


def _from_graph(graph: Any, reading: Reading) -> Links:
    edges = list(graph.edges(data=True))
    reading.show(["source", "target"], (edge[:2] for edge in edges))
    links = network(graph, edges, "directed" if graph.is_directed() else "undirected")
    links = with_edge_records(links, [edge[2] for edge in edges], reading)
    return replace(links, nodes=NodeTable.of_records(graph.nodes(data=True)).without_drawing())


def _record(value: Any) -> Mapping[Any, Any]:
    """An edge's attributes, from a dict of them, a weight or a type."""
    if isinstance(value, Mapping):
        return value
    is_type = isinstance(value, str) and not is_number(value)
    return {"type" if is_type else "weight": value}


def read_candidates(
    source: Any, reading: Reading, shape: tuple[int, int], is_node: Callable[[Any], bool]
) -> Links:
    if is_frame(source):
        labels = list(source.columns[:200])
        named = roles.name_columns(list(map(str, labels))) or reading.own("columns")
        is_whole = sorted(source.shape) == sorted(shape)
        is_part = any(map(is_node, labels)) and labels != list(range(len(labels)))
        if _is_numeric(source) and not named and (is_whole or is_part):
            return _from_labelled(source, reading)
        return _from_frame(source, reading, True)
    if isinstance(source, list) and _is_nested_matrix(source, shape):
        source = np.array(source)
    is_array = isinstance(source, np.ndarray) and source.dtype.kind in "biuf"
    if sparse.issparse(source) or (is_array and (source.shape == shape or not _is_list(source))):
        return from_matrix(source, reading)
    if is_graph(source):
        source = source.edges(data="weight", default=1)
    elif hasattr(source, "items"):
        source = [row for key, value in source.items() for row in _scored(key, value, is_node)]
    return _from_rows(source, reading, True)


def read_pairs(source: Any, reading: Reading) -> Links:
    if is_frame(source):
        return _from_frame(source, reading, False)
    if sparse.issparse(source):
        return from_matrix(source, reading)
    if isinstance(getattr(source, "mapping", None), dict):
        source = source.mapping
    return _from_rows(source.items() if hasattr(source, "items") else source, reading, False)


def from_matrix(source: Any, reading: Reading) -> Links:
    if source.ndim != 2 or source.dtype.kind not in "biuf":
        raise reading.error(
            f"an array of {source.dtype} with shape {source.shape} cannot be used",
            "Give a two-dimensional matrix of real numbers.",
        )
    reading.check_size(max(source.shape))
    if sparse.issparse(source):
        matrix = source.tocoo(copy=False)
        rows, cols, values = matrix.row, matrix.col, matrix.data
    else:
        rows, cols = np.nonzero(source)
        values = np.asarray(source)[rows, cols]
    if not np.isfinite(values).all():
        at = np.argmin(np.isfinite(values))
        raise reading.error(
            f"the entry at ({rows[at]}, {cols[at]}) is {values[at]}", "Give finite numbers."
        )
    reading.show(["row", "column", "value"], zip(rows, cols, values, strict=True))
    return entries(range(source.shape[0]), range(source.shape[1]), rows, cols, values)


def _is_list(array: Any) -> bool:
    """Whether an array is rows of two names and perhaps a score, rather than a matrix."""
    is_square = array.ndim == 2 and array.shape[0] == array.shape[1] and array.dtype.kind in "biuf"
    if array.ndim != 2 or array.shape[1] not in (2, 3) or is_square:
        return False
    return array.dtype.kind != "f" or bool((array[:, :2] == np.floor(array[:, :2])).all())


def _is_nested_matrix(rows: list[Any], shape: tuple[int, int]) -> bool:
    """Rows of two or three cells are more likely pairs, unless they hold nothing above 1."""
    if len(rows) != shape[0] or shape[1] < 3:
        return False
    if not all(isinstance(row, list) and len(row) == shape[1] for row in rows):
        return False
    return all(isinstance(cell, Real) and (shape[1] > 3 or cell <= 1) for cell in chain(*rows))


def _is_numeric(frame: Any) -> bool:
    return all(dtype.kind in "biuf" for dtype in frame.dtypes)


def _from_labelled(frame: Any, reading: Reading) -> Links:
    if not (frame.index.is_unique and frame.columns.is_unique):
        raise reading.error("its labels repeat", "Give each row and column its own label.")
    links = from_matrix(frame.to_numpy(float, na_value=0.0), reading)
    sides = [each.tolist() for each in (frame.index, frame.columns)]
    left, right = (range(len(s)) if s == list(range(len(s))) else s for s in sides)
    return replace(links, left=Ends(left, links.left.codes), right=Ends(right, links.right.codes))


def _from_frame(frame: Any, reading: Reading, scored: bool) -> Links:
    headings = list(map(str, frame.columns))
    if len(headings) < 2:
        raise reading.error("it has fewer than two columns", "Give two columns of names.")
    head = enumerate(frame.iloc[:300, :100].itertuples(index=False), 1)
    body = [
        Row(line, [str(x) if isinstance(x, list | tuple) else as_text(x) for x in row])
        for line, row in head
    ]
    layout = Layout(headings, body, [], 1, len(headings))
    reading.show(headings, frame.head().itertuples(index=False))
    lines = np.arange(1, len(frame) + 1, dtype=np.int32)
    if reading.role == "candidates" and not reading.own("columns") and (at := list_column(layout)):
        return printed_lists(zip(lines, frame.iloc[:, 0], map(str, frame.iloc[:, at]), strict=True))
    columns = choose_columns(layout, reading)
    sides = []
    for column in columns[:2]:
        try:
            codes, names = frame.iloc[:, column].factorize()
        except TypeError:
            raise _not_hashable(reading) from None
        if (codes < 0).any():
            raise reading.error(
                f"the name in column {quote(headings[column])} is missing",
                "If pandas made NaN of a name such as NA, give alignviz the file itself.",
                np.argmax(codes < 0) + 1,
            )
        sides.append(Ends(names.tolist(), codes.astype(np.int32)))
    convert, scores = _weights if reading.role in NETWORK_ROLES else _finite, None
    if scored and columns.score is not None:
        scores = convert(frame.iloc[:, columns.score].to_numpy(), reading)
    extra = {
        x: ends_of(map(as_text, frame.iloc[:, at].tolist())) for x, at in columns.others.items()
    }
    return interpret(
        Links(sides[0], sides[1], scores, lines, extra=extra), layout, columns, reading
    )


def _from_rows(source: Any, reading: Reading, scored: bool) -> Links:
    if not isinstance(source, Iterable) or isinstance(source, bytes):
        kinds = "a networkx graph, a matrix" if reading.role in ("a", "b") else "a dict"
        raise reading.error(
            "this kind of object cannot be read", f"Give a path, {kinds}, a DataFrame or pairs."
        )
    rows = source.tolist() if isinstance(source, np.ndarray) else list(source)
    for number, row in enumerate(rows if isinstance(rows, list) else [rows], 1):
        if not isinstance(row, tuple | list | np.ndarray) or len(row) < 2:
            raise reading.error(f"{quote(row)} is not a pair", "Give (name, name).", number)
    if isinstance(source, np.ndarray) and source.dtype.kind == "f":
        rows = [[int(x) if x.is_integer() else x for x in row[:2]] + row[2:] for row in rows]
    reading.show([], rows)
    try:
        left, right = (ends_of(row[side] for row in rows) for side in (0, 1))
    except TypeError:
        raise _not_hashable(reading) from None
    links = Links(left, right, lines=np.arange(1, len(rows) + 1, dtype=np.int32))
    if not any(len(row) > 2 for row in rows):
        return links
    values = np.fromiter((row[2] if len(row) > 2 else None for row in rows), object)
    if reading.role in NETWORK_ROLES:
        return with_edge_records(links, [*map(_record, values)], reading)
    return replace(links, scores=_finite(values, reading)) if scored else links


def _scored(key: Any, value: Any, is_node: Callable[[Any], bool]) -> Iterable[tuple[Any, ...]]:
    """The rows of {(a, b): score}, {a: {b: score}}, {a: [b, …]} or {a: b}."""
    if isinstance(value, Mapping):
        return ((key, other, score) for other, score in value.items())
    if isinstance(key, tuple) and len(key) == 2 and not is_node(key):
        return [(*key, value)]
    others = [value] if isinstance(value, Hashable) and is_node(value) else _many(value)
    return ((key, other) for other in others)


def _many(value: Any) -> Iterable[Any]:
    return value if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _weights(values: Any, reading: Reading) -> Floats:
    if reading.options.min_edge_score is not None:
        return _finite(values, reading)
    if values.dtype.kind in "biuf":
        return np.where(np.isfinite(values), values, np.nan).astype(np.float64)
    return np.fromiter(map(weight_of, values), np.float64)


def _finite(values: Any, reading: Reading) -> Floats:
    try:
        scores = np.array(values, np.float64)
    except (TypeError, ValueError):
        scores = np.array([each if isinstance(each, Real) else np.nan for each in values], float)
    if not np.isfinite(scores).all():
        at = int(np.argmin(np.isfinite(scores)))
        raise reading.error(
            f"the score {quote(values[at])} is not a finite number", "Correct or drop it.", at + 1
        )
    return scores


def _not_hashable(reading: Reading) -> InputError:
    return reading.error("a name is a list or a dict", "Give hashable names, such as tuples.")
