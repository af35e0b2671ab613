"""Whose work a page shows, and what the page is allowed."""

from dataclasses import dataclass
from pathlib import Path

from ..examples import example
from ..workspace.autosave import Autosave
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
    """The workspace in hand, which loading replaces, and its autosave."""

    def __init__(self, workspace: Workspace | None = None) -> None:
        self.workspace = workspace or Workspace(example().problem())
        self.autosave: Autosave | None = None
        self._autosaves: Path | None = None

    def begin(self, autosaves: Path | None = None) -> None:
        """Start saving, and start aligning if there is nothing to show. Once is enough."""
        if self.autosave is None:
            self._autosaves = autosaves
            self.autosave = Autosave(self.workspace, autosaves)
            if self.workspace.result is None and self.workspace.job is None:
                self.workspace.start()

    def replace(self, workspace: Workspace) -> None:
        self.close()
        self.workspace = workspace
        self.begin(self._autosaves)

    def pause(self) -> None:
        """The user has left the page."""
        self.workspace.stop()
        if self.autosave is not None:
            self.autosave.flush()

    def suspend(self) -> None:
        """Stop the job and the saving, until `begin`."""
        self.workspace.stop()
        if self.autosave is not None:
            self.autosave.close()
            self.autosave = None

    def close(self) -> None:
        self.workspace.close()
        self.suspend()
