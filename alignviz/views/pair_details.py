"""The facts about one pair that a reviewer weighs."""

from typing import NamedTuple

import numpy as np

from ..api.alignment import Alignment
from .neighbourhoods import Neighbourhoods

RUNNERS_UP = 8


class RunnerUp(NamedTuple):
    col: int
    name: str
    weight: float
    conserved: int
    loss: float
    taken_by: str | None


class Split(NamedTuple):
    """NSD's similarity of a pair, and the terms that add up to it."""

    total: float
    by_component: list[float]
    by_length: list[float]


class PairDetails:
    """Of node `row` of A and node `col` of B, which need not be partners. `col` may be -1."""

    def __init__(self, alignment: Alignment, row: int, col: int) -> None:
        problem, settings = alignment.problem, alignment.settings
        self.row, self.col = row, col
        self.a, self.b = problem.a.labels[row], problem.b.labels[col] if col >= 0 else None
        self.is_matched = col >= 0 and alignment.mate[row] == col
        self.true_cols = [] if problem.truth is None else problem.truth.pairs.row(row).tolist()
        self.neighbourhoods = Neighbourhoods(alignment, row, col)

        self.weight: float | None = None
        if problem.candidates is not None:
            self.weight = float(problem.candidates.weights_of(np.r_[row], np.r_[col])[0])
        self.facts = alignment.pairs.loc[row].to_dict() if self.is_matched else {}
        self.conserved = self.facts.get("conserved", len(self.neighbourhoods.conserved))
        # An edge has two ends, so that the shares of all pairs add up to the objective.
        self.worth = settings.alpha * (self.weight or 0) + settings.beta * self.conserved / 2
        self.share = self.worth / (alignment.metrics.objective or 1)

        others = alignment.runners_up(problem.a.names[row], RUNNERS_UP)
        self.runners_up = [
            RunnerUp(int(at), str(b), weight, edges, loss, None if owner is None else str(owner))
            for at, (b, weight, edges, loss, owner) in zip(
                problem.b.locate(others["b"]),
                others[["b", "weight", "conserved", "loss", "taken_by"]].itertuples(index=False),
                strict=True,
            )
        ]
        self.split: Split | None = None
        if alignment.similarity is not None and col >= 0:
            terms = alignment.similarity.terms(row, col)
            self.split = Split(float(terms.sum()), terms.sum(1).tolist(), terms.sum(0).tolist())
