"""Saving and opening `.alignviz` files."""

import io
import os
from typing import IO

from ..errors import InputError
from ..io.output.atomic import atomic_write
from ..io.output.suffixes import WORKSPACE, check_suffix
from ..io.text.source import Upload
from .format.container import reading, writing
from .kinds import (
    AnySnapshot,
    AnyWorkspace,
    Source,
    read_inputs,
    read_workspace,
    workspace_of,
    write_inputs,
    write_session,
)

_DETAIL_BYTES = 8 * 2**20


def save(source: Source, path: str | os.PathLike[str]) -> None:
    """Write the inputs, settings, edits and runs to one file that opens on any machine.

    `source` is an alignment, groups, or a workspace from `alignviz.load`. If the save fails or is
    killed, an earlier file at `path` stays whole. Raises `InputError` if `path` cannot be
    written, or has the suffix of another format.
    """
    state = workspace_of(source).snapshot
    check_suffix(path, *WORKSPACE)
    with atomic_write(path) as file:
        _write(state, file)


def to_bytes(source: Source) -> bytes:
    buffer = io.BytesIO()
    _write(workspace_of(source).snapshot, buffer)
    return buffer.getvalue()


def load(path: str | os.PathLike[str] | Upload) -> AnyWorkspace:
    """Open a `.alignviz` file. Nothing in it is run as code, and the original inputs may be gone.

    What comes back has `result` (the `Alignment` that was on show), `runs` (all of them, oldest
    first), `edits` (the pins and prunes) and `repeat(run=None)`, which runs one of them again.
    For a file of groups, `result` is the `Groups`, and no earlier runs are kept.

    Raises `InputError`, saying whether the file is missing, foreign, truncated, newer or damaged.
    """
    if isinstance(path, Upload):
        return _read(io.BytesIO(path.data), path.name)
    name = os.fspath(path)
    try:
        with open(os.path.expanduser(name), "rb") as file:
            return _read(file if file.seekable() else io.BytesIO(file.read()), name)
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise InputError(f"Cannot open {name}: {cause}. Check the path.") from None


def _write(state: AnySnapshot, file: IO[bytes]) -> None:
    with writing(file) as writer:
        write_inputs(writer, state)
        write_session(writer, state, _DETAIL_BYTES)


def _read(file: IO[bytes], name: str) -> AnyWorkspace:
    with reading(file, name) as reader:
        return read_workspace(reader, read_inputs(reader))
