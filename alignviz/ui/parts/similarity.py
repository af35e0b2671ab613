"""The heatmap, with its sources, its orders and the box that prunes."""

from ...views.chart import Window
from ...views.heatmap import CHART, Heatmap
from ...views.ordering import ORDERS
from ...views.sources import SOURCES, sources_of
from ..html_pane import render
from ..page_state import RIGHT, PageState, Part, Saved
from ..plot import Plot


class SimilarityTab(Part):
    title = "Similarity"
    question = RIGHT

    def __init__(self, page: PageState) -> None:
        super().__init__(page)
        self.plot = Plot(page, "heatmap", CHART, self._tapped, self._boxed)
        self.plots = [self.plot]
        self._chosen, self._order = "", "alignment"
        self._available: list[str] = []
        self._source: str | None = None
        self._view: Heatmap | None = None
        self._selecting = self._is_in_sight = self._is_drawn = False
        self._box: Window | None = None
        self._picks = 0

    def update(self) -> None:
        shared, order = self.shared, self._order
        problem, result = shared.workspace.problem, shared.result
        if self._view and self._view.problem.a is not problem.a:
            self._view = self._box = None
        self._available = available = sources_of(problem, result)
        source = self._chosen if self._chosen in available else next(iter(available), None)
        view = self.page.background.value(
            "heatmap",
            (problem, result, source, order),
            lambda: Heatmap(problem, result, source, order),
        )
        self._source, self._is_drawn = source, view is not None and self._draw(view)

    def picture(self) -> Saved | None:
        options = {"source": self._source, "order": self._order, "window": self.plot.window}
        return Saved("heatmap", options) if self._view else None

    def render(self) -> str:
        boxed = self._view and self._box and [len(side) for side in self._view.nodes_in(self._box)]
        return render(
            "similarity", sources={name: SOURCES[name] for name in self._available},
            source=self._source, orders=ORDERS, order=self._order, selecting=self._selecting,
            boxed=boxed, drawn=self._is_drawn, zoomed=self.plot.window is not None,
            can_locate=min(self.shared.selected or [-1]) >= 0,
        )  # fmt: skip

    def on_source(self, source: str) -> None:
        self._chosen = source

    def on_order(self, order: str) -> None:
        self._order = order if order in ORDERS else self._order

    def on_fit(self) -> None:
        self.plot.move_to(None)

    def on_locate(self) -> None:
        if self._view and self.shared.selected and self.shared.selected[1] >= 0:
            self.plot.move_to(self._view.around(*self.shared.selected))

    def on_select_box(self, selecting: bool) -> None:
        self._selecting, self._box = selecting, None
        self.plot.drag_selects(selecting)

    def on_prune_box(self) -> None:
        if self._view and self._box:
            self.page.edit("prune_block", *self._view.nodes_in(self._box))
        self.on_select_box(False)

    def _draw(self, view: Heatmap) -> bool:
        shared = self.shared
        self._follow(view)
        window, box = self.plot.window, self._box
        picture = self.page.background.value("cells", (view, window), lambda: view.picture(window))
        self.plot.show(picture)
        if picture is not None:
            outline = box and {side: [at] for side, at in box._asdict().items()}
            self.plot.mark(
                (shared.selected, box), view.selection(shared.selected) | {"box": outline}
            )
        return picture is not None

    def _follow(self, view: Heatmap) -> None:
        """When zoomed in, keep the selected pair in sight: a new one, or one that a rerun moved."""
        old, pair, window = self._view, self.shared.selected, self.plot.window
        is_wanted, self._picks = self._picks != self.shared.picks, self.shared.picks
        if old is not view:
            self._view, self._box = view, None
            if old is None or old.order != view.order:
                self.plot.move_to(None)
                return
            is_wanted = is_wanted or self._is_in_sight
        if is_wanted and window and pair and not view.shows(pair, window):
            self.on_locate()
        self._is_in_sight = bool(pair and view.shows(pair, self.plot.window or view.extent))

    def _tapped(self, x: float, y: float, window: Window) -> None:
        if self._view and self.shared.result and not self._selecting:
            self.shared.select(self._view.pair_at(x, y, window))

    def _boxed(self, box: Window) -> None:
        self._box = Window(*map(round, box))
