"""The edges summed by a category of their ends, and which categories are paired with which."""

import numpy as np

from ..api.alignment import Alignment
from ..errors import InputError
from ..model.arrays import Array, invert
from ..model.problem import Problem
from . import grid
from .categories import categories_of, category_headings, category_of_pairs, numbered
from .chart import Columns, Picture, Window, shortened
from .edges import edges_of, of_type
from .figure import ONE_COLUMN, TWO_COLUMNS, Figure, Subplot
from .formatting import require_choice

MAX_CATEGORIES = 20
TITLES = {"a": "Network A", "b": "Network B", "difference": "B minus A", "paired": "Pairs"}
CHARTS = dict.fromkeys(TITLES, grid.AMOUNTS) | {"difference": grid.DIFFERENCES}


def lacks(problem: Problem) -> str | None:
    if category_headings(problem):
        return None
    return "No attribute divides the nodes into types. Give a node table with such a column."


def has_both_sides(problem: Problem) -> bool:
    return bool(categories_of(problem.a) and categories_of(problem.b))


class TypeSums:
    """A pair has the category of its node of A, unless only B has the column."""

    def __init__(
        self, alignment: Alignment, by: str | None = None, type: str | None = None,
        shares: bool = False,
    ) -> None:  # fmt: skip
        problem, mate = alignment.problem, alignment.mate
        if reason := lacks(problem):
            raise InputError(reason)
        self.alignment, self.type, self.shares = alignment, type, shares
        self.by = by or category_headings(problem)[0]
        require_choice("category", self.by, category_headings(problem))
        edges, rows = edges_of(alignment, type), np.flatnonzero(mate >= 0)
        self.names, kinds = numbered(category_of_pairs(alignment, rows, self.by), MAX_CATEGORIES)
        self._rows, self._place = rows, invert(rows.astype(np.int32), len(mate))
        self._edges, self._kinds = edges, kinds
        self._ends = kinds[self._place[edges[["source", "target"]].to_numpy().T]]
        self.sums = {side: self._summed(edges[f"{side}_weight"].to_numpy()) for side in "ab"}
        self.sums["difference"] = self.sums["b"] - self.sums["a"]

        self.panels = [name for name in TITLES if name != "paired" or has_both_sides(problem)]
        self._sides = []
        """For each network: its column, the categories, and that of each pair."""
        for graph, nodes in ((problem.a, rows), (problem.b, mate[rows])):
            if columns := categories_of(graph):
                heading = self.by if self.by in columns else next(iter(columns))
                self._sides.append((heading, *numbered(columns[heading][nodes], MAX_CATEGORIES)))

    def figure(self, panels: str = "all", window: None = None) -> Figure:
        require_choice("choice of panels", panels, ["all", *self.panels])
        by = shortened(self.by, 30)
        title = f"Edges between pairs{of_type(self.type)}, summed by {by}"
        if panels != "all":
            title = f"Pairs by {by}" if panels == "paired" else f"{title}: {TITLES[panels]}"
            subplot = Subplot(CHARTS[panels], self._picture(panels))
            return Figure(title, {panels: subplot}, ONE_COLUMN, 0.92, is_square=True)
        subplots = {n: Subplot(CHARTS[n], self._picture(n), TITLES[n]) for n in self.panels}
        return Figure(title, subplots, TWO_COLUMNS, 0.86, 2, is_square=True)

    def selection(self, panel: str, row: int) -> Columns | None:
        """The row of a pair's category, or among the pairs its own cell."""
        if (at := self._place[row]) < 0:
            return None
        kind, left, right = int(self._kinds[at]), 0, len(self.names)
        if panel == "paired":
            kind, left = (int(kinds[at]) for _, _, kinds in self._sides)
            right = left + 1
        return {"left": [left], "right": [right], "bottom": [-kind - 1], "top": [-kind]}

    def row_at(self, panel: str, x: float, y: float, window: Window) -> int | None:
        """A pair in the clicked cell: the source of the edge that adds most to it."""
        cell = int(np.floor(-y)), int(np.floor(x))
        if panel == "paired":
            found = self._rows[(self._sides[0][2] == cell[0]) & (self._sides[1][2] == cell[1])]
            return int(found[0]) if len(found) else None
        a, b = self._edges[["a_weight", "b_weight"]].to_numpy().T
        sizes = np.abs({"a": a, "b": b}.get(panel, b - a))
        for way, end in ((1, "source"), (-1, "target"))[: 2 - self.alignment.problem.directed]:
            if (inside := (cell == self._ends[::way].T).all(axis=1)).any():
                return int(self._edges[end].to_numpy()[inside][sizes[inside].argmax()])
        return None

    def _summed(self, weights: Array) -> Array:
        sums = np.zeros((len(self.names),) * 2)
        np.add.at(sums, tuple(self._ends), weights)
        if not self.alignment.problem.directed:
            sums += sums.T - np.diag(sums.diagonal())
        return sums * 100 / (np.abs(weights).sum() or 1) if self.shares else sums

    def _picture(self, panel: str) -> Picture:
        by, problem = shortened(self.by, 30), self.alignment.problem
        if panel == "paired":
            (own, rows, in_a), (other, cols, in_b) = self._sides
            counts = np.zeros((len(rows), len(cols)))
            np.add.at(counts, (in_a, in_b), 1)
            labels = f"{shortened(own, 30)} in A", f"{shortened(other, 30)} in B"
            return grid.picture(counts, (labels[0], rows), (labels[1], cols), "Pairs")
        unit = "Edges" if problem.a.weights is None and problem.b.weights is None else "Weight"
        unit = f"% of all {unit.lower()}" if self.shares else unit
        words = (f"From {by}", f"To {by}") if problem.directed else (by, by)
        sides = (words[0], self.names), (words[1], self.names)
        if panel == "difference":
            return grid.picture(self.sums[panel], *sides, f"{unit}, B minus A", signed=True)
        top = max(float(np.abs(self.sums[side]).max()) for side in "ab")
        return grid.picture(self.sums[panel], *sides, unit, top)
