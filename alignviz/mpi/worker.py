"""What a launcher runs on every rank: `python -m alignviz.mpi.worker FOLDER`."""

import math
import os
import signal
import socket
import sys
import threading
import time
from dataclasses import astuple
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError
from ..runtime.control import Control, Progress
from . import engines, events, mpiexec, payload
from .heartbeat import BEATS_PER_TIMEOUT

if TYPE_CHECKING:
    from .world import World

PARENT_POLL_SECONDS = 0.2
REPORT_SECONDS = 0.05
# The parent ends the job on hearing of a failure. An exit could overtake the message.
MESSAGE_SECONDS = 5


def main(folder: Path) -> None:
    # Launchers interrupt the survivors of a lost rank, and Python would not notice inside MPI.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=_end_with_launcher, args=(os.getppid(),), daemon=True).start()
    events.emit("launched")
    _end_within((mpiexec.STARTING_TIMEOUTS + 1) * mpiexec.timeout_seconds())
    from .world import World

    world, control = World.everyone(), _Reporter()
    try:
        with world.watching(_give_up):
            _end_within(0)
            if world.is_root:
                threading.Thread(target=_listen, args=(control, folder), daemon=True).start()
                threading.Thread(target=_show_life, daemon=True).start()
            job = _read_job(folder, world)
            if world.is_root:
                events.emit("started", socket.gethostname())
                control.knows_time.wait()
            result = engines.work(job, world, control)
            if world.is_root:
                events.emit("stoppable")
            payload.save_result(result, folder, world.rank)
            world.wait_for_all()
    except BaseException as error:
        kind = "refused" if isinstance(error, InputError) else "failed"
        events.emit(kind, engines.explain(error, world))
        time.sleep(MESSAGE_SECONDS)
        world.abort(1)
    if world.is_root:
        events.emit("done")
    _end_within(mpiexec.timeout_seconds())
    world.finalize()
    os._exit(0)


def _end_within(seconds: float) -> None:
    """No thread can watch MPI start or finish, so a signal ends a hang there. 0 calls it off."""
    if hasattr(signal, "alarm"):
        signal.alarm(min(math.ceil(seconds), 2**31 - 1))


def _give_up(message: str) -> None:
    events.emit("failed", message)
    time.sleep(MESSAGE_SECONDS)
    mpiexec.leave_lost_job()


def _show_life() -> None:
    while True:
        time.sleep(mpiexec.timeout_seconds() / BEATS_PER_TIMEOUT)
        events.emit("alive")


def _read_job(folder: Path, world: "World") -> payload.Payload:
    try:
        job = payload.load(folder, payload.JOB, mapped=True)
    except OSError as error:
        raise InputError(
            f"MPI rank {world.rank} cannot read the job in {folder} ({error.strerror}). "
            f"Set {mpiexec.FOLDER} to a folder that every machine shares."
        ) from None
    engines.require_size(world, job["settings"]["ranks"])
    return job


class _Reporter(Control):
    """Rank 0's end of the parent's `Control`."""

    def __init__(self) -> None:
        super().__init__(self._send)
        self._sent, self._sent_at = self.latest, 0.0
        self._stoppable = False
        self.knows_time = threading.Event()

    def should_stop(self) -> bool:
        # A method that looks for a stop can answer one, and so is worth waiting for.
        if not self._stoppable:
            self._stoppable = True
            events.emit("stoppable")
        return super().should_stop()

    def _send(self, progress: Progress) -> None:
        news = [(each.stage, each.objective, each.bound) for each in (progress, self._sent)]
        if news[0] != news[1] or time.monotonic() - self._sent_at > REPORT_SECONDS:
            self._sent, self._sent_at = progress, time.monotonic()
            events.emit("progress", *astuple(progress))


def _listen(control: _Reporter, folder: Path) -> None:
    """Standard input closes when the parent ends, however it does and wherever this rank is."""
    with open(0, "rb", buffering=0, closefd=False) as lines:
        if lines.readline() != events.HELLO:
            events.emit(
                "refused",
                "The MPI launcher does not pass standard input to rank 0, which Stop needs. "
                f"Remove the option that prevents it from {mpiexec.LAUNCHER}.",
            )
            return
        for line in lines:
            if line == events.STOP:
                control.stop()
            elif line.startswith(events.SECONDS_LEFT):
                control.start_clock(max(float(line.removeprefix(events.SECONDS_LEFT)), 1e-9))
                control.knows_time.set()
    payload.discard(folder)
    os._exit(1)


def _end_with_launcher(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(PARENT_POLL_SECONDS)
    os._exit(1)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
