"""One iteration of belief propagation, over a range of A's nodes.

In the papers' letters: `row_messages` is y, `col_messages` is z, a candidate's `total` is d, and
its belief is y + z − d. Everything is float32.
"""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Array, Ids, Offsets
from ...model.pattern import Pattern
from ...runtime.jit import borrowing_kernel, float32, inline, kernel, larger, prefetch, smaller
from ...runtime.lanes import WIDTH, Lanes, best_other, clipped, gather, load, repeated, store
from ...runtime.threads import Team
from .square_messages import LARGEST, Slices, update_squares

AHEAD = np.uint64(48)


class _Rows(NamedTuple):
    """Some rows of L."""

    indptr: Offsets
    cols: Array
    totals: Array


class _Iterate(NamedTuple):
    row_messages: Array
    col_messages: Array
    offers: Array


class _InPlace(NamedTuple):
    """What an iteration reads and then overwrites. `tops` is one thread's."""

    row_tops: Array
    beliefs: Array
    tops: Array


class Messages:
    """The state of BP for the rows of `pattern`, with every buffer allocated once.

    The rows may be one rank's share of a larger problem. `partners` then numbers other ranks'
    candidates after its own, as `ghosts` further places in `offers`. Between steps the rank fills
    those, and merges `column_tops` with the other ranks'.
    """

    def __init__(
        self, pattern: Pattern, gains: Array, square_indptr: Offsets, partners: Ids,
        worths: Array | None, beta: float, additive: bool, team: Team, ghosts: int = 0,
    ) -> None:  # fmt: skip
        self._team, self._additive, self._beta = team, additive, float32(beta)
        self._rows = _Rows(pattern.indptr, pattern.cols.view(np.uint32), gains.astype(np.float32))
        self._ranges = team.pieces(2 * pattern.indptr + square_indptr[pattern.indptr])
        squares = gains, square_indptr, partners, worths
        self._slices = team.map(
            lambda nodes: Slices.of(pattern.indptr[[*nodes]], *squares), self._ranges
        )
        threads = min(team.size, len(self._ranges))
        self._column_ranges = team.split(4 * threads * np.arange(pattern.shape[1] + 1))

        self.beliefs = np.zeros(len(pattern), np.float32)
        self.offers = np.zeros(len(pattern) + ghosts, np.float32)
        self._next_offers = np.zeros_like(self.offers)
        self._row_tops = np.zeros((pattern.shape[0], 2), np.float32)
        self.column_tops = np.zeros((pattern.shape[1], 2), np.float32)
        """The two largest of z in each column, floored at zero."""
        # For each thread and column, `column_tops` and then the thread's share of the next ones,
        # so that a candidate touches one cache line.
        self._tops = np.zeros((threads, pattern.shape[1], 4), np.float32)
        # Both dampings of M as: new·M′ + old·M + mirrored·(Mᵀ − β). At first M just stays zero.
        self._square_mix = np.zeros(3, np.float32)

    def step(self, previous: Array, current: Array, weight: float) -> None:
        """Write y and z to the two rows of `current`, which may be `previous`; `weight` is γᵗ."""
        pieces, team = iter([*zip(self._ranges, self._slices, strict=True)]), self._team
        old = _Iterate(previous[0], previous[1], self.offers)
        new = _Iterate(current[0], current[1], self._next_offers)

        def update(thread: int) -> None:
            state = _InPlace(self._row_tops, self.beliefs, self._tops[thread])
            _start_tops(self.column_tops, state.tops)
            for nodes, slices in pieces:
                update_squares(slices, old.offers, self._beta, self._square_mix, self._rows.totals)
                _update(*nodes, self._rows, old, new, state, float32(weight), self._additive)

        team.map(update, range(len(self._tops)))
        team.map(lambda part: _merge_tops(*part, self._tops, self.column_tops), self._column_ranges)
        self.offers, self._next_offers = self._next_offers, self.offers
        rest = 1 - float32(weight)
        self._square_mix[:] = (1, rest, rest) if self._additive else (weight, rest, 0)


@inline
def _top_two(first: float, second: float, value: float) -> tuple[float, float]:
    return larger(first, value), larger(second, smaller(first, value))


@inline
def _damped(new: Lanes, old: Lanes, belief: Lanes, damping: tuple, additive: bool) -> Lanes:
    weight, rest, low, high = damping
    return clipped(new + rest * belief, low, high) if additive else weight * new + rest * old


@borrowing_kernel
def _update(
    first: int, last: int, rows: _Rows, before: _Iterate, after: _Iterate, state: _InPlace,
    weight: float, additive: bool,
) -> None:  # fmt: skip
    indptr, cols, totals = rows
    old_ys, old_zs, _ = before
    ys, zs, offers = after
    row_tops, beliefs, tops = state
    rest, last_candidate = float32(1) - weight, np.uint64(len(cols) - 1)
    damping = weight, rest, -LARGEST, LARGEST
    dampings = repeated(weight), repeated(rest), repeated(-LARGEST), repeated(LARGEST)
    col_firsts, col_seconds = tops[:, 0], tops[:, 1]
    for node in range(first, last):
        start, stop = indptr[node], indptr[node + 1]
        row_first, row_second = row_tops[node, 0], row_tops[node, 1]
        odd_ones = stop - (stop - start) % WIDTH
        for at in range(start, odd_ones, WIDTH):
            sums, old_y, old_z, old = (
                load(totals, at),
                load(old_ys, at),
                load(old_zs, at),
                load(beliefs, at),
            )
            y = sums - best_other(
                old_z, gather(cols, at, col_firsts), gather(cols, at, col_seconds)
            )
            z = sums - best_other(old_y, repeated(row_first), repeated(row_second))
            store(offers, at, y + z - sums)
            y, z = (
                _damped(y, old_y, old, dampings, additive),
                _damped(z, old_z, old, dampings, additive),
            )
            store(ys, at, y)
            store(zs, at, z)
            store(beliefs, at, y + z - sums)
        for one in range(np.uint64(odd_ones), np.uint64(stop)):
            total, one_y, one_z, belief = totals[one], old_ys[one], old_zs[one], beliefs[one]
            new_y = total - best_other(one_z, col_firsts[cols[one]], col_seconds[cols[one]])
            new_z = total - best_other(one_y, row_first, row_second)
            offers[one] = new_y + new_z - total
            ys[one] = new_y = _damped(new_y, one_y, belief, damping, additive)
            zs[one] = new_z = _damped(new_z, one_z, belief, damping, additive)
            beliefs[one] = new_y + new_z - total
        row_first = row_second = float32(0)
        for one in range(np.uint64(start), np.uint64(stop)):
            prefetch(tops, 4 * cols[min(one + AHEAD, last_candidate)])
            col = cols[one]
            row_first, row_second = _top_two(row_first, row_second, ys[one])
            tops[col, 2], tops[col, 3] = _top_two(tops[col, 2], tops[col, 3], zs[one])
        row_tops[node, 0], row_tops[node, 1] = row_first, row_second


@kernel
def _start_tops(column_tops: Array, tops: Array) -> None:
    for col in range(len(tops)):
        tops[col, 0], tops[col, 1] = column_tops[col, 0], column_tops[col, 1]
        tops[col, 2] = tops[col, 3] = 0


@kernel
def _merge_tops(start: int, stop: int, partial_tops: Array, tops: Array) -> None:
    for col in range(np.uint64(start), np.uint64(stop)):
        first = second = float32(0)
        for part in range(partial_tops.shape[0]):
            for place in range(2, 4):
                first, second = _top_two(first, second, partial_tops[part, col, place])
        tops[col, 0], tops[col, 1] = first, second
