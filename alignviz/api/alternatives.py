"""The other partners that a node might have."""

import numpy as np
import pandas as pd

from ..model.arrays import Array, invert, unmatched
from ..model.candidates import Candidates
from ..objective import margins
from .result import Result


def runners_up(result: Result, row: int, count: int, with_losses: bool = True) -> pd.DataFrame:
    """Where probabilities give the order, the losses may be left out, since they are slow."""
    problem, inference = result.problem, result.solution.inference
    cols, conserved, loss = unmatched(0), unmatched(0), np.zeros(0)
    if with_losses or inference is None or inference.log_odds is None:
        cols, conserved, loss = margins.alternatives(
            result.as_solved, result.mate, result.settings, row
        )
    figures = pd.DataFrame({"conserved": conserved, "loss": loss}, index=cols)
    if inference is None or inference.log_odds is None:
        figures = figures.iloc[np.lexsort((cols, -conserved, loss))[:count]]
    else:
        likeliest = _likeliest(inference.probabilities, row, int(result.mate[row]), count)
        figures = figures.reindex(likeliest.index).fillna({"conserved": 0})
        figures = figures.astype({"conserved": conserved.dtype}).assign(probability=likeliest)

    cols, candidates = figures.index.to_numpy(), problem.candidates
    owners = np.where(cols < 0, -1, invert(result.mate, problem.b.n_nodes)[cols])
    table = figures.reset_index(drop=True)
    weights = 0.0 if candidates is None else candidates.weights_of(np.full(len(cols), row), cols)
    table.insert(0, "b", names_or_none(problem.b.names, cols))
    table.insert(1, "weight", weights)
    table.insert(4, "taken_by", names_or_none(problem.a.names, owners))
    return table


def _likeliest(probabilities: Candidates, row: int, partner: int, count: int) -> pd.Series:
    """By node of B, and -1 for no partner."""
    entries = slice(*probabilities.pattern.indptr[row : row + 2])
    chances = pd.Series(probabilities.weights[entries], probabilities.pattern.cols[entries])
    others = chances[chances.index != partner].nlargest(count)
    others.loc[-1] = max(1 - chances.sum(), 0.0)
    return others.sort_values(ascending=False, kind="stable")


def names_or_none(names: Array, numbers: Array) -> pd.Series:
    return pd.Series(np.where(numbers < 0, np.array(None), names[numbers]), dtype=object)
