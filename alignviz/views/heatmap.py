"""The similarity heatmap: A's nodes down the side, B's along the bottom.

The cell in row r and column c spans x from c to c + 1 and y from -r - 1 to -r.
"""

import math

import holoviews as hv
import numpy as np
import pandas as pd

from ..api.alignment import Alignment
from ..errors import InputError
from ..model.arrays import Array, invert
from ..model.graph import Graph
from ..model.problem import Problem
from . import palette, raster
from .chart import Axis, Chart, Columns, Layer, Picture, Window, image, shortened, thinned
from .naming import full_names, titles
from .ordering import ORDERS, arrange
from .sources import SOURCES, are_pruned, listed_scores, sources_of

BINS = 130
"""Bins to a side: several pixels each, so that a lone candidate is visible."""
NAMED_NODES = 42
MAX_MARKS = 3000
NSD_SAMPLES = 4 * BINS

_PRUNED_CODE, _FIRST_SHADE = 1, 2
_SHADES = palette.ramp(palette.blues, 256 - _FIRST_SHADE)
COLOURS = [palette.CLEAR, palette.PRUNED_AREA, *_SHADES]
"""Of the codes in the image of the scores."""
_TIPS = {"A": "a", "B": "b", "Score": "score", "State": "state"}
_SIZE = hv.dim("size")

CHART = Chart(
    {
        "scores": Layer(hv.Image, cmap=COLOURS, clim=(0, 256), colorbar=True, clabel=""),
        "cells": Layer(hv.Rectangles, tips=_TIPS, fill_alpha=0, line_alpha=0),
        "matched": Layer(
            hv.Points, "Matched", _TIPS, size=_SIZE, fill_color=palette.MATCHED, line_color=None
        ),
        "pinned": Layer(
            hv.Points, "Pinned", _TIPS, size=_SIZE, marker="diamond", fill_color=palette.PINNED,
            line_color="white",
        ),
        "pruned": Layer(
            hv.Points, "Pruned", _TIPS, size=_SIZE, marker="square_x", fill_color="white",
            line_color=palette.PRUNED,
        ),
        "box": Layer(
            hv.Rectangles, fill_color=palette.SELECTED, fill_alpha=0.12, line_color=palette.SELECTED
        ),
        "crosshair": Layer(hv.Segments, line_color=palette.SELECTED, line_alpha=0.5),
        "selected": Layer(
            hv.Points, size=17, fill_alpha=0, line_color=palette.SELECTED, line_width=2
        ),
    },
    zoom=True,
    xrotation=60,
)  # fmt: skip


class Heatmap:
    """Marks follow the edits of `problem`, which may be newer than those of `alignment`."""

    def __init__(
        self,
        problem: Problem,
        alignment: Alignment | None,
        source: str | None = None,
        order: str = "alignment",
    ) -> None:
        available = sources_of(problem, alignment)
        if source is not None and source not in available:
            remedy = f"Choose {' or '.join(available)}." if available else "Leave out source."
            raise InputError(f"This alignment has no scores called {source!r}. {remedy}")
        if order not in tuple(ORDERS):
            raise InputError(f"There is no order called {order!r}. Choose {', '.join(ORDERS)}.")
        self.problem, self.order = problem, order
        self.source = source or next(iter(available), None)
        by_degree = self.source == "degrees" and order == "alignment"
        self.rows, self.cols = arrange(problem, alignment, "degree" if by_degree else order)
        self._x = np.argsort(self.cols).astype(np.float32) + 0.5
        self._y = -np.argsort(self.rows).astype(np.float32) - 0.5
        self._mate = np.full(problem.a.n_nodes, -1) if alignment is None else alignment.mate

        self._similarity = alignment.similarity if alignment and self.source == "nsd" else None
        self._scores = listed_scores(problem, alignment, self.source)
        self._open, self._pruned = self._points()
        self.extent = self._occupied()

    def picture(self, window: Window | None = None) -> Picture:
        rows, cols = raster.span(window or self.extent, len(self.rows), len(self.cols))
        size = float(np.clip(260 / max(len(rows), len(cols)), 3, 10))
        pins = self.problem.constraints.pins
        scores, shades = self._image(rows, cols)
        layers = {
            "scores": scores,
            "cells": self._cells(rows, cols),
            "matched": self._marks(*_pairs_of(self._mate), rows, cols, size),
            "pinned": self._marks(*_pairs_of(pins), rows, cols, size + 8),
            "pruned": self._marks(*self._pruned_by_name(), rows, cols, size + 5),
        }
        x = _axis("B", self.problem.b, self.cols[cols], self._x)
        y = _axis("A", self.problem.a, self.rows[rows], self._y)
        return Picture(layers, self.extent, x, y, shades, SOURCES.get(self.source or "", ""))

    def selection(self, pair: tuple[int, int] | None) -> dict[str, Columns | None]:
        """The layers that point at one cell."""
        if pair is None or min(pair) < 0:
            return {"selected": None, "crosshair": None}
        x, y, extent = float(self._x[pair[1]]), float(self._y[pair[0]]), self.extent
        lines = {"x0": [0, x], "y0": [y, 0], "x1": [extent.right, x], "y1": [y, extent.bottom]}
        return {"selected": {"x": [x], "y": [y]}, "crosshair": lines}

    def shows(self, pair: tuple[int, int], window: Window) -> bool:
        return bool(window.holds(self._x[pair[1]], self._y[pair[0]]))

    def around(self, row: int, col: int) -> Window:
        """A window of named cells with this pair in it."""
        width, height = min(24, len(self.cols)), min(24, len(self.rows))
        left = float(np.clip(self._x[col] // 1 - width // 2, 0, len(self.cols) - width))
        bottom = float(np.clip(self._y[row] // 1 - height // 2, -len(self.rows), -height))
        return Window(left, left + width, bottom, bottom + height)

    def pair_at(self, x: float, y: float, window: Window) -> tuple[int, int] | None:
        """What a click means: a cell that is large enough to aim at, or else the nearest mark."""
        if max(window.width, window.height) <= 2 * NAMED_NODES:
            if not (0 <= x < len(self.cols) and 0 <= -y < len(self.rows)):
                return None
            return int(self.rows[int(-y)]), int(self.cols[int(x)])
        rows, cols = _pairs_of(self._mate)
        found = window.nearest(self._x[cols], self._y[rows], (x, y), 0.015)
        if found is not None:
            return int(rows[found]), int(cols[found])
        xs, ys = self._open["x"].to_numpy(), self._open["y"].to_numpy()
        found = window.nearest(xs, ys, (x, y), 0.015)
        if found is None:
            return None
        return int(self.rows[int(-ys[found])]), int(self.cols[int(xs[found])])

    def nodes_in(self, window: Window) -> tuple[Array, Array]:
        """The nodes of A and of B whose cells have their centres in `window`."""
        return (
            np.flatnonzero((self._y >= window.bottom) & (self._y <= window.top)),
            np.flatnonzero((self._x >= window.left) & (self._x <= window.right)),
        )

    def _points(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The scored pairs that are still allowed, and the pairs that are pruned."""
        rows = cols = np.zeros(0, np.int32)
        values: Array = np.zeros(0)
        if self._scores is not None:
            pattern = self._scores.pattern
            rows, cols, values = pattern.rows, pattern.cols, self._scores.weights
        listed = self.problem.constraints.forbidden
        gone_rows, gone_cols = listed.rows, listed.cols
        if self.problem.edits:
            gone = are_pruned(self.problem, rows, cols)
            if self._scores is not None and self._scores is self.problem.candidates:
                gone_rows, gone_cols = rows[gone], cols[gone]
            rows, cols, values = rows[~gone], cols[~gone], values[~gone]
        return (
            raster.points_frame(self._x[cols], self._y[rows], values),
            raster.points_frame(self._x[gone_cols], self._y[gone_rows], np.ones(len(gone_rows))),
        )

    def _occupied(self) -> Window:
        """Leaves out the last rows and columns if they are empty, as they often mostly are."""
        if self._scores is None or not len(self._scores):
            return Window(0, len(self.cols), -len(self.rows), 0)
        used_a = (np.diff(self._scores.pattern.indptr) > 0) | (self._mate >= 0)
        used_b = invert(self._mate, len(self.cols)) >= 0
        used_b[self._scores.pattern.cols] = True
        return Window(0, float(self._x[used_b].max() + 0.5), float(self._y[used_a].min() - 0.5), 0)

    def _pruned_by_name(self) -> tuple[Array, Array]:
        """Pairs pruned one by one get a cross. Those pruned wholesale are only greyed."""
        edits = [edit for edit in self.problem.edits if edit.effect == "prune"]
        rows = self.problem.a.locate(name for edit in edits for name in edit.a)
        cols = self.problem.b.locate(name for edit in edits for name in edit.b)
        still = are_pruned(self.problem, rows, cols)
        return rows[still], cols[still]

    def _image(self, rows: range, cols: range) -> tuple[Columns, dict[float, str]]:
        """With the ticks of its colour bar."""
        window, width, height = raster.bins(rows, cols, BINS)
        points = self._open if self._similarity is None else self._nsd_points(rows, cols)
        best = raster.highest(points, window, width, height)
        codes = np.zeros(best.shape, np.uint8)
        codes[~np.isnan(raster.highest(self._pruned, window, width, height))] = _PRUNED_CODE
        scored = ~np.isnan(best)
        shares, ticks = _shading(best[scored], by_rank=self.source != "probability")
        codes[scored] = _code(shares)
        return image(codes, window), ticks

    def _nsd_points(self, rows: range, cols: range) -> pd.DataFrame:
        """From the factors, for evenly spaced nodes of the window."""
        assert self._similarity is not None
        nodes_a = thinned(self.rows[rows], NSD_SAMPLES)
        nodes_b = thinned(self.cols[cols], NSD_SAMPLES)
        values = self._similarity.block(nodes_a, nodes_b).ravel()
        each_a, each_b = np.repeat(nodes_a, len(nodes_b)), np.tile(nodes_b, len(nodes_a))
        values = np.where(are_pruned(self.problem, each_a, each_b), np.nan, values)
        return raster.points_frame(self._x[each_b], self._y[each_a], values)

    def _cells(self, rows: range, cols: range) -> Columns:
        """Something to hover over, once the cells are large enough."""
        if max(len(rows), len(cols)) > BINS:
            return {}
        each_a = np.repeat(self.rows[rows], len(cols))
        each_b = np.tile(self.cols[cols], len(rows))
        if self._scores is not None and len(each_a) > MAX_MARKS:
            scored = self._scores.pattern.find(each_a, each_b) >= 0
            each_a, each_b = each_a[scored], each_b[scored]
        if len(each_a) > MAX_MARKS:
            return {}
        x, y = self._x[each_b], self._y[each_a]
        edges = {"left": x - 0.5, "right": x + 0.5, "bottom": y - 0.5, "top": y + 0.5}
        return edges | self._described(each_a, each_b)

    def _marks(self, nodes_a: Array, nodes_b: Array, rows: range, cols: range, size: float) -> dict:
        x, y = self._x[nodes_b], self._y[nodes_a]
        inside = np.flatnonzero(Window(cols.start, cols.stop, -rows.stop, -rows.start).holds(x, y))
        shown = thinned(inside, MAX_MARKS)
        place = {"x": x[shown], "y": y[shown], "size": np.full(len(shown), size, np.float32)}
        return place | self._described(nodes_a[shown], nodes_b[shown])

    def _described(self, rows: Array, cols: Array) -> dict[str, list[str]]:
        scores = np.full(len(rows), np.nan)
        if self._scores is not None:
            found = self._scores.pattern.find(rows, cols)
            scores[found >= 0] = self._scores.weights[found[found >= 0]]
        elif self._similarity is not None and len(rows):
            (nodes_a, at_a), (nodes_b, at_b) = map(np.unique_inverse, (rows, cols))
            scores = self._similarity.block(nodes_a, nodes_b)[at_a, at_b]
        pinned, matched = self.problem.constraints.pins[rows] == cols, self._mate[rows] == cols
        cases = [pinned, are_pruned(self.problem, rows, cols), matched]
        return {
            "a": full_names(self.problem.a, rows),
            "b": full_names(self.problem.b, cols),
            "score": ["none" if math.isnan(score) else f"{score:.4g}" for score in scores.tolist()],
            "state": np.select(cases, ["pinned", "pruned", "matched"], "not matched").tolist(),
        }


def _shading(values: Array, by_rank: bool) -> tuple[Array, dict[float, str]]:
    """Each value's depth from 0 to 1, and the values at a few depths, by their codes."""
    depths = np.linspace(0, 1, 5)
    shares, marked = np.clip(values, 0, 1), depths
    if by_rank and len(values):
        shares = raster.shares_below(values) ** 1.3
        # Equal values share a shade, so a tick goes where its value really is.
        order = np.argsort(shares)
        nearest = order[np.minimum(np.searchsorted(shares[order], depths), len(order) - 1)]
        depths, marked = shares[nearest], values[nearest]
    elif by_rank:
        return shares, {}
    texts = (f"{value:,.0f}" if 100 <= abs(value) < 1e6 else f"{value:.2g}" for value in marked)
    return shares, dict(zip(_code(depths).tolist(), texts, strict=True))


def _code(depths: Array) -> Array:
    return _FIRST_SHADE + depths * (len(_SHADES) - 1)


def _pairs_of(mate: Array) -> tuple[Array, Array]:
    rows = np.flatnonzero(mate >= 0)
    return rows, mate[rows]


def _axis(side: str, graph: Graph, nodes: Array, centres: Array) -> Axis:
    count = f"{graph.n_nodes:,} nodes"
    if len(nodes) < graph.n_nodes:
        count = f"{len(nodes):,} of {count}"
    named = nodes if len(nodes) <= NAMED_NODES else nodes[:0]
    ticks = {float(centres[node]): shortened(titles(graph)[node], 16) for node in named}
    return Axis(f"Network {side}: {count}", ticks)
