"""The table of pairs, with its ticks and their edits."""

import numpy as np

from ...model.arrays import Array
from ...views.sources import likeliest_in_a
from ..html_pane import render
from ..listing import FILTERS
from ..page_state import Part


class PairsTable(Part):
    def render(self) -> str:
        page = self.page
        if page.result is None:
            return render("table", rows=None, running=page.running, is_preparing=page.is_preparing)
        return render(
            "table", rows=page.listing.shown, listing=page.listing, editable=True, filters=FILTERS,
            ticked=page.ticked, picks=page.picks, selected=page.selected and page.selected[0],
            reviewing=page.is_reviewing,
        )  # fmt: skip

    def on_search(self, query: str) -> None:
        self.page.listing.on_search(query)
        self.page.keep_selection_listed()

    def on_filter(self, name: str) -> None:
        self.page.listing.on_filter(name)
        self.page.keep_selection_listed()

    def on_sort(self, column: str) -> None:
        self.page.listing.on_sort(column)

    def on_turn(self, pages: int) -> None:
        self.page.listing.on_turn(pages)

    def on_select(self, row: int) -> None:
        self.page.select_listed(row)

    def on_select_in_b(self, col: int) -> None:
        if self.page.result is not None:
            self.page.select((likeliest_in_a(self.page.result, col), col))

    def on_step(self, by: int) -> None:
        listing, selected = self.page.listing, self.page.selected
        place = listing.place_of(selected[0]) if selected else None
        place = listing.pager.first if place is None else place + by
        if 0 <= place < len(listing.rows):
            self.on_select(int(listing.rows[place]))

    def on_tick(self, row: int, ticked: bool) -> None:
        self.page.ticked.pop(row, None)
        if ticked:
            self.page.ticked[row] = int(self.page.listing.partners[row])

    def on_tick_all(self, ticked: bool) -> None:
        rows, partners = self.page.listing.rows, self.page.listing.partners
        pairs = zip(rows.tolist(), partners[rows].tolist(), strict=True)
        self.page.ticked = dict(pairs) if ticked else {}

    def on_pin(self) -> None:
        self.page.edit("pin", *self._ticked_pairs())
        self.page.ticked = {}

    def on_prune(self) -> None:
        self.page.edit("prune", *self._ticked_pairs())
        self.page.ticked = {}

    def _ticked_pairs(self) -> Array:
        pairs = sorted(pair for pair in self.page.ticked.items() if pair[1] >= 0)
        return np.array(pairs, int).reshape(-1, 2).T
