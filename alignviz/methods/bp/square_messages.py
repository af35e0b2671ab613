"""The messages M on the entries of S, updated for eight rows at once.

The formulas transpose M at every iteration, which is a random access for each entry of S. Here
entry (e, f) keeps both M[e,f] and M[f,e] instead, and works out both from one number for each
candidate, its `offer` y′ + z′ − d. The update of M therefore happens at the start of the next
iteration. Where squares differ in worth, each entry has its own β.

Eight rows of about one length make a slice, which holds their first entries, then their second,
and so on (the sliced ELLPACK layout). So each row is still summed in order.
"""

from typing import Any, NamedTuple

import numpy as np

from ...model.arrays import Array, Ids, Offsets, offsets_of
from ...runtime.jit import borrowing_kernel, by_type, float32, is_none, kernel, prefetch
from ...runtime.lanes import WIDTH, clipped, gather, load, repeated, scatter, store

# Additive damping grows geometrically once γᵗ falls below a half; this keeps it finite.
LARGEST = float32(1e30)
# Rows are sorted by length only among so many, so that those of a slice stay near one another.
SORTED_TOGETHER = 4096
AHEAD = 3 * WIDTH


class Slices(NamedTuple):
    """Some rows of S that have entries. The last slice repeats its last row to fill up."""

    starts: Offsets
    rows: Ids
    gains: Array
    lengths: Array
    partners: Ids
    worths: Array | None
    messages: Array
    """For each eight entries, their M[e,f] and then their M[f,e]."""

    @classmethod
    def of(
        cls, ends: Offsets, gains: Array, indptr: Offsets, partners: Ids, worths: Array | None
    ) -> "Slices":
        """Of the rows from the first of `ends` to the second."""
        first, last = ends
        lengths = np.diff(indptr[first : last + 1])
        rows = np.flatnonzero(lengths)
        windows = np.arange(len(rows)) // SORTED_TOGETHER
        rows = rows[np.argsort((windows << 32) - lengths[rows], kind="stable")]
        rows = np.r_[rows, np.repeat(rows[-1:], -len(rows) % WIDTH)]
        lengths, rows = lengths[rows], (first + rows).astype(np.int32)
        starts = offsets_of(WIDTH * lengths[::WIDTH])

        def sliced(values: Array) -> Array:
            return _interleave(
                indptr, rows, starts, values, np.zeros(starts[-1] + AHEAD, values.dtype)
            )

        if worths is not None:
            worths = np.minimum(sliced(worths), LARGEST / 1e9).astype(np.float32)
        singles = gains[rows].astype(np.float32), lengths.astype(np.float32)
        messages = np.zeros(2 * starts[-1], np.float32)
        return cls(starts, rows, *singles, sliced(partners), worths, messages)


@kernel
def _interleave(indptr: Offsets, rows: Ids, starts: Offsets, values: Array, out: Array) -> Array:
    """A row that is shorter than its slice repeats its last entry."""
    for place, row in enumerate(rows):
        entry = indptr[row]
        for at in range(starts[place // WIDTH] + place % WIDTH, starts[place // WIDTH + 1], WIDTH):
            out[at] = values[entry]
            entry += entry + 1 < indptr[row + 1]
    return out


@by_type
def _betas(beta: Any, worths: Any, entry: Any) -> Any:
    if is_none(worths):
        return lambda beta, worths, entry: beta
    return lambda beta, worths, entry: beta * load(worths, entry)


@borrowing_kernel
def update_squares(
    slices: Slices, offers: Array, plain_beta: float, mix: Array, totals: Array
) -> None:
    """Set M to `mix`·(M′, M, Mᵀ − β), and write the rows' gains plus their sums to `totals`."""
    starts, rows, gains, lengths, partners, worths, messages = slices
    new, old, mirrored = repeated(mix[0]), repeated(mix[1]), repeated(mix[2])
    zero, one, low, high = repeated(0), repeated(1), repeated(-LARGEST), repeated(LARGEST)
    for number in range(len(starts) - 1):
        first = WIDTH * number
        for soon in range(first + AHEAD, min(first + AHEAD + WIDTH, len(rows))):
            prefetch(offers, rows[np.uint64(soon)])
            prefetch(totals, rows[np.uint64(soon)])
        own, left, total = gather(rows, first, offers), load(lengths, first), zero
        for entry in range(starts[number], starts[number + 1], WIDTH):
            for lane in range(WIDTH):
                prefetch(offers, partners[np.uint64(entry + AHEAD + lane)])
            beta = _betas(repeated(plain_beta), worths, entry)
            sent, received = load(messages, 2 * entry), load(messages, 2 * entry + WIDTH)
            send = own - clipped(beta + received, zero, beta)
            receive = gather(partners, entry, offers) - clipped(beta + sent, zero, beta)
            send = new * send + old * sent + mirrored * (received - beta)
            receive = new * receive + old * received + mirrored * (sent - beta)
            store(messages, 2 * entry, clipped(send, low, high))
            store(messages, 2 * entry + WIDTH, clipped(receive, low, high))
            total = total + clipped(beta + receive, zero, beta) * clipped(left, zero, one)
            left = left - one
        scatter(rows, first, totals, load(gains, first) + total)
