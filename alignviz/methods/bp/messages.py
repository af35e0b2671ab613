"""One iteration of belief propagation, over a range of A's nodes.

In the papers' letters: `row_messages` is y, `col_messages` is z, a candidate's `total` is d, and
its belief is y + z − d. Everything is float32. Where squares differ in worth, each entry has
its own β.

The formulas transpose M at every iteration, which is a random access for each entry of S. Here
entry (e, f) keeps both M[e,f] and M[f,e] instead, and works out both from one number for each
candidate, its `offer` y′ + z′ − d. A node's entries read only its neighbours' offers, which stay
in cache. The update of M therefore happens at the start of the next iteration.
"""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Array, Ids, Offsets, owners_of
from ...model.pattern import Pattern
from ...runtime.jit import float32, inline, kernel, larger, prefetch, scaled, smaller
from ...runtime.threads import Team

# Additive damping grows geometrically once γᵗ falls below a half; this keeps it finite.
LARGEST = float32(1e30)
AHEAD = np.uint64(24)


class _Rows(NamedTuple):
    """What never changes: some rows of L, and their rows of S."""

    indptr: Offsets
    cols: Array
    gains: Array
    node_entries: Offsets
    owners: Array
    partners: Array
    worths: Array | None
    beta: float


class _Iterate(NamedTuple):
    row_messages: Array
    col_messages: Array
    offers: Array


class _InPlace(NamedTuple):
    """What an iteration reads and then overwrites. `tops` and `sums` are one thread's."""

    square_messages: Array
    row_tops: Array
    beliefs: Array
    tops: Array
    sums: Array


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
        self._team, self._additive = team, additive
        self._rows = _Rows(
            pattern.indptr, pattern.cols.view(np.uint32), gains.astype(np.float32),
            square_indptr[pattern.indptr], owners_of(square_indptr).view(np.uint32),
            partners.view(np.uint32), _single_precision(worths), float32(beta),
        )  # fmt: skip
        self._ranges = team.pieces(3 * pattern.indptr + 2 * self._rows.node_entries)
        threads = min(team.size, len(self._ranges))
        self._column_ranges = team.split(4 * threads * np.arange(pattern.shape[1] + 1))
        longest_row = int(np.diff(pattern.indptr).max(initial=0))
        self._sums = np.zeros((threads, longest_row + 64), np.float32)

        self.beliefs = np.zeros(len(pattern), np.float32)
        self.offers = np.zeros(len(pattern) + ghosts, np.float32)
        self._next_offers = np.zeros_like(self.offers)
        self._square_messages = np.zeros((len(partners), 2), np.float32)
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
        ranges, team = iter(self._ranges), self._team
        old = _Iterate(previous[0], previous[1], self.offers)
        new = _Iterate(current[0], current[1], self._next_offers)
        damping = float32(weight), self._additive, self._square_mix

        def update(thread: int) -> None:
            tops, sums = self._tops[thread], self._sums[thread]
            state = _InPlace(self._square_messages, self._row_tops, self.beliefs, tops, sums)
            _start_tops(self.column_tops, tops)
            for first, last in ranges:
                _update(first, last, self._rows, old, new, state, *damping)

        team.map(update, range(len(self._tops)))
        team.map(lambda part: _merge_tops(*part, self._tops, self.column_tops), self._column_ranges)
        self.offers, self._next_offers = self._next_offers, self.offers
        rest = 1 - float32(weight)
        self._square_mix[:] = (1, rest, rest) if self._additive else (weight, rest, 0)


def _single_precision(worths: Array | None) -> Array | None:
    return None if worths is None else np.minimum(worths, LARGEST / 1e9).astype(np.float32)


@inline
def _top_two(first: float, second: float, value: float) -> tuple[float, float]:
    return larger(first, value), larger(second, smaller(first, value))


@inline
def _clip(value: float, low: float, high: float) -> float:
    return smaller(larger(value, low), high)


@kernel
def _update(
    first: int, last: int, rows: _Rows, before: _Iterate, after: _Iterate, state: _InPlace,
    weight: float, additive: bool, square_mix: Array,
) -> None:  # fmt: skip
    indptr, cols, gains, node_entries, owners, partners, worths, plain_beta = rows
    row_messages, col_messages, offers = before
    new_row_messages, new_col_messages, new_offers = after
    square_messages, row_tops, beliefs, tops, sums = state
    zero, rest = float32(0), float32(1) - weight
    new, old, mirrored = square_mix[0], square_mix[1], square_mix[2]
    last_entry, last_candidate = np.uint64(len(partners) - 1), np.uint64(len(cols) - 1)
    for node in range(first, last):
        start, stop = np.uint64(indptr[node]), np.uint64(indptr[node + 1])
        # One flat loop over the node's entries of S: most rows are empty or tiny, and their
        # unpredictable ends would cost more than the arithmetic.
        running, previous = zero, np.uint32(0)
        for entry in range(np.uint64(node_entries[node]), np.uint64(node_entries[node + 1])):
            prefetch(offers, partners[min(entry + AHEAD, last_entry)])
            owner, beta = owners[entry], scaled(plain_beta, worths, entry)
            sent, received = square_messages[entry, 0], square_messages[entry, 1]
            send = offers[owner] - _clip(beta + received, zero, beta)
            receive = offers[partners[entry]] - _clip(beta + sent, zero, beta)
            send = new * send + old * sent + mirrored * (received - beta)
            receive = new * receive + old * received + mirrored * (sent - beta)
            square_messages[entry, 0] = _clip(send, -LARGEST, LARGEST)
            square_messages[entry, 1] = _clip(receive, -LARGEST, LARGEST)
            running = running * float32(owner == previous) + _clip(beta + receive, zero, beta)
            sums[owner - start], previous = running, owner

        row_first, row_second = row_tops[node, 0], row_tops[node, 1]
        new_first = new_second = zero
        for candidate in range(start, stop):
            prefetch(tops, 4 * cols[min(candidate + AHEAD, last_candidate)])
            col, total = cols[candidate], gains[candidate] + sums[candidate - start]
            sums[candidate - start] = zero
            old_y, old_z = row_messages[candidate], col_messages[candidate]
            y = total - tops[col, np.uint8(old_z == tops[col, 0])]
            z = total - (row_second if old_y == row_first else row_first)
            new_offers[candidate] = y + z - total
            if additive:
                push = rest * beliefs[candidate]
                y, z = _clip(y + push, -LARGEST, LARGEST), _clip(z + push, -LARGEST, LARGEST)
            else:
                y, z = weight * y + rest * old_y, weight * z + rest * old_z
            new_row_messages[candidate], new_col_messages[candidate] = y, z
            beliefs[candidate] = y + z - total
            new_first, new_second = _top_two(new_first, new_second, y)
            tops[col, 2], tops[col, 3] = _top_two(tops[col, 2], tops[col, 3], z)
        row_tops[node, 0], row_tops[node, 1] = new_first, new_second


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
