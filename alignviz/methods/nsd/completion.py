"""Matching the nodes that the top k per row leaves out.

Similarities are often close to rank one. Then every row likes the same columns best, a pass of
top k matches only about k nodes, and repeating it would take n/k passes. But the best matching
of such scores pairs nodes of similar strength, so bands of those can be matched independently.
"""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np

from ...matching.registry import make_matcher
from ...model.arrays import Ids, offsets_of
from ...model.candidates import Candidates
from ...model.edits import Constraints
from ...model.pattern import Pattern, as_ids, pattern_of
from ...model.prunes import Prunes
from ...model.settings import Settings
from ...runtime.control import Control
from ...runtime.threads import Team
from .scores import Scores
from .sorting import free_nodes
from .top_k import strike_out, top_pairs

BAND = 512
"""About how many nodes of each graph a band has."""
WHOLE_PAIRS = 1 << 21
"""This many pairs are matched in one piece."""
STARVED = 0.25
"""A pass of top k that matches less than this share of what it could is not repeated."""
MAX_PASSES = 16

Matching = tuple[Ids, Ids]
"""Some rows, and the column of each."""
Task = Callable[[], Matching]


def match_pairs(
    pairs: Candidates, settings: Settings, team: Team | None, control: Control
) -> Matching:
    """The rows and the columns of a matching among `pairs`."""
    chosen = make_matcher(settings, pairs.pattern, team, control)(pairs.weights)
    rows = as_ids(np.flatnonzero(chosen >= 0))
    return rows, pairs.pattern.cols[chosen[rows]]


def match_block(
    scores: Scores, rows: Ids, cols: Ids, prunes: Prunes, settings: Settings, control: Control
) -> Matching:
    """A matching on all the pairs of some rows and some columns, found on this thread."""
    if control.should_stop():
        return rows[:0], cols[:0]
    block = scores.block(rows, cols)
    strike_out(block, rows, cols, prunes, 0)
    places = np.tile(np.arange(len(cols), dtype=np.int32), len(rows))
    pattern = Pattern(block.shape, offsets_of(np.full(len(rows), len(cols))), places)
    found = match_pairs(Candidates(pattern, block.ravel()), settings, None, control)
    return rows[found[0]], cols[found[1]]


def bands(scores: Scores, rows: Ids, cols: Ids) -> list[tuple[Ids, Ids]]:
    """The strongest rows with the strongest columns, then the next strongest, and so on."""
    if len(rows) * len(cols) <= WHOLE_PAIRS:
        return [(rows, cols)]
    rows, cols = (
        nodes[np.argsort(-sums, kind="stable")]
        for nodes, sums in zip((rows, cols), scores.sums(rows, cols), strict=True)
    )
    size = min(len(rows), len(cols))
    count = -(-size // BAND)
    # The last band also gets some of the larger graph's spare nodes.
    cuts = [*(size * band // count for band in range(count)), size + BAND]
    return [(np.sort(rows[low:high]), np.sort(cols[low:high])) for low, high in pairwise(cuts)]


def _joined(matchings: list[Matching]) -> Matching:
    matched, partners = zip(*matchings, strict=True)
    return np.concatenate(matched), np.concatenate(partners)


class Passes:
    """The heavy steps of completion, on threads. The MPI back end divides them among ranks."""

    def __init__(
        self,
        scores: Scores,
        prunes: Prunes,
        k: int,
        settings: Settings,
        team: Team,
        control: Control,
    ) -> None:
        self.scores, self.prunes, self.k = scores, prunes, k
        self.settings, self.team, self.control = settings, team, control

    def match_top(
        self, pairs: Candidates, rows: Ids, cols: Ids
    ) -> tuple[Matching, Matching | None]:
        """The matching on the top k and, if that must starve, the bands', found side by side."""
        wanted = np.zeros(pairs.pattern.shape[1], bool)
        wanted[pairs.pattern.cols] = True
        if np.count_nonzero(wanted) >= STARVED * min(len(rows), len(cols)):
            return self.match_pairs(pairs, self.control), None
        top = partial(match_pairs, pairs, self.settings, None, self.control)
        found, *banded = self._run([top, *self._band_tasks(rows, cols)])
        return found, _joined(banded)

    def match_bands(self, rows: Ids, cols: Ids) -> Matching:
        return _joined(self._run(self._band_tasks(rows, cols)))

    def _run(self, tasks: list[Task]) -> list[Matching]:
        return self.team.map(lambda task: task(), tasks)

    def _band_tasks(self, rows: Ids, cols: Ids) -> list[Task]:
        scores, control = self.scores, self.control
        blocks = bands(scores, rows, cols)

        def match(band: int) -> Matching:
            control.report("Completing the alignment", band, len(blocks))
            return match_block(scores, *blocks[band], self.prunes, self.settings, control)

        return [partial(match, band) for band in range(len(blocks))]

    def best_both_ways(self, rows: Ids, cols: Ids) -> Candidates:
        """The top k of each of `rows` among `cols`, and of each of `cols` among `rows`."""
        scores, prunes, team, control = self.scores, self.prunes, self.team, self.control
        by_row = top_pairs(scores.tiles(cols), rows, self.k, prunes, team, control)
        tiles = scores.transposed().tiles(rows)
        by_col = top_pairs(tiles, cols, self.k, prunes.transposed(), team, control)
        ends = np.r_[by_row.rows, by_col.cols], np.r_[by_row.cols, by_col.rows]
        return scores.on(pattern_of(prunes.shape, *ends), control)

    def match_pairs(self, pairs: Candidates, control: Control) -> Matching:
        return match_pairs(pairs, self.settings, self.team, control)


def complete(
    scores: Scores,
    mate: Ids,
    constraints: Constraints,
    k: int,
    settings: Settings,
    team: Team,
    control: Control,
    passes: Passes | None = None,
    in_bands: Matching | None = None,
) -> None:
    """Extend `mate`, a matching on the top k, over the free pairs that have a positive score.

    `in_bands` is the matching of all the unpinned nodes in bands, if it is known already.
    """
    prunes = constraints.prunes
    passes = passes or Passes(scores, prunes, k, settings, team, control)
    rows, cols = free_nodes(constraints.pins, constraints)
    served = rows[mate[rows] >= 0]
    banded = len(served) < STARVED * min(len(rows), len(cols))
    if banded or len(rows) * len(cols) <= WHOLE_PAIRS:
        # A starved matching chose among too few columns, so its pairs must compete with the bands'.
        matched, partners = in_bands or passes.match_bands(rows, cols)
        both = pattern_of(prunes.shape, np.r_[served, matched], np.r_[mate[served], partners])
        # This is quick, and cutting it short would lose what both had found.
        matched, partners = passes.match_pairs(scores.on(both, Control()), Control())
        mate[served] = -1
        mate[matched], banded = partners, False

    rows, cols = free_nodes(mate, constraints)
    for _ in range(MAX_PASSES):
        left, whole = min(len(rows), len(cols)), len(rows) * len(cols) <= WHOLE_PAIRS
        if not left or control.should_stop():
            return
        if banded or whole:
            matched, partners = passes.match_bands(rows, cols)
        else:
            matched, partners = passes.match_pairs(passes.best_both_ways(rows, cols), control)
        mate[matched] = partners
        # Bands miss the pairs between them, so only the other passes can show that none is left.
        if whole or not (banded or len(matched)):
            return
        if len(matched) < STARVED * left:
            banded = not banded
        rows, cols = free_nodes(mate, constraints)
