"""What a launcher runs on every rank: `python -m alignviz.mpi.worker FOLDER`."""

import os
import signal
import sys
import threading
import time
from dataclasses import astuple
from pathlib import Path

from ..errors import InputError
from ..runtime.control import Control, Progress
from . import engines, events, mpiexec, payload
from .world import World

PARENT_POLL_SECONDS = 0.2
REPORT_SECONDS = 0.05


def main(folder: Path) -> None:
    # Launchers interrupt the survivors of a lost rank, and Python would not notice inside MPI.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=_end_with_launcher, args=(os.getppid(),), daemon=True).start()
    world, control = World.everyone(), _Reporter()
    try:
        if world.is_root:
            threading.Thread(target=_listen, args=(control, folder), daemon=True).start()
        job = _read_job(folder, world)
        if world.is_root:
            events.emit("started")
        result = engines.work(job, world, control)
        if world.is_root:
            events.emit("stoppable")
            payload.save(result, folder, payload.RESULT)
            events.emit("done")
    except BaseException as error:
        kind = "refused" if isinstance(error, InputError) else "failed"
        events.emit(kind, engines.explain(error, world))
        # The parent ends the job on hearing that. An abort could overtake the message.
        time.sleep(5)
        world.abort(1)
    world.finalize()
    os._exit(0)


def _read_job(folder: Path, world: World) -> payload.Payload:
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

    def should_stop(self) -> bool:
        # A method that looks for a stop can answer one, and so is worth waiting for.
        if not self._stoppable:
            self._stoppable = True
            events.emit("stoppable")
        return self.stop_asked

    def _send(self, progress: Progress) -> None:
        news = [(each.stage, each.objective, each.bound) for each in (progress, self._sent)]
        if news[0] != news[1] or time.monotonic() - self._sent_at > REPORT_SECONDS:
            self._sent, self._sent_at = progress, time.monotonic()
            events.emit("progress", *astuple(progress))


def _listen(control: Control, folder: Path) -> None:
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
    payload.discard(folder)
    os._exit(1)


def _end_with_launcher(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(PARENT_POLL_SECONDS)
    os._exit(1)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
