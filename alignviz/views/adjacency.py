"""The two adjacency matrices over the matched pairs, in one order: apart, and overlaid."""

import holoviews as hv
import numpy as np
import pandas as pd

from ..api.alignment import Alignment
from ..model.arrays import Array, invert
from . import palette, raster
from .categories import category_headings, category_of_pairs, numbered
from .chart import Axis, Chart, Columns, Key, Layer, Picture, Window, image, shortened
from .edges import edge_names, joined_pairs, of_type
from .figure import ONE_COLUMN, TWO_COLUMNS, Figure, Subplot
from .formatting import brief, require_choice
from .naming import titles

BINS = 220
NAMED_PAIRS = 36
MAX_CELLS = 3000
"""With more edges than this in view, none has a tooltip."""
MAX_BLOCKS = 20
PANELS = {"all": ("a", "b", "overlaid"), "overlaid": ("overlaid",), "apart": ("a", "b")}

_KINDS = {
    "both": ("In both", palette.CONSERVED),
    "only_a": ("Only in A", palette.ONLY_A),
    "only_b": ("Only in B", palette.ONLY_B),
}
_LEVELS = 8
_TIPS = {"In A": "a", "In B": "b", "Weight in A": "a_weight", "Weight in B": "b_weight"}


def _chart(**layers: Layer) -> Chart:
    shared = {
        "blocks": Layer(hv.Segments, line_color=palette.FAINT, line_width=0.6),
        "cells": Layer(hv.Rectangles, tips=_TIPS, fill_alpha=0, line_alpha=0),
        "selected": Layer(hv.Rectangles, fill_alpha=0, line_color=palette.SELECTED, line_alpha=0.6),
    }
    return Chart(layers | shared, zoom=True, xrotation=60)


def _shaded(stops: list[str]) -> Chart:
    colours = [palette.CLEAR, *palette.ramp(stops[1:], 255)]
    return _chart(edges=Layer(hv.Image, cmap=colours, clim=(0, 256), colorbar=True, clabel=""))


CHARTS = {
    "a": _shaded(palette.oranges),
    "b": _shaded(palette.blues),
    "overlaid": _chart(
        edges=Layer(
            hv.Image, clim=(0, 1 + len(_KINDS) * _LEVELS),
            cmap=[palette.CLEAR] + [
                f"{colour}{alpha:02x}"
                for _, colour in _KINDS.values()
                for alpha in np.linspace(130, 255, _LEVELS).astype(int)
            ],
        ),
        **{
            kind: Layer(hv.Rectangles, label, fill_color=colour, line_color=None)
            for kind, (label, colour) in _KINDS.items()
        },
    ),
}  # fmt: skip


def orders_of(alignment: Alignment) -> list[str]:
    """The first is the default."""
    return list(dict.fromkeys([*category_headings(alignment.problem), "degree", "module"]))


class Adjacency:
    """A row is an edge's source and a column its target. Both stand for a pair."""

    def __init__(
        self, alignment: Alignment, order: str | None = None, type: str | None = None
    ) -> None:
        orders, edges = orders_of(alignment), joined_pairs(alignment, type)
        self.alignment, self.order, self.type = alignment, order or next(iter(orders)), type
        require_choice("order", self.order, orders)
        kinds = np.select([~edges["in_b"], ~edges["in_a"]], [1, 2], 0)
        self._counts = np.bincount(kinds, minlength=len(_KINDS))
        edges = edges.assign(kind=kinds)
        if not alignment.problem.directed:
            mirrored = edges.rename(columns={"source": "target", "target": "source"})
            edges = pd.concat([edges, mirrored])

        rows = np.flatnonzero(alignment.mate >= 0)
        degrees = np.bincount(edges[["source", "target"]].to_numpy().ravel(), None, rows[-1] + 1)
        self._blocks, block_of = self._divided(rows)
        self.rows = rows[np.lexsort((-degrees[rows], block_of))]
        """The pairs in order, by their nodes of A."""
        self._bounds = np.r_[0, np.bincount(block_of).cumsum()]
        self._place = invert(self.rows.astype(np.int32), len(alignment.mate))
        x, y = self._place[edges["target"]] + 0.5, -self._place[edges["source"]] - 0.5
        self._edges = edges.assign(x=x, y=y)
        self.extent = Window(0, len(rows), -len(rows), 0)

    def figure(self, panels: str = "all", window: Window | None = None) -> Figure:
        require_choice("choice of panels", panels, PANELS)
        names, size = PANELS[panels], len(self.rows)
        rows, cols = raster.span(window or self.extent, size, size)
        seen = Window(cols.start, cols.stop, -rows.stop, -rows.start)
        edges = self._edges[seen.holds(self._edges["x"], self._edges["y"])]
        shared = {"blocks": self._lines(), "cells": self._cells(edges)}
        named = NAMED_PAIRS if len(names) == 1 else NAMED_PAIRS // 2
        subplots = {}
        for name in names:
            side = int(name == "b")
            words = ("From", "To") if self.alignment.problem.directed else ("Pair", "Pair")
            y, x = (
                self._axis(words[0], rows, side, named, -1),
                self._axis(words[1], cols, side, named, 1),
            )
            if name != names[0] and len(rows) > named:
                y = Axis("", {})
            if name == "overlaid":
                counts = zip(_KINDS.items(), self._counts, strict=True)
                keys = [Key(f"{label}: {count:,}", kind) for (kind, (label, _)), count in counts]
                layers = {"edges": _overlaid(edges, rows, cols), **shared}
                picture = Picture(layers, self.extent, x, y, legend=keys)
            else:
                shades, ticks = _summed(edges[edges[f"in_{name}"]], f"{name}_weight", rows, cols)
                graph = getattr(self.alignment.problem, name)
                unit = f"{'Edges' if graph.weights is None else 'Weight'} in {name.upper()}"
                if max(len(rows), len(cols)) > BINS:
                    unit += ", summed over a bin"
                picture = Picture({"edges": shades, **shared}, self.extent, x, y, ticks, unit)
            title = "Overlaid" if name == "overlaid" else f"Network {name.upper()}"
            subplots[name] = Subplot(CHARTS[name], picture, title * (len(names) > 1), window)
        title = f"Edges between the {size:,} pairs{of_type(self.type)}, ordered by {self.order}"
        width, aspect = {1: (ONE_COLUMN, 1.1), 2: (TWO_COLUMNS, 0.48), 3: (TWO_COLUMNS, 0.42)}[
            len(names)
        ]
        return Figure(title, subplots, width, aspect, len(names), is_square=True)

    def selection(self, panel: str, row: int) -> Columns | None:
        """The row and the column of a pair."""
        if (at := int(self._place[row])) < 0:
            return None
        size = len(self.rows)
        return {
            "left": [0, at],
            "right": [size, at + 1],
            "bottom": [-at - 1, -size],
            "top": [-at, 0],
        }

    def row_at(self, panel: str, x: float, y: float, window: Window) -> int | None:
        return int(self.rows[int(-y)]) if 0 <= -y < len(self.rows) else None

    def around(self, row: int) -> Window | None:
        """A window of named cells with this pair on its diagonal."""
        if (at := int(self._place[row])) < 0:
            return None
        size = min(NAMED_PAIRS // 2, len(self.rows))
        first = int(np.clip(at - size // 2, 0, len(self.rows) - size))
        return Window(first, first + size, -first - size, -first)

    def _divided(self, rows: Array) -> tuple[list[str], Array]:
        """The names of the blocks, and the block of each pair."""
        if self.order in category_headings(self.alignment.problem):
            return numbered(category_of_pairs(self.alignment, rows, self.order), MAX_BLOCKS)
        if self.order == "module":
            modules = self.alignment.module_of[rows]
            count = modules.max() + 1
            names = [str(number + 1) for number in range(min(count, MAX_BLOCKS))]
            return names, np.where(modules < 0, count, modules)
        return [], np.zeros(len(rows), int)

    def _lines(self) -> Columns:
        size = len(self.rows)
        at = np.unique(np.r_[self._bounds[: len(self._blocks) + 1], size]).astype(float)
        zero, full = 0 * at, 0 * at + size
        return {
            "x0": np.r_[zero, at], "x1": np.r_[full, at],
            "y0": -np.r_[at, zero], "y1": -np.r_[at, full],
        }  # fmt: skip

    def _cells(self, edges: pd.DataFrame) -> Columns:
        """Something to hover over."""
        if len(edges) > MAX_CELLS:
            return {}
        problem, mate = self.alignment.problem, self.alignment.mate
        x, y, source, target = (edges[name].to_numpy() for name in ("x", "y", "source", "target"))
        return {
            "left": x - 0.5, "right": x + 0.5, "bottom": y - 0.5, "top": y + 0.5,
            "a": edge_names(problem.a, source, target),
            "b": edge_names(problem.b, mate[source], mate[target]),
            **{name: [f"{each:g}" for each in edges[name]] for name in ("a_weight", "b_weight")},
        }  # fmt: skip

    def _axis(self, word: str, span: range, side: int, named: int, sign: int) -> Axis:
        """Names if there is room for them, and otherwise the blocks that are wide enough."""
        if len(span) <= named:
            problem, nodes = self.alignment.problem, self.rows[span]
            names = (
                titles(problem.b)[self.alignment.mate[nodes]] if side else titles(problem.a)[nodes]
            )
            ticks = {sign * (at + 0.5): shortened(n, 16) for at, n in zip(span, names, strict=True)}
            return Axis(f"{word} (as named in {'AB'[side]})", ticks)
        bounds, ticks = self._bounds.clip(span.start, span.stop).tolist(), {}
        last = -np.inf
        for name, low, high in zip(self._blocks, bounds, bounds[1:], strict=False):
            if high > low and (middle := (low + high) / 2) - last >= 0.8 * len(span) / named:
                ticks[sign * middle], last = shortened(name, 16), middle
        order = "falling degree" if self.order == "degree" else shortened(self.order, 30)
        return Axis(f"{word}, by {order}", ticks)


def _totals(edges: pd.DataFrame, values: Array, rows: range, cols: range) -> Array:
    points = raster.points_frame(edges["x"], edges["y"], values)
    return raster.totals(points, *raster.bins(rows, cols, BINS))


def _overlaid(edges: pd.DataFrame, rows: range, cols: range) -> Columns:
    """A bin takes the colour of its commonest kind of edge, deeper where it has more edges."""
    parts = (edges[edges["kind"] == kind] for kind in range(len(_KINDS)))
    counts = np.nan_to_num([_totals(each, np.ones(len(each)), rows, cols) for each in parts])
    total = counts.sum(axis=0)
    depth = np.log1p(total) / np.log1p(max(total.max(), 1))
    codes = 1 + counts.argmax(axis=0) * _LEVELS + (depth * (_LEVELS - 1)).round()
    return image(np.where(total > 0, codes, 0).astype(np.uint8), raster.bins(rows, cols, BINS)[0])


def _summed(
    edges: pd.DataFrame, column: str, rows: range, cols: range
) -> tuple[Columns, dict[float, str]]:
    """The size of the weights on a logarithmic scale, with the ticks of its colour bar."""
    sums = _totals(edges, edges[column].abs().to_numpy(), rows, cols)
    filled = sums > 0
    low, high = (sums[filled].min(), sums[filled].max()) if filled.any() else (1.0, 1.0)

    def code(values: Array) -> Array:
        if low == high:
            return 0 * values + 160
        return 1 + 254 * np.log(values / low) / np.log(high / low)

    codes = np.zeros(sums.shape, np.uint8)
    codes[filled] = code(sums[filled]).round()
    marked = np.array([low, float(f"{np.sqrt(low * high):.1g}"), high]).clip(low, high)
    ticks = {float(at): brief(each) for at, each in zip(code(marked), marked, strict=True)}
    return image(codes, raster.bins(rows, cols, BINS)[0]), ticks
