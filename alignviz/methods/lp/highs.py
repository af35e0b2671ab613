"""HiGHS in a process of its own, because SciPy offers no way to interrupt it."""

import pickle
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self

from ...errors import AlignvizError
from ...model.arrays import Floats
from ...runtime.control import Control
from . import highs_worker

POLL_SECONDS = 0.05
# HiGHS looks at its clock seldom, so it is told to end early, and is waited for a little late.
EARLY_SHARE, MOST_EARLY_SECONDS, LATE_SECONDS = 0.1, 2.0, 0.5


@dataclass(frozen=True)
class Answer:
    optimal: bool = False
    values: Floats | None = None
    bound: float | None = None
    failure: str | None = None


class Highs:
    """A running solve. Leaving the `with` block ends the process, whatever it is doing."""

    def __init__(self, program: dict[str, Any], control: Control) -> None:
        self._control, self._reply = control, b""
        left = control.seconds_left()
        early = min(EARLY_SHARE * left, MOST_EARLY_SECONDS)
        deadline = None if left == float("inf") else time.time() + left - early
        self._request = program, deadline

    def __enter__(self) -> Self:
        self._log = tempfile.TemporaryFile()
        self._process = subprocess.Popen(
            [sys.executable, "-P", highs_worker.__file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            # Ctrl-C is for us to handle. The worker ends by itself when its input closes.
            start_new_session=True,
        )
        self._pipe_thread = threading.Thread(target=self._exchange, daemon=True)
        self._pipe_thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._pipe_thread.join()
        with suppress(OSError):
            self._process.__exit__(None, None, None)
        self._process.wait()
        self._log.close()

    @property
    def finished(self) -> bool:
        return not self._pipe_thread.is_alive()

    def wait(self, stage: str, seconds: float = float("inf")) -> None:
        """Until HiGHS ends, a stop comes, or `seconds` have passed."""
        control, until = self._control, time.perf_counter() + seconds
        while not self.finished and time.perf_counter() < until:
            if control.stop_asked or control.seconds_left() < -LATE_SECONDS:
                return
            control.report(stage)
            self._pipe_thread.join(POLL_SECONDS)

    def answer(self) -> Answer:
        """Empty if HiGHS is still running. Raises `AlignvizError` if it failed."""
        if not self.finished:
            return Answer()
        try:
            answer = Answer(**pickle.loads(self._reply))
        except (EOFError, pickle.UnpicklingError):
            self._log.seek(0)
            said = self._log.read().decode(errors="replace").strip().splitlines()
            answer = Answer(
                failure=said[-1] if said else "it was killed, perhaps for lack of memory"
            )
        if answer.failure:
            raise AlignvizError(
                f"HiGHS failed: {answer.failure.rstrip('.')}. "
                "Keep fewer candidates with --top-k, or choose --method klau."
            )
        return answer

    def _exchange(self) -> None:
        requests, replies = self._process.stdin, self._process.stdout
        assert requests is not None and replies is not None
        with suppress(OSError):
            pickle.dump(self._request, requests)
            requests.flush()
            self._reply = replies.read()
