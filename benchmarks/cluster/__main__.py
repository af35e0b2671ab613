"""MPI on a cluster that this sets up and removes: `python -m benchmarks.cluster [CHECK ...]`.

It needs Linux, root, the `mpich` wheel and iproute2, and for all its checks Debian's slurm-wlm,
munge, openmpi-bin and libpmix-dev. No traffic leaves its three network namespaces. It exits with 1
if something does not hold.
"""

import argparse
import os
import shutil
import signal
import sys
import tempfile
from pathlib import Path

from .. import mpi
from . import faults, network, slurm
from .checks import failures
from .hosts import three_hosts
from .libraries import SYSTEM_PATH, libraries

CHECKS = ("network", "faults", "slurm", "memory", "speed")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checks", nargs="*", metavar="CHECK", help=", ".join(CHECKS))
    parser.add_argument("--only", choices=("MPICH", "Open MPI"), help="leave out the other MPI")
    arguments = parser.parse_args()
    wanted = arguments.checks or CHECKS
    for unknown in set(wanted) - set(CHECKS):
        parser.error(f"There is no check {unknown!r}. Choose among {', '.join(CHECKS)}.")
    if os.geteuid():
        parser.error("Making network namespaces needs root.")
    for program in ["ip", *["munged", "slurmctld", "slurmd"] * ("slurm" in wanted)]:
        if shutil.which(program, path=SYSTEM_PATH) is None:
            parser.error(f"{program} was not found. Install iproute2, slurm-wlm and munge.")
    sys.stdout.reconfigure(line_buffering=True)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))

    with tempfile.TemporaryDirectory("", "alignviz-") as name, three_hosts(Path(name)) as hosts:
        found = [each for each in libraries(hosts) if arguments.only in (None, each.name)]
        for check in (network, faults):
            for library in found if check.__name__.endswith(tuple(wanted)) else ():
                check.check(hosts, library)
        if "slurm" in wanted:
            with slurm.running(hosts) as variables:
                for library in found:
                    slurm.check(hosts, library, variables)
    if "memory" in wanted and not mpi.memory(1):
        failures.append("memory")
    if "speed" in wanted:
        mpi.speed(mpi.RUNS, 1)
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
