"""The alignment graph: the overview of components, and the drawing of the chosen one."""

import numpy as np

from ...api.alignment import Alignment
from ...views import components
from ...views.chart import Picture, Window
from ...views.layout import Layouts
from ...views.sources import are_pruned
from ..html_pane import render
from ..page_state import PageState, Part
from ..plot import Plot


class GraphTab(Part):
    title = "Graph"

    def __init__(self, page: PageState) -> None:
        super().__init__(page)
        self.sizes = Plot(page, "components", components.OVERVIEW, self._bar_tapped)
        self.plot = Plot(page, "drawing", components.DRAWING, self._node_tapped)
        self.plots = [self.sizes, self.plot]
        self._layouts = Layouts()
        self._ready: components.Drawing | None = None
        """That of the chosen component. `_drawing` is the last that was shown."""
        self._is_drawn = False
        self._drawing: components.Drawing | None = None
        self._result: Alignment | None = None
        self._number = self._picks = 0

    def update(self) -> None:
        page, result = self.page, self.shared.result
        if result is None or not result.metrics.components:
            return
        self._follow(result)
        number, layouts, value = self._number, self._layouts, page.background.value
        key = result, number
        self.sizes.show(value("sizes", key, lambda: components.overview(result, number)))
        self._ready = value("drawing", key, lambda: components.Drawing(result, number, layouts))
        self._is_drawn = self._ready is not None and self._draw(self._ready) is not None

    def render(self) -> str:
        result = self.shared.result
        return render(
            "graph", count=result and result.metrics.components, has_result=result is not None,
            number=self._number, drawing=self._ready, drawn=self._is_drawn,
            zoomed=self.plot.window is not None,
        )  # fmt: skip

    def on_show(self, number: int) -> None:
        result = self.shared.result
        self.page.tab, self._picks = "graph", self.shared.picks
        if result is not None and 0 <= number < result.metrics.components:
            self._follow(result)
            self._choose(number)

    def on_fit(self) -> None:
        self.plot.move_to(None)

    def on_pin(self) -> None:
        if self._drawing is not None:
            rows = self._drawing.nodes
            cols = self._drawing.alignment.mate[rows]
            allowed = ~are_pruned(self.shared.workspace.problem, rows, cols)
            self.page.edit("pin", rows[allowed], cols[allowed])

    def _follow(self, result: Alignment) -> None:
        """Stay with the same nodes after a rerun, and go to a pair that was selected elsewhere."""
        shared, old = self.shared, self._result
        if old is None or old.problem.a is not result.problem.a:
            self._layouts, self._drawing, self._number = Layouts(), None, 0
            self.plot.move_to(None)
        elif old is not result:
            now_in = result.component_of[old.component_of == self._number]
            self._number = int(np.bincount(now_in[now_in >= 0], minlength=1).argmax())
        self._result = result
        if self._picks != shared.picks and shared.selected:
            self._picks = shared.picks
            if (number := int(result.component_of[shared.selected[0]])) >= 0:
                self._choose(number)

    def _choose(self, number: int) -> None:
        if number != self._number:
            self._number = number
            self.plot.move_to(None)

    def _draw(self, drawing: components.Drawing) -> Picture | None:
        shared, window, problem = self.shared, self.plot.window, self.shared.workspace.problem
        self._drawing = drawing
        picture = self.page.background.value(
            "edges",
            (drawing, window, problem),
            lambda: drawing.picture(window, problem.constraints.pins),
        )
        self.plot.show(picture)
        if picture is not None:
            self.plot.mark(shared.selected, drawing.selection(shared.selected))
        return picture

    def _bar_tapped(self, x: float, y: float, window: Window) -> None:
        if self.shared.result is not None:
            self.on_show(components.number_at(x))

    def _node_tapped(self, x: float, y: float, window: Window) -> None:
        if self._drawing is not None:
            self.shared.select(self._drawing.pair_at(x, y, window))
