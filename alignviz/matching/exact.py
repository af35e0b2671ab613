"""Exact maximum-weight matching on sparse, rectangular input."""

import numpy as np

from ..model.arrays import Array, Floats, Ids, Mask, Offsets, invert, unmatched
from ..model.pattern import Pattern, sorted_places
from ..runtime.control import Control
from ..runtime.threads import Team
from .base import Matcher
from .exact_kernels import estimate_duals, search_space, settle, tighten
from .transpose import by_column

ENTRIES_BETWEEN_STOP_CHECKS = 5_000_000
# Work is counted in passes over the pairs.
PLAIN_PASSES, AUCTION_PASSES = 6, 30
STEPS = (0.01, 1.5e-3, 2e-4, 3e-5)
"""Of the rough auctions, as shares of the largest weight."""


class _Side:
    def __init__(self, size: int) -> None:
        self.dual, self.mate, self.space = np.zeros(size), unmatched(size), search_space(size)

    @property
    def unsettled(self) -> bool:
        return bool(((self.mate < 0) & (self.dual > 0)).any())


class _Columns:
    """`by_column` for many calls, between which few weights change."""

    def __init__(self, pattern: Pattern, weights: Floats) -> None:
        self.pattern, self.weights = by_column(pattern, weights, Team(1))
        self._places = sorted_places(pattern.cols, self.pattern.indptr[:-1].copy())

    def update(self, weights: Floats, changed: Ids | slice) -> None:
        self.weights[self._places[changed]] = weights[changed]


class ExactMatcher(Matcher):
    """Each call starts from the last one's duals, so a small change of weights is cheap.

    Which of several optimal matchings comes back can depend on the earlier calls.
    """

    def __init__(
        self, pattern: Pattern, team: Team | None = None, control: Control | None = None
    ) -> None:
        super().__init__(pattern, team, control)
        self._rows, self._cols = _Side(pattern.shape[0]), _Side(pattern.shape[1])
        self._columns: _Columns | None = None
        self._last_mate, self._chosen = unmatched(pattern.shape[0]), unmatched(pattern.shape[0])

    def __call__(self, weights: Array) -> Ids:
        return self.rematch(weights, slice(None))

    @property
    def duals(self) -> tuple[Floats, Floats]:
        """Of the rows and of the columns. A pair's two add up to at least its weight."""
        return self._rows.dual, self._cols.dual

    def rematch(
        self, weights: Array, changed: Ids | slice, fitted: tuple[Floats, Mask] | None = None
    ) -> Ids:
        """`fitted` is what `fit_rows` gave for these weights, if others have done that pass."""
        weights = np.require(weights, np.float64, ["C", "W"])
        if self._columns:
            self._columns.update(weights, changed)
        pattern, rows, cols = self.pattern, self._rows, self._cols
        if fitted is not None:
            rows.dual[:], undone = fitted
            cols.mate[rows.mate[undone]] = -1
            rows.mate[undone] = -1
        elif self.bound is not None:
            # Looking only at the changes is faster, but undoes pairs that still tie for best,
            # and Klau's method then finds worse alignments.
            self._refit(pattern, weights, rows, cols)
        elif pattern.shape[0] <= pattern.shape[1]:
            self._start(pattern, weights, rows, cols)
        else:
            # Searches are short from the smaller side, which finds free nodes near by.
            self._start(*by_column(pattern, weights, Team(1)), cols, rows)
        if rows.unsettled:
            self._settle(pattern, weights, rows, cols)
        if cols.unsettled:
            self._columns = self._columns or _Columns(pattern, weights)
            self._settle(self._columns.pattern, self._columns.weights, cols, rows)
        self.bound = float(rows.dual.sum() + cols.dual.sum())
        moved = np.flatnonzero(rows.mate != self._last_mate)
        self._chosen[moved] = pattern.find(moved, rows.mate[moved])
        self._last_mate[:] = rows.mate
        return self._chosen.copy()

    def shortfalls(self, weights: Floats) -> Floats:
        """After a call: how far below `bound` every matching with each pair must stay."""
        return self._rows.dual[self.pattern.rows] + self._cols.dual[self.pattern.cols] - weights

    def _start(self, pattern: Pattern, weights: Floats, own: _Side, other: _Side) -> None:
        """Search from zero duals; where nodes compete too hard for that, estimate them first."""
        self._refit(pattern, weights, own, other)
        if self._settle(pattern, weights, own, other, PLAIN_PASSES * len(pattern)):
            return
        if np.ptp(weights) == 0:
            # Equal weights are best left as ties, which an auction would break.
            return
        other.dual.fill(0)
        for share in STEPS:
            if not self.control.should_stop():
                step, budget = share * weights.max(), AUCTION_PASSES * len(pattern)
                estimate_duals(
                    pattern.indptr, pattern.cols, weights, other.dual, other.mate, step, budget
                )
        own.mate = invert(other.mate, len(own.mate))
        self._refit(pattern, weights, own, other)
        self._settle(pattern, weights, own, other)

    def _refit(self, pattern: Pattern, weights: Floats, own: _Side, other: _Side) -> None:
        state = _state(pattern, weights, own, other)
        self.team.map(lambda part: tighten(*state, *part), self.team.split(2 * pattern.indptr))

    def _settle(
        self, pattern: Pattern, weights: Floats, own: _Side, other: _Side, budget: int = 2**62
    ) -> bool:
        """Whether it ended, or was stopped, within `budget` visits to an entry."""
        state, row, last = _state(pattern, weights, own, other), 0, pattern.shape[0]
        for left in range(budget + 1, 0, -ENTRIES_BETWEEN_STOP_CHECKS):
            row = settle(*state, *other.space, row, last, min(left, ENTRIES_BETWEEN_STOP_CHECKS))
            if row == last or self.control.should_stop():
                return True
        return False


def _state(
    pattern: Pattern, weights: Floats, own: _Side, other: _Side
) -> tuple[Offsets, Ids, Floats, Floats, Floats, Ids, Ids]:
    return pattern.indptr, pattern.cols, weights, own.dual, other.dual, own.mate, other.mate


def fit_rows(
    pattern: Pattern, weights: Floats, chosen: Ids, col_duals: Floats, team: Team
) -> tuple[Floats, Mask]:
    """For some rows of a matcher's last matching: their new duals, and which pairs are undone."""
    duals, mate = np.empty(len(chosen)), unmatched(len(chosen))
    mate[chosen >= 0] = pattern.cols[chosen[chosen >= 0]]
    state = pattern.indptr, pattern.cols, weights, duals, col_duals, mate, unmatched(len(col_duals))
    team.map(lambda part: tighten(*state, *part), team.split(2 * pattern.indptr))
    return duals, (chosen >= 0) & (mate < 0)


def match_exactly(pattern: Pattern, weights: Array, control: Control | None = None) -> Ids:
    """One exact matching, for weights of which many may be zero or less."""
    positive = weights > 0
    if positive.all():
        return ExactMatcher(pattern, control=control)(weights)
    chosen = ExactMatcher(pattern.subset(positive), control=control)(weights[positive])
    chosen[chosen >= 0] = np.flatnonzero(positive)[chosen[chosen >= 0]]
    return chosen
