"""The review: one question at a time, answered with one key, while the model learns."""

from ...api.alignment import Alignment
from ...model.edits import Edit
from ...model.problem import Problem
from ...views.chart import Window
from ...views.naming import node_called
from ...views.neighbourhoods import CHART, Neighbourhoods
from ...views.question import Question
from ...workspace.snapshot import Edits
from ..html_pane import render
from ..page_state import PageState, Part, asks_alike
from ..plot import Plot
from .pairs import PairsTable


class ReviewTab(Part):
    def __init__(self, page: PageState, table: PairsTable) -> None:
        super().__init__(page)
        self.plot = Plot(page, "question", CHART, self._tapped)
        self.plots = [self.plot]
        self._table, self._workspace = table, page.workspace
        self._question: Question | None = None
        self._near: Neighbourhoods | None = None
        self._key: tuple[Alignment, Problem, int, int] | None = None
        self._answered: list[tuple[Edits, int]] = []
        """Each answer's node, with the edits as they were before it."""
        self._ended_at: int | None = None

    def update(self) -> None:
        page, workspace = self.page, self.page.workspace
        if workspace is not self._workspace:
            self._workspace, self._question, self._answered = workspace, None, []
        if page.result is None or page.selected is None:
            self._question = None
            return
        if self._answered and workspace.edits is self._answered[-1][0]:
            # An answer was undone, so its question comes back.
            self._table.ask(self._answered.pop()[1])
            self._table.update()
        self._pose(page.result, *page.selected)
        self.plot.show(self._near.picture() if self._near else None)

    def render(self) -> str:
        page = self.page
        return render(
            "review", question=self._question, answers=len(self._answered), near=self._near,
            is_learning=page.running, is_over=self._ended_at == page.picks,
            has_result=page.result is not None,
        )  # fmt: skip

    def on_begin(self) -> None:
        self.page.tab = "review"
        self._table.begin_review()

    def on_pin(self, row: int, col: int) -> None:
        self._answer(row, Edit("pin", *self.page.names([row], [col])))

    def on_pin_by_name(self, row: int, name: str) -> None:
        self.on_pin(row, node_called(self.page.workspace.problem.b, "B", name))

    def on_prune(self, row: int, col: int) -> None:
        self._answer(row, Edit("prune", *self.page.names([row], [col])))

    def on_no_partner(self, row: int) -> None:
        self._answer(row, Edit("prune_nodes", *self.page.names([row], [])))

    def on_skip(self) -> None:
        if self.page.selected and not self._table.advance(past=self.page.selected[0]):
            self._ended_at = self.page.picks

    def _answer(self, row: int, edit: Edit) -> None:
        # A second key may be sent before the browser has shown the next question.
        if self.page.selected and row == self.page.selected[0]:
            workspace, before = self.page.workspace, self.page.workspace.edits
            # To call one partner wrong says nothing against a pin to another.
            (workspace.add_edit if edit.kind == "prune" else workspace.overrule)(edit)
            if workspace.edits is not before:
                self._answered.append((before, row))
            self.on_skip()

    def _pose(self, result: Alignment, row: int, col: int) -> None:
        problem, last = self.page.workspace.problem, self._question
        if last is not None and self._key == (result, problem, row, col):
            return
        goes_on = self._key is not None and asks_alike(self._key[0], result)
        listed = [each.col for each in last.options] if goes_on and last and last.row == row else []
        self._question = question = Question(result, problem, row, col, listed)
        self._near = Neighbourhoods(result, row, question.col, wide=True)
        self._key = result, problem, row, question.col
        self.page.selected = row, question.col

    def _tapped(self, x: float, y: float, window: Window) -> None:
        if self._near is not None:
            self.page.select(self._near.pair_at(x, y))
