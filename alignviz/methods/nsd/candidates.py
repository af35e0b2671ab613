"""NSD's top k as the candidates of a method that needs some."""

import numpy as np

from ...model.arrays import Array, Ids, invert
from ...model.candidates import Candidates
from ...model.pattern import as_ids, pattern_of
from ...model.problem import Problem
from ...model.settings import Settings
from ...runtime.blas import single_threaded_blas
from ...runtime.control import Control
from ...runtime.memory import require_memory
from ...runtime.threads import Team
from .completion import complete, match_pairs
from .decompose import Stopped
from .rounding import fallback, rounding_bytes
from .scores import TILE_COLUMNS, FactoredScores
from .similarity import Similarity
from .solve import check, factor_bytes, similarity_of
from .sorting import free_nodes
from .top_k import Tile, top_pairs

DEFAULT_K = 20


def nsd_candidates(
    problem: Problem, settings: Settings, control: Control
) -> tuple[Candidates, Similarity | None]:
    """About k allowed partners for each node of A, weighted by similarity with a maximum of 1.

    A node that the plain top k can match keeps that list. The others would all name the same few
    partners, so they get the k that are best net of what the partner's own mate would lose. The
    similarity is None only after a stop.
    """
    k = settings.top_k or DEFAULT_K
    shared = ("nsd_alpha", "prior", "components", "seed", "threads")
    own = {name: getattr(settings, name) for name in shared}
    settings = Settings(method="nsd", top_k=k, **own).resolved(False)
    prior, constraints = check(problem, settings), problem.constraints
    needed = 3 * factor_bytes(problem, prior, settings) + rounding_bytes(problem, settings)
    require_memory(needed, "Proposing candidates", "Choose a smaller --top-k or --components.")

    with Team(settings.threads) as team, single_threaded_blas():
        try:
            similarity = similarity_of(problem, prior, settings, team, control)
        except Stopped:
            return _fallback(problem, settings, constraints.pins), None
        scores, mate = FactoredScores(*similarity.factors(), team), constraints.pins.copy()
        rows, cols = free_nodes(mate, constraints)
        top = top_pairs(scores.tiles(cols), rows, k, constraints.prunes, team, control)
        served, partners = match_pairs(scores.on(top, control), settings, team, control)
        mate[served] = partners
        complete(scores, mate, constraints, k, settings, team, control)

        starved, plain = np.setdiff1d(rows, served), np.isin(top.rows, served)
        tiles = _exchange_tiles(scores, mate, cols)
        net = top_pairs(tiles, starved, k, constraints.prunes, team, control)
        matched = np.flatnonzero(mate >= 0)
        pattern = pattern_of(
            problem.shape,
            np.r_[top.rows[plain], net.rows, matched],
            np.r_[top.cols[plain], net.cols, mate[matched]],
        )
        weights = np.maximum(scores.on(pattern, control).weights, 0)
    if control.should_stop():
        return _fallback(problem, settings, mate), similarity
    return Candidates(pattern, weights / (weights.max(initial=0) or 1)), similarity


def _exchange_tiles(scores: FactoredScores, mate: Ids, cols: Ids) -> list[Tile]:
    """What the matching's score gains if a row takes a column, whose mate takes the row's."""
    left, right = (np.vstack([side, np.zeros(side.shape[1])]) for side in scores.narrow)
    # An unmatched node's partner, -1, is that last row of zeros.
    owners = invert(mate, len(right) - 1)
    gains_a = np.hstack([left[:-1], right[mate], np.ones((len(mate), 2))])
    gains_a[:, -1] = -np.einsum("ij,ij->i", left[:-1], right[mate])

    def tile(part: Ids) -> Tile:
        held = np.einsum("ij,ij->i", left[owners[part]], right[part])
        gains_b = np.column_stack([right[part], left[owners[part]], -held, np.ones(len(part))])

        def gains(rows: Ids) -> Array:
            # The four terms nearly cancel, so they are summed in double precision.
            return (gains_a[rows] @ gains_b.T).astype(np.float32)

        return Tile(part, gains)

    return [tile(cols[first : first + TILE_COLUMNS]) for first in range(0, len(cols), TILE_COLUMNS)]


def _fallback(problem: Problem, settings: Settings, mate: Ids) -> Candidates:
    mate = fallback(problem, settings, mate).mate
    rows = as_ids(np.flatnonzero(mate >= 0))
    return Candidates.from_pairs(problem.shape, rows, mate[rows])
