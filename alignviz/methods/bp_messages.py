"""One iteration of belief propagation, over a range of A's nodes.

In the papers' letters: `row_messages` is y, `col_messages` is z, `square_messages` is M, a
candidate's `total` is d, and its belief is y + z − d. Everything is float32.
"""

import numpy as np

from ..model.arrays import Array, Offsets, owners_of
from ..model.jit import inline, kernel
from ..model.pattern import Pattern
from ..model.threads import Team

# Additive damping grows geometrically once γᵗ falls below a half; this keeps it finite.
LARGEST = np.float32(1e30)


class Messages:
    """The state of BP for the rows of `pattern`, with every buffer allocated once.

    The rows may be one rank's share of a larger problem. `transposed` then points past the
    rank's own entries, at `ghosts` further places in `square_messages`; between steps the rank
    fills those, and merges `column_tops` with the other ranks'.
    """

    def __init__(
        self, pattern: Pattern, gains: Array, square_indptr: Offsets, transposed: Array,
        beta: float, team: Team, ghosts: int = 0,
    ) -> None:  # fmt: skip
        self._pattern, self._team, self._beta = pattern, team, np.float32(beta)
        self._gains = gains.astype(np.float32)
        self._node_entries = square_indptr[pattern.indptr]
        self._entry_owners = owners_of(square_indptr).view(np.uint32)
        self._transposed = transposed.view(np.uint32)
        self._ranges = team.split(3 * pattern.indptr + self._node_entries)
        self._longest_row = int(np.diff(pattern.indptr).max(initial=0))

        self.beliefs = np.zeros(len(pattern), np.float32)
        self.square_messages = np.zeros(len(transposed) + ghosts, np.float32)
        self._next_square_messages = np.zeros_like(self.square_messages)
        self._row_tops = np.zeros((pattern.shape[0], 2), np.float32)
        self.column_tops = np.zeros((pattern.shape[1], 2), np.float32)
        """The two largest of z in each column, floored at zero."""
        self._partial_tops = np.zeros((len(self._ranges), pattern.shape[1], 2), np.float32)

    def step(self, previous: Array, current: Array, weight: float, additive: bool) -> None:
        """Write y and z to the two rows of `current`, which may be `previous`; `weight` is γᵗ."""

        def update(part: int) -> None:
            _update(
                *self._ranges[part], self._pattern.indptr, self._pattern.cols.view(np.uint32),
                self._gains, self._node_entries, self._entry_owners, self._transposed,
                previous[0], previous[1], self.square_messages, self.column_tops,
                current[0], current[1], self._next_square_messages, self._partial_tops[part],
                self._row_tops, self.beliefs, np.empty(self._longest_row, np.float32),
                self._beta, np.float32(weight), additive,
            )  # fmt: skip

        self._team.map(update, range(len(self._ranges)))
        merge_tops(self._partial_tops, self.column_tops)
        self.square_messages, self._next_square_messages = (
            self._next_square_messages,
            self.square_messages,
        )


@inline
def _larger(one: float, other: float) -> float:
    return one if one > other else other


@inline
def _smaller(one: float, other: float) -> float:
    return one if one < other else other


@inline
def _top_two(first: float, second: float, value: float) -> tuple[float, float]:
    return _larger(first, value), _larger(second, _smaller(first, value))


@inline
def _finite(value: float) -> float:
    return _smaller(_larger(value, -LARGEST), LARGEST)


@kernel
def _update(
    first: int, last: int, indptr: Offsets, cols: Array,
    gains: Array, node_entries: Offsets, entry_owners: Array, transposed: Array,
    row_messages: Array, col_messages: Array, square_messages: Array, column_tops: Array,
    new_row_messages: Array, new_col_messages: Array, new_square_messages: Array, new_tops: Array,
    row_tops: Array, beliefs: Array, totals: Array,
    beta: float, weight: float, additive: bool,
) -> None:  # fmt: skip
    # A node's entries of S are walked in flat loops rather than row by row: most rows are empty
    # or tiny, and their unpredictable ends would cost more than the arithmetic.
    zero, rest = np.float32(0), np.float32(1) - weight
    for node in range(first, last):
        start, stop = np.uint64(indptr[node]), np.uint64(indptr[node + 1])
        entries = np.uint64(node_entries[node]), np.uint64(node_entries[node + 1])
        for candidate in range(start, stop):
            totals[candidate - start] = gains[candidate]
        for entry in range(entries[0], entries[1]):
            new_square_messages[entry] = square_messages[transposed[entry]]
        for entry in range(entries[0], entries[1]):
            support = _smaller(_larger(beta + new_square_messages[entry], zero), beta)
            totals[entry_owners[entry] - start] += support

        row_first, row_second = row_tops[node, 0], row_tops[node, 1]
        new_first = new_second = zero
        for candidate in range(start, stop):
            col, total = cols[candidate], totals[candidate - start]
            old_y, old_z = row_messages[candidate], col_messages[candidate]
            col_first, col_second = column_tops[col, 0], column_tops[col, 1]
            y = total - (col_second if old_z == col_first else col_first)
            z = total - (row_second if old_y == row_first else row_first)
            totals[candidate - start] = y + z - total
            if additive:
                push = rest * beliefs[candidate]
                y, z = _finite(y + push), _finite(z + push)
            else:
                y, z = weight * y + rest * old_y, weight * z + rest * old_z
            new_row_messages[candidate], new_col_messages[candidate] = y, z
            beliefs[candidate] = y + z - total
            new_first, new_second = _top_two(new_first, new_second, y)
            new_tops[col, 0], new_tops[col, 1] = _top_two(new_tops[col, 0], new_tops[col, 1], z)
        row_tops[node, 0], row_tops[node, 1] = new_first, new_second

        for entry in range(entries[0], entries[1]):
            mirrored, old = new_square_messages[entry], square_messages[entry]
            support = _smaller(_larger(beta + mirrored, zero), beta)
            message = totals[entry_owners[entry] - start] - support
            if additive:
                new_square_messages[entry] = _finite(message + rest * (old + mirrored - beta))
            else:
                new_square_messages[entry] = weight * message + rest * old


@kernel
def merge_tops(partial_tops: Array, tops: Array) -> None:
    """Each column's two largest values over all the parts, which are cleared for reuse."""
    for col in range(tops.shape[0]):
        first = second = np.float32(0)
        for part in range(partial_tops.shape[0]):
            for place in range(2):
                first, second = _top_two(first, second, partial_tops[part, col, place])
                partial_tops[part, col, place] = 0
        tops[col, 0], tops[col, 1] = first, second
