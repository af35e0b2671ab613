"""The rows of S in Klau's relaxation: their matchings and their multipliers.

In the paper's letters: `shares` is U and `taken` is R. Where squares differ in worth, a share is
held as if its square were worth 1, so each step is in proportion to the worth that it divides.
"""

from typing import NamedTuple

import numpy as np

from ...matching.exact_kernels import SquareRows, match_square_rows, square_row_space
from ...model.arrays import Array, Floats, Ids, Mask, Offsets, owners_of
from ...objective.squares import Squares
from ...runtime.jit import float32, kernel, larger, prefetch, scaled, smaller
from ...runtime.threads import Team

# An entry of a row matching costs about as much as this many plain array visits.
WORK_PER_ENTRY = 8


class Ends(NamedTuple):
    """The two nodes of each candidate that a partner can be, and how many nodes B has."""

    rows: Ids
    cols: Ids
    size_b: int


class RowMatchings:
    """For some rows of S, all of them or one rank's."""

    def __init__(
        self, candidates: Ends, gains: Floats, indptr: Offsets, partners: Ids,
        worths: Floats | None, beta: float, team: Team,
    ) -> None:  # fmt: skip
        self._team, self._indptr, self._owners = team, indptr, owners_of(indptr)
        # Partners are sorted, so those of one A node are adjacent.
        ends = candidates.cols[partners]
        opens = (np.diff(candidates.rows[partners], prepend=-1) != 0) | (
            np.diff(self._owners, prepend=-1) != 0
        )
        lengths = np.diff(indptr)
        longest = int(lengths.max(initial=0))
        self._spaces = [square_row_space(longest, candidates.size_b) for _ in range(team.size)]
        self._half_beta, self._partners = beta / 2, partners
        self.shares = np.zeros(len(partners), np.float32)
        self._squares = SquareRows(indptr, ends, opens, self.shares, worths, self._half_beta)
        self.taken = np.zeros(len(partners), bool)
        self._marks = np.zeros(len(partners) // 8 + 1, np.uint8)
        self._gains, self.weights = gains, gains.copy()
        """α·w + d: the most that each candidate can be worth under the present multipliers."""
        self._is_stale = lengths > 0
        self.stale = int(np.count_nonzero(lengths))
        """How many rows' shares have changed since they were last matched."""
        self._stale_rows = np.zeros(len(lengths) + 1, np.int32)
        self._stale_rows[: self.stale] = np.flatnonzero(lengths)

    def refresh(self) -> Ids:
        """Match the stale rows again, and return them."""
        rows, self.stale = np.sort(self._stale_rows[: self.stale]), 0
        ranges = self._team.split(_mark_fresh(rows, self._indptr, self._is_stale))

        def match(part: int) -> None:
            some, space = rows[slice(*ranges[part])], self._spaces[part]
            match_square_rows(some, self._squares, self.taken, self._gains, self.weights, space)

        self._team.map(match, range(len(ranges)))
        return rows

    def claims(self, chosen_rows: Ids) -> Offsets:
        """The entries (e, f) with x[e]·R[e,f] = 1, for x given as rows here, or -1."""
        return _claims(self._indptr, self.taken, chosen_rows)

    def one_sided(self, chosen: Ids, squares: Squares) -> tuple[Offsets, Offsets]:
        """Where all the rows are here: the claims whose mirrors are not claimed, and those."""
        claims = self.claims(chosen)
        return _one_sided(claims, squares.transposed.take(claims), self._marks)

    def slopes(self, taken: Array) -> Array:
        """α·w + β·S·x, where x has a fraction for each candidate that a partner can be."""
        slopes, squares = np.empty(len(self._gains), np.float32), self._squares
        terms = self._gains, 2 * self._half_beta, self._indptr, self._partners, squares.worths
        parts = self._team.split(self._indptr)
        self._team.map(lambda part: _slopes(part, *terms, taken, slopes), parts)
        return slopes

    def shift(self, entries: Array, step: float) -> None:
        """Add `step` to the shares of these entries, within ±β/2."""
        self.stale = _shift(
            entries.astype(np.int64, copy=False), float32(step), float32(self._half_beta),
            self.shares, self._owners, self._is_stale, self._stale_rows, self.stale,
        )  # fmt: skip


@kernel
def _mark_fresh(rows: Ids, indptr: Offsets, is_stale: Mask) -> Offsets:
    """Mark the rows as fresh, and add up the work of matching them."""
    work = np.zeros(len(rows) + 1, np.int64)
    for place, row in enumerate(rows):
        work[place + 1] = work[place] + WORK_PER_ENTRY * (indptr[row + 1] - indptr[row])
        is_stale[row] = False
    return work


@kernel
def _slopes(
    part: tuple[int, int], gains: Floats, beta: float, indptr: Offsets, partners: Ids,
    worths: Floats | None, taken: Array, slopes: Array,
) -> None:  # fmt: skip
    for row in range(*part):
        total = 0.0
        for entry in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            total += scaled(taken[np.uint32(partners[entry])], worths, entry)
        slopes[row] = gains[row] + beta * total


@kernel
def _shift(
    entries: Offsets, step: float, limit: float, shares: Array,
    owners: Ids, is_stale: Mask, stale_rows: Ids, stale: int,
) -> int:  # fmt: skip
    for place, entry in enumerate(entries):
        soon = entries[min(place + 24, len(entries) - 1)]
        prefetch(shares, soon)
        prefetch(owners, soon)
        prefetch(is_stale, owners[entries[min(place + 8, len(entries) - 1)]])
        share, row = smaller(larger(shares[entry] + step, -limit), limit), owners[entry]
        newly_stale = (share != shares[entry]) & ~is_stale[row]
        shares[entry], stale_rows[stale] = share, row
        is_stale[row] |= newly_stale
        stale += newly_stale
    return stale


@kernel
def _claims(indptr: Offsets, taken: Mask, rows: Ids) -> Offsets:
    size = 0
    for row in rows:
        if row >= 0:
            prefetch(taken, indptr[row])
            size += indptr[row + 1] - indptr[row]
    entries, size = np.empty(size + 1, np.int64), 0
    for row in rows:
        if row >= 0:
            for entry in range(indptr[row], indptr[row + 1]):
                entries[size] = entry
                size += taken[entry]
    return entries[:size]


@kernel
def _one_sided(claims: Offsets, mirrors: Array, bits: Array) -> tuple[Offsets, Offsets]:
    """`bits` has a zero for each entry of S, before and after."""
    for entry in claims:
        bits[entry >> 3] |= 1 << (entry & 7)
    lone, unclaimed, size = np.empty_like(claims), np.empty_like(claims), 0
    for place, mirror in enumerate(mirrors):
        lone[size], unclaimed[size] = claims[place], mirror
        size += 1 - ((bits[mirror >> 3] >> (mirror & 7)) & 1)
    for entry in claims:
        bits[entry >> 3] = 0
    return lone[:size], unclaimed[:size]
