"""The steps of the dense relaxation, each over one tile of rows.

`soft` is the soft assignment P. Its rows are padded with zeros to a multiple of `TILE`. Sums are
taken tile by tile, so that they round alike on any number of threads.
"""

from typing import NamedTuple

import numpy as np

from ....model.arrays import Array, Ids, Offsets
from ....runtime.jit import kernel, scaled

TILE = 64
# Far enough from float32's smallest number that no product becomes a slow subnormal.
FLOOR = np.float32(1e-12)
ONE = np.float32(1)


class Rows(NamedTuple):
    """A sparse matrix. Without `weights` its entries are 1."""

    indptr: Offsets
    cols: Ids
    weights: Array | None


@kernel
def _add_rows(graph: Rows, node: int, table: Array, total: Array) -> None:
    """Add to `total` the rows of `table` that belong to the neighbours of `node`."""
    indptr, cols, weights = graph
    edge, end = indptr[node], indptr[node + 1]
    while edge + 4 <= end:
        p, q, r, s = cols[edge], cols[edge + 1], cols[edge + 2], cols[edge + 3]
        at_p, at_q = scaled(ONE, weights, edge), scaled(ONE, weights, edge + 1)
        at_r, at_s = scaled(ONE, weights, edge + 2), scaled(ONE, weights, edge + 3)
        for col in range(len(total)):
            total[col] += (at_p * table[p, col] + at_q * table[q, col]) + (
                at_r * table[r, col] + at_s * table[s, col]
            )
        edge += 4
    for rest in range(edge, end):
        p, at_p = cols[rest], scaled(ONE, weights, rest)
        for col in range(len(total)):
            total[col] += at_p * table[p, col]


@kernel
def add_neighbours(graph: Rows, first: int, table: Array, totals: Array) -> None:
    """Add to `totals` the rows of `graph` × `table` from `first` on."""
    for row in range(len(totals)):
        _add_rows(graph, first + row, table, totals[row])


@kernel
def times_host(host: Rows, rows: Array, out: Array, turned: Array) -> None:
    """`out` = `rows` × the transpose of `host`, for at most `TILE` rows. They may be one array."""
    (indptr, cols, weights), (count, width) = host, rows.shape
    for left in range(0, width, 16):
        for row in range(count):
            for col in range(16):
                turned[np.uint64(left + col), row] = rows[row, np.uint64(left + col)]
    block = np.empty((16, TILE), np.float32)
    for left in range(0, width, 16):
        for col in range(16):
            for row in range(TILE):
                block[col, row] = 0
            if left + col < len(indptr) - 1:
                for edge in range(np.uint64(indptr[left + col]), np.uint64(indptr[left + col + 1])):
                    neighbour, weight = np.uint32(cols[edge]), scaled(ONE, weights, edge)
                    for row in range(TILE):
                        block[col, row] += weight * turned[neighbour, row]
        for row in range(count):
            for col in range(16):
                out[row, np.uint64(left + col)] = block[col, row]


@kernel
def compare(
    guest: Rows, first: int, soft: Array, by_host: Array, by_guest: Array,
    offset: np.float32, sharpness: np.float32,
) -> None:  # fmt: skip
    """Turn X = PB, given in `by_host`, and Y = AP into the objective's slopes in X and in Y."""
    for row in range(len(by_host)):
        x, y = by_host[row], by_guest[row]
        for col in range(len(y)):
            y[col] = offset
        _add_rows(guest, first + row, soft, y)
        for col in range(len(y)):
            here, there = x[col] + offset, y[col]
            mean = np.sqrt(here * there)
            slope = (ONE - sharpness + sharpness * np.sqrt(mean)) / mean
            x[col], y[col] = slope * there, slope * here


@kernel
def reweigh(
    guest: Rows, first: int, soft: Array, by_host: Array, by_guest: Array,
    pull: Rows, guest_degrees: Array, host_degrees: Array, momentum: Array,
) -> None:  # fmt: skip
    """Multiply each pair by its squared gradient, as a share of the two degrees, with momentum."""
    half = np.float32(0.5)
    for row in range(len(soft)):
        node, gradient, weights, factors = first + row, by_host[row], soft[row], momentum[row]
        _add_rows(guest, node, by_guest, gradient)
        for entry in range(pull.indptr[node], pull.indptr[node + 1]):
            # An edge within the region is counted in both terms of the gradient.
            gradient[pull.cols[entry]] += scaled(2, pull.weights, entry)
        degree = guest_degrees[node] + half
        for col in range(len(weights)):
            ratio = (gradient[col] + half) / (degree + host_degrees[col])
            factor = ratio * ratio * np.sqrt(factors[col])
            factor = min(max(factor, np.float32(1e-8)), np.float32(1e3))
            factors[col] = factor
            weights[col] *= factor


@kernel
def balance(soft: Array, col_scale: Array, col_sums: Array, commit: bool) -> None:
    """Half a round of Sinkhorn scaling: the column sums once every row is scaled to sum to 1.

    With `commit`, the scaling is written into `soft`. A zero, which is a pruned pair, stays zero.
    """
    lanes = np.empty(TILE, np.float32)
    for col in range(len(col_sums)):
        col_sums[col] = 0
    for row in range(len(soft)):
        weights = soft[row]
        for lane in range(TILE):
            lanes[lane] = 0
        for left in range(0, len(weights), TILE):
            for lane in range(TILE):
                place = np.uint64(left + lane)
                lanes[lane] += weights[place] * col_scale[place]
        total = np.float32(1e-25)
        for lane in range(TILE):
            total += lanes[lane]
        scale = np.float32(1) / total
        if commit:
            for col in range(len(weights)):
                weight = weights[col]
                weights[col] = max(weight * scale * col_scale[col], FLOOR) if weight > 0 else weight
        else:
            for col in range(len(weights)):
                col_sums[col] += weights[col] * scale
