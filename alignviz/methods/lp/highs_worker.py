"""Runs HiGHS on one programme, read from standard input, and writes back what it found.

It is started as a script and imports nothing of alignviz, so that it starts quickly.
"""

import os
import pickle
import signal
import sys
import threading
import time
from importlib import import_module
from typing import Any


def answer(program: dict[str, Any], deadline: float | None) -> dict[str, Any]:
    """Maximise `gains·x` for x in [0, 1] with `matrix·x ≤ limits`, until the epoch time given."""
    from scipy.optimize import milp

    options = {"mip_rel_gap": 0.0, **program.get("options", {})}
    if deadline is not None:
        options["time_limit"] = max(deadline - time.time(), 0.01)
    result = milp(
        -program["gains"],
        integrality=program["integral"],
        bounds=(0, 1),
        constraints=(program["matrix"], -float("inf"), program["limits"]),
        options=options,
    )
    lowest = result.fun if result.status == 0 else result.mip_dual_bound
    return {
        "optimal": result.status == 0,
        # An unfinished linear programme has neither a feasible point nor a bound.
        "values": result.x if result.status == 0 or program["integral"].any() else None,
        "bound": None if lowest is None else -lowest,
        "failure": result.message if result.status > 1 else None,
    }


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def main() -> None:
    # A scheduler signals every process of a job, and so does Ctrl-C on Windows. The parent decides.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    replies = os.fdopen(os.dup(1), "wb")
    # HiGHS sometimes prints although it was told not to.
    os.dup2(2, 1)
    request = pickle.load(sys.stdin.buffer)
    # On Windows, loading a library hangs while another thread waits for standard input.
    import_module("scipy.optimize")
    threading.Thread(target=_end_with_parent, daemon=True).start()
    pickle.dump(answer(*request), replies)
    replies.close()
    os._exit(0)


if __name__ == "__main__":
    main()
