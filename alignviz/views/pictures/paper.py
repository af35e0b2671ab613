"""A figure as SVG, PDF or PNG, through HoloViews' Matplotlib back end."""

import io
import re
import textwrap
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import holoviews as hv
import matplotlib as mpl
import numpy as np
import pandas as pd
from holoviews.plotting.mpl import MPLRenderer
from matplotlib import font_manager, pyplot, style
from matplotlib.colors import ListedColormap, Normalize, to_rgba
from matplotlib.figure import Figure as Paper
from matplotlib.lines import Line2D

from .. import palette
from ..chart import Columns, Layer, Swatch, rendering, size_of
from ..figure import Figure, Subplot

POINTS_PER_PIXEL = 0.6
"""So the screen's text of 11 pixels is set in 6.6 points."""
DOTS_PER_INCH = 600
DENSE = 1500
"""A layer with more marks than this becomes an image."""

_MARKERS = {
    "circle": "o", "square": "s", "box": "s", "diamond": "d", "triangle": "^",
    "inverted_triangle": "v", "hex": "H", "plus": "P", "star": "*", "x": "x", "square_x": "X",
}  # fmt: skip
_DASHES: dict[str, Any] = {"line": "-", "dashed": "--", "dotted": ":"}
_FONTS = (
    "Arial", "Helvetica", "Liberation Sans", "DejaVu Sans", "Noto Sans CJK SC", "Noto Sans CJK JP",
    "Arial Unicode MS", "Microsoft YaHei",
)  # fmt: skip
"""A letter comes from the first that has it."""
_STYLE = {
    "svg.fonttype": "none", "pdf.fonttype": 42, "text.parse_math": False,
    "svg.hashsalt": "alignviz",
    "font.size": 7, "axes.labelsize": 7, "xtick.labelsize": 6.5, "ytick.labelsize": 6.5,
    "axes.titlesize": 7, "axes.titlelocation": "left", "axes.linewidth": 0.5,
    "axes.edgecolor": palette.MUTED, "axes.axisbelow": True, "text.color": palette.INK,
    "xtick.major.size": 2, "ytick.major.size": 2, "xtick.major.width": 0.5,
    "ytick.major.width": 0.5, "grid.color": palette.RULE, "grid.linewidth": 0.5,
}  # fmt: skip
_UNDATED: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def printed(figure: Figure, format: str, width: float | None = None) -> bytes:
    """`width` is in millimetres. The text keeps its size at any width."""
    inches, subplots = (width or figure.width) / 25.4, list(figure.subplots.values())
    # HoloViews turns pyplot's interactive mode off, and `ioff` turns it back on for a notebook.
    with rendering, pyplot.ioff(), style.context(["default", _STYLE, {"font.family": _fonts()}]):
        paper = Paper((inches, inches * figure.aspect), layout="constrained")
        heights = [each.height for each in subplots[:: figure.columns]]
        places = paper.add_gridspec(len(heights), figure.columns, height_ratios=heights)
        for at, subplot in enumerate(subplots):
            axes = paper.add_subplot(places[at])
            _draw(subplot, axes)
            _label(subplot, axes, inches / figure.columns)
            if figure.is_square:
                axes.set_box_aspect(1)
                axes.spines[:].set_visible(True)
        title = textwrap.fill(_plain(figure.title), int(15 * inches))
        paper.suptitle(title, x=0.01, ha="left", fontsize=8, fontweight="bold")
        if legend := figure.legend:
            longest = max(len(each.label) for each in legend)
            rows = -(-len(legend) // max(int(21 * inches / (longest + 7)), 1))
            paper.legend(
                [_handle(each) for each in legend], [_plain(each.label) for each in legend],
                loc="outside lower center", ncols=-(-len(legend) // rows), frameon=False,
                fontsize=6.5, columnspacing=1.2, handletextpad=0.4,
            )  # fmt: skip
        file = io.BytesIO()
        paper.savefig(file, format=format, dpi=DOTS_PER_INCH, metadata=_UNDATED.get(format))
    return file.getvalue()


@cache
def _fonts() -> list[str]:
    installed = set(font_manager.get_font_names())
    return [name for name in _FONTS if name in installed]


def _draw(subplot: Subplot, axes: Any) -> None:
    for depth, (name, layer) in enumerate(subplot.chart.layers.items()):
        data = subplot.picture.layers.get(name)
        is_for_tooltips = "line_alpha" not in layer.mapped and layer.style.get("line_alpha") == 0
        if not (data and size_of(data)) or is_for_tooltips:
            continue
        for part, look in _alike(layer, data):
            element = layer.unstyled(part)
            plot = MPLRenderer.plotting_class(element)(
                element, fig=axes.figure, axis=axes, renderer=MPLRenderer.instance(),
                show_title=False, aspect="auto", labelled=[],
            )  # fmt: skip
            plot.initialize_plot()
            drawn = plot.handles["artist"]
            is_dense = size_of(data) > DENSE and layer.kind is not hv.Labels
            for artist in drawn if isinstance(drawn, list) else [drawn]:
                artist.set(**_translated(layer.kind, look), zorder=depth + 1, rasterized=is_dense)
        if layer.style.get("colorbar") and subplot.picture.shades:
            _colour_bar(subplot, layer, axes)


def _alike(layer: Layer, data: Columns) -> Iterator[tuple[Columns, dict[str, Any]]]:
    """The layer in parts that differ only in the size of their marks, each with its style."""
    if layer.kind is hv.Image:
        yield data, layer.style
        return
    table = pd.DataFrame(data)
    if "text" in table:
        table["text"] = table["text"].map(_plain)
    sized = layer.mapped.keys() & {"size", "line_width"}
    apart = [name for key, name in layer.mapped.items() if key not in sized]
    for _, part in table.groupby(apart, sort=False) if apart else [(None, table)]:
        columns = {name: part[name].to_numpy() for name in part}
        own = {
            key: columns[name][slice(None) if key in sized else 0]
            for key, name in layer.mapped.items()
        }
        yield columns, layer.style | own


def _translated(kind: type, look: Mapping[str, Any]) -> dict[str, Any]:
    """From Bokeh's words and pixels to those of a Matplotlib artist."""

    def colour(part: str, default: str | None = None) -> Any:
        given, alpha = (
            look.get(f"{part}_color", look.get("color", default)),
            look.get(f"{part}_alpha", 1),
        )
        return to_rgba(given or "none", float(alpha))

    if kind is hv.Image:
        return {
            "cmap": ListedColormap(look["cmap"]),
            "clim": look["clim"],
            "interpolation": "nearest",
        }
    if kind is hv.Labels:
        box = {"facecolor": colour("background_fill"), "edgecolor": "none", "pad": 0.4}
        return {
            "color": colour("text"), "in_layout": False,
            "fontsize": float(look["text_font_size"].removesuffix("px")) * POINTS_PER_PIXEL,
            "ha": look.get("text_align", "center"),
            "va": look.get("text_baseline", "center_baseline"),
            "bbox": box if "background_fill_color" in look else None,
        }  # fmt: skip
    line = {"linewidth": look.get("line_width", 1) * POINTS_PER_PIXEL}
    if kind in (hv.Curve, hv.Segments):
        dash = look.get("line_dash", "solid")
        dash = dash if dash.isalpha() else (0, [float(each) for each in dash.split()])
        return {"color": colour("line"), "linestyle": dash, **line}
    shape = {"facecolor": colour("fill"), "edgecolor": colour("line"), **line}
    if kind is hv.Points:
        marker = mpl.markers.MarkerStyle(_MARKERS[look.get("marker", "circle")])
        shape["paths"] = [marker.get_path().transformed(marker.get_transform())]
        shape["sizes"] = np.atleast_1d(look["size"] * POINTS_PER_PIXEL) ** 2
    return shape


def _label(subplot: Subplot, axes: Any, inches: float) -> None:
    options, picture, window = subplot.chart.options, subplot.picture, subplot.shown
    axes.set_title(_plain(subplot.title))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(bool(options.get("show_grid")))
    for name, spine, (label, ticks) in (
        ("xaxis", "bottom", picture.x),
        ("yaxis", "left", picture.y),
    ):
        axis, is_shown = getattr(axes, name), options.get(name, True) is not None
        axis.set_visible(is_shown)
        axes.spines[spine].set_visible(is_shown)
        axis.set_label_text(textwrap.fill(_plain(label), int(18 * inches)))
        if ticks is not None:
            angle = options.get("xrotation") if name == "xaxis" else None
            tilt = {"rotation": angle, "ha": "right", "rotation_mode": "anchor"} if angle else {}
            axis.set_ticks(list(ticks), [_plain(text) for text in ticks.values()], **tilt)
    axes.set(xlim=window[:2], ylim=window[2:], aspect="auto")


def _colour_bar(subplot: Subplot, layer: Layer, axes: Any) -> None:
    shades = mpl.cm.ScalarMappable(
        Normalize(*layer.style["clim"]), ListedColormap(layer.style["cmap"])
    )
    bar = axes.figure.colorbar(shades, cax=axes.inset_axes((1.03, 0, 0.03, 1)))
    bar.set_ticks(list(subplot.picture.shades), labels=list(subplot.picture.shades.values()))
    bar.set_label(_plain(subplot.picture.shade_label), fontsize=6.5, labelpad=1)
    bar.outline.set_visible(False)


def _handle(swatch: Swatch) -> Line2D:
    if dash := _DASHES.get(swatch.shape):
        return Line2D([], [], color=swatch.colour, linestyle=dash, linewidth=1.2)
    edge = palette.INK if swatch.colour == "white" else swatch.colour
    marker = _MARKERS[swatch.shape]
    return Line2D([], [], color=swatch.colour, linestyle="", marker=marker, ms=4, mec=edge, mew=0.6)


def _plain(text: str) -> str:
    """An SVG file cannot hold control characters."""
    return _UNPRINTABLE.sub(" ", text)
