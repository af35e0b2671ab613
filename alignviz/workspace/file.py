"""Saving and opening `.alignviz` files."""

import io
import os
from dataclasses import replace
from typing import IO

from ..api.alignment import Alignment
from ..errors import InputError
from ..io.output.atomic import atomic_write
from ..io.output.suffixes import WORKSPACE, check_suffix
from ..io.text.source import Upload
from .format.container import reading, writing
from .format.inputs import read_inputs, write_inputs
from .format.session import read_session, write_session
from .history import within_budget
from .snapshot import Snapshot
from .state import Workspace

# Room for the method's own scores in runs other than the one on show.
_DETAIL_BYTES = 8 * 2**20


def save(source: Alignment | Workspace, path: str | os.PathLike[str]) -> None:
    """Write the inputs, settings, edits and runs to one file that opens on any machine.

    `source` is an alignment, or a workspace from `alignviz.load`. If the save fails or is killed,
    an earlier file at `path` stays whole. Raises `InputError` if `path` cannot be written,
    or has the suffix of another format.
    """
    state = Workspace.of(source).snapshot
    check_suffix(path, *WORKSPACE)
    with atomic_write(path) as file:
        _write(state, file)


def to_bytes(source: Alignment | Workspace) -> bytes:
    buffer = io.BytesIO()
    _write(Workspace.of(source).snapshot, buffer)
    return buffer.getvalue()


def load(path: str | os.PathLike[str] | Upload) -> Workspace:
    """Open a `.alignviz` file. Nothing in it is run as code, and the original inputs may be gone.

    What comes back has `result` (the `Alignment` that was on show), `runs` (all of them, oldest
    first), `edits` (the pins and prunes) and `repeat(run=None)`, which runs one of them again.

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


def _write(state: Snapshot, file: IO[bytes]) -> None:
    history = within_budget(state.history, state.current, _DETAIL_BYTES)
    with writing(file) as writer:
        write_inputs(writer, state.inputs)
        write_session(writer, replace(state, history=history))


def _read(file: IO[bytes], name: str) -> Workspace:
    with reading(file, name) as reader:
        return Workspace.of(read_session(reader, read_inputs(reader)))
