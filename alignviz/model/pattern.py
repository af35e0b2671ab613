"""Sparse sets of (row, column) pairs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ..runtime.jit import int64, kernel, prefetch
from .arrays import Array, Ids, Mask, Offsets, offsets_of, owners_of, unmatched

# Below this many pairs, loading a kernel takes longer than NumPy or SciPy needs for the whole job.
_WORTH_A_KERNEL = 450_000


@dataclass(frozen=True, eq=False)
class Pattern:
    """Compressed rows, each sorted by column and free of repeats."""

    shape: tuple[int, int]
    indptr: Offsets
    cols: Ids

    def __len__(self) -> int:
        return len(self.cols)

    @cached_property
    def rows(self) -> Ids:
        return owners_of(self.indptr)

    def row(self, row: int) -> Ids:
        return self.cols[self.indptr[row] : self.indptr[row + 1]]

    def find(self, rows: Array, cols: Array) -> Ids:
        """The position of each pair, or -1. A negative column is never found."""
        if not len(self) or not len(rows):
            # So a first picture need not wait for the compiler.
            return unmatched(len(rows))
        return _find(self.indptr, self.cols, as_ids(rows), as_ids(cols))

    def subset(self, keep: Mask) -> "Pattern":
        kept = np.flatnonzero(keep)
        return Pattern(self.shape, np.searchsorted(kept, self.indptr), self.cols[kept])

    def within(self, places: slice) -> "Pattern":
        """The entries at a range of positions."""
        indptr = np.clip(self.indptr, places.start, places.stop) - places.start
        return Pattern(self.shape, indptr, self.cols[places])

    def among(self, rows: Ids, cols: Ids) -> tuple["Pattern", Ids]:
        """These rows and columns, numbered by their places, and the position here of each entry."""
        matrix = self.matrix(np.arange(len(self), dtype=np.int32))[rows][:, cols]
        matrix.sort_indices()
        indptr = matrix.indptr.astype(np.int64)
        return Pattern((len(rows), len(cols)), indptr, as_ids(matrix.indices)), matrix.data

    def transpose(self) -> tuple["Pattern", Ids]:
        """The pattern by columns, and the position here of each of its entries."""
        indptr, order = group_by(self.cols, self.shape[1])
        return Pattern(self.shape[::-1], indptr, self.rows[order]), order

    def both_ways(self) -> "Pattern":
        """The union of a square pattern and its transpose."""
        if len(self) > _WORTH_A_KERNEL and _is_symmetric(self.indptr, self.cols):
            return self
        matrix = self.matrix(np.ones(len(self), bool))
        union = matrix + matrix.T
        return Pattern(self.shape, union.indptr.astype(np.int64), union.indices.astype(np.int32))

    def matrix(self, values: Array | None = None) -> sparse.csr_array:
        """It shares the columns, and so must not be changed in place."""
        data = np.ones(len(self)) if values is None else values
        return sparse.csr_array((data, self.cols, _narrow(self.indptr)), shape=self.shape)


def as_ids(values: Array) -> Ids:
    """The one array type that kernels are compiled for; a read-only array would be another."""
    return np.require(values, np.int32, ["C", "W"])


def sort_pairs(
    shape: tuple[int, int], rows: Array, cols: Array, values: Array | None = None, copy: bool = True
) -> tuple[Pattern, Array]:
    """Pairs in any order as a pattern and its values. A repeated pair keeps its largest value.

    Without `copy`, the result may use the memory of `cols` and `values`.
    """
    rows, cols = as_ids(rows), as_ids(cols)
    values = np.ones(len(rows)) if values is None else np.require(values, np.float64, ["C", "W"])
    if ascending(rows, cols):
        cols, values = (cols.copy(), values.copy()) if copy else (cols, values)
        return Pattern(shape, _starts(rows, shape[0]), cols), values
    if len(rows) < _WORTH_A_KERNEL:
        keys = _keys(rows, cols)
        order = np.argsort(keys)
        pattern, firsts = _of_sorted_keys(shape, keys[order])
        return pattern, np.maximum.reduceat(values[order], np.flatnonzero(firsts))
    indptr, sorted_cols, data = _scatter(rows, cols, values, shape[0])
    matrix = sparse.csr_array((data, sorted_cols, _narrow(indptr)), shape=shape)
    matrix.sort_indices()
    sorted_cols, data = as_ids(matrix.indices), matrix.data
    size = _merge_repeats(indptr, sorted_cols, data)
    return Pattern(shape, indptr, sorted_cols[:size]), data[:size]


def pattern_of(shape: tuple[int, int], rows: Array, cols: Array) -> Pattern:
    """`sort_pairs` for pairs that have no values."""
    if ascending(rows, cols):
        return Pattern(shape, _starts(as_ids(rows), shape[0]), cols.astype(np.int32))
    keys = _keys(rows, cols)
    keys.sort()
    return _of_sorted_keys(shape, keys)[0]


def _keys(rows: Array, cols: Array) -> Offsets:
    """Numbers that sort as the pairs do."""
    keys = rows.astype(np.int64)
    keys <<= 32
    keys |= as_ids(cols)
    return keys


def _of_sorted_keys(shape: tuple[int, int], keys: Offsets) -> tuple[Pattern, Mask]:
    """With a mark on the first of each run of equal keys."""
    firsts = np.r_[True, keys[1:] != keys[:-1]]
    keys = keys if firsts.all() else keys[firsts]
    indptr = keys.searchsorted(np.arange(shape[0] + 1, dtype=np.int64) << 32).astype(np.int64)
    return Pattern(shape, indptr, keys.astype(np.int32)), firsts


def ascending(rows: Array, cols: Array) -> bool:
    """Whether pairs are sorted and free of repeats, as most programs write them."""
    if (rows[1:] < rows[:-1]).any():
        return False
    return bool(((rows[1:] != rows[:-1]) | (cols[1:] > cols[:-1])).all())


def group_by(keys: Ids, groups: int) -> tuple[Offsets, Ids]:
    """A stable counting sort: each group's offset, and the positions in sorted order."""
    indptr = offsets_of(np.bincount(keys, minlength=groups))
    return indptr, _sorted_positions(keys, indptr[:-1].copy())


def _starts(sorted_rows: Ids, size: int) -> Offsets:
    ends = np.flatnonzero(sorted_rows[1:] != sorted_rows[:-1]) + 1
    starts = np.zeros(size + 1, np.int64)
    starts[sorted_rows[ends - 1] + 1] = ends
    starts[sorted_rows[-1:] + 1] = len(sorted_rows)
    return np.maximum.accumulate(starts)


def _narrow(indptr: Offsets) -> Array:
    # SciPy widens, and so copies, the columns when the offsets are 64-bit.
    return indptr.astype(np.int32) if indptr[-1] < 2**31 else indptr


@kernel
def _sorted_positions(keys: Ids, cursor: Offsets) -> Ids:
    order = np.empty(len(keys), np.int32)
    for position in range(len(keys)):
        order[cursor[keys[position]]] = position
        cursor[keys[position]] += 1
    return order


@kernel
def sorted_places(keys: Ids, cursor: Offsets) -> Ids:
    """Where a stable sort puts each item. `cursor` starts at the first place of each key.

    For a matrix's columns, that is the place of each entry in its transpose.
    """
    places = np.empty(len(keys), np.int32)
    for position in range(len(keys)):
        places[position] = cursor[keys[position]]
        cursor[keys[position]] += 1
    return places


@kernel
def _scatter(rows: Ids, cols: Ids, values: Array, size: int) -> tuple[Offsets, Ids, Array]:
    cursor = np.zeros(size + 2, np.int64)
    for row in rows:
        cursor[row + 2] += 1
    for row in range(size):
        cursor[row + 2] += cursor[row + 1]
    out_cols, out_values = np.empty(len(rows), np.int32), np.empty(len(rows), np.float64)
    for position in range(len(rows)):
        slot = cursor[rows[position] + 1]
        cursor[rows[position] + 1] += 1
        out_cols[slot], out_values[slot] = cols[position], values[position]
    return cursor[: size + 1], out_cols, out_values


@kernel
def _merge_repeats(indptr: Offsets, cols: Ids, values: Array) -> int:
    size = start = 0
    for row in range(len(indptr) - 1):
        end = indptr[row + 1]
        for position in range(start, end):
            if size > indptr[row] and cols[position] == cols[size - 1]:
                values[size - 1] = max(values[size - 1], values[position])
            else:
                cols[size], values[size] = cols[position], values[position]
                size += 1
        start, indptr[row + 1] = end, size
    return size


@kernel
def _is_symmetric(indptr: Offsets, cols: Ids) -> bool:
    """Each pair above the diagonal must be the next of its column's row, and so use those up."""
    cursor, last = indptr.copy(), len(cols) - 1
    for row in range(len(indptr) - 1):
        for position in range(cursor[row], indptr[row + 1]):
            prefetch(cursor, cols[min(position + 48, last)])
            prefetch(cols, cursor[cols[min(position + 24, last)]])
            col = cols[position]
            if col < row or cursor[col] == indptr[col + 1] or cols[cursor[col]] != row:
                return False
            cursor[col] += 1
    return True


@kernel
def _find(indptr: Offsets, cols: Ids, wanted_rows: Ids, wanted_cols: Ids) -> Ids:
    found, last = np.empty(len(wanted_rows), np.int32), len(wanted_rows) - 1
    for position in range(len(wanted_rows)):
        prefetch(indptr, wanted_rows[min(position + 32, last)])
        soon = wanted_rows[min(position + 16, last)]
        prefetch(cols, indptr[soon])
        prefetch(cols, indptr[soon + 1] - 1)
        row, col = wanted_rows[position], wanted_cols[position]
        low, length = indptr[row], indptr[row + 1] - indptr[row]
        while length > 1:
            half = length >> 1
            low += half & -int64(cols[low + half] <= col)
            length -= half
        found[position] = low if length and cols[low] == col else -1
    return found
