"""The selected pair: why it is there, what else it could be, and what to do about it."""

import numpy as np

from ...errors import InputError
from ...model.decisions import Answer
from ...views.chart import Window
from ...views.decisions import objections
from ...views.naming import node_called
from ...views.neighbourhoods import CHART
from ...views.pair_details import PairDetails
from ...views.sources import are_pruned
from ..html_pane import render
from ..page_state import PageState, Part, Saved
from ..plot import Plot
from ..shared_state import SharedState


def neighbourhoods_of(shared: SharedState) -> Saved | None:
    """The picture of the selected pair."""
    pair = shared.choices.selection
    return pair and Saved("neighbourhoods", {"node": pair[0], "partner": pair[1]})


class Inspector(Part):
    height = 300

    def __init__(self, page: PageState) -> None:
        super().__init__(page)
        self.plot = Plot(page, "neighbourhoods", CHART, self._tapped)
        self.plots = [self.plot]
        self._details: PairDetails | None = None
        self._show_split = False

    def update(self) -> None:
        page, result, pair = self.page, self.shared.result, self.shared.selected
        # The review says all this at greater length, in the inspector's place.
        if result is None or pair is None or page.tab == "review":
            self._details = None
            return
        self._details = page.background.value_or_last(
            "details", (result, pair), lambda: PairDetails(result, *pair)
        )
        if self._details is not None:
            self.plot.show(self._details.neighbourhoods.picture())

    def picture(self) -> Saved | None:
        return neighbourhoods_of(self.shared) if self._details else None

    def render(self) -> str:
        shared, details = self.shared, self._details
        if details is None:
            return render("inspector", details=None)
        problem = shared.workspace.problem
        cols = [details.col, *(other.col for other in details.runners_up)]
        pruned = are_pruned(problem, np.full(len(cols), details.row), np.array(cols))
        return render(
            "inspector", details=details, page=self.page,
            pinned=int(problem.constraints.pins[details.row]),
            pruned={col for col, gone in zip(cols, pruned, strict=True) if gone},
            objections=objections(problem, details.row, details.col),
            show_split=self._show_split and details.split is not None,
        )  # fmt: skip

    def on_pin(self, row: int, col: int) -> None:
        self._answer("exact", row, col)

    def on_prune(self, row: int, col: int) -> None:
        self._answer("wrong", row, col)

    def on_pin_by_name(self, row: int, name: str) -> None:
        self.on_pin(row, node_called(self.shared.workspace.problem.b, "B", name))

    def on_prune_nodes(self, rows: list[int], cols: list[int]) -> None:
        self.page.edit("prune_nodes", rows, cols)

    def on_select(self, row: int, col: int) -> None:
        self.shared.select((row, col))

    def on_split(self, show: bool) -> None:
        self._show_split = show

    def _answer(self, answer: Answer, row: int, col: int) -> None:
        if self.shared.selected is None or row != self.shared.selected[0]:
            raise InputError("The selection had just moved, so nothing was changed. Try again.")
        self.page.answer(answer, row, col)

    def _tapped(self, x: float, y: float, window: Window) -> None:
        if self._details is not None:
            self.shared.select(self._details.neighbourhoods.pair_at(x, y))
