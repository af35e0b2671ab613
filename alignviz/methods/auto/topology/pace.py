"""Schedules that count steps, or follow the clock when there is a time limit."""

import math
from collections.abc import Iterator

from ....runtime.control import Control


def pace(control: Control, steps: int, share: float, stretch: bool = False) -> Iterator[float]:
    """How far a stage has got, from 0 towards 1, before each of its steps.

    Under a time limit the stage hurries so as to end within `share` of the time left, and with
    `stretch` it takes all of that share, however many steps that makes.
    """
    # Only the control is asked the time, since MPI ranks must all read the same clock.
    left, step = control.seconds_left(), 0
    allowed = share * left
    while not control.should_stop():
        progress = step / steps
        if math.isfinite(allowed) and step:
            by_clock = (left - control.seconds_left()) / allowed
            progress = by_clock if stretch else max(progress, by_clock)
        if progress >= 1:
            return
        yield progress
        step += 1
