"""A pair's two neighbourhoods, side by side: A's on the left, B's on the right.

Neighbours share a row if they are matched to each other and the pair conserves an edge with them.
An edge's direction and weight are written beside its neighbour, and heavier edges are thicker.
"""

import holoviews as hv
import numpy as np

from ..api.alignment import Alignment
from ..model.arrays import Array
from ..model.graph import Graph
from ..objective.worth import Worth
from . import palette
from .chart import Chart, Columns, Layer, Picture, Window, columns_of, shortened
from .naming import caption, titles

ROWS = 9

_HUB, _RIM, _GAP = 1.0, 0.76, 0.025
_WIDTH = hv.dim("width")
_TEXT = {"text_font_size": "11px", "text_color": hv.dim("ink"), "background_fill_color": "white"}

CHART = Chart(
    {
        "ties": Layer(hv.Segments, line_color="#b4bcc8", line_width=1),
        "only_a": Layer(
            hv.Segments, "Only in A", line_color=palette.ONLY_A, line_dash="6 3", line_width=_WIDTH
        ),
        "only_b": Layer(
            hv.Segments, "Only in B", line_color=palette.ONLY_B, line_dash="2 2", line_width=_WIDTH
        ),
        "conserved": Layer(
            hv.Segments, "Conserved", line_color=palette.CONSERVED, line_width=_WIDTH
        ),
        "nodes": Layer(
            hv.Points, tips={"Node": "name", "Matched to": "partner"}, size=hv.dim("size"),
            fill_color=hv.dim("fill"), line_color="white",
        ),
        "names_a": Layer(hv.Labels, text_align="left", **_TEXT),
        "names_b": Layer(hv.Labels, text_align="right", **_TEXT),
    },
    xaxis=None,
    yaxis=None,
)  # fmt: skip


class Neighbourhoods:
    """Of node `row` of A and node `col` of B, which need not be partners. `col` may be -1.

    Only a `wide` plot has room for the weights as numbers.
    """

    def __init__(self, alignment: Alignment, row: int, col: int, wide: bool = False) -> None:
        problem, mate = alignment.problem, alignment.mate
        self._graphs, self._mate, self._hubs = (problem.a, problem.b), mate, (row, col)
        self._wide = wide
        near_a = _heaviest_first(problem.a, row)
        near_b = _heaviest_first(problem.b, col) if col >= 0 else near_a[:0]
        rows, cols = np.full(len(near_a), row), np.full(len(near_a), col)
        shared = np.zeros(len(near_a), bool)
        if col >= 0:
            shared = Worth.of(problem).between(rows, cols, near_a, mate[near_a]) > 0
        self.conserved, self.only_a = near_a[shared], near_a[~shared]
        self.only_b = near_b[~np.isin(near_b, mate[self.conserved])]

        others = max(len(self.only_a), len(self.only_b))
        self._shared_rows = min(len(self.conserved), max(ROWS - others, 2 * ROWS // 3))
        self._other_rows = min(others, ROWS - self._shared_rows)
        self._nodes: list[tuple[float, float, int, int]] = []
        self._picture = self._draw()

    def picture(self) -> Picture:
        return self._picture

    def pair_at(self, x: float, y: float) -> tuple[int, int] | None:
        """The pair of the neighbour on the clicked line."""
        for node_x, node_y, side, node in self._nodes:
            if abs(node_x) == _RIM and node_x * x > 0 and abs(node_y - y) <= 0.5:
                row = node if side == 0 else self._partner(1, node)
                return None if row < 0 else (row, int(self._mate[row]))
        return None

    def _draw(self) -> Picture:
        top = (self._shared_rows + self._other_rows - 1) / 2
        spokes: dict[str, list[tuple[float, ...]]] = {"conserved": [], "only_a": [], "only_b": []}
        layers: dict[str, Columns] = {}
        fills = []
        for side, sign in enumerate((-1, 1)):
            if self._hubs[side] < 0:
                continue
            self._nodes.append((sign * _HUB, 0.0, side, self._hubs[side]))
            fills.append(palette.SELECTED)
            only, own = ("only_a", "only_b")[side], (palette.ONLY_A, palette.ONLY_B)[side]
            shared = self._mate[self.conserved] if side else self.conserved
            groups = (
                ("conserved", shared, self._shared_rows, top, palette.CONSERVED),
                (only, getattr(self, only), self._other_rows, top - self._shared_rows, own),
            )
            labels, graph = [], self._graphs[side]
            near = np.r_[shared, getattr(self, only)]
            heaviest = np.nanmax(np.abs(_weights(graph, self._hubs[side], near)), initial=0)
            for kind, nodes, room, first, colour in groups:
                named = len(nodes) if len(nodes) <= room else room - 1
                for place, node in enumerate(nodes[:room].tolist()):
                    y = first - place
                    weights, width = _weights(graph, self._hubs[side], np.array([node]))[:, 0], 1.2
                    if place < named:
                        if graph.weights is not None and heaviest:
                            width = 0.6 + 2.6 * np.nanmax(np.abs(weights), initial=0) / heaviest
                        self._nodes.append((sign * _RIM, y, side, node))
                        fills.append(colour)
                        text, ink = self._text(side, node, weights), palette.INK
                    else:
                        text, ink = f"{len(nodes) - named:,} more", palette.MUTED
                    spokes[kind].append((sign * _HUB, 0, sign * _RIM, y, width))
                    labels.append((sign * (_RIM - _GAP), y, f" {text} ", ink))
            layers["names_" + "ab"[side]] = columns_of(("x", "y", "text", "ink"), labels)

        for kind, lines in spokes.items():
            layers[kind] = columns_of(("x0", "y0", "x1", "y1", "width"), lines)
        ties = [(-_RIM, top - place, _RIM, top - place) for place in range(self._shared_rows)]
        layers["ties"] = columns_of(("x0", "y0", "x1", "y1"), ties)
        nodes_shown = [
            (x, y, 14 if abs(x) == _HUB else 8, fill, *self._described(side, node))
            for (x, y, side, node), fill in zip(self._nodes, fills, strict=True)
        ]
        layers["nodes"] = columns_of(("x", "y", "size", "fill", "name", "partner"), nodes_shown)
        reach = max(top, 2.5) + 0.5
        return Picture(layers, Window(-1.08, 1.08, -reach, reach))

    def _text(self, side: int, node: int, weights: Array) -> str:
        """The edge's arrow and weight, and then the neighbour. B's side is the mirror image."""
        graph, words = self._graphs[side], []
        ways = ~np.isnan(weights)
        if graph.directed:
            words.append("↔" if ways.all() else "→←"[int(ways[0]) == side])
        if graph.weights is not None and self._wide:
            each_way = weights[ways] if graph.directed else weights[:1]
            words.append("×" + "/".join(f"{weight:.3g}" for weight in each_way))
        room = max((32 if self._wide else 13) - sum(len(word) + 1 for word in words), 6)
        words.append(shortened(titles(graph)[node], room))
        return ("  " if self._wide else " ").join(words[:: -1 if side else 1])

    def _partner(self, side: int, node: int) -> int:
        return int(next(iter(np.flatnonzero(self._mate == node)), -1) if side else self._mate[node])

    def _described(self, side: int, node: int) -> tuple[str, str]:
        partner = self._partner(side, node)
        other = "nothing" if partner < 0 else str(caption(self._graphs[1 - side], partner))
        return str(caption(self._graphs[side], node)), other


def _weights(graph: Graph, hub: int, nodes: Array) -> Array:
    """A row for the edges out of `hub` and one for those into it. NaN where there is none."""
    hubs = np.full(len(nodes), hub)
    places = np.array([graph.adjacency.find(hubs, nodes), graph.adjacency.find(nodes, hubs)])
    weights = 1.0 if graph.weights is None else np.nan_to_num(graph.weights[places], nan=1)
    return np.where(places < 0, np.nan, weights)


def _heaviest_first(graph: Graph, hub: int) -> Array:
    nodes = graph.undirected().adjacency.row(hub)
    return nodes[np.argsort(-np.nansum(_weights(graph, hub, nodes), axis=0), kind="stable")]
