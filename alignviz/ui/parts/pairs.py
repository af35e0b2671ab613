"""The table of pairs, with its cursor, its ticks and their edits."""

import numpy as np

from ...api.alignment import Alignment
from ...model.arrays import Array
from ..html_pane import render
from ..listing import FILTERS, REVIEW_ORDER, Listing
from ..page_state import PageState, asks_alike


class PairsTable(Listing):
    def __init__(self, page: PageState) -> None:
        super().__init__()
        self.page, self._workspace = page, page.workspace
        self._ticked: set[int] = set()
        self._result: Alignment | None = None
        self._picks = 0
        self._cursor = -1
        """The row that a review has come to. It stays there while another pair is looked at."""

    def update(self) -> None:
        page, result, problem = self.page, self.page.result, self.page.workspace.problem
        if result is not self._result:
            if result is not None and not asks_alike(self._result, result):
                self.held = 0
            self._result, self._ticked = result, set()
        if page.workspace is not self._workspace:
            self._workspace, self.query = page.workspace, ""
            self.on_filter("all")
        if result is None:
            return
        self.arrange(result, page.previous, problem, hold=self._is_reviewing)
        if page.selected is None and len(self.rows):
            # Not a pick, so the views still open on the whole.
            self._cursor = int(self.rows[0])
            page.selected = self._cursor, int(self.partners[self._cursor])
        if self._picks != page.picks and page.selected:
            self._picks = page.picks
            if not self._is_reviewing:
                self._cursor = page.selected[0]
            if (place := self._place()) is not None:
                self.pager.turn_to(place)
                if self._is_reviewing:
                    self.held = max(self.held, place + 1)
        self.fill_page(result, page.previous, problem)

    def render(self) -> str:
        page = self.page
        if page.result is None:
            return render("table", rows=None, running=page.running, is_preparing=page.is_preparing)
        return render(
            "table", rows=self.shown, listing=self, editable=True, filters=FILTERS,
            ticked=self._ticked, picks=page.picks, selected=page.selected and page.selected[0],
            reviewing=page.tab == "review",
        )  # fmt: skip

    def begin_review(self) -> None:
        """List the pairs in the order of review. One that is under way goes on."""
        if self.filter != REVIEW_ORDER or self.query:
            self.query, self._cursor = "", -1
            self.on_filter(REVIEW_ORDER)
            self.update()
        self.advance(past=None)

    def advance(self, past: int | None) -> bool:
        """Select the first open row from the cursor on, other than `past`, if there is one."""
        ahead = self.rows[self._place() or 0 :]
        ahead = ahead[self.page.workspace.problem.constraints.open_a[ahead] & (ahead != past)]
        if len(ahead):
            self.ask(int(ahead[0]))
        return bool(len(ahead))

    def ask(self, row: int) -> None:
        """Select a row. If answers have ruled its partner out, the review proposes another."""
        rows = np.array([row])
        cols = self.partners[rows]
        allowed = self.page.workspace.problem.constraints.allows(rows, cols)[0]
        self._cursor = row
        self.page.select((row, int(cols[0]) if allowed else -1))

    def on_select(self, row: int) -> None:
        if self.page.tab == "review":
            self.ask(row)
        elif self._result is not None:
            self.page.select((row, int(self.partners[row])))
            self._cursor = row

    def on_step(self, by: int) -> None:
        place = self._place()
        place = self.pager.first if place is None else place + by
        if 0 <= place < len(self.rows):
            self.on_select(int(self.rows[place]))

    def on_tick(self, row: int, ticked: bool) -> None:
        self._ticked = self._ticked | {row} if ticked else self._ticked - {row}

    def on_tick_all(self, ticked: bool) -> None:
        self._ticked = set(self.rows.tolist()) if ticked else set()

    def on_pin(self) -> None:
        self.page.pin(*self._ticked_pairs())
        self._ticked = set()

    def on_prune(self) -> None:
        self.page.prune(*self._ticked_pairs())
        self._ticked = set()

    @property
    def _is_reviewing(self) -> bool:
        return self.page.tab == "review"

    def _ticked_pairs(self) -> tuple[Array, Array]:
        rows = np.array(sorted(self._ticked), int)
        cols = self.partners[rows]
        return rows[cols >= 0], cols[cols >= 0]

    def _place(self) -> int | None:
        places = np.flatnonzero(self.rows == self._cursor)
        return int(places[0]) if len(places) else None
