"""Several batch jobs in one launch. Rank 0 prints an @ before each, and the outcomes after."""

import os
import socket
import sys
import time

from mpi4py import MPI

import alignviz
from alignviz.cli import main
from alignviz.mpi import engines, mpiexec
from alignviz.mpi.heartbeat import Heartbeat

everyone, (a, b, _, candidates) = MPI.COMM_WORLD, sys.argv[1:]


def lose_a_machine():
    os.environ[mpiexec.TIMEOUT] = "1"
    socket.gethostname = lambda: f"host{everyone.rank}"
    if everyone.rank == 1:
        # Its beats stop once the job is under way, as they would behind a cut link.
        Heartbeat._run = lambda _: None
        engines.work = lambda *_: time.sleep(60)
    return main(["align", *sys.argv[1:], "--method=bp", "--ranks=2"])


for job in (
    lambda: main(["align", *sys.argv[1:], "--method=klau", "--ranks=2"]),
    lambda: main(["align", *sys.argv[1:], "--method=bp", "--ranks=3"]),
    lambda: alignviz.align(a, b, candidates, "bp", iterations=20, ranks=2).mate.tolist(),
    lose_a_machine,
):
    if everyone.rank == 0:
        print("@", end="", flush=True)
    outcomes = everyone.gather(job())
    if everyone.rank == 0:
        print(outcomes, flush=True)
