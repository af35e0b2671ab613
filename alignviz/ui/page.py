"""The dashboard, or one part of it.

An event changes some state; each part then follows it, and is drawn. The pages that share that
state are woken, and do the same once their browsers ask.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import panel as pn

from ..views import raster
from ..views.display import in_notebook
from ..views.placed import MAX_EDGES
from .background import explain
from .html_pane import HtmlPane, render
from .page_state import QUESTIONS, PageState
from .parts.exports import Exports
from .parts.groups.loading import ManyFiles
from .parts.loading import Loading
from .parts.registry import AROUND_GROUPS, AROUND_TABS, FOR_GROUPS, GROUP_TABS, PARTS, TABS
from .session import Permissions
from .shared_state import SharedState
from .warm_up import WARM_UP

_FIRST_TAB = "similarity"


class Page:
    def __init__(
        self, shared: SharedState, permissions: Permissions, reconnects: bool = False,
        waits: bool = False, alone: str | None = None, **sizing: Any,
    ) -> None:  # fmt: skip
        """If it `waits`, it starts no run and builds no plot until `begin` is called.

        `alone` names the only part to show.
        """
        self.shared, self._alone = shared, alone
        self._around = [name for name in AROUND_TABS if alone in (None, name)]
        self._has_tabs = alone not in AROUND_TABS
        self._has_arrived = False
        self._last_tabs: dict[str, str] = {}
        """For each question: the tab that it was left at."""
        if pn.state.curdoc is not None and pn.state.curdoc.session_context:
            # A page that was fetched but never shown has nothing to come back for.
            pn.state.on_session_destroyed(lambda _: self._leave(may_return=self._has_arrived))
        first_tab = alone if alone and self._has_tabs else _FIRST_TAB
        self.state = state = PageState(
            shared, permissions, self.handle, first_tab, [*GROUP_TABS], alone is not None
        )
        # Even a part on its own has controls that others answer.
        self.parts: dict[str, Any] = {n: part(state) for n, part in (PARTS | AROUND_GROUPS).items()}
        self.parts |= {
            "page": self, "many": (many := ManyFiles(state)), "load": Loading(state, many),
            "export": Exports(state, lambda name, data: self.pane.download(name, data)),
        }  # fmt: skip
        plots = {name: self.parts[name].plots for name in self._around}
        if self._has_tabs:
            plots["stage"] = [plot for name in TABS | GROUP_TABS for plot in self.parts[name].plots]
        self._plots = [plot for each in plots.values() for plot in each]
        names = {region: [plot.name for plot in each] for region, each in plots.items()}
        self.pane: HtmlPane = HtmlPane(
            self._dispatch,
            {plot.name: plot.pane for plot in self._plots},
            skeleton=render("page", reconnects=reconnects, alone=alone, plots=names),
            reconnects=reconnects,
            **sizing,
        )
        if not waits:
            self.begin()
        with shared.acting(self):
            self._refresh()

    def shows(self, tab: str) -> bool:
        return self.state.tab == tab and not self.pane.is_silent

    def wake(self) -> None:
        self.pane.wake()

    def complain(self, text: str) -> None:
        self.state.complain(text)

    def begin(self) -> None:
        self.shared.session.attach(self, self.state.permissions.autosaves)
        self.state.has_begun = True
        # Built while the browser is still loading its scripts.
        for name in self._on_show():
            for plot in self.parts[name].plots:
                plot.prepare()

    def handle(self, change: Callable[[], Any], wakes_others: bool = True) -> None:
        with self.shared.acting(self):
            with pn.io.hold():
                with self._complaining():
                    change()
                self._refresh()
            if wakes_others:
                self.shared.wake_others()
        if in_notebook():
            pn.io.push_notebook(self.pane)

    def on_arrive(self, key: str | None = None, returns: bool = False) -> None:
        """`key` names the work that this tab showed before, to which it `returns` unasked."""
        if self._has_arrived:
            # A reloaded notebook has the document as it was first sent, without the figures.
            for plot in self._plots:
                plot.renew()
        elif self.shows("review") and not self.shared.groups:
            self.parts["review"].on_begin()
        self._has_arrived = True
        if self._alone is None:
            # Not sooner: on a reload, the old page saves only when the new one has been fetched.
            self.parts["load"].resume(None if self.shared.session.is_shared else key, returns)

    def on_poll(self) -> None:
        """The browser asks for news."""

    def on_tab(self, tab: str) -> None:
        self.state.tab = tab if tab in TABS | GROUP_TABS else self.state.tab

    def on_save(self, part: str, format: str) -> None:
        if part in self._on_show() and (picture := self.parts[part].picture()):
            self.parts["export"].save(picture, format, of_groups=part in GROUP_TABS)

    def on_select(self, row: int) -> None:
        self.shared.select_node(row)

    def on_type_partner(self, row: int, text: str) -> None:
        self.state.typed = row, text

    def on_dialog(self, name: str | None = None) -> None:
        self.state.dialog = name if name in ("load", "export", "about") else None

    def on_dismiss(self) -> None:
        self.shared.session.work.workspace.error = None

    def _dispatch(self, action: str, arguments: list[Any]) -> None:
        part, _, name = action.partition(".")
        if name == "leave":
            # There is nobody left to answer.
            return self._leave(may_return=False)
        self.shared.session.attach(self, self.state.permissions.autosaves)
        self.shared.pages.add(self)
        if name not in ("poll", "arrive", "chunk", "type_partner"):
            self.state.complaint = self.state.note = None
        # If a poll woke the others, their polls would wake this page again without end.
        self.handle(lambda: getattr(self.parts[part], f"on_{name}")(*arguments), name != "poll")

    def _leave(self, may_return: bool) -> None:
        self.shared.pages.discard(self)
        self.shared.session.detach(self, may_return)

    def renderers(self) -> dict[str, Callable[[], str]]:
        """By region. None of them changes any state."""
        state, parts = self.state, self.parts
        dialogs = {"load": parts["load"].render, "export": parts["export"].render}
        dialogs["about"] = parts[
            "group_figures" if self.shared.groups else "figures"
        ].render_details
        renderers = {
            place: parts[name].render if (name := self._part_at(place)) else str
            for place in self._around
        }
        if self._has_tabs:
            renderers |= {"stage": self._render_stage, "tabs": self._render_tabs}
        if self._alone is None:
            problem, result = self.shared.workspace.problem, self.shared.result
            renderers["header"] = lambda: render(
                "header", problem=problem, notices=len(result.notices) if result else 0
            )
            if self.shared.groups:
                renderers["header"] = parts["group_figures"].render_header
            renderers["offer"] = parts["load"].render_offer
        return renderers | {"dialog": dialogs.get(state.dialog or "", str)}

    def _part_at(self, place: str) -> str | None:
        """With groups, the side of the page is theirs even while two networks are on show."""
        is_at_side = place in ("run", "settings", "edits")
        if self.shared.groups and (is_at_side or not self.state.shows_two):
            return FOR_GROUPS.get(place)
        return place

    def _render_stage(self) -> str:
        tab = self.parts[self.state.tab]
        reason = tab.why_unavailable()
        return render("unavailable", reason=reason) if reason else tab.render()

    def _render_tabs(self) -> str:
        # A tab on its own may lead to another, and then the bar is the way back.
        names = [self._alone] if self._alone else TABS if self.state.shows_two else GROUP_TABS
        tabs = {
            name: tab
            for name, tab in (TABS | GROUP_TABS).items()
            if name == self.state.tab or (name in names and not self.parts[name].why_unavailable())
        }
        counts = {name: self.parts[name].count() for name in ("changes", "decisions")}
        questions = {}
        for question in QUESTIONS:
            if own := [name for name, tab in tabs.items() if tab.question == question]:
                last = self._last_tabs.get(question)
                questions[question] = last if last in own else own[0]
        part = self.parts[self.state.tab]
        return render(
            "tabs", tabs=tabs, questions=questions, page=self.state, counts=counts,
            can_save=not part.why_unavailable() and part.picture() is not None,
        )  # fmt: skip

    def _on_show(self) -> list[str]:
        around = [*filter(None, map(self._part_at, self._around))]
        with self._complaining():
            if self._has_tabs and not self.parts[self.state.tab].why_unavailable():
                return [self.state.tab, *around]
        return around

    def _refresh(self) -> None:
        state, shared, parts = self.state, self.shared, self.parts
        with self._complaining():
            state.catch_up()
        self._last_tabs[parts[state.tab].question] = state.tab
        autosave = shared.session.work.autosave
        # Read before the edits are drawn, so that the page asks again if they say "Saving".
        saving = autosave is not None and autosave.status == "saving"
        for name in (*self._on_show(), state.dialog, "export"):
            if name in parts:
                with self._complaining():
                    parts[name].update()
        regions = {}
        for name, renderer in self.renderers().items():
            with self._complaining():
                regions[name] = renderer()
        regions["message"] = render(
            "message", text=state.complaint or shared.session.work.workspace.error, note=state.note
        )
        busy = state.busy
        key = parts["load"].resuming or shared.session.work.key
        self.pane.present(regions, busy=busy, saving=saving, running=shared.running, key=key)
        WARM_UP.postpone()
        if state.has_begun and not busy:
            WARM_UP.ask(self._first_uses())

    def _first_uses(self) -> Iterator[Callable[[], object]]:
        """What would make the first visit to a tab slow."""
        yield raster.compile_points
        for name in () if self._alone else TABS if self.state.shows_two else GROUP_TABS:
            if not self.parts[name].why_unavailable():
                yield from (plot.chart.prepare for plot in self.parts[name].plots)
        if sum(graph.n_edges for graph in self.shared.snapshot.graphs) > MAX_EDGES:
            yield raster.compile_lines

    @contextmanager
    def _complaining(self) -> Iterator[None]:
        # One broken view must not take the controls, and so the user's work, with it.
        try:
            yield
        except Exception as error:
            self.complain(explain(error))
