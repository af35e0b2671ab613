"""How ranks are started. It comes from the environment, and so never from a page or a file."""

import os
import shlex
import shutil
import sys
import sysconfig
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from ..errors import InputError
from ..runtime.threads import available_cores

LAUNCHER = "ALIGNVIZ_MPI_LAUNCHER"
FOLDER = "ALIGNVIZ_MPI_FOLDER"
RANKS = "{ranks}"
ONE_MACHINE = "mpiexec.gforker"
# Each rank is an interpreter of over 100 MB, so a slip of the finger must not start thousands.
MIN_LOCAL_LIMIT = 16
INSTALL = (
    'Install alignviz with the extra "mpich" (pip install "alignviz[mpich]"), '
    'or with "mpi" where the site has its own MPI.'
)
_BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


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
    if not is_configured() and ranks > limit:
        raise InputError(
            f"{ranks:,} ranks are too many for this machine. Choose at most {limit} with --ranks, "
            f"or set {LAUNCHER} to a cluster's launcher."
        )
    if any(RANKS in word for word in words):
        return [word.replace(RANKS, str(ranks)) for word in words]
    return [*words, "-n", str(ranks)]


def is_configured() -> bool:
    return bool(os.environ.get(LAUNCHER, "").strip())


def environment(launcher: str, ranks: int, threads: int | None) -> dict[str, str]:
    """This process's, with defaults that the user's own values override."""
    defaults = {}
    if not is_configured() and ranks * (threads or 1) > available_cores():
        defaults["MPIR_CVAR_ENABLE_HEAVY_YIELD"] = "1"
    if Path(launcher) == _scripts() / ONE_MACHINE and sys.platform == "linux":
        # Shared memory only: the wheel's other transports open network sockets.
        defaults |= {"UCX_TLS": "self,sm", "MPIR_CVAR_CH4_NETMOD": "ucx"}
    # A launcher that started this process, as a shell under `srun` is, has no part in the new job.
    own = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("PMI_", "OMPI_COMM_WORLD_"))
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


def _scripts() -> Path:
    return Path(sysconfig.get_path("scripts"))


def _find(program: str) -> str | None:
    # A virtual environment's programs are not on the path unless it has been activated.
    return shutil.which(program, path=_scripts()) or shutil.which(program)


def _words() -> list[str]:
    require_mpi4py()
    if not is_configured():
        found = shutil.which(ONE_MACHINE, path=_scripts()) or _find("mpiexec")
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
