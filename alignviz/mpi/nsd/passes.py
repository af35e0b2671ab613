"""The steps of NSD's matching and of its completion, divided among the ranks."""

from typing import TYPE_CHECKING

import numpy as np

from ...methods.nsd import completion
from ...model.arrays import Ids, offsets_of
from ...model.candidates import Candidates
from ...model.pattern import Pattern, as_ids, pattern_of
from ...model.prunes import Prunes
from ...model.settings import Settings
from ...runtime.control import Control
from ..auction import SharedAdaptiveAuction, SharedScaledAuction
from ..plan import ranks_of
from .scores import SharedScores

if TYPE_CHECKING:
    from ..world import World

# Rank 0 matches this many pairs sooner than the ranks could hold the rounds of an auction.
FEW_PAIRS = 2**20


class SharedPasses(completion.Passes):
    """Each rank has its own rows' pairs, and gets the whole of every matching."""

    def __init__(self, scores: SharedScores, prunes: Prunes, k: int, settings: Settings) -> None:
        super().__init__(scores, prunes, k, settings, scores.team, scores.world.agreed)
        self._shared, self._world = scores, scores.world

    def match_bands(self, rows: Ids, cols: Ids) -> tuple[Ids, Ids]:
        world, scores = self._world, self._shared
        bands = completion.bands(scores, rows, cols)
        wave = world.size * max(self.team.size, scores.rows_per_wave // (2 * completion.BAND))
        found = [(rows[:0], cols[:0])]
        for first in range(0, len(bands), wave):
            if world.agreed.should_stop():
                break
            world.control.report("Completing the alignment", first, len(bands))
            found += self._match_own(bands[first : first + wave][world.rank :: world.size])
        matched, partners = (np.concatenate(side) for side in zip(*found, strict=True))
        return world.all_gather(matched), world.all_gather(partners)

    def best_both_ways(self, rows: Ids, cols: Ids) -> Candidates:
        scores, prunes, grid = self._shared, self.prunes, self.settings.grid_columns
        by_row = scores.top(rows, cols, self.k, prunes, grid)
        by_col = scores.transposed().top(cols, rows, self.k, prunes.transposed(), grid)
        pairs = np.column_stack([by_col.cols, by_col.rows])
        pairs, _ = self._world.route(pairs, ranks_of(by_col.cols, scores.left.cuts))
        ends = np.r_[by_row.rows, pairs[:, 0]], np.r_[by_row.cols, pairs[:, 1]]
        return scores.on(pattern_of(prunes.shape, *ends), self.control)

    def match_pairs(self, pairs: Candidates, control: Control) -> tuple[Ids, Ids]:
        few = max(FEW_PAIRS, 2 * pairs.pattern.shape[0])
        if self._world.each(len(pairs)).sum() <= few:
            return self._match_on_root(pairs, control)
        return self.match_shared(pairs, control)

    def match_shared(self, pairs: Candidates, control: Control) -> tuple[Ids, Ids]:
        """By the distributed auction, if the matcher is an auction."""
        world, settings = self._world, self.settings
        if settings.matcher != "auction":
            return self._match_on_root(pairs, control)
        world.stage = "auction"
        auction = SharedAdaptiveAuction if settings.auction == "adaptive" else SharedScaledAuction
        chosen = auction(pairs.pattern, self.team, control, world)(pairs.weights)
        rows = as_ids(np.flatnonzero(chosen >= 0))
        return world.all_gather(rows), world.all_gather(pairs.pattern.cols[chosen[rows]])

    def _match_on_root(self, pairs: Candidates, control: Control) -> tuple[Ids, Ids]:
        world = self._world
        world.stage = "matching on rank 0"
        whole = _gathered(pairs, self._shared.left.span, world)
        rows = cols = np.zeros(0, np.int32)
        if world.is_root:
            rows, cols = super().match_pairs(whole, world.unshared(control))
        return world.all_gather(rows), world.all_gather(cols)

    def _match_own(self, bands: list[tuple[Ids, Ids]]) -> list[tuple[Ids, Ids]]:
        none = np.zeros(0, np.int32)
        rows, cols = (np.concatenate([none, *(band[side] for band in bands)]) for side in (0, 1))
        near = self._shared.near(np.sort(rows), np.sort(cols))
        rest = self.prunes, self.settings, self._world.control
        return self.team.map(
            lambda band: completion.match_block(near, band[0], band[1], *rest), bands
        )


def _gathered(pairs: Candidates, span: tuple[int, int], world: "World") -> Candidates:
    """All the ranks' pairs, on rank 0. `span` is the range of rows in which this rank's lie."""
    lengths = world.gather(np.diff(pairs.pattern.indptr[span[0] : span[1] + 1]))
    pattern = Pattern(pairs.pattern.shape, offsets_of(lengths), world.gather(pairs.pattern.cols))
    return Candidates(pattern, world.gather(pairs.weights))
