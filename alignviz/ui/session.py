"""Whose work a page shows, and what the page is allowed."""

from dataclasses import dataclass
from pathlib import Path

from ..examples import example
from ..model.networks import Two
from ..workspace.groups.state import GroupWorkspace
from ..workspace.groups.two import TwoOfGroups
from ..workspace.kinds import AnyWorkspace
from ..workspace.open_work import OpenWork
from ..workspace.state import Workspace
from .folder import DataFolder

DEFAULT_UPLOAD_MB = 256


@dataclass(frozen=True)
class Permissions:
    """Set by whoever starts the server, never from the page."""

    folder: DataFolder | None = None
    max_upload_mb: int = DEFAULT_UPLOAD_MB
    autosaves: Path | None = None
    """None is the usual place."""


class Session:
    """The work in hand, which loading replaces, and the pages that show it."""

    def __init__(self, workspace: AnyWorkspace | None = None) -> None:
        self.work = OpenWork(workspace or Workspace(example().problem()))
        self.is_shared = False
        """Whether every tab shows this one session, so that none brings back work of its own."""
        self.two: Two = 0, 1
        self._shown: TwoOfGroups | None = None
        self._pages: dict[object, Path | None] = {}

    @property
    def groups(self) -> GroupWorkspace | None:
        workspace = self.work.workspace
        return workspace if isinstance(workspace, GroupWorkspace) else None

    @property
    def workspace(self) -> Workspace:
        """What the views of pairs show. Of groups, that is the chosen `two` networks."""
        workspace, shown = self.work.workspace, self._shown
        if not isinstance(workspace, GroupWorkspace):
            return workspace
        if shown is None or (shown.groups, shown.two) != (workspace, self.two):
            shown = self._shown = TwoOfGroups(workspace, self.two)
        return shown

    def attach(self, page: object, autosaves: Path | None) -> None:
        self._pages[page] = autosaves
        self.work.attach(page, autosaves)

    def detach(self, page: object, may_return: bool) -> None:
        self._pages.pop(page, None)
        self.work.detach(page, may_return)

    def replace(self, work: OpenWork) -> None:
        old, self.work = self.work, work
        if work is not old:
            work.workspace.author = work.workspace.author or old.workspace.author
            self.two, self._shown = (0, 1), None
            # A copy, since Bokeh may be answering another tab on another thread.
            for page, autosaves in list(self._pages.items()):
                work.attach(page, autosaves)
                old.abandon(page)
