"""The two ontologies as trees that fold and unfold."""

from ...views.chart import Window
from ...views.hierarchy import CHART, Hierarchy
from ...views.naming import node_called
from ...views.tree import parent_of
from ..page_state import Saved
from .pictures import PictureTab


class HierarchyTab(PictureTab):
    name, title = "hierarchy", "Hierarchy"
    charts, view_class = {"main": CHART}, Hierarchy
    _made: Hierarchy | None = None
    _folded: Hierarchy | None = None
    """`_made`, as the user has since folded it."""
    _wanted: int | None = None
    """A term to show once its branch is ready."""

    def followed(self, view: Hierarchy, is_picked: bool) -> Hierarchy:
        if view is not self._made or self._folded is None:
            old, self._made = self._folded, view
            self._folded = view.with_shown(old.shown) if old and old.root == view.root else view
        if is_picked and self.shared.selected:
            row = self.shared.selected[0]
            if row not in self._folded.shown[0]:
                self._go_to(parent_of(view.alignment.problem.a, row))
                self._wanted = row
        if self._wanted is not None and self._is_current(view):
            self._folded, self._wanted = self._folded.revealing(self._wanted), None
        return self._folded

    def update(self) -> None:
        branch = self._chosen.get("branch")
        super().update()
        if self._chosen.get("branch") != branch:
            super().update()

    def picture(self) -> Saved | None:
        return self.view and Saved(self.name, {**self.options, "shown": self.view.shown})

    def forget(self) -> None:
        super().forget()
        self._made = self._folded = self._wanted = None

    def on_branch(self, text: str) -> None:
        graph = self.shared.workspace.problem.a
        self._go_to(node_called(graph, "A", text) if text.strip() else None)

    def on_up(self) -> None:
        if self.view and self.view.root is not None:
            self._go_to(parent_of(self.view.alignment.problem.a, self.view.root))

    def on_selected(self) -> None:
        if self.shared.selected:
            self._go_to(self.shared.selected[0])

    def _go_to(self, root: int | None) -> None:
        labels = self.shared.workspace.problem.a.labels
        self._chosen["branch"] = None if root is None else labels[root]

    def _is_current(self, view: Hierarchy) -> bool:
        labels = view.alignment.problem.a.labels
        return self._chosen.get("branch") == (None if view.root is None else labels[view.root])

    def _tapped(self, panel: str, x: float, y: float, window: Window) -> None:
        if self.view and (changed := self.view.after_click(x, y)):
            self._folded = changed
        else:
            super()._tapped(panel, x, y, window)
