"""Reading candidates."""

from typing import Any

import numpy as np
from scipy import sparse

from ..model.candidates import Candidates
from ..model.graph import Graph
from .networks import rows_of
from .options import ReadOptions


def read_candidates(
    source: Any, a: Graph, b: Graph, options: ReadOptions | None = None
) -> Candidates | None:
    if source is None or isinstance(source, Candidates):
        return source
    shape = a.n_nodes, b.n_nodes
    if sparse.issparse(source) or isinstance(source, np.ndarray):
        matrix = sparse.coo_array(source)
        return Candidates.from_pairs(shape, matrix.row, matrix.col, matrix.data)
    table, origin = rows_of(source)
    table = table[1:] if origin.format == "smat" else table
    rows, cols = a.locate(row[0] for row in table), b.locate(row[1] for row in table)
    weights = np.array([float(row[2]) if len(row) > 2 else 1.0 for row in table])
    known = (rows >= 0) & (cols >= 0)
    return Candidates.from_pairs(shape, rows[known], cols[known], weights[known], origin)
