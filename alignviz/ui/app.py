"""`alignviz.explore`: the dashboard as a Python object."""

import os
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Unpack

import panel as pn

from ..api.align import prepare, split_keywords
from ..api.alignment import Alignment
from ..api.decisions import checked_author
from ..api.groups.result import Groups
from ..api.keywords import ExploreKeywords, takes_keywords
from ..errors import AlignvizError, InputError
from ..examples import example
from ..model.default_method import choose_method
from ..model.inputs import INPUTS
from ..views.display import prepare_notebook
from ..workspace import file
from ..workspace.groups.state import GroupWorkspace
from ..workspace.kinds import AnyWorkspace, Source, workspace_of
from ..workspace.state import Workspace
from .choices import Choices
from .folder import DataFolder
from .html_pane import use_own_styles
from .page import Page
from .parts.registry import PARTS
from .server import TITLE, full_page, run_server
from .session import Permissions, Session
from .shared_state import SharedState
from .visitors import REFUSAL, permissions_in

NOTEBOOK_HEIGHT = 700


@takes_keywords
def explore(
    a: Any = None, b: Any = None, candidates: Any = None, **keywords: Unpack[ExploreKeywords]
) -> "Explorer":
    """The dashboard. End a notebook cell with it, or call `.show()` or `.servable()`.

    The arguments are those of `alignviz.align`. `a` alone may be an `Alignment`, `Groups`, a
    workspace or the path of a `.alignviz` file. With no networks, it opens on an example.

    Raises:
        InputError: An input or a setting cannot be used.

    Example:
        >>> app = alignviz.explore("yeast.el", "human.el", "blast.tsv")
        >>> app
        >>> app.result.pairs  # in a later cell, after pinning and pruning
    """
    author = checked_author(keywords.pop("author", None))
    if a is not None and b is not None:
        given = {**keywords, "candidates": candidates, "author": author}
        return Explorer(Workspace(*prepare(a, b, given)), author)

    inputs = keywords.keys() & INPUTS.keys()
    settings, options = split_keywords({k: v for k, v in keywords.items() if k not in inputs})
    is_saved = isinstance(a, str | os.PathLike) and os.fspath(a).endswith(".alignviz")
    is_whole = a is None or is_saved or isinstance(a, Source)
    if not is_whole or b is not None or candidates is not None or inputs or options.given():
        raise InputError("Give two networks, as in explore(a, b), or one alignment or workspace.")
    if a is None:
        workspace: AnyWorkspace = Workspace(example().problem())
    else:
        workspace = workspace_of(workspace_of(file.load(a) if is_saved else a).snapshot)
    if isinstance(workspace, GroupWorkspace):
        workspace.configure(**settings.given())
        return Explorer(workspace)
    method, has_candidates = workspace.settings.abilities, workspace.problem.candidates is not None
    if any(n in method.scores_by or not method.uses(n, has_candidates) for n in settings.given()):
        settings, _ = choose_method(settings, ["candidates"] * has_candidates)
    workspace.configure(**settings.given())
    return Explorer(workspace, author)


class Explorer(Choices, pn.viewable.Viewer):
    """Every view of one explorer steers the same workspace, and shares its parameters.

    Set or watch `selection`, `search`, `filter` and `threshold` as any others of `param`, and for
    groups also `member` and `networks`.
    """

    def __init__(self, workspace: AnyWorkspace, author: str = "") -> None:
        workspace.author = author or workspace.author
        super().__init__(Session(workspace))
        self._shared = SharedState(self._session, self)
        prepare_notebook()

    @property
    def workspace(self) -> Any:
        """The edits and runs so far, for `alignviz.save` and `alignviz.write_report`."""
        return self._session.work.workspace

    @property
    def result(self) -> Alignment | Groups:
        """The alignment or groups on show. Waits for a run under way; an interrupt stops that run.

        Warns if it does not yet reflect the latest edits or settings.
        """
        workspace = self.workspace
        if workspace.result is None and workspace.wait(0):
            workspace.start()
        try:
            while workspace.rerun_is_due or not workspace.wait(0):
                workspace.catch_up()
                workspace.wait(0.1)
        except KeyboardInterrupt:
            workspace.stop()
            raise
        if workspace.result is None:
            raise AlignvizError(workspace.error or "The dashboard was closed before any result.")
        if workspace.out_of_date:
            warnings.warn(
                "This result is out of date: it does not reflect your latest edits or settings. "
                "Press Run in the dashboard.",
                stacklevel=2,
            )
        return workspace.result

    def view(self, name: str, *, height: int | None = None) -> pn.viewable.Viewer:
        """One part of the dashboard, linked with this explorer's other views.

        `name` is that of a tab in lower case, or `table`, `inspector`, `figures`, `run`,
        `settings` or `edits`. Groups have `groups`, `membership`, `agreement`, `shared` and
        `series`. `height` is in pixels.

        Raises:
            InputError: No part has this name.
        """
        if name not in PARTS:
            raise InputError(f"There is no view {name!r}. Choose from {', '.join(PARTS)}.")
        return PartView(lambda: self._view(alone=name, height=height or PARTS[name].height))

    def show(  # type: ignore[override]
        self,
        port: int | None = None,
        open_browser: bool = True,
        *,
        token: str | None = None,
        public_url: str | None = None,
    ) -> None:
        """Open the dashboard in a browser tab, on loopback. In a script, Ctrl-C returns.

        `token` and `public_url` are those of `alignviz serve`.
        """
        self._session.is_shared = True

        def new_tab() -> pn.viewable.Viewable:
            return full_page(self._shared, Permissions(DataFolder("."))).pane

        with suppress(KeyboardInterrupt):
            run_server(new_tab, port, None, token, public_url, open_browser)

    def servable(self, title: str = TITLE) -> pn.viewable.Viewable:  # type: ignore[override]
        """Make this the page of a script that `panel serve` runs."""
        return self._view(whole_page=True).servable(title=title)

    def __panel__(self) -> pn.viewable.Viewable:
        return self._view()

    def __repr__(self) -> str:
        return f"<Explorer of {self.workspace!r}>"

    def _view(
        self, whole_page: bool = False, alone: str | None = None, height: int = NOTEBOOK_HEIGHT
    ) -> pn.viewable.Viewable:
        document = pn.state.curdoc
        context: Any = document and document.session_context
        permissions = permissions_in(context) if context else Permissions(DataFolder("."))
        if permissions is None:
            use_own_styles(document)
            return pn.pane.Str(REFUSAL, styles={"white-space": "normal", "font-size": "16px"})
        if context and whole_page:
            return full_page(self._shared, permissions).pane
        sizing: dict[str, Any] = {"sizing_mode": "stretch_width", "height": height}
        pane = Page(self._shared, permissions, alone=alone, **sizing).pane
        if not context:
            # It may yet be served, as by `pn.Column(app).show()`.
            pane.admits = lambda later: permissions_in(later) is not None
        return pane


class PartView(pn.viewable.Viewer):
    """Builds a page for each place where it is shown, since a plot belongs to one document."""

    def __init__(self, build: Callable[[], pn.viewable.Viewable]) -> None:
        super().__init__()
        self._build = build

    def __panel__(self) -> pn.viewable.Viewable:
        return self._build()
