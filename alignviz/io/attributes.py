"""Nodes' attributes, from the values that a file or an object holds to text, numbers or vectors."""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa

from ..model.arrays import Array, Floats, Ids
from .reading import Reading, quote
from .text.numbers import MISSING, SPREADSHEET_ERRORS, NumberReader, is_number
from .text.values import as_text

# Leading zeros and more digits than a float holds belong to identifiers.
_IDENTIFIER = re.compile(r"0\d+|\d{16,}")
_DRAWING = re.compile(
    r"id|suid|index|key|[xyzrgbwh]|[fpv][xy]|pos|position|(?:fill_?)?colou?r|fill|size|shape|width"
    r"|height|selected|hidden|fixed|viz|graphics|_.*|d\d+",
    re.IGNORECASE,
)
_NO_NUMBER = {
    *MISSING,
    *map(str.lower, SPREADSHEET_ERRORS),
    "nan",
    "nd",
    "n.d.",
    "unknown",
    "missing",
}


@dataclass(frozen=True)
class NodeTable:
    names: Sequence[Hashable]
    """One for each row. A name may repeat."""
    columns: Mapping[str, Sequence[Any] | Array]
    """By heading. None and "" are missing values. An array is taken as it is."""
    delimiter: str = ""
    mark: str | None = None
    """The decimal mark of the file's other numbers, for a column that does not show its own."""

    @classmethod
    def of_records(cls, records: Iterable[tuple[Hashable, Mapping[Any, Any]]]) -> "NodeTable":
        rows = list(records)
        keys = dict.fromkeys(key for _, record in rows for key in record)
        columns = {str(key): [record.get(key) for _, record in rows] for key in keys}
        return cls([name for name, _ in rows], columns)

    def without_drawing(self, naming: str = "") -> "NodeTable":
        """For a graph file: without the ids, the looks, and whatever repeats the names."""
        names = list(map(str, self.names))
        kept = {
            heading: cells
            for heading, cells in self.columns.items()
            if heading != naming
            and not _DRAWING.fullmatch(heading)
            and any(
                as_text(cell) not in ("", name) for cell, name in zip(cells, names, strict=True)
            )
        }
        return NodeTable(self.names, kept)

    def attributes(self, nodes: Ids, size: int, reading: Reading) -> dict[str, Array]:
        """For `size` nodes, given the node of each row or -1. Empty columns are left out."""
        found = {key: self._attribute(key, nodes, size, reading) for key in self.columns}
        return {heading: values for heading, values in found.items() if values is not None}

    def _attribute(self, heading: str, nodes: Ids, size: int, reading: Reading) -> Array | None:
        cells = self.columns[heading]
        if isinstance(cells, np.ndarray):
            return spread(cells, nodes, size)
        if (vectors := _stacked(cells, nodes, size)) is not None:
            return vectors
        values: dict[int, dict[str, None]] = {}
        for node, cell in zip(nodes.tolist(), cells, strict=True):
            if cell is not None and node >= 0 and (text := as_text(cell)):
                values.setdefault(node, {})[text] = None
        if not values:
            return None
        owners, texts = np.fromiter(values, np.int32), ["|".join(each) for each in values.values()]
        found = None
        if all(len(each) == 1 for each in values.values()) and not any(map(_is_set, cells)):
            found = self._numbers(texts, heading, reading)
            found = _vectors(texts) if found is None else found
        return spread(np.array(texts, object) if found is None else found, owners, size)

    def _numbers(self, texts: list[str], heading: str, reading: Reading) -> Floats | None:
        """A stray cell is a missing value. A common word, as X among chromosomes, is not."""
        given = [text for text in texts if text.lower() not in _NO_NUMBER]
        words = [*islice((text for text in given if not is_number(text)), len(given) // 3 + 1)]
        if 3 * len(words) > len(given) or not given or any(map(_IDENTIFIER.fullmatch, given)):
            return None
        if len(words) > max(1, len(given) / 100) or any("|" in text for text in words):
            reading.note(
                f"Column {quote(heading)} is read as text, for cells such as {quote(words[0])}."
            )
            return None
        numbers = NumberReader(reading, given[:2000], self.delimiter, self.mark)
        return numbers.or_missing(pa.array(texts), f"Cells of {quote(heading)}")


def _stacked(cells: Sequence[Any], nodes: Ids, size: int) -> Floats | None:
    """Arrays or lists of floats, one for a node. Embeddings would take minutes by way of text."""
    rows = []
    for row, cell in enumerate(cells):
        if isinstance(cell, np.ndarray | list | tuple) and not _is_set(cell):
            rows.append(row)
        elif as_text(cell):
            return None
    owners = nodes[rows]
    if not 0 < len(np.unique(owners[owners >= 0])) == np.count_nonzero(owners >= 0):
        return None
    with suppress(ValueError):
        vectors = np.stack([np.ravel(cells[row]) for row in rows])
        if vectors.dtype.kind in "iuf" and vectors.shape[1] > 1:
            return spread(vectors, owners, size)
    return None


def _is_set(cell: Any) -> bool:
    """Python's lists hold members, unless they hold fractions."""
    if isinstance(cell, list | tuple):
        return not any(isinstance(each, float | np.floating) for each in cell)
    return isinstance(cell, set | frozenset)


def spread(values: Array, nodes: Array, size: int) -> Array:
    """An attribute for `size` nodes, from the values of some. A node of -1 is skipped."""
    blank, kind = ("", object) if values.dtype == object else (np.nan, float)
    column: Array = np.full((size, *values.shape[1:]), blank, kind)
    column[nodes[nodes >= 0]] = values[nodes >= 0]
    return column


def _vectors(texts: list[str]) -> Floats | None:
    vectors = None
    with suppress(ValueError):
        for row, text in enumerate(texts):
            if text.lower() in _NO_NUMBER:
                continue
            pieces = text.strip("[]() ").replace("|", ",").replace(";", ",").split(",")
            parts = " ".join(pieces).split()
            if not all(map(str.strip, pieces)):
                return None
            if vectors is None:
                vectors = np.full((len(texts), len(parts)), np.nan)
            if not 1 < len(parts) == vectors.shape[1] or "_" in text:
                return None
            vectors[row] = list(map(float, parts))
        return vectors
    return None
