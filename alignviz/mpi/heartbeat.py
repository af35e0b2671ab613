"""Noticing a machine that no longer answers. MPI itself would wait on a cut link for ever."""

import threading
import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from .mpiexec import TIMEOUT

if TYPE_CHECKING:
    from mpi4py import MPI

BEATS_PER_TIMEOUT = 10
POLL_SECONDS, PARTING_POLL_SECONDS = 0.2, 0.002
_BEAT, _LAST = np.zeros(1, np.uint8), np.ones(1, np.uint8)


def silence_message(who: str, seconds: float) -> str:
    return (
        f"{who} has not answered for {seconds:g} seconds, so the run was ended. Check that "
        f"machine and its network, or raise {TIMEOUT}."
    )


class Heartbeat:
    """A thread on which a machine's first rank trades beats with the machine's other ranks, and
    with the first rank of every other machine. `on_silence` gets a message, and must not return.
    """

    def __init__(
        self,
        comm: "MPI.Comm",
        hosts: Sequence[str],
        timeout: float,
        on_silence: Callable[[str], None],
    ) -> None:
        self._comm, self._hosts, self._timeout, self._on_silence = comm, hosts, timeout, on_silence
        own, firsts = hosts[comm.rank], {host: hosts.index(host) for host in set(hosts)}
        self._peers = {firsts[own]}
        if comm.rank == firsts[own]:
            here = {rank for rank, host in enumerate(hosts) if host == own}
            self._peers = (here | set(firsts.values())) - {comm.rank}
        self._parting = threading.Event()
        self._thread = threading.Thread(target=self._run, name="alignviz-heartbeat", daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Returns once the peers have closed theirs, so that no message is left under way."""
        self._parting.set()
        self._thread.join()

    def _run(self) -> None:
        comm, heard = self._comm, {peer: np.zeros(1, np.uint8) for peer in self._peers}
        awaited = {peer: comm.Irecv(word, peer) for peer, word in heard.items()}
        silent = dict.fromkeys(self._peers, 0.0)
        sends: list[MPI.Request] = []
        since_beat, parted = self._timeout, False
        while awaited or sends or not parted:
            due = self._parting.is_set() or since_beat >= self._timeout / BEATS_PER_TIMEOUT
            if due and not parted:
                since_beat, parted = 0.0, self._parting.is_set()
                sends += [comm.Isend(_LAST if parted else _BEAT, peer) for peer in self._peers]
            sends = [send for send in sends if not send.Test()]
            for peer in list(awaited):
                while peer in awaited and awaited[peer].Test():
                    silent[peer] = 0.0
                    del awaited[peer]
                    if not heard[peer][0]:
                        awaited[peer] = comm.Irecv(heard[peer], peer)
                if silent[peer] > self._timeout:
                    who = f"MPI rank {peer} on {self._hosts[peer]}"
                    self._on_silence(silence_message(who, self._timeout))
            # Time is counted in pauses and not by the clock, so a suspended job loses none.
            pause = PARTING_POLL_SECONDS if parted else POLL_SECONDS
            (time.sleep if parted else self._parting.wait)(pause)
            since_beat += pause
            silent = {peer: seconds + pause for peer, seconds in silent.items()}
