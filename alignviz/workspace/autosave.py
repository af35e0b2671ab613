"""Keeping each tab's work on disk, so that a reload or a crash loses none of it.

A tab has a folder of its own. The inputs, which may be large, are written to it once; only the
small session is rewritten after a change.
"""

import atexit
import hashlib
import logging
import os
import secrets
import shutil
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path, PurePath
from typing import Literal

import platformdirs

from ..errors import InputError
from ..examples.base import FORMAT as EXAMPLE_FORMAT
from ..io.output.atomic import atomic_write
from ..model.wording import listed
from .format.container import reading, writing
from .groups.state import GroupSnapshot
from .kinds import (
    AnySnapshot,
    AnyWorkspace,
    read_inputs,
    read_workspace,
    write_inputs,
    write_session,
)

KEEP = 8
"""How many are kept of each of: the latest, the latest with edits, and distinct inputs edited."""

_INPUTS, _SESSION, _SUMMARY = "inputs.zip", "session.zip", "summary.json"
_OPEN = "open"
"""An empty file that says that the tab is not closed. Its time is when that was last known."""
_PREFIX = "tab-"
_DETAIL_BYTES = 2 * 2**20
_PAUSE_SECONDS = 0.3
_RETRY_SECONDS = 10
_RENEW_SECONDS = 3600
_ABANDONED_SECONDS = 7 * 24 * 3600

_log = logging.getLogger(__name__)


def autosave_folder() -> Path:
    chosen = os.environ.get("ALIGNVIZ_STATE_DIR")
    state = Path(chosen).expanduser() if chosen else platformdirs.user_state_path("alignviz", False)
    return state / "autosave"


@dataclass(frozen=True)
class Saved:
    """An autosave on offer. `title` is plain text that holds file names."""

    folder: Path
    title: str
    edits: int
    runs: int
    curated: bool
    """Whether anything was edited in its tab, even if that has been undone."""
    fingerprint: str
    when: datetime
    latest: str
    """The run on show and the last edit, which tell it from others of the same networks."""

    @property
    def may_be_open(self) -> bool:
        """Whether a tab, perhaps of another server, may still write to it."""
        return _is_recent(self.folder / _OPEN)

    @property
    def summary(self) -> str:
        counts = ((self.edits, "edit"), (self.runs, "run"))
        return ", ".join(f"{count:,} {noun}{'s' * (count != 1)}" for count, noun in counts)

    def load(self) -> AnyWorkspace:
        name = f"The autosave of {self.title}"
        try:
            with open(self.folder / _INPUTS, "rb") as file, reading(file, name) as reader:
                inputs = read_inputs(reader)
            with open(self.folder / _SESSION, "rb") as file, reading(file, name) as reader:
                return read_workspace(reader, inputs)
        except OSError:
            raise InputError(f"{name} is no longer there. Choose another.") from None

    def discard(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)


def list_autosaves(root: Path | None = None) -> list[Saved]:
    """Newest first. One that cannot be read is passed over."""
    return _read_summaries((root or autosave_folder()).glob(f"{_PREFIX}*"))


def _read_summaries(folders: Iterable[Path]) -> list[Saved]:
    found = []
    for folder in folders:
        with (
            suppress(OSError, InputError),
            open(folder / _SESSION, "rb") as file,
            reading(file, folder.name) as reader,
        ):
            about = reader.json(_SUMMARY)
            counts = about["edits"].index(2**31), about["runs"].index(2**31)
            kind = about["curated"].flag(), about["fingerprint"].text()
            when = datetime.fromtimestamp(os.fstat(file.fileno()).st_mtime).astimezone()
            latest = "" if about["latest"].absent else about["latest"].text()
            found.append(Saved(folder, about["title"].text(), *counts, *kind, when, latest))
    return sorted(found, key=lambda saved: saved.when, reverse=True)


class Autosave:
    """Writes a workspace from a thread of its own, moments after each change."""

    def __init__(
        self, workspace: AnyWorkspace, root: Path | None = None, name: str | None = None
    ) -> None:
        """`name` is that of an earlier autosave of this same work, to go on with."""
        self.folder = (root or autosave_folder()) / (name or f"{_PREFIX}{secrets.token_hex(8)}")
        self.error: str | None = None
        """Why the latest attempt failed, or None. A failure is tried again."""
        self._workspace = workspace
        self._written = workspace.snapshot if name else None
        # Otherwise, merely opening an edited file again and again would displace real curations.
        self._opening = None if name else workspace.snapshot
        self._writing = threading.Lock()
        self._changed, self._closed = threading.Event(), threading.Event()
        self._changed.set()
        self._unwatch = workspace.watch(lambda _: self._changed.set())
        threading.Thread(target=self._keep_up, name="alignviz-autosave", daemon=True).start()
        atexit.register(self.flush)
        self._renew()

    @property
    def status(self) -> Literal["saved", "saving", "failed"] | None:
        """None while nothing has happened that needs saving."""
        state = self._workspace.snapshot
        if not _worth_keeping(state):
            return None
        if state is self._written:
            return "saved" if (self.folder / _SESSION).exists() else None
        return "failed" if self.error else "saving"

    def flush(self) -> None:
        """Write any unsaved change now."""
        with self._writing:
            state = self._workspace.snapshot
            if state is self._written or not _worth_keeping(state):
                return
            try:
                self._write(state)
                self._written, self.error = state, None
            except Exception as error:  # Whatever went wrong, the user must hear of it.
                self.error = f"Autosave failed, so save your work yourself. {error}"
                _log.warning(self.error)
        with suppress(OSError):
            _thin_out(self.folder.parent)

    def close(self, may_return: bool = False) -> None:
        """Write any unsaved change, and stop. The autosave stays on offer.

        If its tab `may_return`, it is safe from thinning for a week, as it is after a crash.
        """
        atexit.unregister(self.flush)
        self._unwatch()
        self._closed.set()
        self._changed.set()
        self.flush()
        if not may_return:
            with suppress(OSError):
                (self.folder / _OPEN).unlink()
                _thin_out(self.folder.parent)

    def _renew(self) -> None:
        with suppress(OSError):
            (self.folder / _OPEN).touch(0o600)

    def _keep_up(self) -> None:
        while True:
            if not self._changed.wait(_RETRY_SECONDS if self.error else _RENEW_SECONDS):
                self._renew()
            # A burst of changes is written once.
            if self._closed.wait(_PAUSE_SECONDS):
                return
            self._changed.clear()
            self.flush()
            if self._closed.is_set():
                return

    def _write(self, state: AnySnapshot) -> None:
        self.folder.parent.mkdir(0o700, parents=True, exist_ok=True)
        self.folder.mkdir(0o700, exist_ok=True)
        self._renew()
        # Checked every time, since the user may have deleted this autosave.
        if not (self.folder / _INPUTS).exists():
            with atomic_write(self.folder / _INPUTS) as file, writing(file, False) as writer:
                write_inputs(writer, state)
        with atomic_write(self.folder / _SESSION) as file, writing(file, False) as writer:
            opening = self._opening and (self._opening.undo, self._opening.redo)
            curated = _is_curated(state) and (state.undo, state.redo) != opening
            writer.json(_SUMMARY, _summary(state) | {"curated": curated})
            write_session(writer, state, _DETAIL_BYTES)
        for name in (_INPUTS, _SESSION):
            (self.folder / name).chmod(0o600)


def _is_curated(state: AnySnapshot) -> bool:
    return bool(state.undo or state.redo)


def _worth_keeping(state: AnySnapshot) -> bool:
    # The first run of an example is made for every visit, and can be made again.
    is_example = state.graphs[0].origin.format == EXAMPLE_FORMAT
    return _is_curated(state) or len(state.history) > 1 or not is_example


def fingerprint(state: AnySnapshot) -> str:
    """Of the networks."""
    identity = [
        (each.origin.name, each.origin.sha256, each.n_nodes, each.n_edges) for each in state.graphs
    ]
    return hashlib.sha256(ascii(identity).encode()).hexdigest()[:16]


def _summary(state: AnySnapshot) -> dict[str, object]:
    if isinstance(state, GroupSnapshot):
        latest = [f"{each.metrics['groups']:,} groups" for each in state.history]
        edits = [edit.describe(state.inputs.describe) for edit in state.edits[-1:]]
    else:
        result = state.alignment(state.current)
        latest = [f"{result.method}, {(result.mate >= 0).sum():,} pairs"] if result else []
        edits = [edit.describe() for edit in state.edits[-1:]]
    names = [PurePath(each.origin.name).name or "a network" for each in state.graphs]
    return {
        "title": listed(names if len(names) < 4 else [*names[:2], f"{len(names) - 2:,} more"]),
        "edits": len(state.edits),
        "runs": len(state.history),
        "fingerprint": fingerprint(state),
        "latest": "; ".join(latest + [f"last edit: {each}" for each in edits]),
    }


def _thin_out(root: Path) -> None:
    """Neither many idle visits nor much work on other networks soon displaces a curation.

    Open tabs are neither thinned nor counted.
    """
    closed = [each for each in root.glob(f"{_PREFIX}*") if not _is_recent(each / _OPEN)]
    everything = _read_summaries(closed)
    curated = [saved for saved in everything if saved.curated]
    latest_of_inputs: dict[str, Saved] = {}
    for saved in curated:
        latest_of_inputs.setdefault(saved.fingerprint, saved)
    kept = {*everything[:KEEP], *curated[:KEEP], *list(latest_of_inputs.values())[:KEEP]}
    for saved in everything:
        if saved not in kept:
            saved.discard()
    for folder in closed:
        if not _is_recent(folder) and not (folder / _SESSION).exists():
            shutil.rmtree(folder, ignore_errors=True)


def _is_recent(path: Path) -> bool:
    try:
        return time.time() - path.stat().st_mtime < _ABANDONED_SECONDS
    except OSError:
        return False
