"""Slow work on threads of its own, collected when the page next looks."""

import logging
from collections.abc import Callable, Hashable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from ..errors import AlignvizError
from ..runtime.background import in_background

Value = TypeVar("Value")

# Most work is quick, and waiting this long for it spares the browser a round trip.
PATIENCE_SECONDS = 0.08

_log = logging.getLogger(__name__)


def explain(error: Exception) -> str:
    if isinstance(error, AlignvizError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for that."
    _log.error("The dashboard met an unexpected error", exc_info=error)
    return f"That failed unexpectedly ({type(error).__name__}: {error})."


class Background:
    def __init__(self, complain: Callable[[str], None]) -> None:
        self._complain = complain
        self._latest: dict[Hashable, tuple[object, Future]] = {}
        self._tasks: dict[str, tuple[Future, Callable[[Any], None]]] = {}
        self._last_ready: dict[Hashable, Any] = {}
        self._awaited = False

    @property
    def tasks(self) -> list[str]:
        """The labels of those under way."""
        return list(self._tasks)

    @property
    def busy(self) -> bool:
        """Whether anything that was asked for since `collect` is still to come."""
        return self._awaited or bool(self._tasks)

    def value(
        self,
        name: Hashable,
        key: object,
        compute: Callable[[], Value],
        patience: float = PATIENCE_SECONDS,
    ) -> Value | None:
        """What `compute` gives for this `key`, or None until it is ready.

        One computation runs for each `name`. A stale one is left to finish, and then dropped.
        """
        known_key, future = self._latest.get(name, (None, None))
        if future is None or (known_key != key and future.done()):
            known_key, future = self._latest[name] = key, _start(compute, patience)
        if known_key != key or not future.done():
            self._awaited = True
            return None
        try:
            return future.result()
        except Exception as error:
            self._complain(explain(error))
            self._latest[name] = key, _start(lambda: None)
            return None

    def value_or_last(
        self, name: Hashable, key: object, compute: Callable[[], Value]
    ) -> Value | None:
        """As `value`, but the last that was ready stands in, so that a view does not blink."""
        if (ready := self.value(name, key, compute)) is not None:
            self._last_ready[name] = ready
        return self._last_ready.get(name)

    def forget(self) -> None:
        """Nothing that was worked out so far may stand in again."""
        self._last_ready.clear()

    def start_task(
        self, label: str, work: Callable[[], Value], then: Callable[[Value], None]
    ) -> None:
        """Do `work`, unless the same is under way. `collect` will call `then` with its result."""
        if label not in self._tasks:
            self._tasks[label] = _start(work), then

    def collect(self) -> None:
        self._awaited = False
        for label, (future, then) in list(self._tasks.items()):
            if future.done():
                del self._tasks[label]
                try:
                    then(future.result())
                except Exception as error:
                    self._complain(explain(error))


def _start(work: Callable[[], Any], patience: float = PATIENCE_SECONDS) -> Future:
    future = in_background(work, "page")
    wait([future], patience)
    return future
