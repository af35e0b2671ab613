"""Reading a network."""

import bz2
import gzip
import hashlib
import lzma
import os
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from ..model.errors import InputError
from ..model.graph import Graph
from ..model.origin import Origin
from .options import ReadOptions
from .source import Upload


def rows_of(source: Any) -> tuple[list[Any], Origin]:
    if isinstance(source, dict):
        rows = [(*k, v) if isinstance(k, tuple) else (k, v) for k, v in source.items()]
        return rows, Origin("a dict", "dict")
    if hasattr(source, "itertuples"):
        return list(source.itertuples(index=False)), Origin("a DataFrame", "DataFrame")
    if not isinstance(source, str | os.PathLike | Upload):
        return list(source), Origin("a list", "list")
    if not isinstance(source, Upload):
        try:
            source = Upload(str(source), Path(source).read_bytes())
        except OSError as error:
            raise InputError(f"{source}: {error.strerror}. Check the path.") from None
    data = source.data
    for magic, module in ((b"\x1f\x8b", gzip), (b"BZh", bz2), (b"\xfd7zXZ", lzma)):
        if data.startswith(magic):
            data = module.decompress(data)
    lines = [line for line in data.decode().splitlines() if line.strip()]
    rows = [line.split("\t" if "\t" in line else None) for line in lines]
    rows = rows[1:] if rows and rows[0][:2] == ["a", "b"] else rows
    kind = "smat" if ".smat" in source.name else "edges"
    return rows, Origin(source.name, kind, hashlib.sha256(source.data).hexdigest())


def read_graph(source: Any, side: str, options: ReadOptions | None = None) -> Graph:
    if isinstance(source, Graph):
        return source
    directed = bool(options and options.directed)
    if sparse.issparse(source) or isinstance(source, np.ndarray):
        matrix = sparse.coo_array(source)
        return Graph.from_edges(range(matrix.shape[0]), matrix.row, matrix.col, directed=directed)
    if hasattr(source, "adj"):
        rows, origin, names = list(source.edges()), Origin("a graph", "networkx"), list(source)
    else:
        rows, origin = rows_of(source)
        if origin.format == "smat":
            names, rows = [str(i) for i in range(int(rows[0][0]))], rows[1:]
        else:
            names = list(dict.fromkeys(name for row in rows for name in row[:2]))
    number = {name: i for i, name in enumerate(names)}
    ends = [np.array([number[row[end]] for row in rows]) for end in (0, 1)]
    return Graph.from_edges(names, ends[0], ends[1], directed=directed, origin=origin)
