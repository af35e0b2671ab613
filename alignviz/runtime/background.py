"""Work on a thread of its own."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

Result = TypeVar("Result")

STOP_CHECK_SECONDS = 0.1


def in_background(work: Callable[[], Result], name: str) -> Future[Result]:
    """Unlike a pool's thread, this one holds up neither Ctrl-C nor the exit."""
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, name=f"alignviz-{name}", daemon=True).start()
    return future


def unless_stopped(work: Callable[[], Result], stopped: Callable[[], bool]) -> Result | None:
    """For a long step that cannot look for a stop. After one, it is left to end unheeded."""
    future = in_background(work, "step")
    while not wait([future], STOP_CHECK_SECONDS).done:
        if stopped():
            return None
    return future.result()
