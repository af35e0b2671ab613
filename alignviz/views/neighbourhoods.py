"""A pair's two neighbourhoods, side by side: A's on the left, B's on the right.

Neighbours share a row if they are matched to each other and the pair conserves an edge with them.
"""

import holoviews as hv
import numpy as np

from ..api.alignment import Alignment
from ..objective.worth import Worth
from . import palette
from .chart import Chart, Columns, Layer, Picture, Window, segments, shortened

ROWS = 9

_HUB, _RIM, _GAP = 1.0, 0.76, 0.045
_TEXT = {"text_font_size": "11px", "text_color": hv.dim("ink")}

CHART = Chart(
    {
        "only_a": Layer(hv.Segments, "Only in A", line_color=palette.ONLY_A, line_dash="6 3"),
        "only_b": Layer(hv.Segments, "Only in B", line_color=palette.ONLY_B, line_dash="2 2"),
        "conserved": Layer(hv.Segments, "Conserved", line_color=palette.CONSERVED, line_width=1.3),
        "nodes": Layer(
            hv.Points, tips={"Node": "name", "Matched to": "partner"}, size=hv.dim("size"),
            fill_color=hv.dim("fill"), line_color="white",
        ),
        "names_a": Layer(hv.Labels, text_align="left", **_TEXT),
        "names_b": Layer(hv.Labels, text_align="right", **_TEXT),
        "ties": Layer(hv.Segments, line_color=palette.CONSERVED, line_width=1.3),
    },
    xaxis=None,
    yaxis=None,
)  # fmt: skip


class Neighbourhoods:
    """Of node `row` of A and node `col` of B, which need not be partners. `col` may be -1."""

    def __init__(self, alignment: Alignment, row: int, col: int) -> None:
        problem, mate = alignment.problem, alignment.mate
        self._graphs, self._mate, self._hubs = (problem.a, problem.b), mate, (row, col)
        near_a = problem.a.undirected().adjacency.row(row)
        near_b = problem.b.undirected().adjacency.row(col) if col >= 0 else near_a[:0]
        rows, cols = np.full(len(near_a), row), np.full(len(near_a), col)
        shared = np.zeros(len(near_a), bool)
        if col >= 0:
            shared = Worth.of(problem).between(rows, cols, near_a, mate[near_a]) > 0
        self.conserved, self.only_a = near_a[shared], near_a[~shared]
        self.only_b = np.setdiff1d(near_b, mate[self.conserved])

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
            labels = []
            for kind, nodes, room, first, colour in groups:
                named = len(nodes) if len(nodes) <= room else room - 1
                for place, node in enumerate(nodes[:room].tolist()):
                    y = first - place
                    spokes[kind].append((sign * _HUB, 0, sign * _RIM, y))
                    if place < named:
                        self._nodes.append((sign * _RIM, y, side, node))
                        fills.append(colour)
                        text, ink = shortened(self._graphs[side].labels[node], 12), palette.INK
                    else:
                        text, ink = f"{len(nodes) - named:,} more", palette.MUTED
                    labels.append((sign * (_RIM - _GAP), y, text, ink))
            layers["names_" + "ab"[side]] = _columns(("x", "y", "text", "ink"), labels)

        for kind, lines in spokes.items():
            layers[kind] = segments(*np.hsplit(np.reshape(lines, (-1, 4)), 2))
        ties = [(-_GAP, top - place, _GAP, top - place) for place in range(self._shared_rows)]
        layers["ties"] = _columns(("x0", "y0", "x1", "y1"), ties)
        nodes_shown = [
            (x, y, 14 if abs(x) == _HUB else 8, fill, *self._described(side, node))
            for (x, y, side, node), fill in zip(self._nodes, fills, strict=True)
        ]
        layers["nodes"] = _columns(("x", "y", "size", "fill", "name", "partner"), nodes_shown)
        reach = max(top, 2.5) + 0.5
        return Picture(layers, Window(-1.08, 1.08, -reach, reach))

    def _partner(self, side: int, node: int) -> int:
        return int(next(iter(np.flatnonzero(self._mate == node)), -1) if side else self._mate[node])

    def _described(self, side: int, node: int) -> tuple[str, str]:
        partner = self._partner(side, node)
        other = "nothing" if partner < 0 else self._graphs[1 - side].labels[partner]
        return self._graphs[side].labels[node], other


def _columns(names: tuple[str, ...], rows: list) -> Columns:
    return {name: [row[place] for row in rows] for place, name in enumerate(names)}
