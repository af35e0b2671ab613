"""Matching the nodes that the top k per row leaves out.

Similarities are often close to rank one. Then every row likes the same columns best, a pass of
top k matches only about k nodes, and repeating it would take n/k passes. But the best matching
of such scores pairs nodes of similar strength, so bands of those can be matched independently.
"""

from itertools import pairwise

import numpy as np

from ...matching.registry import make_matcher
from ...model.arrays import Ids, offsets_of
from ...model.candidates import Candidates
from ...model.control import Control
from ...model.edits import Constraints
from ...model.pattern import Pattern, as_ids, sort_pairs
from ...model.settings import Settings
from ...model.threads import Team
from .scores import Scores
from .sorting import free_nodes
from .top_k import strike_out, top_pairs

BAND = 512
"""About how many nodes of each graph a band has."""
WHOLE_PAIRS = 1 << 20
"""This many pairs are matched in one piece."""
STARVED = 0.25
"""A pass of top k that matches less than this share of what it could is not repeated."""


def match_pairs(
    pairs: Candidates, settings: Settings, team: Team | None, control: Control
) -> tuple[Ids, Ids]:
    """The rows and the columns of a matching among `pairs`."""
    chosen = make_matcher(settings, pairs.pattern, team, control)(pairs.weights)
    rows = as_ids(np.flatnonzero(chosen >= 0))
    return rows, pairs.pattern.cols[chosen[rows]]


def match_block(
    scores: Scores, rows: Ids, cols: Ids, forbidden: Pattern, settings: Settings, control: Control
) -> tuple[Ids, Ids]:
    """A matching on all the pairs of some rows and some columns, found on this thread."""
    if control.should_stop():
        return rows[:0], cols[:0]
    block = scores.block(rows, cols)
    strike_out(block, rows, cols, forbidden, 0)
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


def best_both_ways(
    scores: Scores, rows: Ids, cols: Ids, k: int, forbidden: Pattern, team: Team, control: Control
) -> Candidates:
    """The top k of each of `rows` among `cols`, and of each of `cols` among `rows`."""
    by_row = top_pairs(scores.tiles(cols), rows, k, forbidden, team, control)
    tiles = scores.transposed().tiles(rows)
    by_col = top_pairs(tiles, cols, k, forbidden.transpose()[0], team, control)
    ends = np.r_[by_row.rows, by_col.cols], np.r_[by_row.cols, by_col.rows]
    return scores.on(sort_pairs(forbidden.shape, *ends)[0], control)


def complete(
    scores: Scores,
    mate: Ids,
    constraints: Constraints,
    k: int,
    settings: Settings,
    team: Team,
    control: Control,
) -> None:
    """Extend `mate`, a matching on the top k, until no free pair has a positive score."""
    forbidden = constraints.forbidden
    rows, cols = free_nodes(mate, constraints)
    total = int(min(constraints.open_a.sum(), constraints.open_b.sum()))
    left = min(len(rows), len(cols))
    banded = total - left < STARVED * total

    def match_band(numbered: tuple[int, tuple[Ids, Ids]]) -> tuple[Ids, Ids]:
        control.report("Completing the alignment", total - left + numbered[0] * BAND, total)
        return match_block(scores, *numbered[1], forbidden, settings, control)

    while left and not control.should_stop():
        whole = len(rows) * len(cols) <= WHOLE_PAIRS
        if banded or whole:
            found = team.map(match_band, enumerate(bands(scores, rows, cols)))
        else:
            pairs = best_both_ways(scores, rows, cols, k, forbidden, team, control)
            found = [match_pairs(pairs, settings, team, control)]
        for matched, partners in found:
            mate[matched] = partners
        gained = sum(len(matched) for matched, _ in found)
        # Bands miss the pairs between them, so only the other passes can show that none is left.
        if not gained and (whole or not banded):
            return
        if gained < STARVED * left:
            banded = not banded
        rows, cols = free_nodes(mate, constraints)
        left -= gained
