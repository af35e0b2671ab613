"""MatrixMarket, in its coordinate and array forms. Rows and columns are counted from 1."""

from dataclasses import replace

import numpy as np

from ...links import Links, entries, joined
from ...reading import quote
from ...text.blocks import Text
from ...text.cells import Cells
from ...text.numbers import NumberReader
from ...text.table import Table
from .coordinates import check_count, read_entries, read_size


def read(text: Text) -> Links:
    table = Table(text, " ", "%#")
    banner = text.head.lstrip().partition(b"\n")[0].decode().lower().split()
    if not banner or "matrixmarket" not in banner[0]:
        banner = []
    if "complex" in banner or "vector" in banner:
        raise text.reading.error(
            f"{quote(' '.join(banner[1:]))} cannot be used", "Give a real or pattern matrix.", 1
        )
    symmetric = any(word.endswith(("symmetric", "hermitian")) for word in banner)
    sign = -1 if "skew-symmetric" in banner else 1
    links = _read_array(table, symmetric, sign) if "array" in banner else read_entries(table, 1)
    if not symmetric:
        return links
    if links.left.names != links.right.names:
        raise text.reading.error("it is called symmetric and is not square", "Correct it.", 1)
    mirror = links.where(links.left.codes != links.right.codes)
    rows = np.r_[links.left.codes, mirror.right.codes]
    cols = np.r_[links.right.codes, mirror.left.codes]
    both = entries(links.left.names, links.right.names, rows, cols, None)
    if links.scores is None or mirror.scores is None:
        return both
    return replace(both, scores=np.r_[links.scores, sign * mirror.scores], may_be_counts=False)


def _read_array(table: Table, symmetric: bool, sign: int) -> Links:
    header, (height, breadth) = read_size(table, 2)
    table.reading.show(["value"], (row.cells for row in table.head[1:]))
    numbers = NumberReader(table.reading)

    def extract(cells: Cells) -> tuple[np.ndarray, int]:
        texts, rows, _ = cells.flat()
        return numbers(texts, cells.lines[rows]), int(cells.lines.max(initial=header.line))

    parts = [*table.parts(extract, header.line + 1, note_comments=False)]
    values = joined((part[0] for part in parts), np.float64)
    declared = height * (height + sign) // 2 if symmetric else height * breadth
    check_count(table, declared, len(values), max(part[1] for part in parts))
    filled = np.flatnonzero(values)
    if symmetric:
        cols, rows = (each[filled] for each in np.triu_indices(height, int(sign < 0)))
    else:
        cols, rows = np.divmod(filled, max(height, 1))
    return entries(range(1, height + 1), range(1, breadth + 1), rows, cols, values[filled])
