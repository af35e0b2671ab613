"""Exact maximum-weight matching on sparse, rectangular input."""

from functools import cached_property

import numpy as np

from ..model.arrays import Array, Floats, Ids, invert, unmatched
from ..model.control import Control
from ..model.pattern import Pattern
from ..model.threads import Team
from .base import Matcher
from .exact_kernels import search_space, settle, tighten

ENTRIES_BETWEEN_STOP_CHECKS = 5_000_000


class _Side:
    def __init__(self, size: int) -> None:
        self.dual, self.mate, self.space = np.zeros(size), unmatched(size), search_space(size)

    @property
    def unsettled(self) -> bool:
        return bool(((self.mate < 0) & (self.dual > 0)).any())


def _by_column(pattern: Pattern, weights: Floats) -> tuple[Pattern, Floats]:
    transposed, order = pattern.transpose()
    return transposed, weights.take(order)


class _Columns:
    """`_by_column` for many calls, between which few weights change."""

    def __init__(self, pattern: Pattern) -> None:
        self._pattern, order = pattern.transpose()
        self._places = invert(order, len(order))
        self._by_row, self._by_column = np.zeros((2, len(order)))

    def under(self, weights: Floats) -> tuple[Pattern, Floats]:
        changed = np.flatnonzero(weights != self._by_row)
        self._by_row[changed] = self._by_column[self._places[changed]] = weights[changed]
        return self._pattern, self._by_column


class ExactMatcher(Matcher):
    """Each call starts from the last one's duals, so a small change of weights is cheap.

    Which of several optimal matchings comes back can depend on the earlier calls.
    """

    def __init__(
        self, pattern: Pattern, team: Team | None = None, control: Control | None = None
    ) -> None:
        super().__init__(pattern, team, control)
        self._rows, self._cols = _Side(pattern.shape[0]), _Side(pattern.shape[1])

    @property
    def duals(self) -> tuple[Floats, Floats]:
        """Of the rows and of the columns: a pair's two sum to at least its weight."""
        return self._rows.dual, self._cols.dual

    def __call__(self, weights: Array) -> Ids:
        weights = np.require(weights, np.float64, ["C", "W"])
        pattern, rows, cols = self.pattern, self._rows, self._cols
        if self.bound is None and pattern.shape[0] > pattern.shape[1]:
            # Searches are short from the smaller side, which finds free nodes near by.
            self._solve(*_by_column(pattern, weights), cols, rows, refit=True)
        else:
            self._solve(pattern, weights, rows, cols, refit=True)
            if cols.unsettled:
                self._solve(*self._columns.under(weights), cols, rows, refit=False)
        self.bound = float(rows.dual.sum() + cols.dual.sum())
        return pattern.find(np.arange(pattern.shape[0]), rows.mate)

    @cached_property
    def _columns(self) -> _Columns:
        return _Columns(self.pattern)

    def _solve(
        self, pattern: Pattern, weights: Floats, own: _Side, other: _Side, refit: bool
    ) -> None:
        state = (pattern.indptr, pattern.cols, weights, own.dual, other.dual, own.mate, other.mate)
        if refit:
            self.team.map(lambda part: tighten(*state, *part), self.team.split(pattern.indptr))
        row, last = 0, pattern.shape[0]
        while True:
            row = settle(*state, *other.space, row, last, ENTRIES_BETWEEN_STOP_CHECKS)
            if row == last or self.control.should_stop():
                return


def match_exactly(pattern: Pattern, weights: Array, control: Control | None = None) -> Ids:
    """One exact matching, for weights of which many may be zero or less."""
    positive = weights > 0
    if positive.all():
        return ExactMatcher(pattern, control=control)(weights)
    chosen = ExactMatcher(pattern.subset(positive), control=control)(weights[positive])
    chosen[chosen >= 0] = np.flatnonzero(positive)[chosen[chosen >= 0]]
    return chosen
