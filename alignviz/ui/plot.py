"""A chart on the page: built when first seen, and from then on only repainted."""

from collections.abc import Callable, Mapping
from typing import Any

import panel as pn
from bokeh import events, models

from ..views.chart import Chart, Columns, Picture, Window
from .page_state import PageState


class Plot:
    def __init__(
        self,
        page: PageState,
        name: str,
        chart: Chart,
        on_tap: Callable[[float, float, Window], None] | None = None,
        on_box: Callable[[Window], None] | None = None,
    ) -> None:
        self.name = name
        # Bokeh's own container: Panel would give a late arrival stylesheets from its CDN.
        self._holder = models.Column(sizing_mode="stretch_both")
        self.pane = pn.pane.Bokeh(self._holder, sizing_mode="stretch_both", margin=0)
        self.window: Window | None = None
        """Where the user has zoomed to. None is the whole picture."""
        self._page, self.chart, self._on_tap, self._on_box = page, chart, on_tap, on_box
        self._figure: Any = None
        self._picture: Picture | None = None
        self._marks: object = None
        self._reframe = True
        self._renewals = 0

    def renew(self) -> None:
        """Begin again with a new figure, for a browser that no longer has the old one."""
        self._figure, self._holder.children, self._reframe = None, [], True
        self._renewals += 1

    def prepare(self) -> models.Plot | None:
        """The figure, once it has been built in the background."""
        if not self._page.has_begun:
            return None
        return self._page.background.value(self, self._renewals, self._build, patience=0)

    def show(self, picture: Picture | None) -> None:
        """None, for a picture that is not ready, leaves the last one up."""
        is_new = self._figure is None
        figure = self._figure or self.prepare()
        if figure is None or picture is None or (picture is self._picture and not self._reframe):
            return
        self._figure = figure
        follow = self._reframe or self.window is None
        self.chart.repaint(
            self._figure, picture, (self.window or picture.extent) if follow else None
        )
        self._picture, self._marks, self._reframe = picture, None, False
        if is_new:
            self._holder.children = [self._figure]

    def mark(self, key: object, layers: Mapping[str, Columns | None]) -> None:
        """Repaint a few light layers, such as the selection, if `key` has changed."""
        if self._figure is not None and self._marks != (key,):
            self._marks = (key,)
            self.chart.repaint_layers(self._figure, layers)

    def move_to(self, window: Window | None) -> None:
        """Takes effect with the next picture."""
        self.window, self._reframe = window, True

    def drag_selects(self, selecting: bool) -> None:
        if self._figure is not None:
            wanted = models.BoxSelectTool if selecting else models.PanTool
            self._figure.toolbar.active_drag = self._figure.select_one(wanted)

    def _build(self) -> models.Plot:
        figure = self.chart.figure()
        # Bokeh reports a zoom once the wheel has been still for this many milliseconds.
        figure.update(name=self.name, lod_timeout=80, lod_threshold=None)
        if self.chart.zoom:
            figure.on_event(events.RangesUpdate, self._zoomed)
        if self._on_tap is not None:
            figure.on_event(events.Tap, self._tapped)
        if self._on_box is not None:
            figure.add_tools(models.BoxSelectTool(renderers=[], persistent=False, visible=False))
            figure.on_event(events.SelectionGeometry, self._boxed)
        return figure

    def _zoomed(self, event: Any) -> None:
        window = Window(event.x0, event.x1, event.y0, event.y1)
        if self._picture is not None and not self._reframe and window.width * window.height > 0:
            self.window = None if window == self._picture.extent else window
            self._page.handle(lambda: None)

    def _tapped(self, event: Any) -> None:
        on_tap, picture = self._on_tap, self._picture
        if on_tap and picture and event.x is not None and event.y is not None:
            self._page.handle(lambda: on_tap(event.x, event.y, self.window or picture.extent))

    def _boxed(self, event: Any) -> None:
        on_box, box = self._on_box, event.geometry
        if on_box and event.final and box["type"] == "rect":
            window = Window(*sorted((box["x0"], box["x1"])), *sorted((box["y0"], box["y1"])))
            self._page.handle(lambda: on_box(window))
