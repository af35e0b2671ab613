"""The columns of the pairs table, declared once, in their order."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..model.arrays import Array
from ..objective import margins
from .result import Result


class PairColumn(NamedTuple):
    label: str
    meaning: str
    values: Callable[[Result, Array, Array], Array | None]
    """For matched nodes of A and their partners. None if the result has no such column."""


def _weight(result: Result, rows: Array, cols: Array) -> Array:
    candidates = result.problem.candidates
    return np.zeros(len(rows)) if candidates is None else candidates.weights_of(rows, cols)


def _conserved(result: Result, rows: Array, _: Array) -> Array:
    return np.bincount(np.concatenate(result.conserved), minlength=len(result.mate))[rows]


def _confidence(result: Result, rows: Array, _: Array) -> Array:
    return margins.margins(result.as_solved, result.mate, result.settings)[rows]


def _twin(result: Result, rows: Array, cols: Array) -> Array:
    return result.problem.a.twins[rows] | result.problem.b.twins[cols]


def _probability(result: Result, rows: Array, cols: Array) -> Array | None:
    inference = result.solution.inference
    return None if inference is None else inference.probabilities.weights_of(rows, cols)


COLUMNS = {
    "a": PairColumn("A", "The node of A.", lambda result, rows, _: result.problem.a.names[rows]),
    "b": PairColumn("B", "Its partner in B.", lambda result, _, cols: result.problem.b.names[cols]),
    "weight": PairColumn("Score", "The pair's candidate score.", _weight),
    "conserved": PairColumn("Conserved", "The pair's conserved edges.", _conserved),
    "confidence": PairColumn(
        "Confidence",
        "The objective lost by the best single change of partner: a margin, not a probability.",
        _confidence,
    ),
    "twin": PairColumn("Twin", "One of the two nodes has the same neighbours as another.", _twin),
    "pinned": PairColumn(
        "Pinned",
        "The pair was pinned.",
        lambda result, rows, cols: result.problem.constraints.pins[rows] == cols,
    ),
    "component": PairColumn(
        "Component",
        "Its part of the alignment graph: 1 is the largest, and 0 is none.",
        lambda result, rows, _: result.component_of[rows] + 1,
    ),
    "probability": PairColumn("Probability", "How likely the pair is to be right.", _probability),
}


def shown_columns(result: Result) -> pd.DataFrame:
    """With one measure of trust: beside a probability there is no margin, which is slow."""
    hidden = ["confidence"] * (result.solution.inference is not None)
    return _table(result, (name for name in COLUMNS if name not in hidden))


def all_columns(result: Result) -> pd.DataFrame:
    shown = result.shown_pairs
    table = shown.join(_table(result, COLUMNS.keys() - set(shown)))
    return table[[name for name in COLUMNS if name in table]]


def _table(result: Result, names: Iterable[str]) -> pd.DataFrame:
    rows = np.flatnonzero(result.mate >= 0)
    found = {name: COLUMNS[name].values(result, rows, result.mate[rows]) for name in names}
    return pd.DataFrame(
        {name: pd.Series(v, rows, v.dtype) for name, v in found.items() if v is not None}
    )
