"""The features of the pairs under consideration, which are most of a run's time and memory.

Many pairs are cut into blocks of A's nodes. Threads work out blocks side by side, and an MPI rank
holds only those that it worked out. The cuts depend on the pairs alone, and so no result depends
on the number of threads or ranks.
"""

from collections.abc import Callable
from copy import copy
from typing import Any

import numpy as np

from ...evidence.base import Soft
from ...model.arrays import Array, Mask
from ...model.pattern import Pattern
from ...runtime.threads import Team, balanced_ranges
from .scorer import Scorer

PAIRS_PER_BLOCK, MOST_BLOCKS = 500_000, 16


class Features:
    def __init__(self, scorer: Scorer, pairs: Pattern, matching: Soft | None, team: Team) -> None:
        """Without a `matching`, the features that need one are 0."""
        self._scorer, self._pairs, self._team = scorer, pairs, team
        # A power of two divides evenly among the usual numbers of threads and ranks.
        count = min(2 ** (len(pairs) // PAIRS_PER_BLOCK).bit_length(), MOST_BLOCKS)
        self._places = [
            slice(*pairs.indptr[[*rows]]) for rows in balanced_ranges(pairs.indptr, count)
        ]
        self._blocks: dict[int, Array] = {}
        self.recount(matching)

    def copy(self) -> "Features":
        other = copy(self)
        other._blocks = {number: block.copy("F") for number, block in self._blocks.items()}
        return other

    def recount(self, matching: Soft | None) -> None:
        """Work out again the features that depend on the matching."""
        self._matching = matching
        features = self._scorer.given(matching, self._team)

        def fill(number: int, team: Team) -> None:
            pairs = self._pairs.within(self._places[number])
            self._blocks[number] = features(pairs, team, self._blocks.get(number))

        self._for_each_block(fill)

    def map(self, function: Callable[[Array], Array], keep: Mask | None = None) -> Array:
        """`function` of the rows of all the pairs, or of those to `keep`, joined in their order."""

        def apply(number: int, team: Team) -> Array:
            places, block = self._places[number], self._blocks.get(number)
            if block is None:
                # The rank that held it has been dismissed.
                block = self._scorer.features(self._pairs.within(places), self._matching, team)
                self._blocks[number] = block
            return function(block if keep is None else block[keep[places]])

        return np.concatenate(self._for_each_block(apply))

    def __getitem__(self, keep: Mask) -> Array:
        return self.map(lambda rows: rows, keep)

    def _for_each_block(self, task: Callable[[int, Team], object]) -> list[Any]:
        team, count = self._team, len(self._places)
        if count == 1:
            return [task(0, team)]

        def run(number: int) -> object:
            with Team(max(team.size // count, 1)) as own:
                return task(number, own)

        return team.share(run, range(count))
