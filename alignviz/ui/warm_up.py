"""Work that every process must do once before it can draw, done while the user is only looking."""

import threading
import time
from collections.abc import Callable, Iterable

IDLE_SECONDS = 1.0
"""A step holds the interpreter's lock, so it waits for so long a pause in the pages' work."""


class WarmUp:
    def __init__(self) -> None:
        self._asked: set[Callable[[], object]] = set()
        self._turn = threading.Lock()
        self._last_used = 0.0

    def postpone(self) -> None:
        self._last_used = time.monotonic()

    def ask(self, steps: Iterable[Callable[[], object]]) -> None:
        """Those that have been asked for before are left out."""
        if new := [step for step in dict.fromkeys(steps) if step not in self._asked]:
            self._asked.update(new)
            threading.Thread(target=self._run, args=[new], daemon=True).start()

    def _run(self, steps: list[Callable[[], object]]) -> None:
        with self._turn:
            for step in steps:
                while (pause := self._last_used + IDLE_SECONDS - time.monotonic()) > 0:
                    time.sleep(pause)
                step()


WARM_UP = WarmUp()
