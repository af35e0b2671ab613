"""Reading pins, prunes, truth and alignments."""

from typing import Any

from ..model.arrays import Ids
from ..model.graph import Graph
from ..model.origin import Origin
from .networks import rows_of
from .options import ReadOptions


def read_pairs(
    source: Any, a: Graph, b: Graph, role: str, options: ReadOptions | None = None
) -> tuple[Ids, Ids, Origin]:
    table, origin = rows_of(source)
    rows, cols = a.locate(row[0] for row in table), b.locate(row[1] for row in table)
    known = (rows >= 0) & (cols >= 0)
    return rows[known], cols[known], origin
