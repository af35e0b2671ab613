"""The table of pairs: searched, filtered, sorted and paged on the server."""

from typing import Any

import numpy as np
import pandas as pd
import param

from ..api.alignment import Alignment
from ..api.columns import COLUMNS, PairColumn
from ..api.notices import after_a_run
from ..model.arrays import Array, invert
from ..model.problem import Problem
from ..views.decisions import incoherent_pins, open_pairs, states
from ..views.formatting import TRUST_COLUMNS, trust_column
from ..views.naming import Caption, are_found, caption, folded, has_labels, titles
from ..views.ordering import natural_order
from ..views.sources import are_pruned, likeliest_in_a
from ..views.trust import guesses
from .paging import Pager

LONE_IN_B = 20
REVIEW_ORDER = "next"
FILTERS = {
    "all": "All pairs",
    REVIEW_ORDER: "Review order",
    "changed": "Changed",
    "pinned": "Pinned",
    "twin": "Twins",
    "unmatched": "Unmatched",
}


class Search(param.Parameterized):
    search: Any = param.String(
        doc="The table lists the pairs whose names or labels have these words."
    )
    filter: Any = param.Selector(objects=list(FILTERS), doc="Which pairs the table lists.")


class Listing:
    """Rows are known by their node of A."""

    def __init__(self, chosen: Search) -> None:
        self._chosen = chosen
        self.column, self.descending = "confidence", False
        self.columns: dict[str, PairColumn] = {}
        """Those on show."""
        self.pager = Pager()
        self.rows: Array = np.zeros(0, int)
        """Those that pass the search and the filter, in order."""
        self.partners: Array = np.zeros(0, int)
        """For every node of A. In the order of review, an unmatched node has its likeliest."""
        self.held = 0
        """How many rows at the top keep their places when the result changes."""
        self.shown: list[Any] = []
        """The rows of the present page."""
        self.lone_in_b: list[tuple[int, Caption, bool]] = []
        """The unmatched nodes of B that the search found, and whether each has any candidate."""
        self.more_in_b = 0
        self.notices: tuple[str, ...] = ()
        """The method's, if they have to explain a result that is empty or nearly so."""
        self._first: list[int] = []
        self._choices: object = None
        self._key: object = None
        self._page_key: object = None

    @property
    def query(self) -> str:
        return self._chosen.search

    @property
    def filter(self) -> str:
        return self._chosen.filter

    def on_search(self, query: str) -> None:
        self._chosen.search, self.pager.first = query, 0

    def on_filter(self, name: str) -> None:
        self._chosen.filter, self.pager.first = name if name in FILTERS else "all", 0

    def on_sort(self, column: str) -> None:
        if column in self.columns:
            self.descending = column == self.column and not self.descending
            self.column, self.pager.first = column, 0
            if self.filter == REVIEW_ORDER:
                self._chosen.filter = "all"

    def on_turn(self, pages: int) -> None:
        self.pager.turn(pages)

    @property
    def in_review_order(self) -> bool:
        return self.filter == REVIEW_ORDER

    def place_of(self, row: int) -> int | None:
        places = np.flatnonzero(self.rows == row)
        return int(places[0]) if len(places) else None

    def arrange(
        self, result: Alignment, previous: Alignment | None, problem: Problem, hold: bool = False
    ) -> None:
        """Find `rows`. With `hold`, a new result reorders only those below the `held` ones."""
        trust, scores = trust_column(result), ["weight"] * (problem.candidates is not None)
        # Labels need the room, and a probability already sums up the other figures.
        is_brief = self.in_review_order or (trust == "probability" and has_labels(problem.a))
        figures = [] if is_brief else [*scores, "conserved"]
        self.columns = {name: COLUMNS[name] for name in ("a", "b", *figures, trust)}
        if self.column not in self.columns:
            self.column = trust
        choices = problem.a, self.query, self.filter, self.column, self.descending
        key = result, previous, problem if self.filter == "pinned" else None, choices
        if key == self._key:
            return
        if not hold or choices != self._choices:
            self.held = 0
        self.partners, self._first = result.mate, []
        if self.in_review_order:
            first = dict(reversed(pairs := open_pairs(result.problem)))
            self.partners, self._first = guesses(result).cols.copy(), [row for row, _ in pairs]
            self.partners[list(first)] = list(first.values())
        held, rows = self.rows[: self.held], self._listed(result, previous, problem)
        self._key, self._choices, solution = key, choices, result.solution
        is_sparse = after_a_run(result.as_solved, result.settings, solution, result.stopped)
        self.notices = solution.notices if is_sparse or not result.metrics.matched else ()
        self.rows = np.r_[held, rows[~np.isin(rows, held)]]
        self._find_in_b(result)

    def fill_page(self, result: Alignment, previous: Alignment | None, problem: Problem) -> None:
        """Find `shown`. `problem` has the present edits."""
        self.pager.fit(len(self.rows))
        key = self._key, problem, self.pager.first
        if key == self._page_key:
            return
        rows, constraints = self.rows[self.pager.page], problem.constraints
        cols, pins, pairs = self.partners[rows], constraints.pins[rows], result.shown_pairs
        shown = pairs.reindex(rows).assign(
            row=rows,
            col=cols,
            a=[caption(problem.a, row) for row in rows],
            b=[caption(problem.b, col) for col in cols],
            state=[states(problem).get(pair, "") for pair in zip(rows, cols, strict=True)],
            objection=[incoherent_pins(problem).get(row, "") for row in rows],
            twin=pairs["twin"].reindex(rows, fill_value=False),
            is_guess=cols != result.mate[rows],
            pinned=(pins == cols) & (cols >= 0),
            repinned=(pins != cols) & (pins >= 0),
            pruned=np.where(cols < 0, ~constraints.open_a[rows], are_pruned(problem, rows, cols)),
            revised=np.diff(constraints.forbidden.indptr)[rows] > 0,
            changed=result.mate[rows] != (previous or result).mate[rows],
            **{trust_column(result): self._trust(result, rows)},
        )
        self._page_key, self.shown = key, list(shown.itertuples())

    def _trust(self, result: Alignment, rows: Array) -> Array:
        """An earlier decision may be about another partner than the best guess."""
        cols, (_, best, trust) = self.partners[rows], guesses(result)
        if inference := result.solution.inference:
            other = inference.probabilities.weights_of(rows, cols)
            return np.where((cols == best[rows]) | (cols < 0), trust[rows], other)
        return np.where(cols == best[rows], trust[rows], 0)

    def _listed(self, result: Alignment, previous: Alignment | None, problem: Problem) -> Array:
        mate = self.partners
        keep = mate < 0 if self.filter == "unmatched" else mate >= 0
        keep[self._first] = True
        if self.filter == "all" and self.query.strip():
            keep[:] = True
        elif self.filter == "changed":
            keep &= mate != (previous or result).mate
        elif self.filter == "pinned":
            keep &= mate == problem.constraints.pins
        elif self.filter == "twin":
            pairs = result.shown_pairs
            keep[pairs.index[~pairs["twin"]]] = False
        for word in folded(self.query).split():
            in_a, in_b = (are_found(graph, word) for graph in (problem.a, problem.b))
            keep &= in_a | (in_b[mate] & (mate >= 0))
        if self.in_review_order:
            order = pd.unique(np.r_[np.array(self._first, int), guesses(result).order])
            return order[keep[order]]
        return self._sorted(result, np.flatnonzero(keep))

    def _find_in_b(self, result: Alignment) -> None:
        b, words = result.problem.b, folded(self.query).split()
        cols = []
        if words and self.filter in ("all", "unmatched"):
            is_lone = invert(result.mate, b.n_nodes) < 0
            cols = np.flatnonzero(
                np.all([is_lone, *(are_found(b, word) for word in words)], 0)
            ).tolist()
        self.more_in_b = len(cols[LONE_IN_B:])
        self.lone_in_b = [
            (col, caption(b, col), likeliest_in_a(result, col) >= 0) for col in cols[:LONE_IN_B]
        ]

    def _sorted(self, result: Alignment, rows: Array) -> Array:
        problem, direction = result.problem, -1 if self.descending else 1
        if self.column == "a" or self.filter == "unmatched":
            return rows[natural_order(titles(problem.a)[rows])[::direction]]
        if self.column == "b":
            return rows[natural_order(titles(problem.b)[result.mate[rows]])[::direction]]
        # An unmatched node has no figures, and so comes last.
        pairs = result.shown_pairs.reindex(rows)
        values = pairs[self.column].to_numpy(float)
        if self.column in TRUST_COLUMNS:
            # What has been pinned is settled, and leaves the head of the list.
            values = np.where(pairs["pinned"].eq(True), np.inf, values)
        return rows[np.argsort(direction * values, kind="stable")]
