"""The report's plots, as JSON that BokehJS draws with no Python behind it."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from bokeh.document import Document
from bokeh.embed import json_item
from bokeh.models import ColumnDataSource, Model
from bokeh.resources import Resources

from ..api.alignment import Alignment
from ..errors import InputError
from ..views import components, curves, differences, heatmap, trust
from ..views.chart import Chart, Picture, Swatch, shortened
from ..views.pictures.registry import figure_of
from ..views.placed import MAX_NODES
from ..views.sources import SOURCES
from ..workspace.state import Workspace

DRAWN_COMPONENTS = 3
_TOOLTIP_LENGTH = 40
_FIGURES: dict[str, tuple[str, dict[str, str], int]] = {
    "overlaid": ("adjacency", {"panels": "overlaid"}, 720),
    "apart": ("adjacency", {"panels": "apart"}, 400),
    "hierarchy": ("hierarchy", {}, 0),
    "types": ("types", {}, 380),
    "weights": ("weights", {}, 480),
    "stability": ("stability", {}, 380),
}
"""The picture, its options, and the height of a plot in pixels, or 0 to go by its lines."""


@dataclass(frozen=True)
class EmbeddedPlot:
    item: Any
    height: int
    title: str = ""
    caption: str = ""


class EmbeddedFigure(NamedTuple):
    title: str
    plots: list[EmbeddedPlot]
    columns: int
    legend: list[Swatch]


@dataclass
class Plots:
    heatmap: EmbeddedPlot
    differences: EmbeddedPlot
    histogram: EmbeddedPlot | None = None
    calibration: EmbeddedPlot | None = None
    threshold: EmbeddedPlot | None = None
    sizes: EmbeddedPlot | None = None
    drawings: list[EmbeddedPlot] = field(default_factory=list)
    convergence: EmbeddedPlot | None = None


def plots_of(
    alignment: Alignment, differing: differences.Differences, left_out: list[str]
) -> Plots:
    """Adds a sentence to `left_out` for each thing that was thinned."""
    view, metrics = heatmap.Heatmap(alignment.problem, alignment), alignment.metrics
    title = SOURCES[view.source] if view.source else ""
    plots = Plots(
        embedded(heatmap.CHART, view.picture(), 560, title),
        embedded(differences.CHART, differing.picture(), 300),
    )
    if alignment.solution.inference is not None:
        plots.histogram = embedded(trust.HISTOGRAM, trust.histogram(alignment), 280)
        if alignment.problem.truth:
            plots.calibration = embedded(trust.CALIBRATION, trust.calibration(alignment), 280)
            plots.threshold = embedded(trust.THRESHOLD, trust.against_threshold(alignment), 280)
    if max(alignment.problem.shape) > heatmap.BINS and view.source:
        left_out.append("The heatmap is a fixed image: each cell shows the best of several pairs.")
    if metrics.matched > heatmap.MAX_MARKS:
        left_out.append(f"The heatmap marks a sample of at most {heatmap.MAX_MARKS:,} pairs.")

    if metrics.components > 1:
        plots.sizes = embedded(components.OVERVIEW, components.overview(alignment), 170)
    for number in range(min(metrics.components, DRAWN_COMPONENTS)):
        drawing = components.Drawing(alignment, number)
        pairs, edges = len(drawing.nodes), len(drawing.edges["conserved"])
        caption = f"{pairs:,} pairs, {edges:,} conserved edge{'s' * (edges != 1)}"
        height, title = min(200 + 8 * pairs, 400 if number else 480), f"Component {number + 1}"
        picture = drawing.picture()
        plots.drawings.append(embedded(components.DRAWING, picture, height, title, caption, False))
        if pairs > MAX_NODES:
            left_out.append(f"{title} marks only its {MAX_NODES:,} best-linked pairs.")
    if metrics.components > DRAWN_COMPONENTS:
        left_out.append(
            f"Only the largest {DRAWN_COMPONENTS} of {metrics.components:,} components are drawn."
        )

    if len(alignment.trace) > 1:
        plots.convergence = embedded(curves.CONVERGENCE, curves.convergence(alignment.trace), 280)
    return plots


def figures_of(workspace: Workspace) -> dict[str, EmbeddedFigure]:
    """Those that the data supports."""
    figures = {}
    for name, (what, options, height) in _FIGURES.items():
        try:
            figure = figure_of(workspace, what, **options)
        except InputError:
            continue
        plots = []
        for chart, picture, title, _, share in figure.subplots.values():
            if name == "apart":
                # The overlaid matrix has the same tooltips.
                picture = replace(picture, layers={**picture.layers, "cells": {}})
            pixels = height * share if height else 18 * picture.extent.height
            plots.append(embedded(chart, picture, round(pixels), title, legend=False))
        figures[name] = EmbeddedFigure(figure.title, plots, figure.columns, figure.legend)
    return figures


def bokeh_script() -> str:
    return "\n".join(Resources("inline", components=["bokeh"], log_level="warn").js_raw)


def embedded(
    chart: Chart,
    picture: Picture,
    height: int,
    title: str = "",
    caption: str = "",
    legend: bool = True,
) -> EmbeddedPlot:
    figure = chart.render(picture, legend, height=height)
    # Names can be of any length, and the report must stay bounded.
    for source in figure.select(ColumnDataSource):
        source.data = {name: _clipped(column) for name, column in source.data.items()}
    return EmbeddedPlot(_standalone(figure), height, title, caption)


def _standalone(figure: Model) -> Any:
    """The figure's JSON, with nothing from the other pages of this process."""
    # A figure with no document gets a copy of the current one's callbacks. That one is global:
    # it may be any open tab's, or a closed tab's.
    Document().add_root(figure)
    item = json_item(figure)
    # These define every Panel component that was imported. No plot uses one.
    item["doc"].pop("defs", None)
    return item


def _clipped(column: Any) -> Any:
    if len(column) and isinstance(column[0], str):
        return [shortened(str(text), _TOOLTIP_LENGTH) for text in column]
    return column
