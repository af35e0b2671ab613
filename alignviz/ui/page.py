"""The whole dashboard. Every event changes some state, and then each part renders itself again."""

import threading
from collections.abc import Callable
from functools import cache
from typing import Any

import panel as pn

from ..views import raster
from ..views.display import in_notebook
from .background import explain
from .desk import Desk
from .parts.edits import Edits
from .parts.exports import Exports
from .parts.figures import Figures
from .parts.graph import Graph
from .parts.history import Changes, History, Sweep
from .parts.inspector import Inspector
from .parts.loading import Loading
from .parts.review import Review
from .parts.running import Running
from .parts.settings import SettingsForm
from .parts.similarity import Similarity
from .session import Allowance, Session
from .surface import Surface, render

TABS = {
    "similarity": "Similarity",
    "graph": "Alignment graph",
    "changes": "Changes",
    "runs": "Runs",
    "sweep": "Sweep",
}


class Page:
    def __init__(self, session: Session, allowance: Allowance, **sizing: Any) -> None:
        session.begin(allowance.autosaves)
        self.desk = desk = Desk(session, allowance, self.handle)
        figures, similarity, graph = Figures(desk), Similarity(desk), Graph(desk)
        sweep, inspector, changes = Sweep(desk), Inspector(desk), Changes(desk)
        plots = [
            figures.plot, similarity.plot, graph.sizes, graph.plot, sweep.plot, inspector.plot,
        ]  # fmt: skip
        self.surface = Surface(
            self._dispatch, skeleton=render("page"), plots=[plot.pane for plot in plots], **sizing
        )
        self._parts: dict[str, Any] = {
            "page": self, "run": Running(desk), "settings": SettingsForm(desk),
            "edits": Edits(desk), "figures": figures, "table": Review(desk),
            "inspector": inspector, "similarity": similarity, "graph": graph, "changes": changes,
            "runs": History(desk, changes), "sweep": sweep, "load": Loading(desk),
            "export": Exports(desk, self.surface.download),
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
                self.desk.complain(explain(error))
            self._refresh()
        if in_notebook():
            pn.io.push_notebook(self.surface)

    def on_arrive(self) -> None:
        # Not sooner: on a reload, the old page saves only when the new one has been fetched.
        self._parts["load"].look_for_autosaves()

    def on_poll(self) -> None:
        """The browser asks for news."""

    def on_tab(self, tab: str) -> None:
        self.desk.tab = tab if tab in TABS else self.desk.tab

    def on_dialog(self, name: str | None = None) -> None:
        self.desk.dialog = name if name in ("load", "export", "about") else None

    def on_dismiss(self) -> None:
        self.desk.workspace.error = None

    def _dispatch(self, action: str, arguments: list[Any]) -> None:
        part, _, name = action.partition(".")
        if name == "leave":
            # There is nobody left to answer.
            return self.desk.session.pause()
        if name not in ("poll", "arrive"):
            self.desk.complaint = None
        self.handle(lambda: getattr(self._parts[part], f"on_{name}")(*arguments))

    def _refresh(self) -> None:
        desk, parts = self.desk, self._parts
        desk.catch_up()
        dialogs = {"load": parts["load"].render, "export": parts["export"].render}
        dialogs["about"] = parts["figures"].render_details
        renderers: dict[str, Callable[[], str]] = {
            **{name: parts[name].render for name in ("run", "settings", "edits", "figures")},
            "table": parts["table"].render,
            "inspector": parts["inspector"].render,
            "stage": parts[desk.tab].render,
            "tabs": lambda: render("tabs", tabs=TABS, desk=desk, changed=parts["changes"].count()),
            "header": lambda: render("header", problem=desk.workspace.problem, desk=desk),
            "offer": parts["load"].render_offer,
            "dialog": dialogs.get(desk.dialog or "", str),
        }
        regions = {}
        for name, renderer in renderers.items():
            # One broken view must not take the controls, and so the user's work, with it.
            try:
                regions[name] = renderer()
            except Exception as error:
                desk.complain(explain(error))
        regions["message"] = render("message", text=desk.complaint or desk.workspace.error)
        busy = desk.running or desk.background.busy
        self.surface.present(regions, busy)
        if not busy:
            _warm_up_once()


@cache
def _warm_up_once() -> None:
    """Datashader compiles in every process. Let it, once the first result is on the screen."""
    timer = threading.Timer(1, raster.warm_up)
    timer.daemon = True
    timer.start()
