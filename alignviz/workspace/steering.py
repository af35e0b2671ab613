"""What every kind of workspace has: edits that can be undone, one job at a time, and watchers."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Literal

from ..errors import AlignvizError, InputError
from ..model.settings import Settings
from .job import Job

Topic = Literal["settings", "edits", "runs", "result", "job"]

UNDO_DEPTH = 200

_log = logging.getLogger(__name__)


class Steering:
    """`snapshot` is a frozen value with `settings`, `edits`, `undo` and `redo`."""

    def __init__(self, snapshot: Any) -> None:
        self.snapshot = snapshot
        self.job: Job | None = None
        """The request in hand. An answer to any other is stale."""
        self.error: str | None = None
        """Why the last job failed. Plain text, which may hold users' names."""
        self.author = ""
        """Who makes the next edits. It is not saved, since a colleague may open the file."""
        self.rerun_is_due = False
        self._last_job: Job | None = None
        self._closed = False
        self._lock = threading.Lock()
        self._watchers: list[Callable[[Topic], None]] = []

    @property
    def settings(self) -> Settings:
        """As chosen, always with a method. A setting that the method ignores is kept."""
        return self.snapshot.settings

    def remove_edit(self, place: int) -> None:
        with self._changing():
            if not 0 <= place < len(self.snapshot.edits):
                raise InputError("That edit is no longer in the list.")
            self._edit(self.snapshot.edits[:place] + self.snapshot.edits[place + 1 :])

    def clear_edits(self) -> None:
        with self._changing():
            self._edit(())

    def undo(self) -> None:
        with self._changing() as state:
            if state.undo:
                redo = (*state.redo, state.edits)
                self._set(edits=state.undo[-1], undo=state.undo[:-1], redo=redo)

    def redo(self) -> None:
        with self._changing() as state:
            if state.redo:
                undo = (*state.undo, state.edits)
                self._set(edits=state.redo[-1], undo=undo, redo=state.redo[:-1])

    def rerun_soon(self) -> None:
        """Have `catch_up` bring the result up to date, if a warm start can do that."""
        self.rerun_is_due = True

    def stop(self) -> None:
        """End the job early. A run keeps its best so far, and a sweep its finished runs."""
        self.rerun_is_due = False
        if job := self.job:
            job.stop()

    def wait(self, timeout: float | None = None) -> bool:
        """Whether all work ended within `timeout` seconds."""
        return self._last_job is None or self._last_job.wait(timeout)

    def close(self) -> None:
        """End the job and drop its answer. The runs and edits stay readable."""
        with self._lock:
            self._closed, self._watchers = True, []
            self._abandon_job()

    def watch(self, watcher: Callable[[Topic], None]) -> Callable[[], None]:
        """Call `watcher` after each change, on the thread that made it. Returns a way to stop.

        Progress is not announced: poll `job.progress` and `job.trace`.
        """

        def unwatch() -> None:
            with self._lock:
                self._watchers = [each for each in self._watchers if each is not watcher]

        with self._lock:
            self._watchers = [*self._watchers, watcher]
        return unwatch

    def _launch(self, job: Job, work: Callable[[], None]) -> Job:
        def work_unless_stale() -> None:
            if self.job is job:
                work()

        def finish(failure: str | None) -> None:
            with self._changing():
                if self.job is job:
                    self.job, self.error = None, failure

        with self._changing():
            if self._closed:
                raise AlignvizError("This workspace has been closed. Open it again to run.")
            self._abandon_job()
            self.job, self.error = job, None
            job.launch(work_unless_stale, finish, after=self._last_job)
            self._last_job = job
        return job

    @contextmanager
    def _changing(self) -> Iterator[Any]:
        """Hold the lock, and afterwards tell the watchers what changed."""
        with self._lock:
            old, old_job = self.snapshot, self.job
            yield old
            new = self.snapshot
            changed: dict[Topic, bool] = {
                "settings": new.settings != old.settings,
                "edits": new.edits is not old.edits,
                **self._changed(old, new),
                "job": self.job is not old_job,
            }
        for topic in (topic for topic in changed if changed[topic]):
            for watcher in self._watchers:
                try:
                    watcher(topic)
                except Exception:
                    _log.exception("A watcher of the workspace failed")

    # The methods below need the lock.

    def _changed(self, old: Any, new: Any) -> dict[Topic, bool]:
        """The topics that differ by the kind of workspace."""
        raise NotImplementedError

    def _set(self, **changes: Any) -> None:
        """Replace the snapshot. Raises on a conflict of edits, before anything has changed."""
        raise NotImplementedError

    def _edit(self, edits: tuple[Any, ...]) -> None:
        state = self.snapshot
        if edits != state.edits:
            self._set(edits=edits, undo=(*state.undo, state.edits)[-UNDO_DEPTH:], redo=())

    def _abandon_job(self) -> None:
        self.stop()
        self.job = None
