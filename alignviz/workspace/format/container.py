"""A zip of JSON documents and NumPy arrays, with a header that names the format and version."""

import io
import json
import math
import platform
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from tokenize import TokenError
from typing import IO, Any

import numba
import numpy as np
import scipy

from ...errors import InputError
from ...model.arrays import Array
from ...runtime.memory import require_memory
from ...version import __version__
from ..snapshot import timestamp
from .fields import Damaged, Field

FORMAT = "alignviz-workspace"
VERSION = 3
HEADER = "alignviz.json"
INTEGER, REAL, SINGLE = "<i4", "<f8", "<f4"

MAX_EXPANSION = 256 * 2**20
"""How much larger than the file its members may be. Writers stop compressing well before that."""

_ZIP_MAGIC = b"PK\x03\x04"
_NAME_OFFSET = 30
_BROKEN_ZIP = (
    zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OSError,
    OverflowError,
)  # fmt: skip


class Writer:
    def __init__(self, archive: zipfile.ZipFile, compress: bool) -> None:
        self._archive = archive
        self._may_compress = MAX_EXPANSION // 2 if compress else 0

    def json(self, name: str, value: Any) -> None:
        self._add(name, json.dumps(value, allow_nan=False, separators=(",", ":")).encode())

    def array(self, name: str, values: Any, dtype: str) -> None:
        buffer = io.BytesIO()
        np.lib.format.write_array(buffer, np.ascontiguousarray(values, dtype), version=(1, 0))
        self._add(name, buffer.getbuffer())

    def _add(self, name: str, data: bytes | memoryview) -> None:
        compress = len(data) <= self._may_compress
        self._may_compress -= len(data) * compress
        method = zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED
        self._archive.writestr(name, data, method, compresslevel=1)


@contextmanager
def writing(file: IO[bytes], compress: bool = True) -> Iterator[Writer]:
    versions = {
        "alignviz": __version__,
        "python": platform.python_version(),
        **{library.__name__: library.__version__ for library in (np, scipy, numba)},
    }
    header = {"format": FORMAT, "version": VERSION, "saved": timestamp(), "software": versions}
    header["platform"] = f"{platform.system()} {platform.machine()}"
    with zipfile.ZipFile(file, "w") as archive:
        # First, so that even the stump of a file can be recognised.
        archive.writestr(HEADER, json.dumps(header, indent=1))
        yield Writer(archive, compress)


class Newer(Exception):
    """The file needs a later release. The message is a clause that says why."""


class Reader:
    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self._archive, self._name = archive, name
        self.version = VERSION
        """The file's own, once its header has been read."""

    def has(self, name: str) -> bool:
        return name in self._archive.namelist()

    def json(self, name: str) -> Field:
        # Python's objects can take some thirty times the room of their JSON.
        data = self._read(name, 30)
        try:
            return Field(json.loads(data), name)
        except (ValueError, RecursionError):
            raise Damaged(f"{name} is not valid JSON") from None

    def array(self, name: str, dtype: str, *shape: int | None) -> Array:
        """A writable array of exactly this type and shape, where None allows any length."""
        stream = io.BytesIO(data := self._read(name, 4))
        try:
            np.lib.format.read_magic(stream)
            found, by_columns, found_type = np.lib.format.read_array_header_1_0(stream)
        except (ValueError, TypeError, SyntaxError, TokenError, RecursionError):
            raise Damaged(f"{name} is not a NumPy array") from None
        fits = len(found) == len(shape) and all(
            0 <= length < 2**31 and wanted in (None, length)
            for length, wanted in zip(found, shape, strict=True)
        )
        if by_columns or found_type != np.dtype(dtype) or not fits:
            raise Damaged(f"{name} has the wrong type or shape")
        if math.prod(found) * found_type.itemsize != len(data) - stream.tell():
            raise Damaged(f"{name} is not as long as it says")
        values = np.frombuffer(data, dtype, offset=stream.tell())
        return values.reshape(found).astype(found_type.newbyteorder("="))

    def nodes(
        self, name: str, size: int, length: int | None = None, lowest: int = 0, noun: str = "node"
    ) -> Array:
        """Node numbers, checked so that a kernel may index with them."""
        numbers = self.array(name, INTEGER, length)
        if len(numbers) and (numbers.min() < lowest or numbers.max() >= size):
            raise Damaged(f"{name} refers to a {noun} that does not exist")
        return numbers

    def reals(self, name: str, *shape: int | None, dtype: str = REAL) -> Array:
        values = self.array(name, dtype, *shape)
        if not np.isfinite(values).all():
            raise Damaged(f"{name} holds a number that is not finite")
        return values

    def matching(self, name: str, shape: tuple[int, int]) -> Array:
        mate = self.nodes(name, shape[1], shape[0], lowest=-1)
        if np.bincount(mate[mate >= 0]).max(initial=0) > 1:
            raise Damaged(f"{name} gives a node two partners")
        return mate

    def _read(self, name: str, growth: int) -> bytes:
        try:
            member = self._archive.getinfo(name)
        except KeyError:
            raise Damaged(f"{name} is missing") from None
        encrypted = member.flag_bits & 1
        if encrypted or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise Damaged(f"{name} is encrypted, or compressed in an unknown way")
        if member.file_size > 2**20:
            remedy = "Close other programs, or use a larger machine."
            require_memory(growth * member.file_size, f"Opening {self._name}", remedy)
        try:
            with self._archive.open(member) as stream:
                # Without a limit, read() inflates everything before it looks at the stated size.
                return stream.read(member.file_size + 1)
        except _BROKEN_ZIP:
            raise Damaged(f"{name} fails its checksum") from None


@contextmanager
def reading(file: IO[bytes], name: str) -> Iterator[Reader]:
    """Raises `InputError`, saying whether the file is foreign, truncated, newer or damaged."""
    try:
        with _open(file, name) as archive:
            reader = Reader(archive, name)
            if not reader.has(HEADER):
                raise _foreign(name)
            unpacked = sum(member.file_size for member in archive.infolist())
            if unpacked > file.seek(0, io.SEEK_END) + MAX_EXPANSION:
                raise Damaged(f"it would unpack to {unpacked / 1e6:,.0f} MB, more than it may")
            header = reader.json(HEADER)
            if not isinstance(header.value, dict) or header["format"].value != FORMAT:
                raise _foreign(name)
            version = reader.version = header["version"].index(10**9)
            if version > VERSION:
                raise Newer(f"its format is version {version}, and this one reads up to {VERSION}")
            if version < 1:
                raise header["version"].wrong("a version that ever existed")
            yield reader
    except Newer as cause:
        raise InputError(
            f"{name} was saved by a newer alignviz than {__version__}: {cause}. "
            "Upgrade alignviz to open it."
        ) from None
    except Damaged as cause:
        raise InputError(f"{name} is damaged: {cause}. Open another copy of it.") from None


def _open(file: IO[bytes], name: str) -> zipfile.ZipFile:
    start = file.read(_NAME_OFFSET + len(HEADER))
    try:
        return zipfile.ZipFile(file)
    except _BROKEN_ZIP:
        if not (
            _ZIP_MAGIC.startswith(start[:4]) and HEADER.encode().startswith(start[_NAME_OFFSET:])
        ):
            raise _foreign(name) from None
        raise InputError(
            f"{name} is truncated: its end is missing, as after an interrupted download or copy. "
            "Copy it again from where it was saved."
        ) from None


def _foreign(name: str) -> InputError:
    return InputError(
        f"{name} is not an alignviz workspace. "
        "Give a file made by --save, alignviz.save or the dashboard's Save button."
    )
