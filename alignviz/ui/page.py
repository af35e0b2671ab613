"""The whole dashboard. An event changes some state; each part then follows it, and is drawn."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import panel as pn

from ..views import raster
from ..views.display import in_notebook
from .background import explain
from .html_pane import HtmlPane, render
from .page_state import PageState
from .parts.differences import DifferencesTab
from .parts.edits import Edits
from .parts.exports import Exports
from .parts.figures import Figures
from .parts.graph import GraphTab
from .parts.history import ChangesTab, RunsTab, SweepTab
from .parts.inspector import Inspector
from .parts.loading import Loading
from .parts.pairs import PairsTable
from .parts.review import ReviewTab
from .parts.running import Running
from .parts.settings import SettingsForm
from .parts.similarity import SimilarityTab
from .parts.trust import TrustTab
from .session import Permissions, Session

TABS = {
    "review": "Review",
    "trust": "Trust",
    "similarity": "Similarity",
    "graph": "Graph",
    "differences": "Differences",
    "changes": "Changes",
    "runs": "Runs",
    "sweep": "Sweep",
}
_ALWAYS_SHOWN = ("run", "settings", "edits", "figures", "table", "inspector")


class Page:
    def __init__(
        self, session: Session, permissions: Permissions, reconnects: bool = False,
        waits: bool = False, **sizing: Any,
    ) -> None:  # fmt: skip
        """If it `waits`, it starts no run and builds no plot until `begin` is called."""
        self._has_arrived = False
        if pn.state.curdoc is not None and pn.state.curdoc.session_context:
            # A page that was fetched but never shown has nothing to come back for.
            pn.state.on_session_destroyed(lambda _: session.detach(self, self._has_arrived))
        self.state = state = PageState(session, permissions, self.handle)
        changes = ChangesTab(state)
        self.parts: dict[str, Any] = {
            "page": self, "run": Running(state), "settings": SettingsForm(state),
            "edits": Edits(state), "figures": Figures(state), "table": PairsTable(state),
            "inspector": Inspector(state), "review": ReviewTab(state),
            "trust": TrustTab(state), "similarity": SimilarityTab(state), "graph": GraphTab(state),
            "differences": DifferencesTab(state), "changes": changes,
            "runs": RunsTab(state, changes), "sweep": SweepTab(state), "load": Loading(state),
            "export": Exports(state, lambda name, data: self.pane.download(name, data)),
        }  # fmt: skip
        self._plots = [plot for part in self.parts.values() for plot in getattr(part, "plots", ())]
        self.pane: HtmlPane = HtmlPane(
            self._dispatch,
            {plot.name: plot.pane for plot in self._plots},
            skeleton=render("page", reconnects=reconnects),
            reconnects=reconnects,
            **sizing,
        )
        if not waits:
            self.begin()
        self._refresh()

    def begin(self) -> None:
        self.state.session.attach(self, self.state.permissions.autosaves)
        self.state.has_begun = True
        # Built while the browser is still loading its scripts.
        for name in ("similarity", "inspector", "figures"):
            self.parts[name].plot.prepare()

    def handle(self, change: Callable[[], Any]) -> None:
        with pn.io.hold():
            with self._complaining():
                change()
            self._refresh()
        if in_notebook():
            pn.io.push_notebook(self.pane)

    def on_arrive(self, key: str | None = None, returns: bool = False) -> None:
        """`key` names the work that this tab showed before, to which it `returns` unasked."""
        if self._has_arrived:
            # A reloaded notebook has the document as it was first sent, without the figures.
            for plot in self._plots:
                plot.renew()
        self._has_arrived = True
        # Not sooner: on a reload, the old page saves only when the new one has been fetched.
        self.parts["load"].resume(None if self.state.session.is_shared else key, returns)

    def on_poll(self) -> None:
        """The browser asks for news."""

    def on_tab(self, tab: str) -> None:
        self.state.tab = tab if tab in TABS else self.state.tab

    def on_select(self, row: int) -> None:
        self.state.select_node(row)

    def on_type_partner(self, row: int, text: str) -> None:
        self.state.typed = row, text

    def on_dialog(self, name: str | None = None) -> None:
        self.state.dialog = name if name in ("load", "export", "about") else None

    def on_dismiss(self) -> None:
        self.state.workspace.error = None

    def _dispatch(self, action: str, arguments: list[Any]) -> None:
        part, _, name = action.partition(".")
        if name == "leave":
            # There is nobody left to answer.
            return self.state.session.detach(self, may_return=False)
        self.state.session.attach(self, self.state.permissions.autosaves)
        if name not in ("poll", "arrive", "chunk", "type_partner"):
            self.state.complaint = self.state.note = None
        self.handle(lambda: getattr(self.parts[part], f"on_{name}")(*arguments))

    def renderers(self) -> dict[str, Callable[[], str]]:
        """By region. None of them changes any state."""
        state, parts = self.state, self.parts
        dialogs = {"load": parts["load"].render, "export": parts["export"].render}
        dialogs["about"] = parts["figures"].render_details
        return {
            **{name: parts[name].render for name in _ALWAYS_SHOWN},
            "stage": parts[state.tab].render,
            "tabs": lambda: render("tabs", tabs=TABS, page=state, changed=parts["changes"].count()),
            "header": lambda: render("header", problem=state.workspace.problem, page=state),
            "offer": parts["load"].render_offer,
            "dialog": dialogs.get(state.dialog or "", str),
        }

    def _refresh(self) -> None:
        state, parts = self.state, self.parts
        with self._complaining():
            state.catch_up()
        autosave = state.session.work.autosave
        # Read before the edits are drawn, so that the page asks again if they say "Saving".
        saving = autosave is not None and autosave.status == "saving"
        for name in (*_ALWAYS_SHOWN, state.tab, state.dialog, "export"):
            if name in parts:
                with self._complaining():
                    parts[name].update()
        regions = {}
        for name, renderer in self.renderers().items():
            with self._complaining():
                regions[name] = renderer()
        regions["message"] = render(
            "message", text=state.complaint or state.workspace.error, note=state.note
        )
        busy = state.running or state.background.busy
        key = parts["load"].resuming or state.session.work.key
        self.pane.present(regions, busy=busy, saving=saving, running=state.running, key=key)
        if state.has_begun and not busy:
            _warm_up_once()

    @contextmanager
    def _complaining(self) -> Iterator[None]:
        # One broken view must not take the controls, and so the user's work, with it.
        try:
            yield
        except Exception as error:
            self.state.complain(explain(error))


@cache
def _warm_up_once() -> None:
    """Datashader compiles in every process. Let it, once the first result is on the screen."""
    timer = threading.Timer(1, raster.warm_up)
    timer.daemon = True
    timer.start()
