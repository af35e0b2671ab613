"""How ranks are started. It comes from the environment, and so never from a page or a file."""

import math
import os
import shlex
import shutil
import sys
import sysconfig
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import NoReturn

import psutil

from ..errors import InputError
from ..runtime.threads import available_cores

LAUNCHER = "ALIGNVIZ_MPI_LAUNCHER"
FOLDER = "ALIGNVIZ_MPI_FOLDER"
TIMEOUT = "ALIGNVIZ_MPI_TIMEOUT"
DEFAULT_TIMEOUT_SECONDS = 60.0
# Starting may take this many timeouts, since Python loads slowly from a shared file system.
STARTING_TIMEOUTS = 5
RANKS = "{ranks}"
ONE_MACHINE = "mpiexec.gforker"
# Each rank is an interpreter of over 100 MB, so a slip of the finger must not start thousands.
MIN_LOCAL_LIMIT = 16
INSTALL = (
    'Install alignviz with the extra "mpich" (pip install "alignviz[mpich]"), '
    'or with "mpi" where the site has its own MPI.'
)
_BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_FORWARDED = (*_BLAS_THREADS, "PYTHONPATH", "PYTHONIOENCODING", "NUMBA_CACHE_DIR", TIMEOUT)
# What a launcher tells a rank. A shell under `srun` has these too, which would mislead a new job.
_OF_A_RANK = ("PMI_", "PMIX_", "OMPI_COMM_WORLD_", "SLURM_CPU_BIND", "SLURM_PTY_")


def unavailable_reason() -> str | None:
    """Why no run could be started over MPI, with the remedy; None if one could."""
    try:
        _words()
    except InputError as error:
        return str(error)
    return None


def require_mpi4py() -> None:
    if find_spec("mpi4py") is None:
        raise InputError(f"Running over MPI needs mpi4py. {INSTALL}")


def command(ranks: int) -> list[str]:
    """The words before the program's own. Raises `InputError` if there is no launcher."""
    words, limit = _words(), max(MIN_LOCAL_LIMIT, 2 * available_cores())
    timeout_seconds()
    if _is_local() and ranks > limit:
        raise InputError(
            f"{ranks:,} ranks are too many for this machine. Choose at most {limit} with --ranks, "
            f"or set {LAUNCHER} to a cluster's launcher."
        )
    if any(RANKS in word for word in words):
        return [word.replace(RANKS, str(ranks)) for word in words]
    return [*words, "-n", str(ranks)]


def program(folder: Path, environment: dict[str, str]) -> list[str]:
    """What each rank runs. Open MPI passes no variables to other machines, so `env` sets them."""
    settings = [f"{name}={environment[name]}" for name in _FORWARDED if name in environment]
    worker = [sys.executable, "-P", "-m", f"{__package__}.worker", str(folder)]
    # `env` would take a program with an equals sign in its path for one more variable.
    return ["env", *settings, *worker] if os.name == "posix" and "=" not in worker[0] else worker


def timeout_seconds() -> float:
    """How long a machine may be silent. Raises `InputError` if the variable is no such time."""
    text = os.environ.get(TIMEOUT, "").strip()
    with suppress(ValueError):
        if 1 <= (seconds := float(text or DEFAULT_TIMEOUT_SECONDS)) < math.inf:
            return seconds
    raise InputError(f"{TIMEOUT} is {text!r}. Set it to a number of seconds, at least 1.")


def environment(launcher: str, ranks: int, threads: int | None) -> dict[str, str]:
    """This process's, with defaults that the user's own values override."""
    # Open MPI would bind each rank to one core, and its threads with it. The second name of each
    # pair is that of its version 5.
    defaults = dict.fromkeys(
        ("OMPI_MCA_hwloc_base_binding_policy", "PRTE_MCA_hwloc_default_binding_policy"), "none"
    )
    if _is_local():
        defaults["OMPI_MCA_rmaps_base_oversubscribe"] = "1"
        defaults["PRTE_MCA_rmaps_default_mapping_policy"] = ":oversubscribe"
        if ranks * (threads or 1) > available_cores():
            defaults["MPIR_CVAR_ENABLE_HEAVY_YIELD"] = "1"
    if "SLURM_STEP_ID" in os.environ:
        # A new step would otherwise wait for ever for the cores that this shell's step holds.
        defaults["SLURM_OVERLAP"] = "1"
    if Path(launcher) == _scripts() / ONE_MACHINE and sys.platform == "linux":
        # Shared memory only: the wheel's other transports open network sockets.
        defaults |= {"UCX_TLS": "self,sm", "MPIR_CVAR_CH4_NETMOD": "ucx"}
    own = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(_OF_A_RANK) or name.startswith("PMIX_MCA_")
    }
    # The ranks must run this copy of the package, whether or not it is the installed one.
    paths = [str(Path(__file__).parents[2]), *filter(None, [own.get("PYTHONPATH")])]
    fixed = dict.fromkeys(_BLAS_THREADS, "1") | {"PYTHONPATH": os.pathsep.join(paths)}
    # mpiexec.gforker closes a stream at its first byte beyond ASCII.
    fixed["PYTHONIOENCODING"] = "ascii:backslashreplace"
    return defaults | own | fixed


def unlink_shared_memory(pid: int) -> None:
    """MPICH removes its segments only on a clean exit. Once mapped, they need no names."""
    with suppress(OSError):
        for line in Path(f"/proc/{pid}/maps").read_text(errors="replace").splitlines():
            path = line.split(maxsplit=5)[-1]
            if path.startswith("/dev/shm/mpich_shm_"):
                Path(path).unlink(missing_ok=True)


def is_open_mpi_rank() -> bool:
    return "OMPI_COMM_WORLD_SIZE" in os.environ


def leave_lost_job() -> NoReturn:
    """End this rank. Open MPI's launcher would wait on a cut link for ever, so it goes too."""
    with suppress(psutil.Error):
        parent = psutil.Process(os.getppid())
        if is_open_mpi_rank() and parent.name().startswith(("orte", "mpiexec", "mpirun")):
            parent.kill()
    os._exit(1)


def _is_configured() -> bool:
    return bool(os.environ.get(LAUNCHER, "").strip())


def _is_local() -> bool:
    """Whether the ranks go on this machine. A plain `mpiexec` spreads over a Slurm allocation."""
    nodes = os.environ.get("SLURM_JOB_NUM_NODES", "1")
    # The shell of `salloc` may be on a login node, which is no part of the allocation.
    on_login_node = "SLURM_JOB_ID" in os.environ and "SLURMD_NODENAME" not in os.environ
    return not _is_configured() and nodes == "1" and not on_login_node


def _scripts() -> Path:
    return Path(sysconfig.get_path("scripts"))


def _find(program: str) -> str | None:
    # A virtual environment's programs are not on the path unless it has been activated.
    return shutil.which(program, path=_scripts()) or shutil.which(program)


def _words() -> list[str]:
    require_mpi4py()
    if not _is_configured():
        found = shutil.which(ONE_MACHINE, path=_scripts()) if _is_local() else None
        found = found or _find("mpiexec")
        if found is None:
            raise InputError(f"No MPI launcher was found. {INSTALL} Or set {LAUNCHER}.")
        return [found]
    try:
        program, *options = shlex.split(os.environ[LAUNCHER])
    except ValueError as error:
        raise InputError(f"{LAUNCHER} cannot be read ({error}). Correct its quotes.") from None
    found = _find(program)
    if found is None:
        raise InputError(
            f"The MPI launcher {program!r} was not found. Correct {LAUNCHER}, or unset it."
        )
    return [found, *options]
