"""Inner products between the rows of two matrices: of given pairs, and the largest of all."""

from typing import Any

import numpy as np
from scipy import sparse

from ..model.arrays import Array, Ids, Offsets
from ..model.pattern import Pattern, as_ids
from ..runtime.jit import borrowing_kernel, inline, kernel, prefetch, uint64
from ..runtime.threads import Team
from .base import Pairs

Matrix = Any
"""A `csr_array`, or a dense array."""
Rows = tuple[Offsets, Ids, Array]
"""A sparse matrix, for kernels."""

# The search for the largest products visits about this many entries, or this many for each row.
SEARCH_WORK, LEAST_WORK_PER_ROW = 100_000_000, 500
MOST_PROPOSALS, FEWEST_PER_NODE = 1_000_000, 3
DENSE_ROWS_AT_ONCE = 256
MAX_DENSE_WORK = 4e11


def unit_rows(matrix: Matrix, copy: bool = True) -> Matrix:
    """Scaled so that products are cosines. A row of zeros stays as it is."""
    is_sparse = sparse.issparse(matrix)
    squares = (matrix * matrix).sum(axis=1) if is_sparse else np.einsum("ij,ij->i", matrix, matrix)
    scale = (1 / np.sqrt(squares + 1e-30)).astype(np.float32)
    if is_sparse:
        return sparse.csr_array(sparse.diags_array(scale) @ matrix, dtype=np.float32)
    scaled = np.multiply(matrix, scale[:, None], out=None if copy else matrix)
    return np.ascontiguousarray(scaled, np.float32)


def times_dense(matrix: sparse.csr_array, dense: Array) -> Array:
    """`matrix @ dense` in single precision. SciPy's waits for each row that is out of cache."""
    product = np.empty((matrix.shape[0], dense.shape[1]), np.float32)
    _times_dense(arrays_of(matrix), np.ascontiguousarray(dense, np.float32), product)
    return product


def dense_products(left: Array, right: Array, pairs: Pattern, team: Team) -> Array:
    products = np.empty(len(pairs), np.float32)
    team.fill(
        lambda part: _dense(*part, left, right, pairs.indptr, pairs.cols, products),
        pairs.indptr * left.shape[1] // 8, products, pairs.indptr,
    )  # fmt: skip
    return products


def sparse_products(
    left: sparse.csr_array, right: sparse.csr_array, pairs: Pattern, team: Team,
    overlap: bool = False,
) -> Array:  # fmt: skip
    """With `overlap`, the sum of the smaller of two entries, in place of their product."""
    products = np.empty(len(pairs), np.float32)
    own, other, width = arrays_of(left), arrays_of(right), left.shape[1]
    team.fill(
        lambda part: _sparse(part, own, other, width, pairs.indptr, pairs.cols, overlap, products),
        pairs.indptr * (right.nnz // right.shape[0] + 1), products, pairs.indptr,
    )  # fmt: skip
    return products


def nearest(left: Matrix, right: Matrix, count: int, team: Team) -> list[Pairs]:
    """For each row of either side, the other side's rows with the largest products."""
    return [nearest_to(left, right, count, team), nearest_to(right, left, count, team)[::-1]]


def nearest_to(left: Matrix, right: Matrix, count: int, team: Team) -> Pairs:
    """For each row of `left`."""
    search = _nearest_sparse if sparse.issparse(left) else _nearest_dense
    return search(left, right, affordable(count, left.shape[0]), team)


def affordable(count: int, nodes: int) -> int:
    """How many partners to propose for each of so many nodes, if `count` are wanted."""
    return min(count, max(MOST_PROPOSALS // nodes, FEWEST_PER_NODE))


def arrays_of(matrix: sparse.csr_array) -> Rows:
    """In the types that kernels are compiled for."""
    values = np.require(matrix.data, np.float32, ["C", "W"])
    return matrix.indptr.astype(np.int64), as_ids(matrix.indices), values


def _nearest_sparse(left: Matrix, right: Matrix, count: int, team: Team) -> Pairs:
    """A row goes through its rarest columns first, and leaves out what it cannot afford."""
    by_row, by_column = arrays_of(left), arrays_of(right.T.tocsr())
    best = np.full((left.shape[0], min(count, right.shape[0])), -1, np.int32)
    work = max(SEARCH_WORK // left.shape[0], LEAST_WORK_PER_ROW)
    team.fill(
        lambda part: _largest(part, by_row, by_column, right.shape[0], work, best),
        100 * by_row[0],
        best,
    )
    return np.nonzero(best >= 0)[0], best[best >= 0]


def _nearest_dense(left: Array, right: Array, count: int, team: Team) -> Pairs:
    """Past a size, each row is compared only with those that lie nearest to the same centres."""
    if left.shape[0] * right.size > MAX_DENSE_WORK:
        centres = right[:: round(len(right) ** 0.5)]
        cells = [_nearest_dense(side, centres, 3, team) for side in (left, right)]
        jobs = [
            tuple(rows[cell == centre] for rows, cell in cells) for centre in range(len(centres))
        ]
    else:
        starts = range(0, len(left), DENSE_ROWS_AT_ONCE)
        every = np.arange(len(left)), np.arange(len(right))
        jobs = [(every[0][start : start + DENSE_ROWS_AT_ONCE], every[1]) for start in starts]

    def best(job: tuple[Array, ...]) -> Pairs:
        rows, cols = job
        products = left[rows] @ (right if len(cols) == len(right) else right[cols]).T
        kept = min(count, len(cols))
        places = np.argpartition(products, -kept, axis=1)[:, len(cols) - kept :]
        alike = np.take_along_axis(products, places, axis=1) > 0
        return rows[np.nonzero(alike)[0]], cols[places[alike]]

    rows, cols = zip(*team.share(best, [job for job in jobs if len(job[1])]), strict=True)
    return np.concatenate(rows), np.concatenate(cols)


@kernel
def _dense(
    first: int, last: int, left: Array, right: Array, indptr: Offsets, cols: Ids, products: Array
) -> None:
    for row in range(first, last):
        for pair in range(indptr[row], indptr[row + 1]):
            _fetch_row(right, cols[min(pair + 4, len(cols) - 1)])
            products[pair] = np.dot(left[row], right[cols[pair]])


@inline
def _fetch_row(dense: Array, row: int) -> None:
    for place in range(0, min(dense.shape[1], 256), 16):
        prefetch(dense, row * dense.shape[1] + place)


@borrowing_kernel
def sum_rows(matrix: Rows, row: int, dense: Array, total: Array) -> None:
    """`total[:] = matrix[row] @ dense`"""
    indptr, cols, values = matrix
    for place in range(len(total)):
        total[place] = 0
    for entry in range(indptr[row], indptr[row + 1]):
        value, terms = values[entry], dense[cols[entry]]
        for place in range(len(total)):
            total[place] += value * terms[place]


@borrowing_kernel
def _times_dense(matrix: Rows, dense: Array, product: Array) -> None:
    indptr, cols, _ = matrix
    for row in range(len(product)):
        for entry in range(indptr[row + 1], indptr[min(row + 2, len(product))]):
            _fetch_row(dense, cols[entry])
        sum_rows(matrix, row, dense, product[row])


@kernel
def _sparse(
    part: tuple[int, int], left_rows: Rows, right_rows: Rows, width: int,
    indptr: Offsets, cols: Ids, overlap: bool, products: Array,
) -> None:  # fmt: skip
    (left_ptr, left_cols, left), (right_ptr, right_cols, right) = left_rows, right_rows
    spread = np.zeros(width, np.float32)
    for row in range(*part):
        if indptr[row] == indptr[row + 1]:
            continue
        for entry in range(left_ptr[row], left_ptr[row + 1]):
            spread[left_cols[entry]] = left[entry]
        for pair in range(indptr[row], indptr[row + 1]):
            prefetch(right_ptr, cols[min(pair + 8, len(cols) - 1)])
            soon = right_ptr[cols[min(pair + 4, len(cols) - 1)]]
            for offset in (0, 16, 32):
                prefetch(right_cols, soon + offset)
                prefetch(right, soon + offset)
            total, col = np.float32(0), cols[pair]
            for place in range(np.uint64(right_ptr[col]), np.uint64(right_ptr[col + 1])):
                own = spread[np.uint32(right_cols[place])]
                total += min(own, right[place]) if overlap else own * right[place]
            products[pair] = total
        for entry in range(left_ptr[row], left_ptr[row + 1]):
            spread[left_cols[entry]] = 0


@kernel
def _largest(
    part: tuple[int, int], by_row: Rows, by_column: Rows, size: int, work: int, best: Ids
) -> None:
    (indptr, cols, values), (column_ptr, column_rows, column_values) = by_row, by_column
    sums, touched = np.zeros(size, np.float32), np.zeros(size + 1, np.int32)
    tops, worst = np.zeros(best.shape[1], np.float32), best.shape[1] - 1
    for row in range(*part):
        start, stop, count = indptr[row], indptr[row + 1], 0
        longest = work
        while _visits(cols[start:stop], column_ptr, longest) > work:
            longest = longest * 2 // 3
        for entry in range(start, stop):
            prefetch(column_rows, column_ptr[cols[entry]])
            prefetch(column_values, column_ptr[cols[entry]])
        for entry in range(start, stop):
            low, high = column_ptr[cols[entry]], column_ptr[cols[entry] + 1]
            if high - low <= longest and values[entry] > 0:
                for place in range(np.uint64(low), np.uint64(high)):
                    other = np.uint32(column_rows[place])
                    touched[np.uint64(count)] = other
                    count += sums[other] == 0
                    sums[other] += values[entry] * column_values[place] + np.float32(1e-20)
        for slot in range(worst + 1):
            tops[slot] = 0
        # Each row starts elsewhere, so that ties do not all go to the same few.
        turn = row * 7919 % max(count, 1)
        for _ in range(count):
            found, turn = np.uint32(touched[uint64(turn)]), (turn + 1) * (turn + 1 < count)
            total, sums[found], slot = sums[found], 0, worst
            if total > tops[worst]:
                while slot > 0 and tops[slot - 1] < total:
                    tops[slot], best[row, slot] = tops[slot - 1], best[row, slot - 1]
                    slot -= 1
                tops[slot], best[row, slot] = total, found


@kernel
def _visits(cols: Ids, column_ptr: Offsets, longest: int) -> int:
    total = 0
    for col in cols:
        length = column_ptr[col + 1] - column_ptr[col]
        total += length * (length <= longest)
    return total
