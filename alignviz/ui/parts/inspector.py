"""The selected pair: why it is there, what else it could be, and what to do about it."""

import numpy as np

from ...errors import InputError
from ...model.edits import Edit
from ...views.chart import Window
from ...views.dossier import Dossier
from ...views.neighbourhoods import CHART
from ...views.sources import are_pruned
from ..desk import Desk, Part
from ..plot import Plot
from ..surface import render


class Inspector(Part):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.plot = Plot(desk, "neighbourhoods", CHART, self._tapped)
        self._dossier: Dossier | None = None
        self._workspace = desk.workspace
        self._show_split = False

    def render(self) -> str:
        desk, result, pair = self.desk, self.desk.result, self.desk.selected
        if desk.workspace is not self._workspace:
            self._workspace, self._dossier = desk.workspace, None
        if result is None or pair is None:
            return render("inspector", dossier=None)
        ready = desk.background.value("dossier", (result, pair), lambda: Dossier(result, *pair))
        dossier = self._dossier = ready or self._dossier
        if dossier is None:
            return render("inspector", dossier=None)
        self.plot.show(dossier.neighbourhoods.picture())
        problem = desk.workspace.problem
        cols = [dossier.col, *(other.col for other in dossier.runners_up)]
        pruned = are_pruned(problem, np.full(len(cols), dossier.row), np.array(cols))
        return render(
            "inspector", dossier=dossier, pinned=int(problem.constraints.pins[dossier.row]),
            pruned={col for col, gone in zip(cols, pruned, strict=True) if gone},
            show_split=self._show_split and dossier.split is not None,
        )  # fmt: skip

    def on_pin(self, row: int, col: int) -> None:
        self.desk.pin([row], [col])

    def on_prune(self, row: int, col: int) -> None:
        self.desk.prune([row], [col])

    def on_pin_by_name(self, row: int, name: str) -> None:
        found = self.desk.workspace.problem.b.locate([name, name.strip()])
        if found.max() < 0:
            raise InputError(f"B has no node called {name!r}. Give its name exactly.")
        self.on_pin(row, int(found[found >= 0][0]))

    def on_prune_nodes(self, rows: list[int], cols: list[int]) -> None:
        self.desk.workspace.add_edit(Edit("prune_nodes", *self.desk.names(rows, cols)))

    def on_select(self, row: int, col: int) -> None:
        self.desk.select((row, col))

    def on_split(self, show: bool) -> None:
        self._show_split = show

    def _tapped(self, x: float, y: float, window: Window) -> None:
        if self._dossier is not None:
            self.desk.select(self._dossier.neighbourhoods.pair_at(x, y))
