"""Each node's k heaviest candidates."""

import numpy as np
from scipy.sparse.csgraph import maximum_bipartite_matching

from ..model.arrays import Array, Mask, invert
from ..model.candidates import Candidates


def heaviest(candidates: Candidates, k: int) -> Mask:
    """Which candidates are among the k heaviest of their A node.

    If ties went to the earliest columns, every row would keep the same few. So a row first keeps
    its pair in a largest matching. Next come the partners of the other rows in its team, with whom
    it can then swap without leaving anyone out, and last a draw of its other ties.
    """
    pattern, weights = candidates.pattern, candidates.weights
    places, cuts = candidates.places(), np.full(pattern.shape[0], -np.inf)
    cuts[pattern.rows[places == k - 1]] = weights[places == k - 1]
    cuts = cuts[pattern.rows]
    kept, tied = weights > cuts, np.flatnonzero(weights == cuts)
    if (places[tied] < k).all():
        return places < k

    rows, cols = pattern.rows[tied], pattern.cols[tied]
    mate = maximum_bipartite_matching(pattern.subset(weights >= cuts).matrix(), "column")
    owners = invert(mate, pattern.shape[1])[cols]
    # A fixed draw, so that runs with different seeds share their candidates and their S.
    rng = np.random.default_rng(0)
    teams = _teams(np.bincount(rows, rng.random(pattern.shape[1])[cols], pattern.shape[0]), k)
    favour = (owners == rows).astype(float) + ((owners >= 0) & (teams[owners] == teams[rows]))
    drawn = tied[np.lexsort((rng.random(len(tied)) - favour, rows))]
    # Within a row, the places of tied candidates rise in the order of `tied`.
    kept[drawn[places[tied] < k]] = True
    return kept


def _teams(fingerprints: Array, k: int) -> Array:
    """A number for each row, shared by up to k rows that tie on the same columns."""
    order = np.argsort(fingerprints, kind="stable")
    firsts = np.searchsorted(fingerprints[order], fingerprints[order])
    teams = np.empty_like(order)
    teams[order] = firsts + (np.arange(len(order)) - firsts) // k
    return teams
