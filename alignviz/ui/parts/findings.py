"""The conserved modules with their terms, and a column carried to the partners that lack it."""

from collections.abc import Mapping

import pandas as pd

from ...api.alignment import Alignment
from ...api.findings.annotation import headings, incomplete_headings, usual_heading
from ...views import modules
from ...views.transfer import accuracy_sentences
from ..html_pane import render
from ..page_state import PageState, Part, Saved
from ..paging import Pager
from .pictures import PictureTab


class ModulesTab(PictureTab):
    name, title = "modules", "Modules"
    charts, view_class = {"main": modules.CHART}, modules.Modules
    _made: modules.Modules | None = None
    _shown: modules.Modules | None = None
    """`_made`, at the chosen module."""
    _row: int | None = None
    """A node of that module, by which it is found again after a rerun."""

    def __init__(self, page: PageState) -> None:
        super().__init__(page)
        self.pager = Pager()

    def choices_for(self, result: Alignment) -> dict[str, Mapping[str, str]]:
        offered = [usual_heading(result) or "", *headings(result.problem)]
        return {"column": {name: f"Terms: {name or 'none'}" for name in offered}}

    def followed(self, view: modules.Modules, is_picked: bool) -> modules.Modules:
        module_of, selected = view.alignment.module_of, self.shared.selected
        if is_picked and selected and module_of[selected[0]] >= 0:
            self._row = selected[0]
        module = view.module if self._row is None else int(module_of[self._row]) + 1 or view.module
        self.pager.fit(len(view.table))
        if view is not self._made or self._shown is None or self._shown.module != module:
            self._made, self._shown = view, view.showing(module)
            self.pager.turn_to(int((view.table["module"] == module).argmax()))
            self.pager.fit(len(view.table))
            self.move_to(None)
        return self._shown

    def picture(self) -> Saved | None:
        saved = super().picture()
        return saved and Saved(self.name, {**saved.options, "module": self.view.module})

    def forget(self) -> None:
        super().forget()
        self._made = self._shown = self._row = None

    def on_show(self, module: int) -> None:
        if self.view:
            alignment = self.view.showing(module).alignment
            self._row = int((alignment.module_of == module - 1).argmax())
            self.on_select(self._row)

    def on_turn(self, pages: int) -> None:
        self.pager.turn(pages)


class TransferTab(Part):
    title = "Transfer"

    def __init__(self, page: PageState) -> None:
        super().__init__(page)
        self._column, self._pager, self._picks = "", Pager(), 0
        self._found: tuple[pd.DataFrame, list[str]] | None = None

    def why_unavailable(self) -> str | None:
        if not incomplete_headings(self.shared.workspace.problem):
            return "No node lacks a column of terms or categories that the other network has."
        return None

    def update(self) -> None:
        result, offered = self.shared.result, incomplete_headings(self.shared.workspace.problem)
        self._found = None
        if result is None or not offered:
            return
        self._column = column = self._column if self._column in offered else offered[0]
        self._found = self.page.background.value(
            "transfer", (result, column), lambda: _carried(result, column)
        )
        if self._found is not None:
            rows, selected = self._found[0]["row"], self.shared.selected
            if self._picks != self.shared.picks and selected and (rows == selected[0]).any():
                self._pager.turn_to(int((rows == selected[0]).argmax()))
            self._picks = self.shared.picks
            self._pager.fit(len(rows))

    def render(self) -> str:
        shared = self.shared
        table, sentences = self._found or (None, [])
        return render(
            "transfer", table=table, sentences=sentences, result=shared.result, pager=self._pager,
            column=self._column, columns=incomplete_headings(shared.workspace.problem),
            selected=shared.selected and shared.selected[0],
        )  # fmt: skip

    def on_column(self, column: str) -> None:
        self._column, self._pager = column, Pager()

    def on_select(self, row: int) -> None:
        """From this table, which therefore stays on its page."""
        self.shared.select_node(row)
        self._picks = self.shared.picks

    def on_turn(self, pages: int) -> None:
        self._pager.turn(pages)


def _carried(result: Alignment, column: str) -> tuple[pd.DataFrame, list[str]]:
    table = result.transfer(column)
    in_a = table["node"].where(table["network"] == "A", table["partner"])
    sentences = accuracy_sentences(result.transfer_accuracy(column))
    return table.assign(row=result.problem.a.locate(in_a)), sentences
