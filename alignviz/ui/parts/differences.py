"""What differs between the two networks, as a picture and three tables."""

from ...views.chart import Window
from ...views.differences import CHART, Differences
from ..html_pane import render
from ..page_state import DIFFERENT, PageState, Part, Saved
from ..paging import Pager
from ..plot import Plot

TABLES = {"rewired": "Rewired pairs", "differences": "One-sided edges", "unmatched": "No partner"}
"""By their names in `EXPORTS`."""


class DifferencesTab(Part):
    title = "Differences"
    question = DIFFERENT

    def __init__(self, page: PageState) -> None:
        super().__init__(page)
        self.plot = Plot(page, "differences", CHART, self._tapped)
        self.plots = [self.plot]
        self._table, self._pager = "rewired", Pager()
        self._view: Differences | None = None
        self._sizes: dict[str, int] = {}

    def update(self) -> None:
        result = self.shared.result
        if result is None:
            self._view = None
            return
        self._view = self.page.background.value_or_last(
            "differences", result, lambda: Differences(result)
        )
        if view := self._view:
            self.plot.show(self.page.background.value("rewired", view, view.picture))
            sizes = map(len, (view.rewired, view.edges, view.unmatched))
            self._sizes = dict(zip(TABLES, sizes, strict=True))
        self._pager.fit(self._sizes.get(self._table, 0))

    def picture(self) -> Saved | None:
        return Saved("differences") if self._view else None

    def render(self) -> str:
        shared = self.shared
        return render(
            "differences", view=self._view, tables=TABLES, table=self._table, sizes=self._sizes,
            pager=self._pager, selected=shared.selected and shared.selected[0],
            has_result=shared.result is not None,
        )  # fmt: skip

    def on_table(self, name: str) -> None:
        if name in TABLES:
            self._table, self._pager = name, Pager()

    def on_turn(self, pages: int) -> None:
        self._pager.turn(pages)

    def _tapped(self, x: float, y: float, window: Window) -> None:
        if self._view is not None and (row := self._view.row_at(y)) is not None:
            self.shared.select_node(row)
