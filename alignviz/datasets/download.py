"""Fetching a data set's originals, checking them, and writing the converted files."""

import hashlib
import os
from collections.abc import Sequence
from difflib import get_close_matches
from http.client import HTTPException, IncompleteRead
from pathlib import Path
from ssl import SSLCertVerificationError
from urllib.error import HTTPError
from urllib.request import urlopen

from tenacity import retry, retry_if_exception, stop_after_attempt, wait_exponential

from ..errors import AlignvizError, InputError
from ..io.output.atomic import atomic_write, check_writable
from .catalogue import DATASETS, Dataset, Original

HOME = "https://raw.githubusercontent.com"
TIMEOUT_SECONDS = 60


def choose(names: Sequence[str]) -> dict[str, Dataset]:
    for name in names:
        if name != "all" and name not in DATASETS:
            near = "".join(f" Did you mean {n}?" for n in get_close_matches(name, DATASETS, 1))
            raise InputError(f"No data set is called {name}.{near} `alignviz download` lists them.")
    return DATASETS if "all" in names else {name: DATASETS[name] for name in names}


def download(dataset: Dataset, to: str) -> list[Path]:
    """Its files under `to`. None is written until all are checked, and none is overwritten."""
    folder = Path(os.path.expanduser(to), dataset.folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make {folder}: {_cause(error)}. Give another --to.") from None
    check_writable(folder / next(iter(dataset.originals)))
    converted = dataset.convert({key: _fetch(each) for key, each in dataset.originals.items()})
    files = {folder / name: content for name, content in sorted(converted.items())}
    for path, content in files.items():
        if path.exists() and not _holds(path, content):
            raise InputError(
                f"{path} exists and differs from the download. Move it, or give another --to."
            )
    for path, content in files.items():
        if not path.exists():
            with atomic_write(path) as file:
                file.write(content)
    return list(files)


def _holds(path: Path, content: bytes) -> bool:
    try:
        return path.read_bytes() == content
    except OSError:
        return False


def _fetch(original: Original) -> bytes:
    home = os.environ.get("ALIGNVIZ_MIRROR") or HOME
    if not home.startswith(("http://", "https://", "file://")):
        raise InputError(f"ALIGNVIZ_MIRROR is {home}. Start it with https://, http:// or file://.")
    address = f"{home.rstrip('/')}/{original.path}"
    try:
        content = _get(address, original.size + 1)
    except (OSError, HTTPException, ValueError) as error:
        raise AlignvizError(
            f"Cannot download {address}: {_cause(error)}. Check your connection and try again, "
            "or set ALIGNVIZ_MIRROR to a copy."
        ) from None
    if hashlib.sha256(content).hexdigest() != original.sha256:
        raise AlignvizError(
            f"What came from {address} has the wrong SHA-256, so it was cut short or changed. "
            "Nothing of this data set was written. Try again, or set ALIGNVIZ_MIRROR to a copy."
        )
    return content


def _may_pass(error: BaseException) -> bool:
    """Whether the fault is the network's or a busy server's, and not a missing file."""
    if isinstance(error, HTTPError):
        return error.code in (408, 429) or error.code >= 500
    lasting = FileNotFoundError, PermissionError, SSLCertVerificationError
    is_lasting = isinstance(getattr(error, "reason", error), lasting)
    return isinstance(error, OSError | HTTPException) and not is_lasting


@retry(
    retry=retry_if_exception(_may_pass),
    stop=stop_after_attempt(4),
    wait=wait_exponential(),
    reraise=True,
)
def _get(address: str, limit: int) -> bytes:
    with urlopen(address, timeout=TIMEOUT_SECONDS) as response:
        content: bytes = response.read(limit)
        # A read with a limit does not complain of a connection that broke.
        if len(content) < limit and getattr(response, "length", None):
            raise IncompleteRead(content, response.length)
    return content


def _cause(error: Exception) -> str:
    reason = getattr(error, "reason", error)
    return str(getattr(reason, "strerror", None) or reason).lower()
