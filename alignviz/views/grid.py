"""A small table of numbers, drawn as shaded cells. Row r spans y from -r - 1 to -r."""

from collections.abc import Sequence

import holoviews as hv
import numpy as np

from ..model.arrays import Array
from . import palette
from .chart import Axis, Chart, Columns, Layer, Picture, Window, image, shortened
from .formatting import brief

WRITTEN_COLUMNS = 9
"""In a wider table the numbers would touch."""

Side = tuple[str, Sequence[str]]
"""An axis's label, and the names along it."""


def _chart(stops: list[str]) -> Chart:
    colours = [palette.CLEAR, *palette.ramp(stops, 255)]
    return Chart(
        {
            "shades": Layer(hv.Image, cmap=colours, clim=(0, 256), colorbar=True, clabel=""),
            "cells": Layer(
                hv.Rectangles, tips={"Row": "row", "Column": "column", "Value": "value"},
                fill_alpha=0, line_color="white",
            ),
            "values": Layer(hv.Labels, text_font_size="11px", text_color=hv.dim("ink")),
            "selected": Layer(
                hv.Rectangles, fill_alpha=0, line_color=palette.SELECTED, line_width=1.5
            ),
        },
        xrotation=40,
    )  # fmt: skip


AMOUNTS = _chart(["#f6f8fa", *palette.blues])
DIFFERENCES = _chart([*palette.oranges[3:0:-1], "#f6f8fa", *palette.blues[1:4]])
"""For a `signed` picture: A's colour below 0, and B's above."""


def picture(
    values: Array, rows: Side, cols: Side, unit: str, top: float = 0, signed: bool = False
) -> Picture:
    """`top` is the value of the deepest shade, and by default the largest. NaN is left blank."""
    known = ~np.isnan(values)
    top = top or float(np.abs(values[known]).max(initial=0)) or 1.0
    low = -top if signed else min(float(values[known].min(initial=0)), 0)

    def code(amounts: Array) -> Array:
        return 1 + 254 * (amounts - low) / (top - low)

    extent, (r, c) = Window(0, len(cols[1]), -len(rows[1]), 0), np.nonzero(known)
    texts = [brief(each, signed) for each in values[known]]
    layers: dict[str, Columns] = {
        "shades": image(np.where(known, code(values), 0).round().astype(np.uint8)[::-1], extent),
        "cells": {
            "left": c, "right": c + 1, "bottom": -r - 1, "top": -r, "value": texts,
            "row": [rows[1][at] for at in r.tolist()], "column": [cols[1][at] for at in c.tolist()],
        },
    }  # fmt: skip
    if len(cols[1]) <= WRITTEN_COLUMNS:
        is_deep = np.abs(values[known]) > (0.8 if signed else 0.62) * top
        inks = np.where(is_deep, "#ffffff", palette.INK).tolist()
        layers["values"] = {"x": c + 0.5, "y": -r - 0.5, "text": texts, "ink": inks}
    x = Axis(cols[0], {at + 0.5: shortened(name, 18) for at, name in enumerate(cols[1])})
    y = Axis(rows[0], {-at - 0.5: shortened(name, 18) for at, name in enumerate(rows[1])})
    marked = np.linspace(low, top, 3)
    shades = {float(code(each)): brief(each, signed) for each in marked}
    return Picture(layers, extent, x, y, shades, unit)
