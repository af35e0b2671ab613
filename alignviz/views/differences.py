"""Where the two networks differ: in all, and at the most rewired pairs."""

import holoviews as hv
import numpy as np

from ..api.alignment import Alignment
from ..api.differences import compared_edges
from ..model.arrays import Array, invert
from . import palette
from .chart import Axis, Chart, Columns, Layer, Picture, Window, shortened
from .naming import titles

PAIRS_DRAWN = 8

_KINDS = {
    "only_a": ("Only in A", palette.ONLY_A),
    "conserved": ("In both", palette.BOTH),
    "only_b": ("Only in B", palette.ONLY_B),
}
_TIPS = {"Of": "of", "Count": "count"}
_FIRST_PAIR = 3
"""The line of the first pair: below the two totals and a heading."""

CHART = Chart(
    {
        **{
            kind: Layer(hv.Rectangles, legend, _TIPS, fill_color=colour, line_color="white")
            for kind, (legend, colour) in _KINDS.items()
        },
        "counts": Layer(hv.Labels, text_font_size="11px", text_color=palette.INK),
        "heading": Layer(
            hv.Labels, text_font_size="11px", text_color=palette.MUTED, text_align="left"
        ),
    },
    xaxis=None,
)


class Differences:
    """Nodes are given by number, and a pair by its node of A."""

    def __init__(self, alignment: Alignment) -> None:
        self.alignment, self.rewired = alignment, alignment.rewired()
        edges = compared_edges(alignment)
        counts = [int((edges["only_in"] == side).sum()) for side in ("A", "", "B")]
        self.edges = edges.query("only_in != ''").sort_values(
            "weight", ascending=False, kind="stable"
        )
        """The one-sided among `compared_edges`, the heaviest first."""

        a, b, mate = alignment.problem.a, alignment.problem.b, alignment.mate
        lone = np.flatnonzero(mate < 0), np.flatnonzero(invert(mate, b.n_nodes) < 0)
        degrees = np.r_[a.undirected().degrees[lone[0]], b.undirected().degrees[lone[1]]]
        rows = np.c_[np.repeat([0, 1], [len(side) for side in lone]), np.r_[lone], degrees]
        self.unmatched = rows[np.argsort(-degrees, kind="stable")]
        """Rows of the side, the node and its degree, the best connected first."""
        self._totals = np.array([[len(lone[0]), alignment.metrics.matched, len(lone[1])], counts])

    def picture(self) -> Picture:
        """A bar in three parts for each. The totals fill the width; the pairs share one scale."""
        top = self.rewired[:PAIRS_DRAWN]
        counts = np.r_[self._totals, top[list(_KINDS)].to_numpy(int)]
        scale = counts.sum(axis=1)
        scale[2:] = scale[2:].max(initial=1)
        widths = counts / np.maximum(scale, 1)[:, None]
        right = widths.cumsum(axis=1)
        y: Array = -np.r_[0.0, 1, _FIRST_PAIR + np.arange(len(top))]
        names = ["Nodes", "Edges between pairs", *titles(self.alignment.problem.a)[top.index]]
        layers: dict[str, Columns] = {
            kind: {
                "left": right[:, part] - widths[:, part], "right": right[:, part],
                "bottom": y - 0.42, "top": y + 0.42, "of": names, "count": counts[:, part],
            }
            for part, kind in enumerate(_KINDS)
        }  # fmt: skip
        texts = np.array([[f"{count:,}" for count in line] for line in counts.tolist()])
        fits = widths > 0.017 * np.char.str_len(texts) + 0.005
        layers["counts"] = {
            "x": (right - widths / 2)[fits], "y": np.repeat(y, 3)[fits.ravel()],
            "text": texts[fits].tolist(),
        }  # fmt: skip
        if len(top):
            layers["heading"] = {
                "x": [0],
                "y": [-2.15],
                "text": ["Most rewired pairs"],
            }
        ticks = {float(at): shortened(name, 24) for at, name in zip(y, names, strict=True)}
        extent = Window(0, 1, 0.4 - _FIRST_PAIR - PAIRS_DRAWN, 0.6)
        return Picture(layers, extent, y=Axis("", ticks))

    def row_at(self, y: float) -> int | None:
        """The pair on the clicked line."""
        place = round(-y) - _FIRST_PAIR
        drawn = self.rewired.index[:PAIRS_DRAWN]
        return int(drawn[place]) if 0 <= place < len(drawn) else None
