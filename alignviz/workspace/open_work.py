"""Work that outlives the pages which show it, so that a page can come back to its run."""

import threading
import time
from pathlib import Path

from .autosave import Autosave, Saved, list_autosaves
from .kinds import AnyWorkspace

CLOSED_SECONDS = 60.0
"""How long a run goes on after its tab was closed, in case that was a reload or a slip."""
DROPPED_SECONDS = 24 * 3600.0
"""How long a run goes on after its page lost the connection."""
IDLE_SECONDS = 600.0
"""How long work with no page and no run stays in memory, at most. Then there is its autosave."""

_lock = threading.RLock()
_open: dict[tuple[Path | None, str], "OpenWork"] = {}


class OpenWork:
    """A workspace and its autosave. `root` is the folder of one user's autosaves."""

    def __init__(self, workspace: AnyWorkspace, resumed: Saved | None = None) -> None:
        self.workspace = workspace
        self.autosave: Autosave | None = None
        self._name = resumed.folder.name if resumed else None
        self._root: Path | None = None
        self._pages: set[object] = set()
        self._wanted = threading.Event()

    @property
    def key(self) -> str | None:
        """What a page gives to `find` to come back."""
        return self._name

    @property
    def has_pages(self) -> bool:
        return bool(self._pages)

    def attach(self, page: object, root: Path | None) -> None:
        """Start saving, and start aligning if there is nothing to show."""
        with _lock:
            self._pages.add(page)
            self._wanted.set()
            if self.autosave is None:
                self.autosave = Autosave(self.workspace, root, self._name)
                self._root, self._name = root, self.autosave.folder.name
                _open[root, self._name] = self
                if self.workspace.result is None and self.workspace.job is None:
                    self.workspace.start()

    def detach(self, page: object, may_return: bool) -> None:
        """`may_return` says that the tab is still open somewhere, as far as anyone knows."""
        with _lock:
            if page not in self._pages:
                return
            self._pages.remove(page)
            if self._pages or (autosave := self.autosave) is None:
                return
            self._wanted = threading.Event()
            arguments = self._wanted, may_return
            threading.Thread(target=self._wind_down, args=arguments, daemon=True).start()
        if not may_return:
            # A reloaded page is about to look for it.
            autosave.flush()

    def abandon(self, page: object) -> None:
        """The page has gone on to other work. If it was the last, the job's answer is dropped."""
        with _lock:
            self._pages.discard(page)
            if not self._pages:
                self.workspace.close()
                self._put_away(may_return=False)

    def _wind_down(self, wanted: threading.Event, may_return: bool) -> None:
        seconds, job = DROPPED_SECONDS if may_return else CLOSED_SECONDS, self.workspace.job
        if job is not None:
            deadline = time.monotonic() + seconds
            while not job.wait(min(seconds, 1)) and not wanted.is_set():
                if time.monotonic() >= deadline:
                    job.stop()
        wanted.wait(min(seconds, IDLE_SECONDS))
        with _lock:
            if not wanted.is_set():
                self._put_away(may_return)

    def _put_away(self, may_return: bool) -> None:
        if self.autosave is not None:
            _open.pop((self._root, self.autosave.folder.name), None)
            self.autosave.close(may_return)
            self.autosave = None


def find(root: Path | None, key: str) -> OpenWork | None:
    """The work with this key: in memory, or else from its autosave, which it goes on writing."""
    if work := _open.get((root, key)):
        return work
    for saved in list_autosaves(root):
        if saved.folder.name == key:
            return OpenWork(saved.load(), saved)
    return None


def restore(root: Path | None, saved: Saved) -> OpenWork:
    """The work itself, with any run. If another tab may be writing to it, then a copy."""
    work = _open.get((root, saved.folder.name))
    if work and not work.has_pages:
        return work
    return OpenWork(saved.load(), None if work or saved.may_be_open else saved)


def is_on_a_page(root: Path | None, saved: Saved) -> bool:
    work = _open.get((root, saved.folder.name))
    return work is not None and work.has_pages


def stop_all(seconds: float) -> None:
    """Stop every run, and save its best so far if it ends within `seconds`."""
    everything, deadline = list(_open.values()), time.monotonic() + seconds
    for work in everything:
        work.workspace.stop()
    for work in everything:
        work.workspace.wait(max(deadline - time.monotonic(), 0))
        if autosave := work.autosave:
            autosave.flush()
