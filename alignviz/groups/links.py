"""What the pairs of networks say of pairs of nodes, gathered over all the networks."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..model.arrays import Array, Floats
from ..model.candidates import Candidates
from ..model.networks import Networks, PairRun, Two
from ..model.pattern import pattern_of
from .pairwise import inference_of
from .sides import Outcomes

# Kinds of evidence that can mark a node as a copy of another. A cell type or a degree cannot, and
# edges alone do not tell a copy from the node's mirror image.
IDENTIFYING = ("scores", "labels", "vectors", "sets")
FAINT = 0.005


class Links(NamedTuple):
    """Pairs of nodes of two networks, each once."""

    rows: Array
    cols: Array
    chances: Floats
    """Of being partners, if the choice among rivals was made rightly."""
    likeness: Floats
    """The log-odds from `IDENTIFYING` evidence, in standard units. NaN if there is none."""

    def matrix(self, values: Floats, size: int) -> sparse.csr_array:
        """Both ways round, and without the values that are too faint to count."""
        kept = values > FAINT
        half = sparse.csr_array((values[kept], (self.rows[kept], self.cols[kept])), (size, size))
        return half + half.T


def gather(
    networks: Networks, runs: Mapping[Two, PairRun], chosen: Mapping[Two, Outcomes]
) -> Links:
    """Each pair of networks is taken to have the first of its outcomes."""
    parts = [Links(*np.zeros((2, 0), int), *np.zeros((2, 0)))]
    for two, run in runs.items():
        pairs, offsets = _given(run, chosen[two]), networks.offsets[[*two]]
        ends = pairs.pattern.rows + offsets[0], pairs.pattern.cols + offsets[1]
        parts.append(Links(*ends, pairs.weights, _likeness(run, pairs)))
    return Links(*map(np.concatenate, zip(*parts, strict=True)))


def _given(run: PairRun, outcomes: Outcomes) -> Candidates:
    """The probabilities if the first outcome is right, with all the pairs that were weighed."""
    inference = inference_of(run.solution)
    stated, model = inference.probabilities, inference.model
    first, *other = (
        Candidates.of_matching(mate, stated.pattern.shape[1], outcomes.at_stake)
        for mate in outcomes.mates
    )
    parts = [(stated, 1), (first, 1), *((each, -1) for each in other)]
    parts += [(model.chances, 0)] if model else []
    columns = ((each.pattern.rows, each.pattern.cols, each.weights * sign) for each, sign in parts)
    rows, cols, chances = map(np.concatenate, zip(*columns, strict=True))
    pairs = pattern_of(stated.pattern.shape, rows, cols)
    return Candidates(pairs, np.bincount(pairs.find(rows, cols), chances, len(pairs)).clip(0, 1))


def _likeness(run: PairRun, pairs: Candidates) -> Floats:
    model = inference_of(run.solution).model
    wanted = [kind in IDENTIFYING for _, kind in model.columns] if model else []
    log_odds = model.column_log_odds[:, wanted].sum(axis=1) if model and any(wanted) else None
    if model is None or log_odds is None or len(log_odds) < 2 or np.ptp(log_odds) < 1e-6:
        return np.full(len(pairs), np.nan)
    places = model.chances.pattern.find(pairs.pattern.rows, pairs.pattern.cols)
    return np.append((log_odds - log_odds.mean()) / log_odds.std(), np.nan)[places]
