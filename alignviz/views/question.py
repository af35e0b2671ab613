"""One question of a review: a node of A, its possible partners, and what speaks for each."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..api.alignment import Alignment
from ..model.arrays import Array, invert
from ..model.problem import Problem
from .decisions import cards_about, objections, open_pairs, states
from .naming import Caption, caption
from .sources import are_pruned
from .terms import term_details

OPTIONS, KEYS = 5, 9
EVIDENCE_COLUMNS = 4


class Option(NamedTuple):
    col: int
    caption: Caption
    figure: float | None
    """Its probability or, without an inference, the objective lost by changing to it."""
    log_odds: list[float]
    """For each of `Question.evidence`. Empty if the pair was too unlikely to be weighed."""
    taken_by: Caption | None
    is_pruned: bool


class Question:
    """About node `row` of A, under the edits of `problem`, which may be newer than `alignment`.

    It asks about `col`, or about the best allowed partner if that is -1. The options start with
    those `listed`, so that a key means the same partner before and after a rerun.
    """

    def __init__(
        self, alignment: Alignment, problem: Problem, row: int, col: int, listed: Sequence[int] = ()
    ) -> None:
        self.row, self.a = row, caption(problem.a, row)
        self.pinned = int(problem.constraints.pins[row])
        self.has_none = self.pinned < 0 and not problem.constraints.open_a[row]
        self.evidence: list[str] = []
        """The headings of the bars."""
        self.none: float | None = None
        """The probability of having no partner."""
        self._terms: dict[int, list[float]] = {}
        figures = self._probabilities(alignment)
        if self.none is None:
            figures = _losses(alignment, row)

        ranked = np.array([each for each in figures if each >= 0], int)
        allowed = ranked[problem.constraints.allows(np.full(len(ranked), row), ranked)].tolist()
        self.col = next((each for each in (col, self.pinned, *allowed) if each >= 0), -1)
        # A rerun may have brought a new favourite, which takes a further key.
        is_current = alignment.problem.edits == problem.edits
        self.cards = cards_about(problem, row, self.col)
        """What people have said of it."""
        disputed = [y for x, y in open_pairs(problem) if x == row]
        first = dict.fromkeys((*listed, *disputed))
        needed = (*list(first)[: KEYS - 2], self.col, *allowed[:is_current])
        wanted = [each for each in dict.fromkeys((*needed, self.pinned, *allowed)) if each >= 0]
        cols = wanted[: max(OPTIONS, len({*needed} - {-1}))]
        owners = invert(alignment.mate, problem.b.n_nodes)[cols].tolist()
        pruned = are_pruned(problem, np.full(len(cols), row), np.array(cols, int)).tolist()
        self.options = [
            Option(
                each, caption(problem.b, each), figures.get(each), self._terms.get(each, []),
                None if owner in (-1, row) else caption(problem.a, owner), gone,
            )
            for each, owner, gone in zip(cols, owners, pruned, strict=True)
        ]  # fmt: skip
        self.asked = next((each for each in self.options if each.col == self.col), None)
        self.state = states(problem).get((row, self.col), "")
        self.terms = term_details(problem.a, row), term_details(problem.b, self.col)
        self.objections = objections(problem, row, self.col)
        self.reach = max((abs(x) for each in self.options for x in each.log_odds), default=0)
        """The longest bar."""

    def _probabilities(self, alignment: Alignment) -> dict[int, float]:
        """By node of B, the likeliest first."""
        inference = alignment.solution.inference
        if inference is None or inference.log_odds is None:
            return {}
        listed = inference.probabilities
        places = np.arange(*listed.pattern.indptr[self.row : self.row + 2])
        places = places[np.argsort(-listed.weights[places], kind="stable")]
        cols = listed.pattern.cols[places].tolist()
        self.none = max(1 - float(listed.weights[places].sum()), 0)
        self.evidence, membership = _evidence_columns(alignment)
        terms = (inference.log_odds[places] @ membership).tolist()
        self._terms = dict(zip(cols, terms, strict=True))
        return dict(zip(cols, listed.weights[places].tolist(), strict=True))


def _losses(alignment: Alignment, row: int) -> dict[int, float]:
    problem = alignment.problem
    others = alignment.runners_up(problem.a.names[row], 2 * OPTIONS)
    losses = zip(problem.b.locate(others["b"]).tolist(), others["loss"], strict=True)
    return {int(alignment.mate[row]): 0.0, **dict(losses)}


def _evidence_columns(alignment: Alignment) -> tuple[list[str], Array]:
    """The weightiest names, the same for every question, and which terms add up to each."""
    assert alignment.solution.inference is not None
    evidence, totals = alignment.solution.inference.evidence, dict[str, float]()
    for name, kind, weight in evidence:
        if kind != "baseline":
            totals[name] = totals.get(name, 0) + abs(weight)
    names = sorted(totals, key=lambda name: -totals[name])
    if len(names) > EVIDENCE_COLUMNS:
        names[EVIDENCE_COLUMNS - 1 :] = [f"{len(names) - EVIDENCE_COLUMNS + 1} others"]
    membership = np.zeros((len(evidence), len(names)))
    for term, (name, kind, _) in enumerate(evidence):
        if kind != "baseline":
            membership[term, names.index(name) if name in names else -1] = 1
    return names, membership
