"""The conserved modules, each drawn as a ring of named pairs under its p-value and terms."""

from copy import copy
from dataclasses import replace

import holoviews as hv
import numpy as np
import pandas as pd

from ..api.alignment import Alignment
from ..api.findings.annotation import annotation_of, usual_heading
from ..api.findings.modules import SIGNIFICANT
from ..errors import InputError
from ..model.arrays import Array
from ..workspace.snapshot import Snapshot
from . import palette
from .chart import Chart, Columns, Key, Layer, Picture, Window, shortened
from .components import DRAWING, Drawing
from .figure import ONE_AND_A_HALF_COLUMNS, TWO_COLUMNS, Figure, Subplot
from .formatting import counted
from .naming import folded, titles

MOST_DRAWN = 6
LARGEST_RING = 20
"""A module of more pairs has no room for all its names, and is laid out as a component is."""

CHART = Chart(
    {
        **DRAWING.layers,
        "notes": Layer(hv.Labels, text_font_size="11px", text_color=palette.MUTED),
        **{
            f"names_{side}": Layer(
                hv.Labels, text_font_size="11px", text_color=palette.INK, text_align=align
            )
            for side, align in (("left", "right"), ("right", "left"))
        },
    },
    zoom=True, xaxis=None, yaxis=None,
)  # fmt: skip


def lacks(state: Snapshot) -> str | None:
    result = state.alignment(state.current)
    has_none = result is None or not result.metrics.conserved_edges
    return "No edge is conserved, so there are no modules." if has_none else None


def p_text(p_value: float) -> str:
    if p_value < 1e-99:
        return "< 1e-99"
    return f"{p_value:.1e}" if p_value < 0.001 else f"{p_value:.2g}"


class ModuleDrawing(Drawing):
    def __init__(self, alignment: Alignment, module: int) -> None:
        super().__init__(alignment, np.flatnonzero(alignment.module_of == module - 1))
        size = len(self.nodes)
        self.is_ring = size <= LARGEST_RING
        if self.is_ring:
            # Neighbours stay together, and each side's names are evenly spaced down the page.
            order = np.argsort(np.arctan2(*(self.points - self.points.mean(axis=0)).T))
            self.points = np.empty((size, 2))
            for side, places in zip((-1, 1), np.array_split(order, 2), strict=True):
                y = -side * ((2 * np.arange(len(places)) + 1) / len(places) - 1)
                self.points[places] = np.c_[side * np.sqrt(1 - y**2), 1.15 * y]
            self.extent = Window(-3.3, 3.3, -1.25, 1.25)

    def named(self, window: Window | None = None, is_small: bool = False) -> Picture:
        """A small picture has room for names only around a ring."""
        layers = dict(self.picture(window).layers)
        if self.is_ring:
            del layers["names"]
            texts = np.array(pair_names(self.alignment, self.nodes, 15 if is_small else 28), object)
            for name, side in (("names_left", -1), ("names_right", 1)):
                places = np.sign(self.points[:, 0]) == side
                x, y = self.points[places].T
                layers[name] = {"x": x + 0.17 * side, "y": y, "text": texts[places].tolist()}
        elif is_small:
            del layers["names"]
            for name in ("pairs", "pinned"):
                layers[name] = {**layers[name], "size": layers[name]["size"] / 2}
        kinds = [kind for kind, ends in self.edges.items() if len(ends)][::-1]
        kinds += ["pinned"] * bool(len(layers["pinned"]["x"]))
        return Picture(layers, self.extent, legend=[Key(CHART.layers[k].legend, k) for k in kinds])


def pair_names(alignment: Alignment, rows: Array, limit: int) -> list[str]:
    """A name that both nodes have stands once."""
    a, b = titles(alignment.problem.a)[rows], titles(alignment.problem.b)[alignment.mate[rows]]
    return [
        shortened(own if folded(own) == folded(other) else f"{own} · {other}", limit)
        for own, other in zip(a, b, strict=True)
    ]


class Modules:
    """Modules are numbered from 1, as in `Alignment.modules`."""

    p_text = staticmethod(p_text)

    def __init__(self, alignment: Alignment, column: str | None = None) -> None:
        self.alignment, self.table = alignment, alignment.modules(column)
        self.passed = int((self.table["p_value"] <= SIGNIFICANT).sum())
        self.annotation, self._terms = None, {}
        if column is not None or usual_heading(alignment) is not None:
            self.annotation = annotation_of(alignment, column)
            self._terms = dict(list(alignment.terms(column).groupby("module")))
        self.module = int(self.table["module"].iloc[0])
        """The one that `figure` draws."""
        self._drawings: dict[int, ModuleDrawing] = {}

    @property
    def summary(self) -> str:
        count = counted(len(self.table), "module")
        if not self.passed:
            return f"None of {count} can be told from what a search finds by chance."
        return f"{self.passed:,} of {count} {'is' if self.passed == 1 else 'are'} beyond chance."

    def showing(self, module: int) -> "Modules":
        if not 1 <= module <= len(self.table):
            raise InputError(f"There is no module {module}. Choose from 1 to {len(self.table)}.")
        other = copy(self)
        other.module = module
        return other

    def terms(self, module: int) -> pd.DataFrame:
        return self._terms.get(module, pd.DataFrame())

    def members(self, module: int, count: int = 8) -> list[str]:
        """Its best-connected pairs."""
        pairs = self.alignment.shown_pairs
        own = pairs["conserved"][self.alignment.module_of[pairs.index] == module - 1]
        return pair_names(self.alignment, own.nlargest(count).index.to_numpy(), 40)

    def figure(self, panels: str = "all", window: Window | None = None) -> Figure:
        title = ". ".join(self._lines(self.module)[:2])
        picture = self._drawing(self.module).named(window)
        return Figure.of(title, CHART, picture, window, ONE_AND_A_HALF_COLUMNS, 0.6)

    def subplot(self, module: int) -> Subplot:
        """Small, with its strongest terms below it."""
        (title, *notes), drawing = self._lines(module), self._drawing(module)
        if not drawing.is_ring:
            notes = [shortened(f"Around {', '.join(self.members(module, 3))}", 46), *notes][:2]
        extent, line = drawing.extent, drawing.extent.height / 10
        x, y = (extent.left + extent.right) / 2, extent.bottom - line * np.array([0.6, 1.6])
        layers = {
            **(picture := drawing.named(is_small=True)).layers,
            "notes": {"x": [x] * len(notes), "y": y[: len(notes)], "text": notes},
        }
        extent = extent._replace(bottom=extent.bottom - 2.4 * line)
        return Subplot(CHART, replace(picture, layers=layers, extent=extent), title)

    def overview(self) -> Figure:
        """The most significant modules, and one that does not pass only if none does."""
        modules = self.table["module"][: min(self.passed or MOST_DRAWN, MOST_DRAWN)].tolist()
        subplots = {str(module): self.subplot(module) for module in modules}
        columns, title = min(len(modules), 3), f"{self.summary} Each dot is a pair, named A · B."
        rows, width = -(-len(modules) // columns), max(TWO_COLUMNS * columns // 3, 89)
        return Figure(title, subplots, width, (0.78 * rows + 0.2) / columns, columns)

    def selection(self, panel: str, row: int) -> Columns | None:
        return self._drawing(self.module).selection((row, -1))["selected"]

    def row_at(self, panel: str, x: float, y: float, window: Window) -> int | None:
        return self._drawing(self.module).node_at(x, y, window)

    def _drawing(self, module: int) -> ModuleDrawing:
        if module not in self._drawings:
            self._drawings[module] = ModuleDrawing(self.alignment, module)
        return self._drawings[module]

    def _lines(self, module: int) -> list[str]:
        p_value = p_text(self.alignment.module_p_values[module - 1])
        size = counted(len(self._drawing(module).nodes), "pair")
        lines = [f"Module {module}: {size}, p {'= ' * (p_value[0] != '<')}{p_value}"]
        for term in self.terms(module)[:2].itertuples():
            lines.append(f"{shortened(term.term, 26)} in {term.pairs} of {term.module_pairs} pairs")
        return lines
