"""Starting the ranks as a subprocess, following them, and leaving nothing behind."""

import atexit
import math
import os
import queue
import socket
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from ..errors import AlignvizError, InputError
from ..runtime.control import Control
from . import events, mpiexec, payload
from .complaints import Complaints
from .heartbeat import silence_message
from .payload import Payload

POLL_SECONDS = 0.05
# After a stop: how long ranks get that are still starting, and ranks that are at work.
IDLE_GRACE_SECONDS = 0.5
BUSY_GRACE_SECONDS = 60.0
EXIT_SECONDS = 1.0
UNCONNECTED = (
    "The MPI ranks were started, but could not connect to each other. Check the network between "
    f"the machines, and its firewall, or raise {mpiexec.TIMEOUT}."
)


def run_job(command: list[str], job: Payload, control: Control) -> Payload | None:
    """The ranks' result, or None if a stop came before they had one."""
    control.report("Starting the MPI ranks")
    with _private_folder() as folder:
        try:
            payload.save(job, folder, payload.JOB)
        except OSError as error:
            raise _unwritable(folder.parent, error) from None
        settings = job["settings"]
        environment = mpiexec.environment(command[0], settings["ranks"], settings.get("threads"))
        ranks = _Ranks([*command, *mpiexec.program(folder, environment)], environment)
        # A run on a daemon thread never reaches `finally` if the interpreter exits first.
        atexit.register(ranks.end)
        try:
            # Before the ranks are ended: rank 0 takes that for this process's death, and tidies up.
            return payload.load_result(folder, settings["ranks"]) if ranks.follow(control) else None
        finally:
            ranks.end()
            atexit.unregister(ranks.end)


@contextmanager
def _private_folder() -> Iterator[Path]:
    parent = os.environ.get(mpiexec.FOLDER) or tempfile.gettempdir()
    try:
        folder = tempfile.TemporaryDirectory("", "alignviz-mpi-", parent, True)
    except OSError as error:
        raise _unwritable(parent, error) from None
    with folder as name:
        yield Path(name).absolute()


def _unwritable(parent: Path | str, error: OSError) -> InputError:
    return InputError(
        f"The MPI job cannot be written to {parent} ({error.strerror}). "
        f"Set {mpiexec.FOLDER} to a folder with room that every rank can reach."
    )


class _Ranks:
    def __init__(self, command: list[str], environment: dict[str, str]) -> None:
        try:
            # In a session of their own, the ranks hear of Ctrl-C only as a stop.
            self._process = subprocess.Popen(
                command, env=environment, start_new_session=True,
                stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
            )  # fmt: skip
        except OSError as error:
            raise InputError(
                f"The MPI launcher {command[0]} cannot be run ({error.strerror}). "
                f"Correct {mpiexec.LAUNCHER}, or unset it."
            ) from None
        self._launcher = psutil.Process(self._process.pid)
        # This one has nothing to wind up, and lingers for two seconds after its ranks.
        self._courtesy = 0 if Path(command[0]).name == mpiexec.ONE_MACHINE else EXIT_SECONDS
        self._family = {self._launcher}
        self._lines: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._reader = threading.Thread(target=self._read, name="alignviz-mpi", daemon=True)
        self._reader.start()
        self._tell(events.HELLO)

    def follow(self, control: Control) -> bool:
        """Pass on progress and Stop until there is a result. False if it was not waited for."""
        complaints, timeout = Complaints(), mpiexec.timeout_seconds()
        stopped_at, grace, started, told = None, IDLE_GRACE_SECONDS, False, False
        # How long there has been no word from a rank, how long that may last, and what it means.
        silent, patience, meaning = 0.0, math.inf, ""
        for line in self._output():
            event = events.parse(line)
            silent = 0 if event else silent + POLL_SECONDS * (not line)
            match event:
                case ["launched"] if not started:
                    patience, meaning = mpiexec.STARTING_TIMEOUTS * timeout, UNCONNECTED
                case ["started", host]:
                    started = True
                    patience = math.inf if host == socket.gethostname() else timeout
                    meaning = silence_message(f"MPI rank 0 on {host}", timeout)
                    self._take_census()
                    self._tell(b"%s%f\n" % (events.SECONDS_LEFT, control.seconds_left()))
                case ["progress", stage, done, total, objective, bound]:
                    control.report(stage, done, total, objective=objective, bound=bound)
                case ["stoppable"]:
                    grace = BUSY_GRACE_SECONDS
                case ["refused", message]:
                    raise InputError(message)
                case ["failed", message]:
                    raise AlignvizError(message)
                case ["done"]:
                    with suppress(subprocess.TimeoutExpired):
                        self._process.wait(self._courtesy)
                    return True
                case None:
                    complaints.add(line)
            if silent > patience:
                raise AlignvizError(meaning)
            if stopped_at is None and control.should_stop():
                stopped_at = time.monotonic()
            # Rank 0 keeps the time limit itself.
            if control.stop_asked and not told:
                told = True
                self._tell(events.STOP)
            if stopped_at is not None and time.monotonic() - stopped_at > grace:
                return False
        said = str(complaints) or f"nothing (exit status {self._process.returncode})"
        cause = (
            "An MPI rank was killed or crashed. If memory ran out, give a smaller --top-k or use "
            "more machines."
            if started
            else f"The MPI ranks did not start. Check {mpiexec.LAUNCHER}, and that mpi4py was "
            "installed for that MPI."
        )
        raise AlignvizError(f"{cause} The launcher said: {said}")

    def end(self) -> None:
        """Ranks on this machine get a signal; those elsewhere go with their input or launcher."""
        self._take_census()
        assert self._process.stdin is not None
        with suppress(OSError):
            self._process.stdin.close()
        steps = (psutil.Process.terminate, self._courtesy), (psutil.Process.kill, 5 * EXIT_SECONDS)
        for send, patience in steps:
            for member in self._living():
                mpiexec.unlink_shared_memory(member.pid)
                with suppress(psutil.Error):
                    send(member)
            deadline = time.monotonic() + patience
            while self._living() and time.monotonic() < deadline:
                time.sleep(0.01)
        self._process.poll()

    def _output(self) -> Iterator[str]:
        """The launcher's lines until it exits, with empty ones whenever it is silent."""
        while self._process.poll() is None:
            try:
                yield self._lines.get(timeout=POLL_SECONDS)
            except queue.Empty:
                yield ""
        self._reader.join(EXIT_SECONDS)
        while not self._lines.empty():
            yield self._lines.get()

    def _read(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as output:
            for line in output:
                self._lines.put(line.decode(errors="replace"))

    def _tell(self, message: bytes) -> None:
        assert self._process.stdin is not None
        with suppress(OSError, ValueError):
            self._process.stdin.write(message)
            self._process.stdin.flush()

    def _take_census(self) -> None:
        # Once the launcher has gone, its descendants can no longer be found.
        with suppress(psutil.Error):
            self._family |= set(self._launcher.children(recursive=True))

    def _living(self) -> list[psutil.Process]:
        living = []
        for member in self._family:
            with suppress(psutil.Error):
                if member.is_running() and member.status() != psutil.STATUS_ZOMBIE:
                    living.append(member)
        return living
