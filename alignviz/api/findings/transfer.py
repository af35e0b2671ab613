"""A column carried to the partners that lack it, and how often that is right."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import logit

from ...methods.registry import solver_of
from ...model.arrays import Array, Floats, Mask
from ...model.graph import Graph
from ...model.solution import Solution
from ...runtime.control import Control
from ..result import Result
from .annotation import Annotation

HIDDEN_SHARE = 0.3
LEAST_TESTED = 10
"""With fewer pairs to test on, nothing is learned from them."""


class Transfer:
    """Sides are numbered 0 for A and 1 for B, and a direction goes by the side that receives."""

    def __init__(self, result: Result, annotation: Annotation) -> None:
        self._result, self.annotation = result, annotation
        self._known = [np.diff(side.indptr) > 0 for side in annotation.held]
        solution, givers, takers = result.solution, self._known, self._known
        if annotation.was_evidence:
            # Pairs that were chosen for agreeing would flatter it. So some nodes are made to lack
            # the column, as the real receivers do, and the networks are aligned again.
            rng = np.random.default_rng(0)
            givers = [known & (rng.random(len(known)) >= HIDDEN_SHARE) for known in self._known]
            takers = [known & ~given for known, given in zip(self._known, givers, strict=True)]
            solution = _aligned_again(result, annotation.heading, givers)
        # Whoever pinned a pair may have looked at the column.
        mate = np.where(result.problem.constraints.pins < 0, solution.mate, -1)
        solution = replace(solution, mate=mate)
        self._tests = [self._carried(solution, s, givers[1 - s], takers[s]) for s in range(2)]

    def accuracy(self) -> pd.DataFrame:
        rows = [
            (
                "AB"[side], tests["node"].nunique(), len(tests), tests["is_right"].mean(),
                (tests["holders"] / max(self._known[side].sum(), 1)).mean(),
                self.annotation.was_evidence,
            )
            for side, tests in enumerate(self._tests)
        ]  # fmt: skip
        columns = ["network", "nodes", "values", "accuracy", "by_chance", "hidden"]
        return pd.DataFrame(rows, columns=columns)

    def table(self) -> pd.DataFrame:
        graphs, parts = (self._result.problem.a, self._result.problem.b), []
        for side, tests in enumerate(self._tests):
            givers, takers = self._known[1 - side], ~self._known[side]
            found = self._carried(self._result.solution, side, givers, takers)
            texts = {
                "network": ["AB"[side]] * len(found),
                "node": graphs[side].names[found["node"]],
                "value": self.annotation.terms[found["term"]],
                "partner": graphs[1 - side].names[found["partner"]],
            }
            figures = {
                "probability": _probabilities(tests, found),
                "pair_probability": found["pair_probability"],
                "accuracy": tests["is_right"].mean(),
            }
            parts.append(pd.DataFrame(texts, dtype=object).assign(**figures))
        table = pd.concat(parts)
        return table.sort_values("probability", ascending=False, kind="stable", ignore_index=True)

    def _carried(self, solution: Solution, side: int, givers: Mask, takers: Mask) -> pd.DataFrame:
        """A row for each term that one of the `takers` gets from a partner among the `givers`."""
        rows, inference = np.flatnonzero(solution.mate >= 0), solution.inference
        cols = solution.mate[rows]
        chances = inference.probabilities.weights_of(rows, cols) if inference else rows * np.nan
        nodes, partners = (cols, rows) if side else (rows, cols)
        kept = np.flatnonzero(takers[nodes] & givers[partners])
        own, terms = self.annotation.held[side], self.annotation.held[1 - side][partners[kept]]
        # An entry is 2 where the receiver has the term too.
        terms = (terms + terms * own[nodes[kept]]).tocoo()
        pairs, found = kept[terms.row], terms.col
        return pd.DataFrame(
            {
                "node": nodes[pairs],
                "partner": partners[pairs],
                "term": found,
                "pair_probability": chances[pairs],
                "is_right": terms.data > 1,
                "holders": own.sum(axis=0)[found],
            }
        )


def _aligned_again(result: Result, heading: str, shown: list[Mask]) -> Solution:
    def blanked(graph: Graph, keep: Mask) -> Graph:
        changed = {
            name: np.where(keep, values, "" if values.dtype == object else np.nan)
            for name, values in graph.attributes.items()
            if name.casefold() == heading.casefold()
        }
        return replace(graph, attributes={**graph.attributes, **changed})

    problem, settings = result.as_solved, replace(result.settings, ranks=None)
    a, b = map(blanked, (problem.a, problem.b), shown)
    problem = replace(problem, a=a, b=b, model=None, answers=None, start=None, truth=None)
    control = Control()
    control.start_clock(settings.time_limit)
    return solver_of(settings.abilities)(problem, settings, control)


def _probabilities(tests: pd.DataFrame, found: pd.DataFrame) -> Floats:
    """That a carried term is right, by a logistic regression on those that could be tested.

    A right pair need not share a term, so the pair's probability stands in only for want of tests.
    """
    if tests["node"].nunique() < LEAST_TESTED or not len(found):
        return found["pair_probability"].to_numpy()
    from sklearn.linear_model import LogisticRegression

    right = tests["is_right"].to_numpy(float)
    usual, size = (
        (right.sum() + 1) / (len(right) + 2),
        max(tests["term"].max(), found["term"].max()),
    )
    hits, tries = (np.bincount(tests["term"], each, size + 1) for each in (right, None))

    def features(table: pd.DataFrame, own_hit: Array | int, own_try: int) -> Array:
        # A tested term is described without its own outcome.
        terms = table["term"].to_numpy()
        record = (hits[terms] - own_hit + 2 * usual) / (tries[terms] - own_try + 2)
        trust = logit(table["pair_probability"].fillna(0.5).clip(0.01, 0.99))
        return np.c_[logit(record), np.log(table["holders"] - own_hit + 0.5), trust]

    known = features(tests, right, 1)
    # Half a right and half a wrong answer keep a perfect record short of certainty.
    middle = np.tile(known.mean(axis=0), (2, 1))
    weights = np.r_[np.ones(len(right)), 0.5, 0.5]
    model = LogisticRegression().fit(np.r_[known, middle], np.r_[right, 0, 1], weights)
    return model.predict_proba(features(found, 0, 0))[:, 1]
