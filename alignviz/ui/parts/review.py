"""The review list: the table of pairs, with selection and edits."""

import numpy as np

from ...api.alignment import Alignment
from ...model.arrays import Array
from ..html_pane import render
from ..listing import FILTERS, Listing
from ..page_state import PageState


class Review(Listing):
    def __init__(self, page: PageState) -> None:
        super().__init__()
        self.page, self._workspace = page, page.workspace
        self._ticked: set[int] = set()
        self._result: Alignment | None = None
        self._picks = 0

    def render(self) -> str:
        page, result, problem = self.page, self.page.result, self.page.workspace.problem
        if result is not self._result:
            self._result, self._ticked = result, set()
        if page.workspace is not self._workspace:
            self._workspace, self.query = page.workspace, ""
            self.on_filter("all")
        if result is None:
            return render("table", rows=None, running=page.running)
        self.update(result, page.previous, problem)
        if page.selected is None and len(self.rows):
            page.selected = int(self.rows[0]), int(result.mate[self.rows[0]])
        if self._picks != page.picks:
            self._picks = page.picks
            if (place := self._place()) is not None:
                self.pager.turn_to(place)
        return render(
            "table", rows=self.shown(result, page.previous, problem), listing=self, editable=True,
            filters=FILTERS, ticked=self._ticked, picks=page.picks,
            selected=page.selected and page.selected[0],
        )  # fmt: skip

    def on_select(self, row: int) -> None:
        if self._result is not None:
            self.page.select((row, int(self._result.mate[row])))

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

    def _ticked_pairs(self) -> tuple[Array, Array]:
        rows = np.array(sorted(self._ticked), int)
        cols = rows if self._result is None else self._result.mate[rows]
        return rows[cols >= 0], cols[cols >= 0]

    def _place(self) -> int | None:
        places = np.flatnonzero(self.rows == (self.page.selected or [-1])[0])
        return int(places[0]) if len(places) else None
