"""Keeping BLAS to the thread that calls it."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_limit = ExitStack()
_users = 0


@cache
def _controller() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401 (SciPy loads a BLAS of its own)

    return ThreadpoolController()


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """The team divides the work instead, so the bits do not depend on the number of threads.

    The limit is the whole process's, so it is lifted only when the last run that needs it ends.
    """
    global _users
    with _lock:
        if _users == 0:
            _limit.enter_context(_controller().limit(limits=1, user_api="blas"))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if _users == 0:
                _limit.close()
