"""What all views share.

A `Chart` says how a view looks, and a `Picture` holds its data at one moment. Together they make
a HoloViews overlay. A live page renders that once and then repaints it with new pictures, which
takes milliseconds where a new overlay takes a fifth of a second. Styles are in Bokeh's words, and
`pictures/paper.py` translates them for Matplotlib.
"""

import threading
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np
from bokeh import models
from bokeh.core.properties import field as column
from bokeh.core.properties import value
from bokeh.core.serialization import Deserializer, Serializer
from bokeh.document import Document
from bokeh.models.annotations import ColorBar, LegendItem, Title
from bokeh.util.serialization import make_id
from holoviews.plotting.bokeh import BokehRenderer
from holoviews.plotting.bokeh import plot as holoviews_plot

from ..model.arrays import Array, Mask
from . import palette

Columns = Mapping[str, Any]
BokehFigure = Any
"""Bokeh's type stubs lack much of what is used here."""

_COORDINATES = {
    hv.Points: ("x", "y"),
    hv.Labels: ("x", "y"),
    hv.Curve: ("x",),
    hv.Segments: ("x0", "y0", "x1", "y1"),
    hv.Rectangles: ("left", "bottom", "right", "top"),
}
_EXTRA_COLUMNS = {hv.Labels: ("text",), hv.Curve: ("y",)}
# HoloViews keeps its options in global tables.
rendering = threading.Lock()


class Window(NamedTuple):
    """A rectangle in a chart's own coordinates."""

    left: float
    right: float
    bottom: float
    top: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    def holds(self, x: Array, y: Array) -> Mask:
        return (x >= self.left) & (x <= self.right) & (y >= self.bottom) & (y <= self.top)

    def nearest(self, x: Array, y: Array, to: tuple[float, float], reach: float) -> int | None:
        """The point nearest `to`, if within `reach`, which is a share of the window."""
        distance = np.hypot((x - to[0]) / self.width, (y - to[1]) / self.height)
        return int(distance.argmin()) if len(x) and distance.min() <= reach else None


class Axis(NamedTuple):
    label: str = ""
    ticks: Mapping[float, str] | None = None
    """None leaves the ticks to Bokeh."""


class Key(NamedTuple):
    """An entry of a legend, which looks like one row of a layer."""

    label: str
    layer: str
    row: int = 0


class Swatch(NamedTuple):
    """A `Key` as it looks."""

    label: str
    colour: str
    shape: str
    """A marker, or "box", "line", "dashed" or "dotted"."""


@dataclass(frozen=True)
class Picture:
    layers: Mapping[str, Columns]
    """By name. A layer that is left out is empty."""
    extent: Window
    x: Axis = field(default_factory=Axis)
    y: Axis = field(default_factory=Axis)
    shades: Mapping[float, str] = field(default_factory=dict)
    """The ticks of the colour bar."""
    shade_label: str = ""
    legend: Sequence[Key] | None = None
    """None lists the layers that have both a legend and data."""


class Layer:
    """One HoloViews element. A style of `hv.dim(name)` takes its values from that column."""

    def __init__(
        self, kind: type, legend: str = "", tips: Mapping[str, str] | None = None, **style: Any
    ) -> None:
        self.kind, self.legend, self.style = kind, legend, style
        self.tips = tips or {}
        """Tooltip headings and their columns, which Bokeh shows as plain text."""
        self.mapped = {k: v.dimension.name for k, v in style.items() if isinstance(v, hv.dim)}

    def blank(self) -> Columns:
        if self.kind is hv.Image:
            return image(np.zeros((1, 1), np.uint8), Window(0, 1, 0, 1))
        return {name: [] for name in (*_COORDINATES[self.kind], *self._values())}

    def unseen(self) -> Columns:
        """A row that is nowhere, since Bokeh's legend has no swatch for an empty layer."""
        return {name: [np.nan if name in _COORDINATES[self.kind] else 1] for name in self.blank()}

    def swatch(self, label: str, data: Columns | None, row: int) -> Swatch:
        style = dict(self.style)
        if data and size_of(data):
            style |= {key: data[name][row] for key, name in self.mapped.items()}
        colour = style.get("color") or style.get("fill_color") or style["line_color"]
        if self.kind in (hv.Curve, hv.Segments):
            shape = {"solid": "line", "2 2": "dotted"}.get(
                style.get("line_dash", "solid"), "dashed"
            )
        else:
            shape = style.get("marker", "circle") if self.kind is hv.Points else "box"
        return Swatch(label, colour, shape)

    def unstyled(self, data: Columns) -> hv.Element:
        if self.kind is hv.Image:
            x, y, width, height = (data[key][0] for key in ("x", "y", "dw", "dh"))
            return hv.Image(data["image"][0][::-1], bounds=(x, y, x + width, y + height))
        dimensions = list(_COORDINATES[self.kind]), self._values()
        return self.kind(dict(data), *dimensions, label=self.legend)

    def element(self, name: str, data: Columns) -> hv.Element:
        options = {**self.style, "axiswise": True, "hooks": [partial(_name_renderer, name)]}
        if self.tips:
            tips = [(heading, f"@{{{key}}}") for heading, key in self.tips.items()]
            options["tools"] = [models.HoverTool(tooltips=tips, visible=False, limit=1)]
        return self.unstyled(data).opts(backend="bokeh", **options)

    def _values(self) -> list[str]:
        names = (*_EXTRA_COLUMNS.get(self.kind, ()), *self.tips.values(), *self.mapped.values())
        return list(dict.fromkeys(names))


class Chart:
    def __init__(self, layers: Mapping[str, Layer], zoom: bool = False, **options: Any) -> None:
        self.layers, self.zoom, self.options = layers, zoom, options
        self._ready: list[BokehFigure] = []

    def keys(self, picture: Picture) -> Sequence[Key]:
        if picture.legend is not None:
            return picture.legend
        named = ((name, layer.legend) for name, layer in self.layers.items() if layer.legend)
        return [Key(label, name) for name, label in named if size_of(picture.layers.get(name))]

    def swatches(self, picture: Picture) -> list[Swatch]:
        return [
            self.layers[name].swatch(label, picture.layers.get(name), row)
            for label, name, row in self.keys(picture)
        ]

    def draw(
        self, picture: Picture, height: int = 420, live: bool = False, title: str = ""
    ) -> hv.Overlay:
        """`live` keeps the empty layers, for later pictures to fill."""
        filled = {key.layer: self.layers[key.layer].unseen() for key in self.keys(picture)}
        filled |= {name: data for name, data in picture.layers.items() if size_of(data)}
        elements = [
            layer.element(name, filled.get(name) or layer.blank())
            for name, layer in self.layers.items()
            if live or name in filled or not filled
        ]
        extent = picture.extent
        options = {
            "height": height, "responsive": True, "axiswise": True, "title": "",
            "xlim": extent[:2], "ylim": extent[2:], "legend_position": "bottom",
            "legend_opts": {"border_line_color": None, "margin": 0, "padding": 2, "spacing": 14},
            "toolbar": "right" if self.zoom else None, "autohide_toolbar": True,
            "hooks": [lambda plot, _: self._finish(plot.state, picture, title)],
        }  # fmt: skip
        return hv.Overlay(elements).opts(backend="bokeh", **options | self.options)

    def render(self, picture: Picture, legend: bool, **drawing: Any) -> BokehFigure:
        """`draw` as a Bokeh figure, on any thread.

        `hv.render` would restyle Bokeh's current document, which is global, and so on a worker
        thread is whichever page the server happens to be answering.
        """
        picture = picture if legend else replace(picture, legend=())
        with rendering, _validation_left_on():
            overlay = self.draw(picture, **drawing).opts(backend="bokeh", show_legend=legend)
            renderer = BokehRenderer.instance(mode="server", theme=None)
            return renderer.get_plot(overlay, doc=Document()).state

    def figure(self) -> BokehFigure:
        """An empty figure for `repaint`, which fills the space that it is given."""
        with suppress(IndexError):
            return self._ready.pop()
        return Deserializer().deserialize(_with_new_ids(self._empty_figure, defaultdict(make_id)))

    def prepare(self) -> None:
        """Build now what the next call of `figure` will return."""
        self._ready.append(self.figure())

    @cached_property
    def _empty_figure(self) -> Any:
        """Serialised, since a copy takes a fraction of the time that HoloViews needs."""
        figure = self.render(Picture({}, Window(0, 1, 0, 1)), legend=False, live=True)
        # In a report or a notebook, the wheel is left to scroll the page.
        figure.toolbar.active_scroll = figure.select_one(models.WheelZoomTool)
        figure.update(sizing_mode="stretch_both", height=None, min_height=40)
        for renderer in figure.renderers:
            layer = self.layers[renderer.name]
            renderer.data_source.data = dict(layer.blank())
            renderer.glyph.update(**{style: column(name) for style, name in layer.mapped.items()})
            # HoloViews' variants of the glyph would read columns that are now gone.
            renderer.update(
                selection_glyph=None, nonselection_glyph=None, hover_glyph=None, muted_glyph=None
            )
        return Serializer(deferred=False).encode(figure)

    def repaint(self, figure: BokehFigure, picture: Picture, window: Window | None = None) -> None:
        """Show `picture`. The view moves only if a `window` is given."""
        self.repaint_layers(figure, {name: picture.layers.get(name) for name in self.layers})
        _label_axes(figure, picture)
        extent = picture.extent
        self._limit_zoom(figure, extent)
        figure.x_range.update(reset_start=extent.left, reset_end=extent.right)
        figure.y_range.update(reset_start=extent.bottom, reset_end=extent.top)
        if window is not None:
            figure.x_range.update(start=window.left, end=window.right)
            figure.y_range.update(start=window.bottom, end=window.top)

    def repaint_layers(self, figure: BokehFigure, layers: Mapping[str, Columns | None]) -> None:
        for renderer in figure.renderers:
            if renderer.name in layers:
                source = renderer.data_source
                data = layers[renderer.name] or self.layers[renderer.name].blank()
                if size_of(data) or size_of(source.data):
                    source.data = dict(data)

    def _limit_zoom(self, figure: BokehFigure, extent: Window) -> None:
        """Out to twice the picture, and in to a unit: one cell, or the length of an edge."""
        sizes = (figure.x_range, extent.width), (figure.y_range, extent.height)
        for axis_range, size in sizes if self.zoom else ():
            axis_range.update(min_interval=min(size, 1), max_interval=2 * size)

    def _finish(self, figure: BokehFigure, picture: Picture, title: str) -> None:
        _label_axes(figure, picture)
        self._limit_zoom(figure, picture.extent)
        if title:
            figure.title = Title(text=_literal(title), text_font_size="13px")
        renderers = {each.name: each for each in figure.renderers}
        for legend in figure.legend:
            legend.items = [
                LegendItem(label=value(label), renderers=[renderers[name]], index=row)
                for label, name, row in self.keys(picture)
            ]
            legend.update(nrows=-(-len(legend.items) // 5) or 1, click_policy="none")
        if "finished" in figure.tags:
            return
        figure.tags = [*figure.tags, "finished"]
        figure.update(outline_line_color=None, min_border=6, output_backend="canvas")
        small = {
            "major_label_text_color": palette.MUTED, "major_label_text_font_size": "11px",
            "major_tick_line_color": None, "minor_tick_line_color": None,
        }  # fmt: skip
        for axis in figure.axis:
            axis.update(
                axis_line_color=palette.RULE, axis_label_text_font_style="normal",
                axis_label_text_font_size="12px", axis_label_text_color=palette.MUTED,
                major_tick_out=2, **small,
            )  # fmt: skip
        for bar in _colour_bars(figure):
            bar.update(
                width=8, padding=6, bar_line_color=None, title_text_font_style="normal",
                title_text_font_size="11px", title_text_color=palette.MUTED, **small,
            )  # fmt: skip
        figure.grid.grid_line_color = palette.RULE if self.options.get("show_grid") else None
        for grid, axes in ((figure.xgrid, figure.xaxis), (figure.ygrid, figure.yaxis)):
            grid.update(ticker=None, axis=next(iter(axes), None))
        tools: list[Any] = [
            tool for tool in figure.toolbar.tools if isinstance(tool, models.HoverTool)
        ]
        figure.toolbar.update(logo=None, active_drag=None, active_scroll=None)
        if self.zoom:
            pan, wheel = models.PanTool(), models.WheelZoomTool(maintain_focus=True, speed=1 / 400)
            tools += [pan, wheel, models.BoxZoomTool(), models.ResetTool()]
            figure.toolbar.active_drag = pan
        figure.toolbar.tools = tools


def image(codes: Array, window: Window) -> Columns:
    """The columns of an image layer. Row 0 of `codes` is at the bottom."""
    place = {"x": window.left, "y": window.bottom, "dw": window.width, "dh": window.height}
    return {"image": [codes], **{key: [float(value)] for key, value in place.items()}}


def segments(start: Array, end: Array) -> Columns:
    """The columns of a layer of segments, from two arrays of points."""
    start, end = start.astype(np.float32), end.astype(np.float32)
    return {"x0": start[:, 0], "y0": start[:, 1], "x1": end[:, 0], "y1": end[:, 1]}


def columns_of(names: Sequence[str], rows: Sequence[Sequence[Any]]) -> Columns:
    return {name: [row[place] for row in rows] for place, name in enumerate(names)}


def size_of(data: Columns | None) -> int:
    return len(next(iter(data.values()), ())) if data else 0


def shortened(name: str, limit: int) -> str:
    return name if len(name) <= limit else name[: limit - 1] + "…"


def pair_label(a: str, b: str, limit: int) -> str:
    """A name that both sides use is written once."""
    return shortened(a, 2 * limit) if a == b else f"{shortened(a, limit)} · {shortened(b, limit)}"


def thinned(places: Array, limit: int) -> Array:
    """At most `limit` of `places`, evenly spread."""
    return places[:: -(-len(places) // limit) or 1]


@contextmanager
def _validation_left_on() -> Iterator[None]:
    """HoloViews turns Bokeh's validation off while it fills a layer, and so for every thread.

    A page that is serialised at that moment gets colours which the browser cannot draw. There
    is no public way around it, so HoloViews' version is bounded. From Bokeh 3.10 it is needless.
    """
    switch, holoviews_plot.validate = holoviews_plot.validate, nullcontext
    try:
        yield
    finally:
        holoviews_plot.validate = switch


def _with_new_ids(part: Any, ids: Mapping[str, str]) -> Any:
    if isinstance(part, dict):
        return {k: ids[v] if k == "id" else _with_new_ids(v, ids) for k, v in part.items()}
    if isinstance(part, list | tuple):
        return [_with_new_ids(each, ids) for each in part]
    return part


def _name_renderer(name: str, plot: Any, _: hv.Element) -> None:
    plot.handles["glyph_renderer"].name = name


def _label_axes(figure: BokehFigure, picture: Picture) -> None:
    for axes, (label, ticks) in ((figure.xaxis, picture.x), (figure.yaxis, picture.y)):
        for axis in axes:
            axis.axis_label = _literal(label)
            if ticks is not None:
                _fix_ticks(axis, ticks)
            elif isinstance(axis.ticker, models.FixedTicker):
                axis.update(ticker=models.BasicTicker(), major_label_overrides={})
    for bar in _colour_bars(figure):
        _fix_ticks(bar, picture.shades)
        bar.title = _literal(picture.shade_label) or None


def _colour_bars(figure: BokehFigure) -> list[ColorBar]:
    return [each for each in figure.right if isinstance(each, ColorBar)]


def _fix_ticks(scale: Any, ticks: Mapping[float, str]) -> None:
    if not isinstance(scale.ticker, models.FixedTicker):
        scale.ticker = models.FixedTicker()
    scale.ticker.ticks = list(ticks)
    scale.major_label_overrides = {at: _literal(text) for at, text in ticks.items()}


def _literal(text: str) -> str:
    # Bokeh typesets axis text between $$, \( or \[ as TeX. A zero-width space breaks those up.
    return text.replace("$", "$\u200b").replace("\\", "\\\u200b")
