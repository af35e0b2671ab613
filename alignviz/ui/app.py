"""`alignviz.explore`: the dashboard as a Python object."""

import hashlib
import os
from contextlib import suppress
from typing import Any

import panel as pn

from ..api.align import prepare, split_keywords
from ..api.alignment import Alignment
from ..errors import AlignvizError, InputError
from ..examples import example
from ..model.inputs import INPUTS
from ..views.display import prepare_notebook
from ..workspace import file
from ..workspace.autosave import autosave_folder
from ..workspace.state import Workspace
from .access import is_loopback, names_loopback, same_secret
from .folder import DataFolder
from .page import Page
from .server import TITLE, full_page, run_server
from .session import DEFAULT_UPLOAD_MB, Permissions, Session

NOTEBOOK_HEIGHT = 700
REFUSAL = (
    "This dashboard is not open to you. If it was started with ALIGNVIZ_TOKEN, add ?token=… to "
    "the address. With neither a token nor a login, it answers only as localhost."
)


def explore(a: Any = None, b: Any = None, candidates: Any = None, **keywords: Any) -> "Explorer":
    """The dashboard. End a notebook cell with it, or call `.show()` or `.servable()`.

    The arguments are those of `alignviz.align`. `a` alone may be an `Alignment`, a workspace or
    the path of a `.alignviz` file. With no networks, it opens on an example.

    Raises:
        InputError: An input or a setting cannot be used.

    Example:
        >>> app = alignviz.explore("yeast.el", "human.el", "blast.tsv")
        >>> app
        >>> app.result.pairs  # in a later cell, after pinning and pruning
    """
    if a is not None and b is not None:
        return Explorer(Workspace(*prepare(a, b, keywords | {"candidates": candidates})))

    inputs = {name: keywords.pop(name) for name in INPUTS if name in keywords}
    settings, options = split_keywords(keywords)
    is_saved = isinstance(a, str | os.PathLike) and os.fspath(a).endswith(".alignviz")
    is_whole = a is None or is_saved or isinstance(a, Alignment | Workspace)
    if not is_whole or b is not None or candidates is not None or inputs or options.given():
        raise InputError("Give two networks, as in explore(a, b), or one alignment or workspace.")
    if a is None:
        workspace = Workspace(example().problem())
    else:
        workspace = Workspace.of(Workspace.of(file.load(a) if is_saved else a).snapshot)
    workspace.configure(**settings.with_default_method().given())
    return Explorer(workspace)


class Explorer(pn.viewable.Viewer):
    """Every view of one explorer steers the same workspace."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._session = Session(workspace)
        prepare_notebook()

    @property
    def workspace(self) -> Workspace:
        """The edits and runs so far, for `alignviz.save` and `alignviz.write_report`."""
        return self._session.workspace

    @property
    def result(self) -> Alignment:
        """The alignment on show. Waits for a run under way; an interrupt stops that run."""
        workspace = self.workspace
        if workspace.result is None and workspace.wait(0):
            workspace.start()
        try:
            while not workspace.wait(0.1):
                pass
        except KeyboardInterrupt:
            workspace.stop()
            raise
        if workspace.result is None:
            raise AlignvizError(workspace.error or "The dashboard was closed before any result.")
        return workspace.result

    def show(self, port: int | None = None, open_browser: bool = True) -> None:  # type: ignore[override]
        """Open the dashboard in a browser tab, on loopback. In a script, Ctrl-C returns."""
        permissions = Permissions(DataFolder("."))
        with suppress(KeyboardInterrupt):
            run_server(
                lambda: full_page(self._session, permissions), port, open_browser=open_browser
            )

    def servable(self, title: str = TITLE) -> pn.viewable.Viewable:  # type: ignore[override]
        """Make this the page of a script that `panel serve` runs."""
        return self._view(whole_page=True).servable(title=title)

    def __panel__(self) -> pn.viewable.Viewable:
        return self._view(whole_page=False)

    def __repr__(self) -> str:
        return f"<Explorer of {self.workspace!r}>"

    def _view(self, whole_page: bool) -> pn.viewable.Viewable:
        context: Any = pn.state.curdoc and pn.state.curdoc.session_context
        permissions = permissions_for(context.request) if context else Permissions(DataFolder("."))
        if permissions is None:
            return pn.pane.Str(REFUSAL, styles={"white-space": "normal", "font-size": "16px"})
        if context:
            pn.state.on_session_destroyed(lambda _: self._session.suspend())
        if context and whole_page:
            return full_page(self._session, permissions)
        sizing = {"sizing_mode": "stretch_width", "height": NOTEBOOK_HEIGHT}
        return Page(self._session, permissions, **sizing).pane


def permissions_for(request: Any) -> Permissions | None:
    """What a visitor to someone else's Panel server may do, or None to turn them away.

    That server may listen on every interface, and nothing in an app can change that.
    """
    has_login = pn.config.basic_auth or pn.config.oauth_provider
    user = pn.state.user if has_login and pn.state.user != "guest" else None
    if token := os.environ.get("ALIGNVIZ_TOKEN"):
        admitted = same_secret(request.arguments.get("token", [b""])[-1], token)
    else:
        admitted = is_loopback(request.remote_ip) and names_loopback(request.host)
    if not (admitted or user):
        return None
    folder = os.environ.get("ALIGNVIZ_DATA_FOLDER")
    return Permissions(
        DataFolder(folder) if folder else None,
        int(os.environ.get("ALIGNVIZ_MAX_UPLOAD_MB", DEFAULT_UPLOAD_MB)),
        autosave_folder() / hashlib.sha256(user.encode()).hexdigest()[:16] if user else None,
    )
