"""The alignment graph: all its components by size, and a drawing of one."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np

from ..api.alignment import Alignment
from ..api.layout import Layouts
from ..errors import InputError
from ..model.arrays import Array, invert
from ..model.graph import Graph
from . import palette
from .chart import Axis, Chart, Key, Layer, Picture, Window, pair_label
from .colouring import coloured
from .formatting import counted
from .memo import memoised
from .naming import folded, full_names, titles
from .placed import Placed, drawing_chart

MAX_BARS = 300
_TIPS = {"A": "a", "B": "b", "Conserved edges": "degree"}
_BAR_TIPS = {"Component": "number", "Pairs": "pairs", "Conserved edges": "edges"}

OVERVIEW = Chart(
    {
        "bars": Layer(hv.Rectangles, tips=_BAR_TIPS, fill_color="#a5cbe6", line_color=None),
        "chosen": Layer(hv.Rectangles, fill_color=palette.ACCENT, line_color=None),
    }
)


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


class Drawing(Placed):
    """Some pairs, with the conserved edges among them and those that only one network has."""

    def __init__(
        self, alignment: Alignment, which: int | Array, layouts: Layouts | None = None
    ) -> None:
        """`which` is a component's number, or the pairs' nodes of A in order."""
        self.alignment, count = alignment, alignment.metrics.components
        if isinstance(which, np.ndarray):
            self.nodes, self.title = which.astype(np.int32), "The listed nodes"
        elif 0 <= which < count:
            self.nodes = np.flatnonzero(alignment.component_of == which).astype(np.int32)
            self.title = f"Component {which + 1:,} of {count:,}"
        else:
            remedy = f"Choose from 1 to {count}." if count else "No edge is conserved."
            raise InputError(f"There is no component {which + 1}. {remedy}")
        self.title += f": {counted(len(self.nodes), 'pair')}"
        edges, weights = self._edges()
        pulling = (
            np.vstack([*edges.values()]) if isinstance(which, np.ndarray) else edges["conserved"]
        )
        super().__init__(self.nodes, edges, pulling, layouts, alignment.problem.directed, weights)

    def picture(
        self, window: Window | None = None, pins: Array | None = None, colour: str | None = None
    ) -> Picture:
        """`colour` is one of `colourings`."""
        window, problem = window or self.extent, self.alignment.problem
        pins = problem.constraints.pins if pins is None else pins
        layers, shown = self.layers(window)
        rows, points = self.nodes[shown], layers["pairs"]
        cols = self.alignment.mate[rows]
        names = {"a": full_names(problem.a, rows), "b": full_names(problem.b, cols)}
        looks: dict[str, Any] = {}
        keys = [Key("Pair", "pairs")] * bool(len(rows))
        if colour is not None:
            looks, keys = coloured(self.alignment, self.nodes, shown, colour)
            looks["size"] = 1.2 * points["size"] + 1
        layers["pairs"] = {**points, **names, **looks}
        x, y, size = (points[name][pins[rows] == cols] for name in ("x", "y", "size"))
        layers["pinned"] = {"x": x, "y": y, "size": 1.5 * size + 2}
        both = zip(titles(problem.a)[rows], titles(problem.b)[cols], strict=True)
        texts = [pair_label(a, b, 14) for a, b in both]
        layers["names"] = self.labels(shown, texts, window)
        keys = [*self.keys(DRAWING), *keys, *[Key("Pinned", "pinned")] * bool(len(x))]
        return Picture(layers, self.extent, legend=keys)

    def pair_at(self, x: float, y: float, window: Window) -> tuple[int, int] | None:
        row = self.node_at(x, y, window)
        return None if row is None else (row, int(self.alignment.mate[row]))

    def _edges(self) -> tuple[dict[str, Array], dict[str, Array] | None]:
        """Each kind of edge, as rows of two places in `nodes`, and any weights from 0 to 1."""
        problem, mate = self.alignment.problem, self.alignment.mate
        a, b, own = problem.a, problem.b, (self.nodes, mate[self.nodes])
        in_a = invert(own[0], a.n_nodes)[np.c_[a.edges()]]
        in_b = invert(own[1], b.n_nodes)[np.c_[b.edges()]]
        in_a, in_b = in_a[(in_a >= 0).all(1)], in_b[(in_b >= 0).all(1)]
        also_in_b = b.adjacency.find(*own[1][in_a].T) >= 0
        also_in_a = a.adjacency.find(*own[0][in_b].T) >= 0
        edges = {
            "only_b": in_b[~also_in_a],
            "only_a": in_a[~also_in_b],
            "conserved": in_a[also_in_b],
        }
        # Each side's weights are taken against its heaviest, as their units may differ.
        sides = {
            side: np.nan_to_num(np.abs(graph.weights))
            / (np.nanmax(np.abs(graph.weights), initial=0) or 1)
            for side, graph in enumerate((a, b))
            if graph.weights is not None
        }
        weights = {kind: np.zeros(len(ends)) for kind, ends in edges.items()}
        for side, shares in sides.items():
            for kind in ("conserved", ("only_a", "only_b")[side]):
                places = (a, b)[side].adjacency.find(*own[side][edges[kind]].T)
                weights[kind] += shares[places] / (len(sides) if kind == "conserved" else 1)
        return edges, weights if sides else None


class Listed(NamedTuple):
    """What became of a list of nodes."""

    rows: Array
    """The pairs, by their nodes of A."""
    unmatched: list[str]
    unknown: list[str]

    @property
    def note(self) -> str:
        parts = [
            f"{what}: {', '.join(names[:5])}{f' and {len(names) - 5:,} more' * (len(names) > 5)}."
            for what, names in (("No partner", self.unmatched), ("Not found", self.unknown))
            if names
        ]
        return " ".join(parts)


def listed_pairs(alignment: Alignment, nodes: Iterable[object] | str) -> Listed:
    """By names or labels, of the network that has more of them. Text is taken as it was pasted."""
    problem, mate = alignment.problem, alignment.mate
    known = [_by_text(problem.a), _by_text(problem.b)]
    if isinstance(nodes, str):
        # A name may itself hold commas or spaces, so each is split only while it is unknown.
        parts = [nodes]
        for separator in (r"[\r\n\t]", "[,;]", r"\s"):
            parts = [
                piece.strip()
                for part in parts
                for piece in (
                    [part]
                    if any(folded(part) in each for each in known)
                    else re.split(separator, part)
                )
            ]
        nodes = filter(None, parts)
    names = list(dict.fromkeys(map(str, nodes)))
    found = [
        np.array([by_text.get(name, by_text.get(folded(name), -1)) for name in names], int)
        for by_text in known
    ]
    in_a, in_b = found[0] >= 0, found[1] >= 0
    is_of_b = in_b & (~in_a | (in_b.sum() > in_a.sum()))
    rows = np.where(is_of_b, invert(mate, problem.b.n_nodes)[found[1]], found[0])
    is_paired, texts = (rows >= 0) & (mate[rows] >= 0), np.array(names, object)
    listed = Listed(
        np.unique(rows[is_paired]), [*texts[(in_a | in_b) & ~is_paired]], [*texts[~(in_a | in_b)]]
    )
    if not len(listed.rows):
        remedy = "Give names or labels of A or B."
        raise InputError(f"None of these nodes is in a pair. {remedy} {listed.note}".strip())
    return listed


@memoised
def _by_text(graph: Graph) -> dict[str, int]:
    """Exact names come before folded ones, and those before labels."""
    columns = map(folded, titles(graph)), map(folded, graph.labels), graph.labels
    return {text: node for column in columns for node, text in enumerate(column)}
