"""A graph with a point for each node, as layers of edges, points and names."""

from collections.abc import Mapping

import holoviews as hv
import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..api.layout import Layouts
from ..model.arrays import Array, Mask
from . import palette, raster
from .chart import Chart, Columns, Key, Layer, Window, image, segments

MAX_EDGES = 4000
"""More than this many in view are rasterised."""
MAX_NODES = 3000
MAX_ARROWS = 700
"""Of one kind of edge in view. More would hide the edges."""
PIXELS = 800

_EDGE_KINDS = {"only_b": palette.ONLY_B, "only_a": palette.ONLY_A, "conserved": palette.CONSERVED}
_LEVELS = 16
_SIZE = hv.dim("size")
_STROKE = {"line_alpha": hv.dim("alpha"), "line_width": hv.dim("width")}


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
            "arrows": Layer(hv.Segments, line_color=hv.dim("ink"), **_STROKE),
            "pairs": Layer(
                hv.Points, tips=tips, size=_SIZE, marker=hv.dim("shape"), fill_color=hv.dim("ink"),
                line_color="white", line_width=0.6,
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


class Placed:
    """Edges are rows of two places in `nodes`."""

    def __init__(
        self, nodes: Array, edges: dict[str, Array], pulling: Array, layouts: Layouts | None,
        directed: bool = False, weights: dict[str, Array] | None = None,
    ) -> None:  # fmt: skip
        """`edges` and their `weights` are by kind. Those that are `pulling` shape the layout."""
        self.nodes, self.edges, self._directed = nodes, edges, directed
        self.points = np.zeros((1, 2))
        if len(nodes) > 1:
            self.points = (layouts or Layouts()).place(nodes, *_connected(pulling, len(nodes)).T)
        self._degrees = np.bincount(pulling.ravel(), minlength=len(nodes))
        self.is_weighted = weights is not None
        self._widths = {kind: np.full(len(ends), 1.3) for kind, ends in edges.items()}
        if weights is not None:
            heaviest = max(each.max(initial=0) for each in weights.values()) or 1
            self._widths = {
                kind: 0.4 + 4 * (each / heaviest) ** 0.75 for kind, each in weights.items()
            }

        low, high = self.points.min(0), self.points.max(0)
        middle, longest = (low + high) / 2, (high - low).max()
        half = np.maximum(high - low, max(0.6 * longest, 2.5)) * (0.6, 0.55)
        self.extent = Window(*map(float, np.c_[middle - half, middle + half].ravel()))

    def layers(self, window: Window) -> tuple[dict[str, Columns], Array]:
        """The edges and the points in view, and the places of those points."""
        seen = {kind: self._crossing(edges, window) for kind, edges in self.edges.items()}
        ends = {kind: self.points[self.edges[kind][each].T] for kind, each in seen.items()}
        if (count := sum(each.sum() for each in seen.values())) > MAX_EDGES:
            layers = {"edges": _rasterised(ends, window)}
        else:
            # In a crowd, wide edges would hide the nodes.
            scale = np.clip(150 / (count + 1), 0.15, 1) ** 0.4 if self.is_weighted else 1
            layers = {k: _strokes(k, ends[k], scale * self._widths[k][seen[k]]) for k in seen}
            if self._directed:
                layers["arrows"] = _arrowheads(layers, window)
        shown = np.flatnonzero(window.holds(*self.points.T))
        shown = shown[np.argsort(-self._degrees[shown], kind="stable")[:MAX_NODES]]
        x, y = self.points[shown].T
        size = np.full(len(shown), np.clip(85 / np.sqrt(len(shown) + 1), 3, 12))
        looks = {"ink": [palette.ACCENT] * len(x), "shape": ["circle"] * len(x)}
        layers["pairs"] = {"x": x, "y": y, "size": size, "degree": self._degrees[shown], **looks}
        return layers, shown

    def keys(self, chart: Chart) -> list[Key]:
        """Each kind of edge with its number, the conserved first."""
        kinds = list(self.edges.items())[::-1]
        return [Key(f"{chart.layers[kind].legend}: {len(ends):,}", kind) for kind, ends in kinds]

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

    def _crossing(self, edges: Array, window: Window) -> Mask:
        """The edges whose bounding boxes meet `window`."""
        start, end = self.points[edges[:, 0]], self.points[edges[:, 1]]
        meets = (np.maximum(start, end) >= (window.left, window.bottom)).all(1)
        meets &= (np.minimum(start, end) <= (window.right, window.top)).all(1)
        return np.asarray(meets)


def _connected(edges: Array, size: int) -> Array:
    """With unseen edges from the largest part to the others, as a layout needs a whole."""
    links = sparse.coo_array((np.ones(len(edges)), tuple(edges.T)), shape=(size, size))
    parts = connected_components(links, directed=False)[1]
    firsts = np.unique(parts, return_index=True)[1][np.argsort(-np.bincount(parts), kind="stable")]
    return np.r_[edges, np.c_[np.full(len(firsts) - 1, firsts[0]), firsts[1:]]]


def _strokes(kind: str, ends: Array, widths: Array) -> Columns:
    """Fainter the more there are, so that the conserved edges always stand out."""
    start, end = ends
    faintest, strongest = (0.65, 0.8) if kind == "conserved" else (0.12, 1)
    alpha = np.clip((100 / (len(start) + 1)) ** 0.75, faintest, strongest)
    alphas = np.full(len(start), alpha, np.float32)
    return {**segments(start, end), "alpha": alphas, "width": widths.astype(np.float32)}


def _arrowheads(strokes: Mapping[str, Columns], window: Window) -> Columns:
    """Two barbs, part of the way along each edge, where they do not crowd at its target."""
    parts = [pd.DataFrame(each).assign(ink=_EDGE_KINDS[kind]) for kind, each in strokes.items()]
    edges = pd.concat([part[: len(part) * (len(part) <= MAX_ARROWS)] for part in parts])
    start, end = edges[["x0", "y0"]].to_numpy(), edges[["x1", "y1"]].to_numpy()
    # About a pixel each way, so that the barbs are not skewed.
    pixel, tips = np.array([window.width / 580, window.height / 460]), start + 0.7 * (end - start)
    angles = np.arctan2(*((start - end) / pixel).T[::-1])
    angles, tips = np.r_[angles - 0.45, angles + 0.45], np.r_[tips, tips]
    widths = np.tile(edges["width"], 2)
    barbs = tips + pixel * (4.5 + 1.5 * widths[:, None]) * np.c_[np.cos(angles), np.sin(angles)]
    looks = {"ink": 2 * edges["ink"].tolist(), "alpha": np.tile(edges["alpha"], 2)}
    return {**segments(tips, barbs), **looks, "width": widths.clip(0.8, 2)}


def _rasterised(ends: dict[str, Array], window: Window) -> Columns:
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
