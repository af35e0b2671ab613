"""The similarity when no rank holds all of either factor."""

from copy import copy
from functools import cached_property
from typing import Self

import numpy as np

from ...methods.nsd.scores import DenseScores, FactoredScores, Scores
from ...methods.nsd.top_k import ROWS, Tile, columns_of, merge_keys, top_keys
from ...model.arrays import Array, Floats, Ids, offsets_of
from ...model.candidates import Candidates
from ...model.pattern import Pattern
from ...model.prunes import Prunes
from ...runtime.control import Control
from ...runtime.threads import Team
from ..plan import renumbered
from .factors import Factor, narrowed

# A rank holds at most about this much of other ranks' double-precision rows at a time.
WAVE_BYTES = 64 * 2**20


class SharedScores(Scores):
    """`on`, `sums` and `top` are collective. `block` and `tiles` are local, after `near`.

    A pair is held by the rank that has its row of the left factor, in a pattern of the whole shape.
    """

    def __init__(self, left: Factor, right: Factor, dense: bool, team: Team) -> None:
        self.left, self.right, self.team, self.world = left, right, team, left.world
        self._dense = dense
        self._held: Scores = DenseScores(np.zeros((0, 0)))
        self._rows = self._cols = np.zeros(0, np.int32)

    @cached_property
    def narrow(self) -> tuple[Factor, Factor]:
        return narrowed(self.left, self.right, self.team)

    @property
    def rows_per_wave(self) -> int:
        return max(1, WAVE_BYTES // (8 * self.left.own.shape[1]))

    def near(self, rows: Ids, cols: Ids, for_tiles: bool = False) -> Self:
        """A view that has fetched what these rows and columns need. Collective."""
        narrow = for_tiles and not self._dense
        sides = self.narrow if narrow else (self.left, self.right)
        self.world.stage = "top k" if for_tiles else "bands"
        left, right = sides[0].fetch(rows), sides[1].fetch(cols)
        view, factored = copy(self), FactoredScores(left, right, self.team)
        view._rows, view._cols, view._held = rows, cols, factored
        if narrow:
            factored.narrow = left, right
        elif for_tiles:
            view._held = DenseScores(left @ right.T)
        return view

    def block(self, rows: Ids, cols: Ids) -> Floats:
        return self._held.block(_places(self._rows, rows), _places(self._cols, cols))

    def tiles(self, cols: Ids) -> list[Tile]:
        places = np.empty(self.left.size, np.int32)
        places[self._rows] = np.arange(len(self._rows))

        def renumber(tile: Tile) -> Tile:
            _, scores, ceiling = tile
            return Tile(
                self._cols[tile.cols],
                lambda rows: scores(places[rows]),
                ceiling and (lambda rows: ceiling(places[rows])),
            )

        return [*map(renumber, self._held.tiles(_places(self._cols, cols)))]

    def on(self, pairs: Pattern, control: Control) -> Candidates:
        """The scores of those of `pairs` that are in this rank's rows."""
        world, (first, last) = self.world, self.left.span
        world.stage = "scoring"
        pairs = own_rows(pairs, first, last)
        own = Pattern((last - first, pairs.shape[1]), pairs.indptr[first : last + 1], pairs.cols)
        wanted = np.count_nonzero(np.bincount(own.cols))
        waves = int(world.each(wanted).max()) // self.rows_per_wave + 1
        if waves == 1:
            return Candidates(pairs, self._score(own, control))
        values, turns = np.zeros(len(own)), own.cols % np.int32(waves)
        for wave in range(waves):
            due = turns == wave
            values[due] = self._score(own.subset(due), control)
        return Candidates(pairs, values)

    def sums(self, rows: Ids, cols: Ids) -> tuple[Floats, Floats]:
        world, sides = self.world, ((self.left, rows), (self.right, cols))
        world.stage = "bands"
        members = [
            np.bincount(nodes, minlength=side.size)[slice(*side.span)] for side, nodes in sides
        ]
        own = [
            weights.astype(float) @ side.own
            for weights, (side, _) in zip(members, sides, strict=True)
        ]
        totals = world.each(own).sum(axis=0)
        return (
            world.all_gather(self.left.own @ totals[1])[rows],
            world.all_gather(self.right.own @ totals[0])[cols],
        )

    def transposed(self) -> "SharedScores":
        other = SharedScores(self.right, self.left, self._dense, self.team)
        if not self._dense:
            other.narrow = self.narrow[::-1]
        return other

    def top(self, rows: Ids, cols: Ids, k: int, prunes: Prunes, grid_columns: int) -> Pattern:
        """The `k` best allowed columns of each row, found on a grid of ranks.

        Batches of rows are dealt out in turn to the grid's rows, since some cost far more than
        others, and columns to its columns. A row's owner merges the lists of its grid row.
        """
        world, control, k = self.world, self.world.control, max(1, min(k, len(cols)))
        line, place = divmod(world.rank, grid_columns)
        rows = rows[np.arange(len(rows)) // ROWS % (world.size // grid_columns) == line]
        cols = cols[place::grid_columns].copy()
        tiles = self.near(rows, cols, for_tiles=True).tiles(cols)
        keys = np.empty((len(rows), k), np.int64)

        def find(first: int) -> None:
            control.report("Finding the best pairs", first, len(rows))
            batch = slice(first, first + ROWS)
            keys[batch] = top_keys(tiles, rows[batch], k, prunes, control)

        self.team.map(find, range(0, len(rows), ROWS))
        counts = np.diff(np.searchsorted(rows, self.left.cuts))
        rows, lists = world.deliver(rows, counts)[0], world.deliver(keys, counts)[0]
        return self._pattern_of(
            np.sort(rows)[::grid_columns], lists, np.argsort(rows), grid_columns
        )

    def _pattern_of(self, rows: Ids, lists: Array, order: Array, lists_per_row: int) -> Pattern:
        places, lengths = order.reshape(-1, lists_per_row), np.zeros(self.left.size, np.int64)

        def merge(first: int) -> Ids:
            keys = [lists[each] for each in places[first : first + ROWS].T]
            best = merge_keys(keys, lists.shape[1]) if lists_per_row > 1 else keys[0]
            lengths[rows[first : first + ROWS]], cols = columns_of(best)
            return cols

        cols = np.concatenate([rows[:0], *self.team.map(merge, range(0, len(rows), ROWS))])
        return Pattern((self.left.size, self.right.size), offsets_of(lengths), cols)

    def _score(self, own: Pattern, control: Control) -> Floats:
        wanted, cols = renumbered(own.cols, range(0), own.shape[1])
        scores = FactoredScores(self.left.own, self.right.fetch(wanted), self.team)
        pattern = Pattern((own.shape[0], len(wanted)), own.indptr, cols)
        return scores.on(pattern, self.world.unshared(control)).weights


def own_rows(pattern: Pattern, first: int, last: int) -> Pattern:
    """`pattern` with the other rows emptied."""
    start, stop = pattern.indptr[first], pattern.indptr[last]
    return Pattern(
        pattern.shape, pattern.indptr.clip(start, stop) - start, pattern.cols[start:stop]
    )


def _places(held: Ids, nodes: Ids) -> Ids:
    return np.searchsorted(held, nodes).astype(np.int32)
