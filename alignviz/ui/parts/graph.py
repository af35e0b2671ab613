"""The alignment graph: the overview of components, and a drawing of one or of a list of nodes."""

from typing import Any

import numpy as np

from ...api.alignment import Alignment
from ...api.layout import Layouts
from ...errors import InputError
from ...views import components
from ...views.chart import Picture, Swatch, Window
from ...views.colouring import colourings
from ...views.sources import are_pruned
from ..html_pane import render
from ..page_state import PageState, Part, Saved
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
        self._colour, self._swatches = "", list[Swatch]()
        self._is_pasting, self._pasted = False, ""
        self._listed: components.Listed | None = None
        """The pairs of the pasted nodes, which are drawn in place of a component."""
        self._list_layouts = Layouts()

    def update(self) -> None:
        page, result = self.page, self.shared.result
        self._ready = None
        if result is None:
            return
        self._follow(result)
        number, value = self._number, page.background.value
        which, layouts = number if self._listed is None else self._listed.rows, self._layouts
        if self._listed is not None:
            layouts = self._list_layouts
        elif result.metrics.components > 1:
            self.sizes.show(
                value("sizes", (result, number), lambda: components.overview(result, number))
            )
        elif not result.metrics.components:
            return
        key = result, self._pasted or number
        self._ready = value("drawing", key, lambda: components.Drawing(result, which, layouts))
        self._is_drawn = self._ready is not None and self._draw(self._ready) is not None

    def picture(self) -> Saved | None:
        options: dict[str, Any] = {"component": self._number + 1, "layouts": self._layouts}
        if self._listed is not None:
            options = {"nodes": self._pasted, "layouts": self._list_layouts}
        options |= {"colour": self._colour or None, "window": self.plot.window}
        return Saved("components", options) if self._ready else None

    def render(self) -> str:
        result = self.shared.result
        return render(
            "graph", count=result and result.metrics.components, has_result=result is not None,
            number=self._number, drawing=self._ready, drawn=self._is_drawn,
            zoomed=self.plot.window is not None, swatches=self._swatches, colour=self._colour,
            colourings=colourings(result) if result else (), pasting=self._is_pasting,
            listed=self._listed,
        )  # fmt: skip

    def on_show(self, number: int) -> None:
        result = self.shared.result
        self.page.tab, self._picks = "graph", self.shared.picks
        if result is not None and 0 <= number < result.metrics.components:
            self._follow(result)
            if self._listed is not None:
                self.on_list("")
            self._choose(number)

    def on_colour(self, by: str) -> None:
        self._colour = by

    def on_paste(self, is_pasting: bool) -> None:
        self._is_pasting = is_pasting

    def on_list(self, text: str) -> None:
        """No text leads back to the components."""
        result, text = self.shared.result, text.strip()
        self._listed = components.listed_pairs(result, text) if result and text else None
        self._pasted = text if self._listed else ""
        self._is_pasting, self._list_layouts = False, Layouts()
        self.plot.move_to(None)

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
            self.on_list("")
        elif old is not result:
            now_in = result.component_of[old.component_of == self._number]
            self._number = int(np.bincount(now_in[now_in >= 0], minlength=1).argmax())
            try:
                self._listed = self._listed and components.listed_pairs(result, self._pasted)
            except InputError:
                self.on_list("")
        self._result = result
        self._colour *= self._colour in colourings(result)
        if self._picks != shared.picks and shared.selected:
            self._picks = shared.picks
            if (
                self._listed is None
                and (number := int(result.component_of[shared.selected[0]])) >= 0
            ):
                self._choose(number)

    def _choose(self, number: int) -> None:
        if number != self._number:
            self._number = number
            self.plot.move_to(None)

    def _draw(self, drawing: components.Drawing) -> Picture | None:
        shared, window, problem = self.shared, self.plot.window, self.shared.workspace.problem
        self._drawing, colour = drawing, self._colour or None
        picture = self.page.background.value(
            "edges",
            (drawing, window, problem, colour),
            lambda: drawing.picture(window, problem.constraints.pins, colour),
        )
        self.plot.show(picture)
        if picture is not None:
            self._swatches = components.DRAWING.swatches(picture)
            self.plot.mark(shared.selected, drawing.selection(shared.selected))
        return picture

    def _bar_tapped(self, x: float, y: float, window: Window) -> None:
        if self.shared.result is not None:
            self.on_show(components.number_at(x))

    def _node_tapped(self, x: float, y: float, window: Window) -> None:
        if self._drawing is not None:
            self.shared.select(self._drawing.pair_at(x, y, window))
