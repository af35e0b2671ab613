"""The whole dashboard. Every event changes some state, and then each part renders itself again."""

import threading
from collections.abc import Callable
from functools import cache
from typing import Any

import panel as pn

from ..views import raster
from ..views.display import in_notebook
from .background import explain
from .html_pane import HtmlPane, render
from .page_state import PageState
from .parts.edits import Edits
from .parts.exports import Exports
from .parts.figures import Figures
from .parts.graph import GraphTab
from .parts.history import ChangesTab, RunsTab, SweepTab
from .parts.inspector import Inspector
from .parts.loading import Loading
from .parts.review import Review
from .parts.running import Running
from .parts.settings import SettingsForm
from .parts.similarity import SimilarityTab
from .session import Permissions, Session

TABS = {
    "similarity": "Similarity",
    "graph": "Alignment graph",
    "changes": "Changes",
    "runs": "Runs",
    "sweep": "Sweep",
}


class Page:
    def __init__(
        self, session: Session, permissions: Permissions, reconnects: bool = False, **sizing: Any
    ) -> None:
        session.attach(self, permissions.autosaves)
        self._has_arrived = False
        if pn.state.curdoc is not None and pn.state.curdoc.session_context:
            # A page that was fetched but never shown has nothing to come back for.
            pn.state.on_session_destroyed(lambda _: session.detach(self, self._has_arrived))
        self.state = state = PageState(session, permissions, self.handle)
        figures, similarity, graph = Figures(state), SimilarityTab(state), GraphTab(state)
        sweep, inspector, changes = SweepTab(state), Inspector(state), ChangesTab(state)
        plots = [
            figures.plot, similarity.plot, graph.sizes, graph.plot, sweep.plot, inspector.plot,
        ]  # fmt: skip
        self.pane = HtmlPane(
            self._dispatch,
            skeleton=render("page", reconnects=reconnects),
            reconnects=reconnects,
            plots=[plot.pane for plot in plots],
            **sizing,
        )
        self._parts: dict[str, Any] = {
            "page": self, "run": Running(state), "settings": SettingsForm(state),
            "edits": Edits(state), "figures": figures, "table": Review(state),
            "inspector": inspector, "similarity": similarity, "graph": graph, "changes": changes,
            "runs": RunsTab(state, changes), "sweep": sweep, "load": Loading(state),
            "export": Exports(state, self.pane.download),
        }  # fmt: skip
        self._refresh()
        # Built while the browser is still loading its scripts.
        for part in (similarity, inspector, figures):
            part.plot.prepare()

    def handle(self, change: Callable[[], Any]) -> None:
        with pn.io.hold():
            try:
                change()
            except Exception as error:
                self.state.complain(explain(error))
            self._refresh()
        if in_notebook():
            pn.io.push_notebook(self.pane)

    def on_arrive(self, key: str | None = None) -> None:
        """`key` names the work that this tab showed before it was reloaded."""
        self._has_arrived = True
        # Not sooner: on a reload, the old page saves only when the new one has been fetched.
        self._parts["load"].resume(None if self.state.session.is_shared else key)

    def on_poll(self) -> None:
        """The browser asks for news."""

    def on_tab(self, tab: str) -> None:
        self.state.tab = tab if tab in TABS else self.state.tab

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
        if name not in ("poll", "arrive", "chunk"):
            self.state.complaint = None
        self.handle(lambda: getattr(self._parts[part], f"on_{name}")(*arguments))

    def _refresh(self) -> None:
        state, parts = self.state, self._parts
        state.catch_up()
        autosave = state.session.work.autosave
        # Read before the edits are drawn, so that the page asks again if they say "Saving".
        saving = autosave is not None and autosave.status == "saving"
        dialogs = {"load": parts["load"].render, "export": parts["export"].render}
        dialogs["about"] = parts["figures"].render_details
        renderers: dict[str, Callable[[], str]] = {
            **{name: parts[name].render for name in ("run", "settings", "edits", "figures")},
            "table": parts["table"].render,
            "inspector": parts["inspector"].render,
            "stage": parts[state.tab].render,
            "tabs": lambda: render("tabs", tabs=TABS, page=state, changed=parts["changes"].count()),
            "header": lambda: render("header", problem=state.workspace.problem, page=state),
            "offer": parts["load"].render_offer,
            "dialog": dialogs.get(state.dialog or "", str),
        }
        regions = {}
        for name, renderer in renderers.items():
            # One broken view must not take the controls, and so the user's work, with it.
            try:
                regions[name] = renderer()
            except Exception as error:
                state.complain(explain(error))
        regions["message"] = render("message", text=state.complaint or state.workspace.error)
        busy = state.running or state.background.busy
        key = parts["load"].resuming or state.session.work.key
        self.pane.present(regions, busy=busy, saving=saving, running=state.running, key=key)
        if not busy:
            _warm_up_once()


@cache
def _warm_up_once() -> None:
    """Datashader compiles in every process. Let it, once the first result is on the screen."""
    timer = threading.Timer(1, raster.warm_up)
    timer.daemon = True
    timer.start()
