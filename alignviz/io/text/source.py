"""Where the bytes come from: paths, uploads and streams, compressed or not."""

import bz2
import difflib
import gzip
import hashlib
import io
import lzma
import os
import re
import sys
import zipfile
import zlib
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import IO, Any

from ...errors import InputError
from ...runtime.background import in_background
from ..reading import Reading, examples, quote

CHUNK = 1 << 20
_MB = 1 << 20
_EXPANSION = 200
_STREAMS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    **{b"BZh%d%s" % (n, mark): bz2.open for n in range(1, 10) for mark in (b"1AY", b"\x17rE")},
}
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_PACKED_SUFFIXES = (".gz", ".bz2", ".xz", ".zip")
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": ("an old or password-protected Excel workbook", "Save it as .xlsx."),
    b"\x28\xb5\x2f\xfd": ("compressed with Zstandard", "Decompress it first."),
    b"7z\xbc\xaf": ("a 7-Zip archive", "Unpack it first."),
    b"Rar!\x1a": ("a RAR archive", "Unpack it first."),
    b"%PDF-": ("a PDF document", "Give the table itself, as .tsv, .csv or .xlsx."),
    b"MATLAB 7.3": ("a MATLAB file of version 7.3", "Write it with save(file, '-v7')."),
    b"\x89HDF": ("an HDF5 file", "Export the network as a table, or as a matrix in .npz."),
    b"ARROW1": ("an Arrow or Feather table", "Save it as Parquet or as .csv."),
    b"{\\rtf": ("rich text", "Save it as plain text."),
    b"version https://git-lfs": ("a Git LFS pointer, not the data", "Run git lfs pull."),
}
_BINARY = {b"\x93NUMPY": "npy", b"MATLAB 5.0": "mat", b"PAR1\x15": "parquet"}
# The oldest protocols have no mark, but soon give the first object the number 0 or 1.
_OLD_PICKLE = re.compile(
    rb"(?:\(+[dl]|c[\w.]+\r?\n\w+\r?\n)p[01]\r?\n|(?:\(*[\]}]|c[\w.]+\n\w+\n)q[\0\1]"
)
_DAMAGE = (
    OSError, EOFError, RuntimeError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile
)  # fmt: skip


@dataclass(frozen=True)
class Upload:
    """A file that is held in memory."""

    name: str
    data: bytes = field(repr=False)
    part: str = ""
    """What would follow a # in a path."""


def is_file(source: object) -> bool:
    return isinstance(source, str | os.PathLike | Upload) or callable(getattr(source, "read", None))


class File:
    """A stored file's content, which can be read any number of times."""

    kind = "text"
    """Or "xlsx", "parquet", "npz", "npy" or "mat"."""
    _measured = False
    part = ""
    """The sheet, variable or archive member that the user named after a #."""

    def __init__(self, source: Any, reading: Reading) -> None:
        self.reading = reading
        self.converted: list[bytes] | None = None
        """A sheet or a Parquet table as text, kept because it is slow to make."""
        self.dates: dict[str, int] = {}
        """The first row of each cell that the workbook holds as a date."""
        self._layers: list[Callable[..., Any]] = []
        chosen = reading.options.max_file_mb
        self.limit = (chosen or 8192) * _MB
        self._stored = self._locate(source)
        with self.open() as stored:
            size = stored.seek(0, os.SEEK_END)
        if not chosen:
            self.limit = min(max(_EXPANSION * size, 256 * _MB), self.limit)
        self.require_room(size)
        self._inner_name = reading.name.removesuffix("#" + self.part).lower()
        self._unwrap()
        reading.sha256 = in_background(self._sha256, "read")

    @property
    def suffix(self) -> str:
        """In lower case, and looking past that of any compression."""
        suffixes = PurePosixPath(self._inner_name).suffixes
        return next((each for each in reversed(suffixes) if each not in _PACKED_SUFFIXES), "")

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        with self._open_stored() as stored, self._unpacked(stored) as stream:
            yield stream

    def chunks(self) -> Iterator[bytes]:
        with self._open_stored() as stored, self._unpacked(stored) as stream:
            for number, chunk in enumerate(self._bounded(stream)):
                if number >= 32 and number * CHUNK > _EXPANSION * stored.tell():
                    # Likely a bomb. Unpacking alone reaches the limit far sooner than parsing.
                    self._measure()
                yield chunk

    def _sha256(self) -> str:
        with self._explained(), self._open_stored() as stored:
            return hashlib.file_digest(stored, "sha256").hexdigest()

    def _measure(self) -> None:
        if not self._measured:
            with self.open() as stream:
                deque(self._bounded(stream), 0)
            self._measured = True

    @contextmanager
    def _unpacked(self, stream: IO[bytes]) -> Iterator[IO[bytes]]:
        with self._explained(), ExitStack() as stack:
            for layer in self._layers:
                stream = stack.enter_context(layer(stream))
            yield stream

    def require_room(self, size: int) -> None:
        if size > self.limit:
            raise self.too_large()

    def too_large(self) -> InputError:
        return self.reading.error(
            f"its content is larger than the limit of {self.limit // _MB:,} MB",
            "If that is expected, raise --max-file-mb.",
        )

    def _bounded(self, stream: IO[Any]) -> Iterator[bytes]:
        size = 0
        while chunk := stream.read(CHUNK):
            size += len(chunk)
            self.require_room(size)
            yield chunk.encode() if isinstance(chunk, str) else chunk

    def _open_stored(self) -> Any:
        stored = self._stored
        with self._explained():
            return io.BytesIO(stored) if isinstance(stored, bytes) else stored.open("rb")

    def _locate(self, source: Any) -> Path | bytes:
        reading = self.reading
        if isinstance(source, Upload):
            self.part = source.part
            reading.name = f"{source.name}#{self.part}" if self.part else source.name
            return bytes(source.data)
        if source == "-":
            source = sys.stdin.buffer
        if not isinstance(source, str | os.PathLike):
            reading.name = str(getattr(source, "name", "the stream"))
            return b"".join(self._bounded(source))
        reading.name = os.fsdecode(source)
        name = os.path.expanduser(reading.name)
        whole, _, part = name.rpartition("#")
        if not os.path.exists(name) and os.path.isfile(whole):
            name, self.part = whole, part
        path = Path(name)
        if not name or not os.path.exists(name):
            raise reading.error("there is no such file", _advice_on_missing(name))
        if path.is_dir():
            raise reading.error("it is a folder", "Give one of the files in it.")
        if path.is_file():
            return path
        if path.is_char_device() and name != os.devnull:
            raise reading.error("it is a device", "Give a file or a pipe.")
        with self._explained(), path.open("rb") as pipe:
            return b"".join(self._bounded(pipe))

    def _unwrap(self) -> None:
        # A download may well be a zipped workbook, or compressed twice.
        while True:
            with self.open() as stream:
                start = stream.read(512)
            if len(self._layers) > 3:
                raise self.reading.error("it is packed many times over", "Unpack it first.")
            layer = next((how for magic, how in _STREAMS.items() if start.startswith(magic)), None)
            if start.startswith(_ZIP):
                layer = self._enter_archive()
            if layer is None:
                break
            self._layers.append(layer)
            self._measured = False
        self.kind = next(
            (kind for mark, kind in _BINARY.items() if start.startswith(mark)), self.kind
        )
        if _OLD_PICKLE.match(start) or re.match(rb"\x80[\2-\5]", start):
            raise self.reading.error("it is a pickle, which could run code", "Save it as a table.")
        if start[257:263] in (b"ustar\0", b"ustar "):
            raise self.reading.error("it is a tar archive", "Unpack it, and give one of its files.")
        for magic, (what, remedy) in _UNREADABLE.items():
            if start.startswith(magic):
                raise self.reading.error(f"it is {what}", remedy)
        if self.part and self.kind not in ("xlsx", "mat"):
            raise self.reading.error("it has no sheets or members", "Leave out what follows the #.")

    def _enter_archive(self) -> Callable[..., Any] | None:
        if self._layers:
            # Finding an archive's index means reading to its end, which must be within the limit.
            self._measure()
        with self.open() as stream, zipfile.ZipFile(stream) as archive:
            sizes = {
                each.filename: each.file_size
                for each in archive.infolist()
                if not each.is_dir() and not _is_clutter(each.filename)
            }
        if "xl/workbook.xml" in sizes or (sizes and all(n.endswith(".npy") for n in sizes)):
            self.kind = "xlsx" if "xl/workbook.xml" in sizes else "npz"
            self.require_room(sum(sizes.values()))
            return None
        if "content.xml" in sizes and "mimetype" in sizes:
            raise self.reading.error("it is an OpenDocument file", "Save it as .xlsx or .csv.")
        if "alignviz.json" in sizes:
            raise self.reading.error(
                "it is a saved workspace", "Open it alone, with `alignviz serve` or alignviz.load."
            )
        self.reading.members = tuple(sizes)
        if self.part not in sizes and len(sizes) != 1:
            raise self.reading.error(
                f"the archive holds {len(sizes)} files ({examples(sizes)})",
                "Unpack the one you mean, or name it as in archive.zip#member.",
            )
        member = self.part if self.part in sizes else next(iter(sizes))
        self.require_room(sizes[member])
        self._inner_name, self.part = member.lower(), "" if member == self.part else self.part
        return lambda stream: closing(zipfile.ZipFile(stream).open(member))

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except PermissionError:
            raise self.reading.error("it may not be read", "Check its permissions.") from None
        except _DAMAGE as error:
            if "encrypted" in str(error):
                raise self.reading.error("it has a password", "Unpack it first.") from None
            cause = "it ends early" if isinstance(error, EOFError) else str(error).rstrip(".")
            raise self.reading.error(
                f"it is damaged or cut short ({cause})", "Download or save it again."
            ) from None


def _is_clutter(member: str) -> bool:
    return member.startswith("__MACOSX/") or PurePosixPath(member).name.startswith(".")


def _advice_on_missing(name: str) -> str:
    if "://" in name:
        return "Download it first, and give its path."
    folder, wanted = os.path.split(name)
    with suppress(OSError, ValueError):
        for guess in difflib.get_close_matches(wanted, os.listdir(folder or ".")[:5000], 1, 0.8):
            return f"Did you mean {quote(guess)}?"
    return "Check the path."
