"""A Python and an environment for each MPI that is installed."""

import os
import shutil
import sys
import sysconfig
import venv
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
SYSTEM_PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"


class Library(NamedTuple):
    name: str
    python: str
    environment: dict
    slurm_plugin: str
    """For `srun --mpi`."""
    one_slot: str
    """What follows a name in a host file."""


def libraries(hosts):
    """The `mpich` wheel beside this Python, and the system's Open MPI."""
    (hosts.folder / "jobs").mkdir()
    common = {
        "PYTHONPATH": str(ROOT), "HOME": str(hosts.folder), "TMPDIR": str(hosts.folder),
        "ALIGNVIZ_MPI_FOLDER": str(hosts.folder / "jobs"), "LANG": "C.UTF-8",
    }  # fmt: skip
    # The hosts share a kernel, so each MPI must be told not to find a way round the network.
    # They share its cores too, so a waiting rank must give way.
    mpich = {
        "PATH": f"{sysconfig.get_path('scripts')}{os.pathsep}{SYSTEM_PATH}",
        "HYDRA_LAUNCHER": "rsh", "HYDRA_LAUNCHER_EXEC": str(hosts.remote_shell),
        "MPIR_CVAR_CH4_NETMOD": "ucx", "UCX_TLS": "self,tcp", "UCX_NET_DEVICES": "eth0",
        "MPIR_CVAR_ENABLE_HEAVY_YIELD": "1",
    }  # fmt: skip
    found = [Library("MPICH", sys.executable, common | mpich, "pmi2", ":1")]
    if shutil.which("mpiexec.openmpi", path=SYSTEM_PATH) is None:
        print("Open MPI is not installed, so it is left out.\n")
        return found
    # mpi4py takes the MPI of its own environment, and in one that has none, the system's.
    other = hosts.folder / "open-mpi"
    venv.create(other, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", vars={"base": other, "platbase": other}))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    open_mpi = {
        "PATH": SYSTEM_PATH, "OMPI_MCA_plm_rsh_agent": str(hosts.remote_shell),
        "OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self,tcp", "OMPI_MCA_mpi_yield_when_idle": "1",
        "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    }  # fmt: skip
    return [
        *found,
        Library("Open MPI", str(other / "bin/python"), common | open_mpi, "pmix", " slots=1"),
    ]
