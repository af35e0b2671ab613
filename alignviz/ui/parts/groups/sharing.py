"""What the networks share: how well they agree, their common graph, and each edge's weights."""

from typing import Any

import numpy as np

from ....api.groups.result import Groups
from ....api.layout import Layouts
from ....model.arrays import Array
from ....views.chart import Window
from ....views.groups import plots
from ....views.groups.members import found_by
from ...html_pane import render
from ...page_state import PageState, Saved
from ...paging import Pager
from ...plot import Plot
from .base import GroupPart

ORDERS = {"weight": "Heaviest first", "growing": "Growing most", "fading": "Fading most"}
LISTED_COMPONENTS = 100


class AgreementTab(GroupPart):
    title = "Agreement"

    def picture(self) -> Saved | None:
        return Saved("agreement") if self.groups.result else None

    def render(self) -> str:
        result = self.groups.result
        if result is None:
            return render("groups/agreement", shares=None)
        present = (result.members.sizes > 0).astype(int)
        return render(
            "groups/agreement", shares=result.shared.agreement, common=present.T @ present,
            names=result.networks.names,
        )  # fmt: skip


class SharedTab(GroupPart):
    title = "Shared graph"

    def __init__(self, page: PageState) -> None:
        super().__init__(page)
        self.plot = Plot(page, "shared", plots.SHARED, self._tapped)
        self.plots = [self.plot]
        self._chosen_least: int | None = None
        self._least = self._number = 0
        self._sizes: Array = np.zeros(0, int)
        self._drawing: plots.SharedDrawing | None = None
        self._layouts: tuple[Any, Layouts] = None, Layouts()
        self._followed: int | None = None

    def update(self) -> None:
        result, node, value = self.groups.result, self.groups.selected, self.page.background.value
        if result is None or node is None:
            return
        least = self._least = min(
            self._chosen_least or result.shared.majority, len(result.networks)
        )
        labels, group = result.shared.components(least), int(result.members.group_of[node])
        self._sizes = np.bincount(labels[labels >= 0])
        if node != self._followed and self._followed is not None and group >= 0 <= labels[group]:
            self.on_component(str(labels[group]))
        self._followed, self._drawing = node, None
        if not len(self._sizes):
            return
        number = self._number = min(self._number, len(self._sizes) - 1)
        if self._layouts[0] != (result, least):
            # Groups are numbered anew in each result, so an older layout would mislead.
            self._layouts = (result, least), Layouts()
        layouts, window, key = self._layouts[1], self.plot.window, (result, least, number)
        drawing = value("shared", key, lambda: plots.SharedDrawing(result, least, number, layouts))
        if drawing is not None:
            self._drawing = drawing
            self.plot.show(
                value("shared edges", (drawing, window), lambda: drawing.picture(window))
            )
            self.plot.mark((drawing, window, group), drawing.selection((group, -1)))

    def picture(self) -> Saved | None:
        options = {"networks": self._least, "component": self._number + 1}
        drawn = {"window": self.plot.window, "layouts": self._layouts[1]}
        return Saved("shared", options | drawn) if self._drawing else None

    def render(self) -> str:
        return render(
            "groups/shared", result=self.groups.result, least=self._least, number=self._number,
            sizes=self._sizes[:LISTED_COMPONENTS].tolist(), count=len(self._sizes),
            drawing=self._drawing, zoomed=self.plot.window is not None,
        )  # fmt: skip

    def on_least(self, least: str) -> None:
        self._chosen_least, self._number = max(int(least), 1), 0
        self.on_fit()

    def on_component(self, number: str) -> None:
        if int(number) != self._number:
            self._number = max(int(number), 0)
            self.on_fit()

    def on_fit(self) -> None:
        self.plot.move_to(None)

    def _tapped(self, x: float, y: float, window: Window) -> None:
        if self._drawing and (group := self._drawing.node_at(x, y, window)) is not None:
            self.groups.select(int(self._drawing.groups.members.of(group)[0]))


class EdgesTab(GroupPart):
    title = "Edges"

    def __init__(self, page: PageState) -> None:
        super().__init__(page)
        self.plot = Plot(page, "series", plots.SERIES)
        self.plots = [self.plot]
        self._which, self._order, self._pager = "all", "weight", Pager()
        self._key: Any = None
        self._rows: Array = np.zeros(0, int)
        self._chosen: tuple[Any, ...] | None = None
        """A node of each end, and any type. A rerun renumbers the edges."""
        self._edge: int | None = None

    def update(self) -> None:
        if (result := self.groups.result) is None:
            return
        key = result, self.shared.choices.search, self._which, self._order
        if self._key != key:
            if self._key and self._key[1:] != key[1:]:
                self._pager.first, self._chosen = 0, None
            self._key, self._rows = key, self._listed(result)
        self._pager.fit(len(self._rows))
        edge = self._edge = self._chosen_in(result)
        if edge is not None:
            value = self.page.background.value
            self.plot.show(value("series", (result, edge), lambda: plots.series(result, edge)))

    def picture(self) -> Saved | None:
        if (result := self.groups.result) is None or self._edge is None:
            return None
        source, target, *kind = result.shared.ends.iloc[self._edge]
        ends = [*result.members.names[[source, target]]]
        return Saved("series", {"edge": ends, "type": next(iter(kind), None)})

    def render(self) -> str:
        if (result := self.groups.result) is None:
            return render("groups/edges", rows=None)
        names, shared = result.networks.names, result.shared
        kinds = {"all": "All edges", "core": "In every network"}
        return render(
            "groups/edges", names=names, pager=self._pager, edge=self._edge, orders=ORDERS,
            rows=[
                (edge, plots.edge_title(result, edge), shared.weights[edge].tolist())
                for edge in self._rows[self._pager.page].tolist()
            ],
            kinds=kinds | {str(number): f"Only in {name}" for number, name in enumerate(names)},
            title=self._edge is not None and plots.edge_title(result, self._edge),
            which=self._which, order=self._order, query=self.shared.choices.search,
        )  # fmt: skip

    def on_which(self, which: str) -> None:
        self._which = which

    def on_order(self, order: str) -> None:
        self._order = order if order in ORDERS else self._order

    def on_turn(self, pages: int) -> None:
        self._pager.turn(pages)

    def on_edge(self, edge: int) -> None:
        shared = self.groups.result and self.groups.result.shared
        if shared and 0 <= edge < len(shared.ends):
            source, target, *kind = shared.ends.iloc[edge]
            self._chosen = (*(int(shared.members.of(end)[0]) for end in (source, target)), *kind)
            self.groups.select(self._chosen[0])

    def _chosen_in(self, result: Groups) -> int | None:
        fits = np.zeros(0, bool)
        if self._chosen and max(self._chosen[:2]) < result.networks.n_nodes:
            wanted = [*result.members.group_of[[*self._chosen[:2]]], *self._chosen[2:]]
            if len(wanted) == result.shared.ends.shape[1]:
                fits = (result.shared.ends == wanted).all(axis=1).to_numpy()
        return next(map(int, np.r_[np.flatnonzero(fits), self._rows[:1]]), None)

    def _listed(self, result: Groups) -> Array:
        shared, members = result.shared, result.members
        found = members.group_of[found_by(members, self.shared.choices.search)]
        kept = np.isin(shared.sources, found) | np.isin(shared.targets, found)
        if self._which != "all":
            kept &= shared.is_core if self._which == "core" else shared.only_in == int(self._which)
        keys = {"growing": -shared.lasting_trends, "fading": shared.lasting_trends}
        key = keys.get(self._order, -np.nansum(np.abs(shared.weights), axis=1))
        return np.flatnonzero(kept)[np.argsort(key[kept], kind="stable")]
