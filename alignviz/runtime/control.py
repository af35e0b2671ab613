"""The line between a running method and whoever is waiting for it."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple


@dataclass(frozen=True)
class Progress:
    stage: str
    done: int = 0
    total: int | None = None
    objective: float | None = None
    """The best found so far."""
    bound: float | None = None
    """The lowest proven upper bound so far."""


class TracePoint(NamedTuple):
    seconds: float
    objective: float
    bound: float | None


class Control:
    """Methods call `report` and `should_stop` several times a second, from any thread."""

    def __init__(self, listener: Callable[[Progress], None] | None = None) -> None:
        self._listener = listener
        self._started = time.perf_counter()
        self._deadline = float("inf")
        self._stop_asked = False
        self.latest = Progress("Starting")
        self.trace: list[TracePoint] = []
        self.so_far: Any = None
        """What a method has left here to answer with, should it be abandoned."""

    def start_clock(self, time_limit: float | None) -> None:
        self._started = time.perf_counter()
        self._deadline = self._started + (time_limit or float("inf"))

    def stop(self) -> None:
        """Ask the method to return its best so far."""
        self._stop_asked = True

    @property
    def stop_asked(self) -> bool:
        return self._stop_asked

    def should_stop(self) -> bool:
        """Whether a stop was asked for, or the time limit has passed."""
        return self.stop_asked or self.seconds_left() <= 0

    def seconds_left(self) -> float:
        return self._deadline - time.perf_counter()

    def report(
        self,
        stage: str,
        done: int = 0,
        total: int | None = None,
        *,
        objective: float | None = None,
        bound: float | None = None,
    ) -> None:
        """Say where the work stands. Only the best objective and the best bound are kept."""
        last = self.latest
        best = max((v for v in (last.objective, objective) if v is not None), default=None)
        lowest = min((v for v in (last.bound, bound) if v is not None), default=None)
        self.latest = Progress(stage, done, total, best, lowest)
        if best is not None and (objective is not None or bound is not None):
            self._record(TracePoint(time.perf_counter() - self._started, best, lowest))
        if self._listener:
            self._listener(self.latest)

    def for_side_job(
        self,
        stop: Callable[[], bool] | None = None,
        timed: bool = True,
        listener: Callable[[Progress], None] | None = None,
    ) -> "Control":
        """For work whose objective, bound and `so_far` say nothing about the user's problem.

        It stops with this one, or else when `stop` says so. It knows the time limit if `timed`.
        Its stages are reported here, or else to `listener`.
        """
        return _SideControl(
            stop or (lambda: self.stop_asked),
            (self if timed else Control()).seconds_left,
            listener or (lambda at: self.report(at.stage, at.done, at.total)),
        )

    def _record(self, point: TracePoint) -> None:
        # A plateau needs only its two ends.
        if len(self.trace) > 1 and self.trace[-2][1:] == self.trace[-1][1:] == point[1:]:
            self.trace[-1] = point
        else:
            self.trace.append(point)


class _SideControl(Control):
    def __init__(
        self, stop: Callable[[], bool], clock: Callable[[], float],
        listener: Callable[[Progress], None],
    ) -> None:  # fmt: skip
        super().__init__(listener)
        self._stop, self._clock = stop, clock

    @property
    def stop_asked(self) -> bool:
        return self._stop_asked or self._stop()

    def seconds_left(self) -> float:
        return self._clock()
