"""The alignment graph: all its components by size, and a drawing of one."""

from collections.abc import Mapping
from typing import Any

import holoviews as hv
import numpy as np

from ..api.alignment import Alignment
from ..errors import InputError
from ..model.arrays import Array, invert
from . import palette, raster
from .chart import Axis, Chart, Columns, Layer, Picture, Window, image, segments, shortened
from .layout import Layouts
from .naming import full_names, titles

MAX_BARS = 300
MAX_EDGES = 4000
"""More than this many in view are rasterised."""
MAX_NODES = 3000
PIXELS = 800

_EDGE_KINDS = {"only_b": palette.ONLY_B, "only_a": palette.ONLY_A, "conserved": palette.CONSERVED}
_LEVELS = 16
_TIPS = {"A": "a", "B": "b", "Conserved edges": "degree"}
_BAR_TIPS = {"Component": "number", "Pairs": "pairs", "Conserved edges": "edges"}
_SIZE = hv.dim("size")
_STROKE = {"line_alpha": hv.dim("alpha"), "line_width": 1.3}

OVERVIEW = Chart(
    {
        "bars": Layer(hv.Rectangles, tips=_BAR_TIPS, fill_color="#a5cbe6", line_color=None),
        "chosen": Layer(hv.Rectangles, fill_color=palette.ACCENT, line_color=None),
    }
)


def drawing_chart(legends: Mapping[str, str], tips: Mapping[str, str]) -> Chart:
    """For a `Placed` graph. `legends` names its kinds of edge."""
    dashes = {"only_b": "2 2", "only_a": "6 3", "conserved": "solid"}
    return Chart(
        {
            "edges": Layer(
                hv.Image, clim=(0, 1 + 3 * _LEVELS),
                cmap=[palette.CLEAR] + [
                    f"{colour}{alpha:02x}"
                    for colour in _EDGE_KINDS.values()
                    for alpha in np.linspace(40, 255, _LEVELS).astype(int)
                ],
            ),
            **{
                kind: Layer(
                    hv.Segments, legend, line_color=_EDGE_KINDS[kind], line_dash=dashes[kind],
                    **_STROKE,
                )
                for kind, legend in legends.items()
            },
            "pairs": Layer(
                hv.Points, tips=tips, size=_SIZE, fill_color=palette.ACCENT, line_color="white",
                line_width=0.6,
            ),
            "pinned": Layer(
                hv.Points, "Pinned", size=_SIZE, marker="diamond", fill_color=palette.PINNED,
                line_color="white",
            ),
            "names": Layer(
                hv.Labels, text_font_size="11px", text_color=palette.INK,
                text_baseline="bottom", background_fill_color="white", background_fill_alpha=0.75,
            ),
            "selected": Layer(
                hv.Points, size=21, fill_alpha=0, line_color=palette.SELECTED, line_width=2.5
            ),
        },
        zoom=True, xaxis=None, yaxis=None,
    )  # fmt: skip


DRAWING = drawing_chart(
    {"only_b": "Only in B", "only_a": "Only in A", "conserved": "Conserved"}, _TIPS
)


def overview(alignment: Alignment, chosen: int | None = None) -> Picture:
    """A bar for each component, on two logarithmic axes so that every size has room.

    Components are numbered from 0, the largest, and shown as from 1.
    """
    labels = alignment.component_of
    pairs = np.bincount(labels[labels >= 0])
    edges = np.bincount(labels[alignment.conserved[0]], minlength=len(pairs))
    # In the long tail, one bar stands for all the components of a size.
    is_first = (np.arange(len(pairs)) < MAX_BARS) | (np.diff(pairs, prepend=0) != 0)
    first = np.flatnonzero(is_first)
    stop = np.r_[first[1:], len(pairs)][: len(first)]
    left, right, top = _rank_x(first), _rank_x(stop), np.log10(pairs[first])
    bars = {
        "left": left, "right": right - 0.12 * (right - _rank_x(stop - 1)), "top": top,
        "bottom": np.zeros(len(first)), "pairs": pairs[first], "edges": edges[first],
        "number": [f"{f + 1:,}" + f" to {s:,}" * int(s > f + 1) for f, s in np.c_[first, stop]],
    }  # fmt: skip
    layers = {"bars": bars}
    if chosen is not None:
        at = np.searchsorted(first, chosen, side="right") - 1
        layers["chosen"] = {key: values[at : at + 1] for key, values in bars.items()}
    numbers = [n for power in range(7) for m in (1, 2, 5) if (n := m * 10**power) <= len(pairs)]
    x_ticks = {float(_rank_x(n - 0.55)): f"{n:,}" for n in numbers if n < 1000 or str(n)[0] == "1"}
    y_ticks = {float(np.log10(n)): f"{n:,}" for n in (2, 10, 100, 1000, 10**4, 10**5, 10**6)}
    extent = Window(_rank_x(0), _rank_x(max(len(pairs), 8)), 0, 1.05 * top.max(initial=1))
    x = Axis(f"{len(pairs):,} component{'s' * (len(pairs) != 1)}, largest first", x_ticks)
    return Picture(layers, extent, x, Axis("Pairs", y_ticks))


def number_at(x: float) -> int:
    """The component under a click on the overview, if there are so many."""
    return int(np.floor(np.exp(x) - 3))


def _rank_x(rank: Any) -> Any:
    return np.log(rank + 3)


class Placed:
    """A connected graph with a point for each node. Edges are rows of two places in `nodes`."""

    def __init__(
        self, nodes: Array, edges: dict[str, Array], pulling: Array, layouts: Layouts | None
    ) -> None:
        """`edges` is by kind, and those that are `pulling` shape the layout."""
        self.nodes, self.edges = nodes, edges
        self.points = (layouts or Layouts()).place(nodes, *pulling.T)
        self._degrees = np.bincount(pulling.ravel(), minlength=len(nodes))

        low, high = self.points.min(0), self.points.max(0)
        middle, longest = (low + high) / 2, (high - low).max()
        half = np.maximum(high - low, max(0.6 * longest, 2.5)) * (0.6, 0.55)
        self.extent = Window(*map(float, np.c_[middle - half, middle + half].ravel()))

    def layers(self, window: Window) -> tuple[dict[str, Columns], Array]:
        """The edges and the points in view, and the places of those points."""
        ends = {kind: self._crossing(edges, window) for kind, edges in self.edges.items()}
        if sum(len(start) for start, _ in ends.values()) > MAX_EDGES:
            layers = {"edges": _rasterised(ends, window)}
        else:
            layers = {kind: _strokes(kind, *each) for kind, each in ends.items()}
        shown = np.flatnonzero(window.holds(*self.points.T))
        shown = shown[np.argsort(-self._degrees[shown], kind="stable")[:MAX_NODES]]
        x, y = self.points[shown].T
        size = np.full(len(shown), np.clip(85 / np.sqrt(len(shown) + 1), 3, 12))
        layers["pairs"] = {"x": x, "y": y, "size": size, "degree": self._degrees[shown]}
        return layers, shown

    def labels(self, shown: Array, texts: list[str], window: Window) -> Columns:
        """For the best-connected nodes, as many as fit without touching."""
        x, y = self.points[shown].T
        # In a crowd, a few labels far apart leave the structure visible.
        limit, spacing = (len(x), 1) if len(x) <= 45 else (10, 3)
        half_widths = np.array([len(text) for text in texts[:300]]) * window.width / 165
        line = window.height / 27
        kept: list[int] = []
        for place in range(len(half_widths)):
            clash = np.abs(x[kept] - x[place]) < half_widths[kept] + half_widths[place]
            if len(kept) < limit and not (clash & (abs(y[kept] - y[place]) < spacing * line)).any():
                kept.append(place)
        return {"x": x[kept], "y": y[kept] + 0.4 * line, "text": [texts[place] for place in kept]}

    def selection(self, pair: tuple[int, int] | None) -> dict[str, Columns | None]:
        x, y = self.points[self.nodes == (-1 if pair is None else pair[0])].T
        return {"selected": {"x": x, "y": y}}

    def node_at(self, x: float, y: float, window: Window) -> int | None:
        found = window.nearest(self.points[:, 0], self.points[:, 1], (x, y), 0.04)
        return None if found is None else int(self.nodes[found])

    def _crossing(self, edges: Array, window: Window) -> tuple[Array, Array]:
        """The ends of the edges whose bounding boxes meet `window`."""
        start, end = self.points[edges[:, 0]], self.points[edges[:, 1]]
        meets = (np.maximum(start, end) >= (window.left, window.bottom)).all(1)
        meets &= (np.minimum(start, end) <= (window.right, window.top)).all(1)
        return start[meets], end[meets]


class Drawing(Placed):
    """One component, with the edges among its pairs that only one network has."""

    def __init__(self, alignment: Alignment, number: int, layouts: Layouts | None = None) -> None:
        count = alignment.metrics.components
        if not 0 <= number < count:
            remedy = f"Choose from 1 to {count}." if count else "No edge is conserved."
            raise InputError(f"There is no component {number + 1}. {remedy}")
        self.alignment, self.number = alignment, number
        self.nodes = np.flatnonzero(alignment.component_of == number).astype(np.int32)
        edges = self._edges()
        super().__init__(self.nodes, edges, edges["conserved"], layouts)

    def picture(self, window: Window | None = None, pins: Array | None = None) -> Picture:
        window, problem = window or self.extent, self.alignment.problem
        pins = problem.constraints.pins if pins is None else pins
        layers, shown = self.layers(window)
        rows, points = self.nodes[shown], layers["pairs"]
        cols = self.alignment.mate[rows]
        names = {"a": full_names(problem.a, rows), "b": full_names(problem.b, cols)}
        layers["pairs"] = {**points, **names}
        x, y, size = (points[name][pins[rows] == cols] for name in ("x", "y", "size"))
        layers["pinned"] = {"x": x, "y": y, "size": 1.5 * size + 2}
        both = zip(titles(problem.a)[rows], titles(problem.b)[cols], strict=True)
        texts = [f"{shortened(a, 14)} · {shortened(b, 14)}" for a, b in both]
        layers["names"] = self.labels(shown, texts, window)
        return Picture(layers, self.extent)

    def pair_at(self, x: float, y: float, window: Window) -> tuple[int, int] | None:
        row = self.node_at(x, y, window)
        return None if row is None else (row, int(self.alignment.mate[row]))

    def _edges(self) -> dict[str, Array]:
        """Each kind of edge, as rows of two places in `nodes`."""
        problem, mate = self.alignment.problem, self.alignment.mate
        in_a = np.c_[problem.a.edges()]
        in_a = invert(self.nodes, problem.a.n_nodes)[in_a]
        in_b = invert(mate[self.nodes], problem.b.n_nodes)[np.c_[problem.b.edges()]]
        in_a, in_b = in_a[(in_a >= 0).all(1)], in_b[(in_b >= 0).all(1)]
        also_in_b = problem.b.adjacency.find(*mate[self.nodes[in_a]].T) >= 0
        also_in_a = problem.a.adjacency.find(*self.nodes[in_b].T) >= 0
        return {
            "only_b": in_b[~also_in_a],
            "only_a": in_a[~also_in_b],
            "conserved": in_a[also_in_b],
        }


def _strokes(kind: str, start: Array, end: Array) -> Columns:
    """Fainter the more there are, so that the conserved edges always stand out."""
    faintest, strongest = (0.65, 0.8) if kind == "conserved" else (0.12, 1)
    alpha = np.clip((100 / (len(start) + 1)) ** 0.75, faintest, strongest)
    return {**segments(start, end), "alpha": np.full(len(start), alpha, np.float32)}


def _rasterised(ends: dict[str, tuple[Array, Array]], window: Window) -> Columns:
    """A pixel takes the colour of its commonest kind of edge, deeper where there are more.

    Conserved edges lie on top, however few they are.
    """
    parts = (ends.get(kind, np.zeros((2, 0, 2))) for kind in _EDGE_KINDS)
    counts = np.array([raster.crossings(a, b, window, PIXELS, PIXELS) for a, b in parts])
    total, conserved = counts.sum(0), counts[-1]
    kind = np.where(conserved > 0, len(counts) - 1, counts.argmax(0))

    def share(count: Array) -> Array:
        return np.sqrt(np.log(np.maximum(count, 1)) / np.log(max(int(count.max()), 2)))

    depth = np.where(conserved > 0, 0.4 + 0.6 * share(conserved), 0.5 * share(total))
    codes = 1 + kind * _LEVELS + (depth * (_LEVELS - 1)).astype(int)
    return image(np.where(total > 0, codes, 0).astype(np.uint8), window)
