"""Waiting for long work: a progress bar, and a prompt answer to Ctrl-C and to SIGTERM."""

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import wait
from contextlib import ExitStack, contextmanager, suppress
from typing import TypeVar

from tqdm import tqdm

from ..runtime import jit
from ..runtime.background import in_background
from ..runtime.control import Control

Result = TypeVar("Result")

QUIET_SECONDS = 1.0
POLL_SECONDS = 0.1
GRACE_SECONDS = 3.0
COMPILING = "Compiling kernels (first use only)"

_terminated = threading.Event()


@contextmanager
def stopping_on_sigterm() -> Iterator[threading.Event]:
    """Within this, SIGTERM asks the run for its best so far. The event says whether one came."""
    with ExitStack() as stack:
        stack.callback(_terminated.clear)
        # Only the main thread may handle signals.
        with suppress(ValueError):
            previous = signal.signal(signal.SIGTERM, lambda *_: _terminated.set())
            stack.callback(signal.signal, signal.SIGTERM, previous)
        yield _terminated


def wait_for(work: Callable[[Control], Result], progress: bool | None) -> Result:
    """Do `work` on another thread, since a compiled kernel cannot be interrupted on this one.

    `progress` None shows a bar on a terminal or in a notebook, and none in a log or a pipe.
    """
    control = Control()
    if progress is None:
        progress = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
    display = _Display(control)
    outcome = in_background(lambda: work(control), "run")
    try:
        while not wait([outcome], POLL_SECONDS).done:
            if _terminated.is_set():
                control.stop()
            if progress:
                display.refresh()
    except BaseException:
        control.stop()
        wait([outcome], GRACE_SECONDS)
        raise
    finally:
        display.close()
    return outcome.result()


class _Display:
    def __init__(self, control: Control) -> None:
        self._control, self._started = control, time.monotonic()
        self._bar: tqdm | None = None

    def refresh(self) -> None:
        if time.monotonic() - self._started < QUIET_SECONDS:
            return
        if self._bar is None:
            self._bar = tqdm(leave=False, dynamic_ncols=True, bar_format="{desc}")
        bar, latest = self._bar, self._control.latest
        figures = {"objective": latest.objective, "bound": latest.bound}
        bar.total, bar.n = latest.total, min(latest.done, latest.total or 0)
        bar.desc = COMPILING if jit.compiling() else latest.stage
        share = " {percentage:3.0f}%|{bar}|" if latest.total else ""
        bar.bar_format = "{desc}" + share + " {elapsed}{postfix}"
        bar.set_postfix_str(", ".join(f"{k} {v:,.2f}" for k, v in figures.items() if v is not None))

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
