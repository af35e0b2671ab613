"""The table of pairs: searched, filtered, sorted and paged on the server."""

from typing import Any

import numpy as np
import pandas as pd

from ..api.alignment import Alignment
from ..api.columns import COLUMNS, Column
from ..model.arrays import Array
from ..model.problem import Problem
from ..views.formatting import TRUST_COLUMNS, trust_column
from ..views.ordering import natural_order
from ..views.sources import are_pruned
from .paging import Pager

FILTERS = {
    "all": "All pairs",
    "changed": "Changed",
    "pinned": "Pinned",
    "twin": "Twins",
    "unmatched": "Unmatched",
}


class Listing:
    """Rows are known by their node of A."""

    def __init__(self) -> None:
        self.query, self.filter = "", "all"
        self.column, self.descending = "confidence", False
        self.columns: dict[str, Column] = {}
        """Those on show."""
        self.pager = Pager()
        self.rows: Array = np.zeros(0, int)
        """Those that pass the search and the filter, in order."""
        self._key: object = None
        self._page: tuple[object, list[Any]] = None, []
        self._text: tuple[Alignment, pd.Series] | None = None

    def on_search(self, query: str) -> None:
        self.query, self.pager.first = query, 0

    def on_filter(self, name: str) -> None:
        self.filter, self.pager.first = name if name in FILTERS else "all", 0

    def on_sort(self, column: str) -> None:
        if column in self.columns:
            self.descending = column == self.column and not self.descending
            self.column, self.pager.first = column, 0

    def on_turn(self, pages: int) -> None:
        self.pager.turn(pages)

    def update(self, result: Alignment, previous: Alignment | None, problem: Problem) -> None:
        trust, scores = trust_column(result), ["weight"] * (problem.candidates is not None)
        self.columns = {name: COLUMNS[name] for name in ("a", "b", *scores, "conserved", trust)}
        if self.column not in self.columns:
            self.column = trust
        edits = problem if self.filter == "pinned" else None
        key = result, previous, edits, self.query, self.filter, self.column, self.descending
        if key == self._key:
            return
        mate = result.mate
        keep = mate < 0 if self.filter == "unmatched" else mate >= 0
        if self.filter == "changed":
            keep &= mate != (previous or result).mate
        elif self.filter == "pinned":
            keep &= mate == problem.constraints.pins
        elif self.filter == "twin":
            keep[result.pairs.index[~result.pairs["twin"]]] = False
        for word in self.query.casefold().split():
            keep &= self._names(result).str.contains(word, regex=False).to_numpy(bool)
        self._key, self.rows = key, self._sorted(result, np.flatnonzero(keep))

    def shown(self, result: Alignment, previous: Alignment | None, problem: Problem) -> list[Any]:
        """The rows to show. `problem` has the present edits."""
        rows = self.rows[self.pager.cut(len(self.rows))]
        key = self._key, problem, self.pager.first
        if self._page[0] == key:
            return self._page[1]
        cols, pins = result.mate[rows], problem.constraints.pins[rows]
        shown = result.pairs.reindex(rows).assign(
            row=rows,
            matched=cols >= 0,
            a=problem.a.labels[rows],
            b=problem.b.labels[cols],
            pinned=(pins == cols) & (cols >= 0),
            repinned=(pins != cols) & (pins >= 0),
            pruned=are_pruned(problem, rows, cols),
            changed=cols != (previous or result).mate[rows],
        )
        self._page = key, list(shown.itertuples())
        return self._page[1]

    def _sorted(self, result: Alignment, rows: Array) -> Array:
        problem, direction = result.problem, -1 if self.descending else 1
        if self.column == "a" or self.filter == "unmatched":
            return rows[natural_order(problem.a.labels[rows])[::direction]]
        if self.column == "b":
            return rows[natural_order(problem.b.labels[result.mate[rows]])[::direction]]
        pairs = result.pairs.loc[rows]
        values = pairs[self.column].to_numpy(float)
        if self.column in TRUST_COLUMNS:
            # What has been pinned is settled, and leaves the head of the list.
            values = np.where(pairs["pinned"], np.inf, values)
        return rows[np.argsort(direction * values, kind="stable")]

    def _names(self, result: Alignment) -> pd.Series:
        if self._text is None or self._text[0] is not result:
            partners = np.where(result.mate < 0, "", result.problem.b.labels[result.mate])
            both = result.problem.a.labels + " " + partners
            self._text = result, pd.Series([text.casefold() for text in both], dtype=object)
        return self._text[1]
