"""The public views as HoloViews objects, to show alone or to compose."""

from collections.abc import Callable
from dataclasses import replace
from html import escape
from typing import Any

import holoviews as hv

from ..api.alignment import Alignment
from ..errors import InputError
from ..workspace.kinds import Source
from . import components as graph
from . import heatmap as matrix
from .chart import Chart, Picture, Window
from .display import prepare_notebook
from .pictures.registry import figure_of


def plot(result: Source, what: str, *, height: int = 420, **options: Any) -> hv.Overlay | hv.Layout:
    """One of the [pictures](pictures.md) as a HoloViews object, with no Python behind it.

    Args:
        result: An alignment, groups, or a workspace from `alignviz.load`.
        what: Such as "adjacency", "types", "weights", "hierarchy", "heatmap" or "components".
        height: Of each panel, in pixels.
        options: Those of the picture, such as `order="degree"`.

    Raises:
        InputError: There is no such picture or option, or the data does not support it.
    """
    figure = figure_of(result, what, **options)
    prepare_notebook()
    is_single = len(figure.subplots) == 1
    drawn = [
        each.chart.draw(
            replace(each.picture, extent=each.shown),
            round(height * each.height),
            title=figure.title if is_single else each.title,
        )
        for each in figure.subplots.values()
    ]
    if is_single:
        return drawn[0]
    # HoloViews fills in a layout's title as a template, and shows it as HTML.
    title = escape(figure.title).replace("{", "&#123;").replace("}", "&#125;")
    options = {"sizing_mode": "stretch_width", "toolbar": "right", "shared_axes": False}
    return hv.Layout(drawn).cols(figure.columns).opts(backend="bokeh", title=title, **options)


def heatmap(
    alignment: Alignment,
    source: str | None = None,
    order: str = "alignment",
    *,
    live: bool = True,
    height: int = 480,
) -> hv.DynamicMap | hv.Overlay:
    """The similarity of A's nodes to B's, with matched, pinned and pruned pairs marked.

    Args:
        source: "probability", "nsd", "scores" (the method's), "prior" (the candidates), "edges"
            (those that a pair would conserve) or "worth" (what a weighted objective makes of
            those). None takes the first of these that there is.
        order: "alignment", "component", "degree" or "name".
        live: Whether zooming aggregates again, down to named cells. That needs a running Python;
            give False for a plot that is to be saved.
    """
    require_alignment(alignment)
    view = matrix.Heatmap(alignment.problem, alignment, source, order)
    return _zoomable(matrix.CHART, view.picture, live, height)


def components(
    alignment: Alignment, component: int | None = None, *, live: bool = True, height: int = 420
) -> hv.Layout | hv.DynamicMap | hv.Overlay:
    """The common connected subgraphs: all by size, above a drawing of the largest.

    Args:
        component: Draw only this one, counting from 1 as in `alignment.pairs`.
        live: Whether zooming draws a giant component again, as for `heatmap`.
    """
    require_alignment(alignment)
    if component is None and not alignment.metrics.components:
        return _sizes(alignment)
    drawing = graph.Drawing(alignment, 0 if component is None else component - 1)
    drawn = _zoomable(graph.DRAWING, drawing.picture, live, height)
    if component is not None:
        return drawn
    both = hv.Layout([_sizes(alignment), drawn]).cols(1)
    return both.opts(backend="bokeh", sizing_mode="stretch_width", toolbar="right")


def require_alignment(alignment: Any) -> None:
    """The first step of showing an alignment on its own."""
    if not isinstance(alignment, Alignment):
        raise InputError(
            f"Expected an alignment, not {type(alignment).__name__}. "
            "Give the result of alignviz.align, or app.result."
        )
    prepare_notebook()


def _sizes(alignment: Alignment) -> hv.Overlay:
    return graph.OVERVIEW.draw(graph.overview(alignment), 150)


def _zoomable(
    chart: Chart, picture: Callable[[Window | None], Picture], live: bool, height: int
) -> hv.DynamicMap | hv.Overlay:
    shape = {"backend": "bokeh", "max_width": 8 * height // 5}
    if not live:
        return chart.draw(picture(None), height).opts(**shape)

    def redraw(x_range: tuple[float, float] | None, y_range: tuple[float, float] | None) -> Any:
        window = Window(*x_range, *y_range) if x_range and y_range else None
        return chart.draw(picture(window), height, live=True).opts(**shape)

    return hv.DynamicMap(redraw, streams=[hv.streams.RangeXY()])
