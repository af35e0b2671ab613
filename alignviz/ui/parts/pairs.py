"""The table of pairs, with its ticks and their edits."""

import numpy as np

from ...model.arrays import Array
from ...views.sources import likeliest_in_a
from ..html_pane import render
from ..listing import FILTERS
from ..page_state import Part


class PairsTable(Part):
    def render(self) -> str:
        shared = self.shared
        if shared.result is None:
            return render(
                "table", rows=None, running=shared.running, is_preparing=shared.is_preparing
            )
        return render(
            "table", rows=shared.listing.shown, listing=shared.listing, editable=True,
            filters=FILTERS, ticked=shared.ticked, picks=shared.picks,
            selected=shared.selected and shared.selected[0], reviewing=self.page.tab == "review",
        )  # fmt: skip

    def on_search(self, query: str) -> None:
        self.shared.listing.on_search(query)

    def on_filter(self, name: str) -> None:
        self.shared.listing.on_filter(name)

    def on_sort(self, column: str) -> None:
        self.shared.listing.on_sort(column)

    def on_turn(self, pages: int) -> None:
        self.shared.listing.on_turn(pages)

    def on_select(self, row: int) -> None:
        self.shared.select_listed(row)

    def on_select_in_b(self, col: int) -> None:
        if self.shared.result is not None:
            self.shared.select((likeliest_in_a(self.shared.result, col), col))

    def on_step(self, by: int) -> None:
        listing, selected = self.shared.listing, self.shared.selected
        place = listing.place_of(selected[0]) if selected else None
        place = listing.pager.first if place is None else place + by
        if 0 <= place < len(listing.rows):
            self.on_select(int(listing.rows[place]))

    def on_tick(self, row: int, ticked: bool) -> None:
        self.shared.ticked.pop(row, None)
        if ticked:
            self.shared.ticked[row] = int(self.shared.listing.partners[row])

    def on_tick_all(self, ticked: bool) -> None:
        rows, partners = self.shared.listing.rows, self.shared.listing.partners
        pairs = zip(rows.tolist(), partners[rows].tolist(), strict=True)
        self.shared.ticked = dict(pairs) if ticked else {}

    def on_pin(self) -> None:
        self.page.edit("pin", *self._ticked_pairs())
        self.shared.ticked = {}

    def on_prune(self) -> None:
        self.page.edit("prune", *self._ticked_pairs())
        self.shared.ticked = {}

    def _ticked_pairs(self) -> Array:
        pairs = sorted(pair for pair in self.shared.ticked.items() if pair[1] >= 0)
        return np.array(pairs, int).reshape(-1, 2).T
