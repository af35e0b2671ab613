"""Maximum-weight matching by shortest augmenting paths.

Every node has a dual value, never negative. The two duals of a pair sum to at least its weight,
and to exactly its weight if it is matched. The matching is optimal once every unmatched node has
dual zero, and `settle` brings that about for one side without undoing it for the other. Since a
dual may simply fall to zero, no perfect matching is needed.
"""

from typing import NamedTuple

import numpy as np

from ..model.arrays import Array, Floats, Ids, Offsets
from ..runtime.jit import inline, int64, kernel, larger, prefetch, scaled, smaller, uint64
from ..runtime.scans import LANES, bits_above, lowest_bit

# Rounding in the duals must not undo a pair when a matching is warm-started.
TIGHT = 1e-12
PARENT, PLACE, HEAP, SEEN = range(4)
# Rows that tie would displace each other for ever, so a search takes over after this many.
BIDDING_ROUNDS = 3


def search_space(columns: int) -> tuple[Floats, Ids]:
    """Scratch for `settle`, which leaves it ready for the next call."""
    return np.full(columns, np.inf), np.zeros((4, columns), np.int32)


@kernel
def tighten(
    indptr: Offsets, cols: Ids, weights: Floats,
    row_dual: Floats, col_dual: Floats, row_mate: Ids, col_mate: Ids, first: int, last: int,
) -> None:  # fmt: skip
    """Fit the rows' duals to new weights, and undo the pairs that are no longer tight."""
    for row in range(first, last):
        best, held, mate = 0.0, 0.0, row_mate[row]
        for entry in range(uint64(indptr[row]), uint64(indptr[row + 1])):
            best = larger(best, weights[entry] - col_dual[np.uint32(cols[entry])])
            held = larger(held, weights[entry] * (cols[entry] == mate))
        row_dual[row] = best
        if mate >= 0 and (held == 0 or held * (1 + TIGHT) < best + col_dual[mate]):
            row_mate[row] = col_mate[mate] = -1


@kernel
def estimate_duals(
    indptr: Offsets, cols: Ids, weights: Floats, col_dual: Floats, col_mate: Ids,
    step: float, budget: int,
) -> None:  # fmt: skip
    """One rough auction: rows outbid each other by `step` until `budget` entries are visited.

    Any duals are a valid start for `tighten`, and good ones keep the searches short.
    """
    queue, waiting = np.empty(len(indptr) - 1, np.int32), len(indptr) - 1
    for row in range(waiting):
        queue[row] = row
    for col in range(len(col_mate)):
        col_mate[col] = -1
    while waiting and budget > 0:
        turns, waiting = waiting, 0
        for turn in range(turns):
            row, best, second, choice = queue[turn], 0.0, 0.0, -1
            budget -= indptr[row + 1] - indptr[row]
            for entry in range(uint64(indptr[row]), uint64(indptr[row + 1])):
                profit = weights[entry] - col_dual[np.uint32(cols[entry])]
                choice += (int64(entry) - choice) & -int64(profit > best)
                best, second = larger(best, profit), larger(second, smaller(best, profit))
            if choice >= 0:
                col = cols[choice]
                col_dual[col] += best - second + step
                col_mate[col], queue[waiting] = row, col_mate[col]
                waiting += queue[waiting] >= 0


@inline
def _sift_up(lists: Ids, distance: Floats, place: int, col: int) -> None:
    while place > 0 and distance[lists[HEAP, (place - 1) >> 1]] > distance[col]:
        lists[HEAP, place] = lists[HEAP, (place - 1) >> 1]
        lists[PLACE, lists[HEAP, place]] = place
        place = (place - 1) >> 1
    lists[HEAP, place], lists[PLACE, col] = col, place


@inline
def _sift_down(lists: Ids, distance: Floats, size: int, col: int) -> None:
    place, child = 0, 1
    while child < size:
        if child + 1 < size:
            child += distance[lists[HEAP, child + 1]] < distance[lists[HEAP, child]]
        if distance[lists[HEAP, child]] >= distance[col]:
            break
        lists[HEAP, place] = lists[HEAP, child]
        lists[PLACE, lists[HEAP, place]] = place
        place, child = child, 2 * child + 1
    lists[HEAP, place], lists[PLACE, col] = col, place


@kernel
def settle(
    indptr: Offsets, cols: Ids, weights: Floats,
    row_dual: Floats, col_dual: Floats, row_mate: Ids, col_mate: Ids,
    distance: Floats, lists: Ids, first: int, last: int, budget: int,
) -> int:  # fmt: skip
    """Match each row of the range or bring its dual to zero, by Dijkstra's search.

    Returns the row to resume at, which is before `last` if `budget` entries were visited first.
    """
    for root in range(first, last):
        if row_mate[root] >= 0 or row_dual[root] <= 0:
            continue
        if budget < 0:
            return root
        # The cheapest way to end so far: `end_row` takes the free `end_col`, or goes without.
        limit, end_row, end_col = row_dual[root], root, -1
        row, reach, size, seen = root, 0.0, 0, 0
        while True:
            base = reach + row_dual[row]
            budget -= indptr[row + 1] - indptr[row]
            block, stop, worth_a_look = indptr[row] - LANES, indptr[row + 1], 0
            for soon in range(indptr[row], min(stop, indptr[row] + 256), 16):
                prefetch(cols, soon)
                prefetch(weights, soon)
                prefetch(weights, soon + 8)
            while worth_a_look or block + LANES < stop:
                if not worth_a_look:
                    block += LANES
                    if stop - block > 12 and block + LANES <= len(weights):
                        # Duals are not negative, so weight alone rules out most of a long row.
                        worth_a_look = (1 << min(stop - block, LANES)) - 1
                        worth_a_look &= bits_above(weights, block, base - limit)
                        continue
                    # With no branch between them, a short row's columns are fetched together.
                    for entry in range(uint64(block), uint64(min(stop, block + LANES))):
                        near = np.uint32(cols[entry])
                        prefetch(col_mate, near)
                        length = larger(base + col_dual[near] - weights[entry], reach)
                        is_nearer = length < smaller(limit, distance[near])
                        worth_a_look |= int64(is_nearer) << (int64(entry) - block)
                    continue
                entry = uint64(block + lowest_bit(worth_a_look))
                worth_a_look &= worth_a_look - 1
                col = int64(np.uint32(cols[entry]))
                length = larger(base + col_dual[col] - weights[entry], reach)
                if length >= limit or length >= distance[col]:
                    continue
                holder = col_mate[col]
                if holder < 0:
                    limit, end_row, end_col = length, row, col
                    continue
                if length + row_dual[holder] < limit:
                    limit, end_row, end_col = length + row_dual[holder], holder, -1
                place = int64(lists[PLACE, col])
                if distance[col] == np.inf:
                    lists[SEEN, seen], place = col, size
                    seen, size = seen + 1, size + 1
                    prefetch(cols, indptr[holder])
                    prefetch(weights, indptr[holder])
                distance[col], lists[PARENT, col] = length, row
                _sift_up(lists, distance, place, col)
            if size == 0 or distance[lists[HEAP, 0]] >= limit:
                break
            row, reach = col_mate[lists[HEAP, 0]], distance[lists[HEAP, 0]]
            size -= 1
            _sift_down(lists, distance, size, lists[HEAP, size])

        row_dual[root] -= limit
        for place in range(seen):
            col = lists[SEEN, place]
            if distance[col] < limit:
                col_dual[col] += limit - distance[col]
                row_dual[col_mate[col]] = max(row_dual[col_mate[col]] - (limit - distance[col]), 0)
            distance[col] = np.inf
        if end_col < 0:
            row_dual[end_row] = 0.0
        while True:
            freed = row_mate[end_row]
            row_mate[end_row] = end_col
            if end_col >= 0:
                col_mate[end_col] = end_row
            if end_row == root:
                break
            end_row, end_col = lists[PARENT, freed], freed
    return last


@inline
def _bid(
    indptr: Offsets, cols: Ids, weights: Floats,
    row_dual: Floats, col_dual: Floats, row_mate: Ids, col_mate: Ids,
    picks: Ids, queue: Ids, turns: int,
) -> int:  # fmt: skip
    """Each queued row takes its best column, at the price where its second best is as good.

    That keeps the duals exact, and settles most rows far sooner than a search would. Returns how
    many displaced rows are queued in their stead. The rows' arrays need a spare last place.
    """
    waiting = 0
    for turn in range(turns):
        row, best, second, pick = uint64(queue[turn]), 0.0, 0.0, 0
        for entry in range(uint64(indptr[row]), uint64(indptr[row + uint64(1)])):
            col = np.uint32(cols[entry])
            profit = weights[entry] - col_dual[col]
            better = (profit > best) | ((profit == best) & (col_mate[col] < 0))
            pick += (int64(entry) - pick) & -int64(better)
            best, second = larger(best, profit), larger(second, smaller(best, profit))
        row_dual[row], picks[row] = second, pick
        if best > 0:
            col = np.uint32(cols[pick])
            displaced = col_mate[col]
            col_dual[col] += best - second
            col_mate[col], row_mate[row], row_mate[displaced] = row, col, -1
            queue[waiting] = displaced
            waiting += (displaced >= 0) & (row_dual[displaced] > 0)
    return waiting


class SquareRows(NamedTuple):
    """Rows of S. An entry weighs `half_beta` plus its share, times its worth if it has one."""

    indptr: Offsets
    ends: Ids
    """The B node of each entry's partner."""
    opens: Array
    """Whether the partner's A node is not that of the entry before."""
    shares: Array
    worths: Floats | None
    half_beta: float


@kernel
def match_square_rows(
    rows: Ids, squares: SquareRows, taken: Array, gains: Floats, values: Floats,
    space: tuple[Array, ...],
) -> None:  # fmt: skip
    """Klau's inner step: an exact matching among the partners in each of `rows` of S.

    Sets `taken` for the entries, and `values` for the rows to their `gains` plus the matching's
    weight. `space` comes from `square_row_space`.
    """
    indptr, ends, opens, shares, worths, half_beta = squares
    local_ptr, reals, mates, distance, lists = space
    weights, row_dual, col_dual = reals[0], reals[1], reals[2]
    row_mate, col_mate, picks, queue = mates[0], mates[1], mates[2], mates[3]
    for turn, row in enumerate(rows):
        prefetch(indptr, rows[min(turn + 8, len(rows) - 1)])
        soon = rows[min(turn + 3, len(rows) - 1)]
        prefetch(gains, soon)
        prefetch(values, soon)
        for offset in (0, 16, 32):
            entry = min(indptr[soon] + offset, indptr[soon + 1] - 1)
            prefetch(ends, entry)
            prefetch(shares, entry)
            prefetch(opens, entry)
            prefetch(taken, entry)

        start, stop = uint64(indptr[row]), uint64(indptr[row + 1])
        cols, groups = ends[start:stop], 0
        for entry in range(start, stop):
            local_ptr[uint64(groups)] = entry - start
            groups += opens[entry]
            weights[entry - start] = scaled(half_beta + np.float64(shares[entry]), worths, entry)
            taken[entry] = False
        local_ptr[groups] = stop - start
        for group in range(groups):
            queue[group], row_mate[group] = group, -1
        waiting = groups
        for _ in range(BIDDING_ROUNDS):
            waiting = _bid(
                local_ptr, cols, weights, row_dual, col_dual, row_mate, col_mate,
                picks, queue, waiting,
            )  # fmt: skip
        if waiting:
            settle(
                local_ptr, cols, weights, row_dual, col_dual, row_mate, col_mate,
                distance, lists, int64(0), int64(groups), int64(1 << 62),
            )  # fmt: skip
        value = 0.0
        for group in range(groups):
            col, place = row_mate[group], int64(picks[group])
            if col >= 0:
                if cols[place] != col:
                    place = local_ptr[group]
                    while cols[place] != col:
                        place += 1
                taken[int64(start) + place] = True
                value += weights[place]
                # Only a matched column can have gained a price.
                col_dual[col], col_mate[col] = 0.0, -1
        values[row] = gains[row] + value


def square_row_space(longest_row: int, columns: int) -> tuple[Array, ...]:
    """One thread's scratch for `match_square_rows`."""
    size = max(longest_row, columns) + 1
    mates = np.full((4, size), -1, np.int32)
    return np.zeros(size, np.int64), np.zeros((3, size)), mates, *search_space(columns)
