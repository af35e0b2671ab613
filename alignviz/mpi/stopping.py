"""A run's `Control` as one rank sees it."""

import threading
from collections.abc import Callable
from typing import Any

from ..runtime.control import Control


class RankControl(Control):
    """`poll` says whether to stop, and `then` is called once if so. Reports go to `source`."""

    def __init__(
        self,
        poll: Callable[[], bool],
        then: Callable[[], None] = lambda: None,
        source: Control | None = None,
    ) -> None:
        super().__init__()
        self._poll, self._then, self._source = poll, then, source
        self._thread = threading.get_ident()
        self.stopped = False

    @property
    def stop_asked(self) -> bool:
        # Only one thread calls MPI. The others hear of a stop from it.
        if not self.stopped and threading.get_ident() == self._thread and self._poll():
            self.stopped = True
            self._then()
        return self.stopped

    def should_stop(self) -> bool:
        return self.stop_asked

    def seconds_left(self) -> float:
        """Only rank 0 knows of a time limit."""
        return super().seconds_left() if self._source is None else self._source.seconds_left()

    def report(self, *where: Any, **figures: Any) -> None:
        if self._source is not None:
            self._source.report(*where, **figures)
