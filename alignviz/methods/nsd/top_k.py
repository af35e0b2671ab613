"""Each row's k best columns, gathered tile by tile without storing the scores.

A score and its column are packed into one integer key, which is larger for a higher score and,
among equals, for a lower column. So the result does not depend on how the columns were divided,
and lists from separate column ranges merge by sorting.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...model.arrays import Array, Ids, offsets_of
from ...model.pattern import Pattern
from ...model.prunes import Prunes
from ...runtime.control import Control
from ...runtime.jit import kernel
from ...runtime.threads import Team

ROWS = 512
CHUNK = 64
NO_COLUMN = 0x7FFFFFFF
# The key of a score of minus infinity.
EMPTY = -0x7F800001 << 32


class Tile(NamedTuple):
    """Some columns of a matrix of scores. Both functions take the numbers of some rows."""

    cols: Ids
    scores: Callable[[Ids], Array]
    """A new single-precision block, on any scale that all the tiles share."""
    ceiling: Callable[[Ids], Array] | None = None
    """For each row, a value above its scores, zeros apart, in this tile and all later ones."""


def top_keys(tiles: Sequence[Tile], rows: Ids, k: int, prunes: Prunes, control: Control) -> Array:
    """The keys of the `k` best allowed columns for each of a few hundred rows, in no order."""
    keys = np.full((len(rows), k), EMPTY)
    floors = np.full(len(rows), -np.inf, np.float32)
    active = np.arange(len(rows))
    for tile in tiles:
        if tile.ceiling is not None:
            active = active[tile.ceiling(rows[active]) > floors[active]]
        if not len(active) or control.should_stop():
            break
        block = tile.scores(rows[active])
        strike_out(block, rows[active], tile.cols, prunes, -np.inf)
        if tile is tiles[0] and block.shape[1] > k:
            # A vectorised selection spares the heaps the entries that would only pass through.
            floors[active] = np.partition(block, -k, axis=1)[:, -k]
        _keep_best(
            block, block.view(np.int32), tile.cols, active, keys, floors, floors.view(np.int32)
        )
    return keys


def merge_keys(lists: Sequence[Array], k: int) -> Array:
    """The best `k` of the same rows' keys from separate columns."""
    return np.sort(np.hstack(lists), axis=1)[:, -k:]


def columns_of(keys: Array) -> tuple[Array, Ids]:
    """How many columns each row has, and those columns, row after row and in order."""
    cols = np.where(keys > EMPTY, NO_COLUMN - 1 - (keys & NO_COLUMN), NO_COLUMN).astype(np.int32)
    cols.sort(axis=1)
    real = cols != NO_COLUMN
    return real.sum(axis=1), cols[real]


def top_pairs(
    tiles: Sequence[Tile], rows: Ids, k: int, prunes: Prunes, team: Team, control: Control
) -> Pattern:
    """The `k` best allowed columns of each of `rows`, which ascend. A stop leaves some out."""
    k = max(1, min(k, sum(len(tile.cols) for tile in tiles)))
    lengths, cols = np.zeros(prunes.shape[0], np.int64), np.empty(k * len(rows), np.int32)

    def find(first: int) -> Ids:
        if control.should_stop():
            return cols[:0]
        control.report("Finding the best pairs", first, len(rows))
        strip = rows[first : first + ROWS]
        lengths[strip], found = columns_of(top_keys(tiles, strip, k, prunes, control))
        place = cols[k * first :][: len(found)]
        place[:] = found
        return place

    strips = team.map(find, range(0, len(rows), ROWS))
    # Where every row has k columns, as is usual, the strips already lie end to end.
    if lengths.sum() < len(cols):
        cols = np.concatenate(strips)
    return Pattern(prunes.shape, offsets_of(lengths), cols)


def strike_out(block: Array, rows: Ids, cols: Ids, prunes: Prunes, value: float) -> None:
    """Write `value` over the pruned pairs of a block. `cols` ascend."""
    if not (prunes and len(cols)):
        return
    if prunes.all_but is not None:
        spared = _places_in_block(prunes.all_but, rows, cols)
        kept = block[spared]
        block[:] = value
        block[spared] = kept
    block[_places_in_block(prunes.listed, rows, cols)] = value
    for in_a, in_b in prunes.boxes:
        block[np.ix_(in_a[rows], in_b[cols])] = value


def _places_in_block(pairs: Pattern, rows: Ids, cols: Ids) -> tuple[Array, Array]:
    starts = pairs.indptr[rows]
    counts = pairs.indptr[rows + 1] - starts
    lines = np.repeat(np.arange(len(rows)), counts)
    wanted = pairs.cols[np.arange(len(lines)) + (starts - offsets_of(counts)[:-1])[lines]]
    places = np.searchsorted(cols, wanted) % len(cols)
    inside = cols[places] == wanted
    return lines[inside], places[inside]


@kernel
def _keep_best(
    block: Array, bits: Array, cols: Ids, lines: Array,
    keys: Array, floors: Array, floor_bits: Array,
) -> None:  # fmt: skip
    # Each row of `keys` is a heap with its worst key first, and `floors` holds that key's score.
    width, k = np.uint64(block.shape[1]), np.uint64(keys.shape[1])
    one = np.uint64(1)
    for row in range(len(lines)):
        line = lines[row]
        for start in range(np.uint64(0), width, np.uint64(CHUNK)):
            floor, end = floors[line], min(start + np.uint64(CHUNK), width)
            found = False
            for place in range(start, end):
                found |= block[row, place] >= floor
            if not found:
                continue
            for place in range(start, end):
                if block[row, place] < floor or block[row, place] == -np.inf:
                    continue
                # Flipping a negative float's other bits makes it order like an integer.
                raw = np.int64(bits[row, place])
                key = (raw ^ (raw >> 31) & NO_COLUMN) << 32 | NO_COLUMN - 1 - cols[place]
                if key <= keys[line, 0]:
                    continue
                parent, child = np.uint64(0), one
                while child < k:
                    if child + one < k:
                        child += np.uint64(keys[line, child + one] < keys[line, child])
                    if keys[line, child] >= key:
                        break
                    keys[line, parent] = keys[line, child]
                    parent, child = child, child + child + one
                keys[line, parent] = key
            if keys[line, 0] > EMPTY:
                worst = keys[line, 0] >> 32
                floor_bits[line] = worst ^ (worst >> 31) & NO_COLUMN
