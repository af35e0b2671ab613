"""Reading the factors of NSD's prior, H = W_a · W_bᵀ."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from scipy import sparse

from ..model.arrays import Floats
from ..model.graph import Graph
from ..model.origin import Origin
from .formats import objects
from .formats.matrices import npz
from .names.lookup import Lookup
from .options import ReadOptions
from .reading import Reading, count, examples, quote
from .text.blocks import Text
from .text.numbers import NumberReader, is_number
from .text.source import File, is_file
from .text.table import Row, Table

_FORMS = (
    "Give a pair (W_a, W_b), an .npz file with arrays a and b, or a table whose rows are "
    "a or b, a node's name and its values."
)


def read_factors(source: Any, a: Graph, b: Graph) -> tuple[Floats, Floats, Origin]:
    """A row for each node and a column for each component. Raises `InputError`."""
    reading = Reading("factors", ReadOptions())
    if is_file(source):
        sides = _both_from_file(File(source, reading))
    else:
        objects.describe(source, reading)
        if not isinstance(source, tuple | list) or len(source) != 2:
            raise reading.error("these are not two factors", _FORMS)
        sides = list(source)
    left = _factor(sides[0], Lookup(a, "A"), reading)
    right = _factor(sides[1], Lookup(b, "B"), reading)
    if left.shape[1] != right.shape[1]:
        raise reading.error(
            f"A's factor has {count(left.shape[1], 'column')} and B's has {right.shape[1]}",
            "Give both a column for each component.",
        )
    return left, right, reading.origin()


def _both_from_file(file: File) -> list[Any]:
    reading = file.reading
    if file.kind in ("npz", "npy"):
        reading.format, arrays = "npz", npz.load_arrays(file)
        if len(arrays) != 2:
            raise reading.error(f"it holds {count(len(arrays), 'array')}", _FORMS)
        return [arrays[name] for name in sorted(arrays, key=str.lower)]
    reading.format, rows = "table", _rows(file, 2)
    for row in rows:
        if row.cells[0].lower() not in ("a", "b"):
            raise reading.error(f"{quote(row.cells[0])} is neither a nor b", _FORMS, row.line)
    sides = [[row for row in rows if row.cells[0].lower() == side] for side in "ab"]
    return [_by_name(side, 2, reading) for side in sides]


def _rows(file: File, labels: int) -> list[Row]:
    rows = Table(Text(file)).rows(1)
    header = rows[0].cells if rows else []
    has_header = bool(header) and (not header[0] or not all(map(is_number, header[labels:])))
    has_header |= labels == 2 and header[:1] == ["side"]
    file.reading.show(header if has_header else [], (row.cells for row in rows[has_header:]))
    return rows[has_header:]


def _values(rows: list[Row], labels: int, reading: Reading) -> Floats:
    width = max(len(rows[0].cells) - labels, 1) if rows else 1
    for row in rows:
        if len(row.cells) != labels + width:
            problem = f"it does not have {count(width, 'value')}"
            raise reading.error(problem, "Give every node one for each component.", row.line)
    texts = pa.array([cell for row in rows for cell in row.cells[labels:]], pa.string())
    lines = np.repeat([row.line for row in rows], width)
    return NumberReader(reading)(texts, lines).reshape(-1, width)


def _by_name(rows: list[Row], labels: int, reading: Reading) -> dict[str, Floats]:
    found: dict[str, Floats] = {}
    for row, values in zip(rows, _values(rows, labels, reading), strict=True):
        if found.setdefault(row.cells[labels - 1], values) is not values:
            raise reading.error(f"{quote(row.cells[labels - 1])} repeats", "Keep one.", row.line)
    return found


def _factor(source: Any, lookup: Lookup, reading: Reading) -> Floats:
    if is_file(source):
        source = _one_from_file(File(source, Reading("factors", reading.options)), lookup)
    names: Sequence[Hashable] | None = None
    if isinstance(source, Mapping):
        names, source = list(source), list(source.values())
    elif hasattr(source, "to_numpy") and hasattr(source, "index"):
        is_plain = list(source.index) == list(range(len(source))) and lookup.own_numbers is None
        names = None if is_plain else list(source.index)
    whose, size = f"{lookup.title}'s factor", lookup.graph.n_nodes
    try:
        values = np.array(source.toarray() if sparse.issparse(source) else source, np.float64)
    except (TypeError, ValueError):
        raise reading.error(f"{whose} is not a matrix of numbers", _FORMS) from None
    values = values[:, None] if values.ndim == 1 else values
    if values.ndim != 2 or not values.size or (names is None and len(values) != size):
        raise reading.error(
            f"{whose} has shape {values.shape}", f"Give it a row for each of the {size:,} nodes."
        )
    if not np.isfinite(values).all():
        raise reading.error(f"{whose} holds NaN or infinity", "Give finite numbers.")
    return values if names is None else _in_node_order(names, values, lookup, reading)


def _one_from_file(file: File, lookup: Lookup) -> Any:
    if file.kind in ("npz", "npy"):
        return next(iter(npz.load_arrays(file).values()))
    rows = _rows(file, 1)
    firsts = [row.cells[0] for row in rows]
    are_names = not all(map(is_number, firsts)) or (
        len(set(firsts)) == len(firsts) and all(map(lookup.knows, firsts))
    )
    return _by_name(rows, 1, file.reading) if are_names else _values(rows, 0, file.reading)


def _in_node_order(
    names: Sequence[Hashable], values: Floats, lookup: Lookup, reading: Reading
) -> Floats:
    nodes, graph, title = lookup(names), lookup.graph, lookup.title
    known = nodes >= 0
    if not known.any():
        raise reading.error(
            f"{title}'s factor names none of its nodes",
            f"It has {examples(names)} where {title} has {examples(graph.labels)}.",
        )
    if not known.all():
        strangers = [name for name, found in zip(names, known, strict=True) if not found]
        reading.note(
            f"Left out {count(len(strangers), 'name')} not in {title}: {examples(strangers)}."
        )
    absent = graph.labels[np.bincount(nodes[known], minlength=graph.n_nodes) == 0]
    if len(absent):
        reading.note(f"Gave zeros to {count(len(absent), 'node')} of {title}: {examples(absent)}.")
    factor = np.zeros((graph.n_nodes, values.shape[1]))
    factor[nodes[known]] = values[known]
    return factor
