"""Edges' weights: merging repeated rows, and leaving out the weak."""

from dataclasses import replace

import numpy as np

from ..model.arrays import Floats, Mask
from ..model.edges import EdgeTable
from .links import Links
from .reading import Reading, count, quote


def merge_repeats(links: Links, reading: Reading) -> tuple[Links, Mask]:
    """Give every row the weight of all that share its source, target and type; mark the first.

    Counts add up, as a connectome has a row for each region. Of other scores, the best holds.
    """
    first = np.ones(len(links), bool)
    keys = links.keys()
    ordered = np.sort(keys)
    if (ordered[1:] != ordered[:-1]).all():
        return links, first
    _, firsts, groups = np.unique(keys, return_index=True, return_inverse=True)
    first = firsts[groups] == np.arange(len(links))
    scores = links.scores
    if scores is None:
        return links, first
    merged = np.full(len(firsts), np.nan)
    np.fmax.at(merged, groups, scores)
    if links.may_be_counts and _are_counts(scores):
        merged = np.where(np.isnan(merged), np.nan, np.bincount(groups, np.nan_to_num(scores)))
        reading.note(
            f"The weights are counts, so those of {count(np.sum(~first), 'repeated row')} "
            f"were added up, as for {quote(links.label(np.argmin(first)))}."
        )
    return replace(links, scores=merged[groups]), first


def _are_counts(scores: Floats) -> bool:
    given = scores[~np.isnan(scores)]
    return bool(len(given) and given.min() >= 0 and (given == np.floor(given)).all())


def without_zeros(links: Links, reading: Reading) -> Links:
    """A matrix, or one that was written out row by row, has a 0 wherever there is no edge."""
    scores, is_matrix = links.scores, links.direction == "matrix"
    if scores is None or scores.all():
        return links
    if is_matrix:
        return links.without(scores == 0, reading, "value", "of 0, which in a matrix is no edge")
    if not scores.any() or reading.options.min_edge_score == 0:
        return links
    if not links.zero_is_absent:
        zeros = count(np.sum(scores == 0), "edge")
        reading.note(f"Kept {zeros} with the number 0. If 0 is no edge, give --min-edge-score.")
        return links
    links = links if links.left.names is links.right.names else links.with_shared_names()
    return links.without(
        scores == 0, reading, "row", "of weight 0", "To keep them, give --min-edge-score 0."
    )


def strong_enough(links: Links, reading: Reading, first: Mask) -> Mask:
    """The rows that pass `--min-edge-score`. `first` marks one row of each edge."""
    lowest, scores = reading.options.min_edge_score, links.scores
    keep = np.ones(len(links), bool)
    if lowest is None:
        return keep
    if scores is not None:
        scores = np.where(np.isnan(scores), links.missing_score, scores)
    unscored = len(links) if scores is None else int(np.isnan(scores).sum())
    if scores is None or unscored == len(links) or _are_all(scores, 0) or _are_all(scores, 1):
        reading.note("--min-edge-score has no effect: these edges have no scores.")
        return keep
    if 2 * unscored > len(links):
        reading.note(
            f"--min-edge-score was not applied: {unscored:,} of these {len(links):,} edges "
            "have no score."
        )
        return keep
    keep = scores >= lowest
    if not keep.any():
        raise reading.error(
            f"no edge scores {lowest:g} or more",
            f"Lower --min-edge-score to {np.nanmax(scores):g} or less.",
        )
    if not keep.all():
        weak = count(np.sum(first & ~keep), "edge")
        reading.note(f"Left out {weak} not scoring at least {lowest:g}.")
    return keep


def _are_all(scores: Floats, value: float) -> bool:
    return bool(np.fmin.reduce(scores) == value == np.fmax.reduce(scores))


def edge_table(links: Links, directed: bool) -> EdgeTable:
    """Of links that do not repeat."""
    weights, types = links.scores, links.types
    if weights is not None and (np.isnan(weights).all() or (weights == 1).all()):
        weights = None
    # Copies, since an object's arrays may be the user's own.
    table = EdgeTable(
        links.left.codes.astype(np.int32),
        links.right.codes.astype(np.int32),
        None if weights is None else weights.copy(),
        directed=directed,
    )
    if types is None:
        return table
    used, codes = np.unique(types.codes, return_inverse=True)
    if len(used) < 2:
        return table
    names = tuple(str(types.names[code]) for code in used.tolist())
    return replace(table, types=codes.astype(np.int32), type_names=names)
