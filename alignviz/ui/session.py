"""Whose work a page shows, and what the page is allowed."""

from dataclasses import dataclass
from pathlib import Path

from ..examples import example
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

    def __init__(self, workspace: Workspace | None = None) -> None:
        self.work = OpenWork(workspace or Workspace(example().problem()))
        self.is_shared = False
        """Whether every tab shows this one session, so that none brings back work of its own."""
        self._pages: dict[object, Path | None] = {}

    @property
    def workspace(self) -> Workspace:
        return self.work.workspace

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
            # A copy, since Bokeh may be answering another tab on another thread.
            for page, autosaves in list(self._pages.items()):
                work.attach(page, autosaves)
                old.abandon(page)
