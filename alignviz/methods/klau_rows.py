"""The rows of S in Klau's relaxation: their matchings and their multipliers.

In the paper's letters: `shares` is U, `taken` is R and `values` is d.
"""

import numpy as np

from ..matching.exact_kernels import match_square_rows, square_row_space
from ..model.arrays import Array, Ids, Mask, Offsets, offsets_of, owners_of
from ..model.jit import float32, kernel, larger, prefetch, smaller
from ..model.pattern import Pattern
from ..model.threads import Team

# An entry of a row matching costs about as much as this many plain array visits.
WORK_PER_ENTRY = 8


class RowMatchings:
    """For some rows of S, all of them or one rank's. `pattern` is the whole of L."""

    def __init__(
        self, pattern: Pattern, indptr: Offsets, partners: Ids, beta: float, team: Team
    ) -> None:
        self._team, self._indptr, self._owners = team, indptr, owners_of(indptr)
        # Partners are sorted, so those of one A node are adjacent.
        self._ends = pattern.cols[partners]
        self._opens = (np.diff(pattern.rows[partners], prepend=-1) != 0) | (
            np.diff(self._owners, prepend=-1) != 0
        )
        lengths = np.diff(indptr)
        longest = int(lengths.max(initial=0))
        self._spaces = [square_row_space(longest, pattern.shape[1]) for _ in range(team.size)]
        self._half_beta = beta / 2
        self.shares = np.zeros(len(partners), np.float32)
        self.taken = np.zeros(len(partners), bool)
        self.values = np.zeros(len(lengths))
        self.stale = lengths > 0
        """Rows whose shares have changed since they were last matched."""

    def refresh(self) -> Ids:
        """Match the stale rows again, and return them."""
        rows = np.flatnonzero(self.stale).astype(np.int32)
        self.stale[rows] = False
        work = offsets_of(self._indptr[rows + 1] - self._indptr[rows])
        ranges = self._team.split(WORK_PER_ENTRY * work)

        def match(part: int) -> None:
            match_square_rows(
                rows[slice(*ranges[part])], self._indptr, self._ends, self._opens,
                self.shares, self._half_beta, self.taken, self.values, *self._spaces[part],
            )  # fmt: skip

        self._team.map(match, range(len(ranges)))
        return rows

    def claims(self, chosen_rows: Ids) -> Offsets:
        """The entries (e, f) with x[e]·R[e,f] = 1, for x given as rows here, or -1."""
        return _claims(self._indptr, self.taken, chosen_rows)

    def shift(self, entries: Array, step: float) -> None:
        """Add `step` to the shares of these entries, within ±β/2."""
        limit = float32(self._half_beta)
        _shift(
            entries.astype(np.int64), float32(step), limit, self.shares, self._owners, self.stale
        )


@kernel
def _shift(
    entries: Offsets, step: float, limit: float, shares: Array, owners: Ids, stale: Mask
) -> None:
    for place, entry in enumerate(entries):
        soon = entries[min(place + 12, len(entries) - 1)]
        prefetch(shares, soon)
        prefetch(owners, soon)
        share = smaller(larger(shares[entry] + step, -limit), limit)
        stale[owners[entry]] |= share != shares[entry]
        shares[entry] = share


@kernel
def _claims(indptr: Offsets, taken: Mask, rows: Ids) -> Offsets:
    size = 0
    for row in rows:
        if row >= 0:
            size += indptr[row + 1] - indptr[row]
    entries, size = np.empty(size + 1, np.int64), 0
    for row in rows:
        if row >= 0:
            for entry in range(indptr[row], indptr[row + 1]):
                entries[size] = entry
                size += taken[entry]
    return entries[:size]
