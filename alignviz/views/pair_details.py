"""The facts about one pair that a reviewer weighs."""

from typing import Any, NamedTuple

import numpy as np

from ..api.alignment import Alignment
from ..api.alternatives import runners_up
from ..model.problem import Problem
from ..objective.worth import support
from .naming import Caption, caption
from .neighbourhoods import Neighbourhoods

RUNNERS_UP = 8


class RunnerUp(NamedTuple):
    col: int
    """-1 for having no partner."""
    caption: Caption
    weight: float
    conserved: int
    loss: float
    taken_by: Caption | None
    probability: float | None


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
        self.a, self.b = caption(problem.a, row), caption(problem.b, col) if col >= 0 else None
        self.is_matched = col >= 0 and alignment.mate[row] == col
        truth, pair = problem.truth if col >= 0 else None, (np.r_[row], np.r_[col])
        self.is_right = bool(truth and truth.holds(*pair)[0])
        self.is_wrong = bool(truth and truth.contradicts(*pair)[0])
        self.neighbourhoods = Neighbourhoods(alignment, row, col)

        self.weight: float | None = None
        if problem.candidates is not None:
            self.weight = float(problem.candidates.weights_of(np.r_[row], np.r_[col])[0])
        self.component = int(alignment.component_of[row]) + 1 if self.is_matched else 0
        self.conserved, edge_worth = 0, 0.0
        if col >= 0:
            found = support(problem, alignment.mate, settings, np.r_[row], np.r_[col])
            self.conserved, edge_worth = int(found.edges[0]), float(found.worth[0])
        # An edge has two ends, so that the shares of all pairs add up to the objective.
        self.worth = settings.alpha * (self.weight or 0) + settings.beta * edge_worth / 2
        self.share = self.worth / (alignment.metrics.objective or 1)

        inference = alignment.solution.inference
        self.is_inferred = inference is not None
        self.is_stripped = inference is not None and inference.log_odds is None
        self.probability: float | None = None
        """Of the pair, or of having no partner. None if it is not known."""
        if inference is not None and (self.is_matched or not self.is_stripped):
            listed = inference.probabilities
            chances = listed.weights[slice(*listed.pattern.indptr[row : row + 2])]
            own = chances[listed.pattern.row(row) == col].sum()
            self.probability = float(own if col >= 0 else max(1 - chances.sum(), 0))

        others = runners_up(alignment, row, RUNNERS_UP, with_losses=False)
        self.runners_up = [_runner_up(problem, other) for other in others.to_dict("records")]
        self.split: Split | None = None
        if alignment.similarity is not None and col >= 0:
            terms = alignment.similarity.terms(row, col)
            self.split = Split(float(terms.sum()), terms.sum(1).tolist(), terms.sum(0).tolist())


def _runner_up(problem: Problem, row: dict[Any, Any]) -> RunnerUp:
    a, b = problem.a, problem.b
    col = -1 if row["b"] is None else int(b.locate([row["b"]])[0])
    owner = None if row["taken_by"] is None else caption(a, a.locate([row["taken_by"]])[0])
    figures = row["weight"], row["conserved"], row["loss"]
    return RunnerUp(col, caption(b, col), *figures, owner, row.get("probability"))
