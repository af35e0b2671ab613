"""Each edge's weight in A against its weight in B, with the edges that change most named."""

from collections.abc import Callable

import holoviews as hv
import numpy as np
import pandas as pd

from ..api.alignment import Alignment
from ..errors import InputError
from ..model.arrays import Array
from ..model.problem import Problem
from . import palette, raster
from .chart import Axis, Chart, Columns, Key, Layer, Picture, Window, image
from .edges import edge_names, edges_of, of_type
from .figure import ONE_AND_A_HALF_COLUMNS, Figure
from .formatting import brief

NAMED_EDGES = 8
MAX_POINTS = 3000
"""More distinct points than this in view are rasterised."""
BINS = 160

_KINDS = {
    "": ("both", "In both", palette.CONSERVED, "circle"),
    "A": ("only_a", "Only in A", palette.ONLY_A, "square"),
    "B": ("only_b", "Only in B", palette.ONLY_B, "triangle"),
}
_TIPS = {"Edge": "name", "Weight in A": "a", "Weight in B": "b"}
# A letter and a line of a label, as shares of the smallest plot that it must fit.
_LETTER, _LINE = 1 / 84, 1 / 19

CHART = Chart(
    {
        "density": Layer(
            hv.Image, clim=(0, 17),
            cmap=[palette.CLEAR, *palette.ramp([palette.FAINT, palette.CONSERVED], 16)],
        ),
        "ratio": Layer(hv.Curve, "Ratio", color=palette.FAINT, line_dash="dashed", line_width=1.2),
        **{
            name: Layer(
                hv.Points, label, _TIPS, size=hv.dim("size"), marker=marker, fill_color=colour,
                fill_alpha=0.8, line_color="white", line_width=0.5,
            )
            for name, label, colour, marker in _KINDS.values()
        },
        "leaders": Layer(hv.Segments, line_color=palette.MUTED, line_width=0.7),
        "names": Layer(
            hv.Labels, text_font_size="11px", text_color=palette.INK,
            background_fill_color="white", background_fill_alpha=0.85,
        ),
        "selected": Layer(
            hv.Points, size=15, fill_alpha=0, line_color=palette.SELECTED, line_width=1.5
        ),
    },
    zoom=True, show_grid=True,
)  # fmt: skip


def lacks(problem: Problem) -> str | None:
    if problem.a.weights is None or problem.b.weights is None:
        return "There are no weights to compare. Give both networks a column of weights."
    return None


class Weights:
    """The change of an edge is (q - p) / sqrt(|p| + |q|), for its shares p and q of each side's
    total weight. For counts, that is close to a binomial test's z, so neither the
    growth of a whole network nor the noise of small counts heads the list.
    """

    def __init__(self, alignment: Alignment, type: str | None = None) -> None:
        if reason := lacks(alignment.problem):
            raise InputError(reason)
        self.alignment, self.type, edges = alignment, type, edges_of(alignment, type)
        a, b = edges[["a_weight", "b_weight"]].to_numpy().T
        totals = np.abs(a).sum() or 1.0, np.abs(b).sum() or 1.0
        self.ratio = totals[1] / totals[0]
        p, q = a / totals[0], b / totals[1]
        change = (q - p) / np.sqrt(np.abs(p) + np.abs(q)).clip(1e-300)
        (to_x, self._x_ticks), (to_y, self._y_ticks) = _scale(a), _scale(b)
        edges = edges.assign(x=to_x(a), y=to_y(b), change=change)
        if "probability" in alignment.shown_pairs:
            chances = alignment.shown_pairs["probability"]
            source, target = (chances[edges[end]].to_numpy() for end in ("source", "target"))
            edges["probability"] = source * target
        self.edges = edges = edges.iloc[np.argsort(-np.abs(change), kind="stable")]
        low, high = np.sort(edges[["source", "target"]].to_numpy().T, axis=0)
        alike = edges.filter(["type", "a_weight", "b_weight"]).assign(low=low, high=high)
        self.changed = edges.assign(both_ways=alike.duplicated(keep=False))[~alike.duplicated()]
        """The most changed first. An edge that is the same both ways is listed once."""
        line = np.linspace(0, 1, 100) ** 3 * (a.max() - min(a.min(), 0)) + min(a.min(), 0)
        self._line = {"x": to_x(line), "y": to_y(line * self.ratio)}
        self.extent = Window(-5, 105, -6, 106)

    def names(self, edges: pd.DataFrame, limit: int = 60) -> list[str]:
        """As in A."""
        graph, both_ways = self.alignment.problem.a, edges.get("both_ways", False)
        return edge_names(graph, edges["source"], edges["target"], limit, both_ways)

    def figure(self, panels: str = "all", window: Window | None = None) -> Figure:
        shown = window or self.extent
        edges = self.edges[shown.holds(self.edges["x"], self.edges["y"])]
        alike = edges.groupby(["only_in", "x", "y"], sort=False)["change"].transform("size")
        points = edges.assign(count=alike).drop_duplicates(["only_in", "x", "y"])
        layers: dict[str, Columns] = {"ratio": self._line}
        if len(points) > MAX_POINTS:
            layers["density"] = _density(edges, shown)
            points = points[: MAX_POINTS // 10]
        keys = []
        for side, (name, label, _, _) in _KINDS.items():
            layers[name] = self._points(points[points["only_in"] == side])
            keys.append(Key(f"{label}: {(self.edges['only_in'] == side).sum():,}", name))
        keys.append(Key(f"B = {brief(self.ratio)} × A, as overall", "ratio"))
        named = self.changed[shown.holds(self.changed["x"], self.changed["y"])][:NAMED_EDGES]
        named = named[named["change"].abs() > 1e-12]
        layers |= _labels(named, self.names(named, 14), points[:500], shown)
        x, y = Axis("Weight in A", self._x_ticks), Axis("Weight in B", self._y_ticks)
        title = f"The weight of each edge between pairs{of_type(self.type)}"
        picture = Picture(layers, self.extent, x, y, legend=keys)
        return Figure.of(title, CHART, picture, window, ONE_AND_A_HALF_COLUMNS, 0.75)

    def selection(self, panel: str, row: int) -> Columns | None:
        """The edges of a pair."""
        own = self.edges[(self.edges["source"] == row) | (self.edges["target"] == row)]
        return {name: own[name].to_numpy()[:MAX_POINTS] for name in ("x", "y")}

    def row_at(self, panel: str, x: float, y: float, window: Window) -> int | None:
        found = window.nearest(self.edges["x"].to_numpy(), self.edges["y"].to_numpy(), (x, y), 0.03)
        return None if found is None else int(self.edges["source"].iloc[found])

    def _points(self, points: pd.DataFrame) -> Columns:
        """Edges with the same two weights share a point, which is larger for it."""
        names = zip(self.names(points), points["count"], strict=True)
        return {
            "x": points["x"].to_numpy(), "y": points["y"].to_numpy(),
            "size": np.minimum(5 + 2 * np.log(points["count"].to_numpy()), 16),
            "name": [name + f" and {count - 1:,} more" * (count > 1) for name, count in names],
            **{side: [f"{each:g}" for each in points[f"{side}_weight"]] for side in "ab"},
        }  # fmt: skip


def _scale(weights: Array) -> tuple[Callable[[Array], Array], dict[float, str]]:
    """From weights to 0 to 100, and ticks. It is logarithmic away from 0, as weights are skewed."""
    sizes = np.abs(weights[weights != 0])
    unit = float(np.median(sizes)) if len(sizes) else 1.0
    low, high = np.arcsinh(np.array([weights.min(initial=0), weights.max(initial=0)]) / unit)

    def place(values: Array) -> Array:
        return 100 * (np.arcsinh(values / unit) - low) / (high - low or 1)

    first = int(np.floor(np.log10(unit)))
    first -= 0 if (weights == weights.round()).all() and not first else 1
    rounded = [
        sign * m * 10.0**p for m in (1, 5, 2) for p in range(first, first + 14) for sign in (1, -1)
    ]
    ticks: dict[float, str] = {}
    for value in (0.0, *rounded):
        at = float(place(np.array(value)))
        if -2 <= at <= 104 and all(abs(at - other) > 7 for other in ticks):
            ticks[at] = brief(value)
    return place, ticks


def _density(edges: pd.DataFrame, window: Window) -> Columns:
    points = raster.points_frame(edges["x"], edges["y"], np.ones(len(edges)))
    counts = np.nan_to_num(raster.totals(points, window, BINS, BINS))
    return image(np.ceil(16 * np.log1p(counts) / np.log1p(counts.max())).astype(np.uint8), window)


def _labels(
    named: pd.DataFrame, texts: list[str], points: pd.DataFrame, window: Window
) -> dict[str, Columns]:
    """Each goes near its point, where it covers no other label and the fewest points."""
    corner, size = np.array([window.left, window.bottom]), np.array([window.width, window.height])
    spots, others = ((each[["x", "y"]].to_numpy() - corner) / size for each in (named, points))
    steps = np.array([(x, y) for x in (1, -1, 0) for y in range(-6, 7) if x or y])
    centres, halves, leaders, kept = np.zeros((0, 2)), np.zeros((0, 2)), [], []
    for spot, text in zip(spots, texts, strict=True):
        half = np.array([len(text) * _LETTER, _LINE]) / 2
        places = spot + steps * (half[0] + 0.025, 0.8 * _LINE)
        is_free = ((places > half) & (places < 1 - half)).all(axis=1)
        is_free &= ~(np.abs(places[:, None] - centres) < half + halves).all(axis=2).any(axis=1)
        covered = (np.abs(places[:, None] - others) < half + 0.01).all(axis=2).sum(axis=1)
        if is_free.any():
            best = places[np.where(is_free, 3 * covered + np.abs(steps[:, 1]), np.inf).argmin()]
            centres, halves = np.r_[centres, [best]], np.r_[halves, [half]]
            leaders.append(np.r_[spot, spot.clip(best - half * (0.8, 1), best + half * (0.8, 1))])
            kept.append(text)
    x, y = (centres * size + corner).T
    ends = (np.reshape(leaders, (-1, 2, 2)) * size + corner).reshape(-1, 4).T
    return {
        "names": {"x": x, "y": y, "text": kept},
        "leaders": dict(zip(("x0", "y0", "x1", "y1"), ends, strict=True)),
    }
