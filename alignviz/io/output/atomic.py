"""Writing a file so that a failure or a kill leaves the old one whole."""

import os
import re
import secrets
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ...errors import InputError

_DESCRIPTOR = re.compile(r"/dev/(?:stdout|stderr)|/(?:dev|proc/self)/fd/(\d+)")


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise `InputError` now, before any long work, if `atomic_write` would fail."""
    name = os.path.expanduser(path)
    if _descriptor(name) is not None:
        return
    if os.path.isdir(name) or not os.path.basename(name):
        raise InputError(f"Cannot write {name}: it is a folder. Give the name of a file.")
    if os.path.exists(name) and not os.access(name, os.W_OK):
        raise InputError(f"Cannot write {name}: it is read-only. Give another name.")
    if not _is_device(name):
        with _explained(name):
            scratch, file = _open_beside(Path(os.path.realpath(name)))
            file.close()
            scratch.unlink()


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` only once the block has ended without error.

    Devices and pipes cannot be replaced, and are written directly.
    """
    name = os.path.expanduser(path)
    check_writable(name)
    descriptor = _descriptor(name)
    with _explained(name):
        if descriptor is not None:
            # Opening it anew would truncate a file that the shell is appending to.
            sys.stdout.flush()
            with open(descriptor, "wb", closefd=False) as file:
                yield file
        elif _is_device(name):
            with open(name, "wb") as file:
                yield file
        else:
            yield from _replace(Path(os.path.realpath(name)))


def _replace(target: Path) -> Iterator[BinaryIO]:
    scratch, file = _open_beside(target)
    try:
        with file:
            with suppress(OSError):
                scratch.chmod(stat.S_IMODE(target.stat().st_mode))
            yield file
        with open(scratch, "ab") as written:
            os.fsync(written.fileno())
        os.replace(scratch, target)
    finally:
        scratch.unlink(missing_ok=True)


def _open_beside(target: Path) -> tuple[Path, BinaryIO]:
    # Not tempfile, whose files ignore the umask.
    scratch = target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.part")
    return scratch, open(scratch, "xb")


def _descriptor(name: str) -> int | None:
    match = _DESCRIPTOR.fullmatch(name)
    return int(match[1] or (1 if name.endswith("out") else 2)) if match else None


def _is_device(name: str) -> bool:
    return os.path.exists(name) and not os.path.isfile(name)


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except FileNotFoundError:
        raise InputError(
            f"Cannot write {name}: its folder does not exist. Create it, or give another name."
        ) from None
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise InputError(f"Cannot write {name}: {cause}. Choose another place.") from None
