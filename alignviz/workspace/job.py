"""Work on a thread of its own, which a page can poll and stop."""

import itertools
import logging
import threading
from collections.abc import Callable

from ..errors import AlignvizError
from ..runtime.control import Control, Progress, TracePoint

_log = logging.getLogger(__name__)
_ids = itertools.count(1)


class Job:
    """One request: a run, or the `steps` runs of a sweep."""

    def __init__(self, steps: int = 1, is_sweep: bool = False) -> None:
        self.id = next(_ids)
        self.steps, self.is_sweep = steps, is_sweep
        self.step = 0
        """The run in hand, counting from 1."""
        self.stop_asked = False
        self.is_catching_up = False
        """Whether it began unasked, to bring the result on show up to date."""
        self.shows_its_run = True
        """False once the user has turned to another run, which this one must not displace."""
        self._control = Control()
        self._ended = threading.Event()

    @property
    def progress(self) -> Progress:
        return self._control.latest

    @property
    def trace(self) -> tuple[TracePoint, ...]:
        return tuple(self._control.trace)

    def stop(self) -> None:
        self.stop_asked = True
        self._control.stop()

    def wait(self, timeout: float | None = None) -> bool:
        """Whether the job ended, and its watchers were told, within `timeout` seconds."""
        return self._ended.wait(timeout)

    def next_control(self) -> Control:
        self._control = Control()
        self.step += 1
        if self.stop_asked:
            self._control.stop()
        return self._control

    def launch(
        self, work: Callable[[], None], then: Callable[[str | None], None], after: "Job | None"
    ) -> None:
        """Once `after` has ended, call `work`, and `then` with what went wrong or None."""
        arguments = (work, then, after)
        name = f"alignviz-job-{self.id}"
        threading.Thread(target=self._run, args=arguments, name=name, daemon=True).start()

    def _run(
        self, work: Callable[[], None], then: Callable[[str | None], None], after: "Job | None"
    ) -> None:
        failure = None
        try:
            if after is not None:
                after.wait()
            work()
        except AlignvizError as error:
            failure = str(error)
        except MemoryError:
            failure = "The run ran out of memory. Keep fewer candidates per node (k)."
        except Exception as error:
            _log.exception("A run failed")
            failure = f"The run failed unexpectedly ({type(error).__name__}: {error})."
        finally:
            then(failure)
            self._ended.set()
