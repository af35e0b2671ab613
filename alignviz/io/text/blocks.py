"""Any text file as blocks of whole lines in UTF-8."""

import codecs
import json
import re
from collections.abc import Iterator
from functools import cached_property
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from ..reading import quote
from .encoding import declared_encoding, guess_code_page, is_mostly_utf8
from .source import File

_HEAD_LINES = 300
_HEAD_BYTES = 1 << 17
_FEWEST_HEAD_LINES = 12
_ENDS = {rb"\s*<(?:\?xml|graphml|rdf:RDF)": b">", rb'\s*\[?\s*\{\s*"[^"\n]*"\s*:': b"}"}


class Block(NamedTuple):
    line: int
    """The number of the first line, from 1."""
    data: bytes


class Text:
    """Lines end in LF, perhaps after a CR, which stays because a quoted name may hold one."""

    def __init__(self, file: File) -> None:
        self.file, self.reading = file, file.reading
        self.unfinished_line: int | None = None
        """The last line, if it has been reached and has no line end."""
        self._code_page = self.reading.options.encoding
        self._start: list[Block] = []
        self._start_is_all = True
        for block in self._read():
            if self._start and block.line > _FEWEST_HEAD_LINES:
                self._start_is_all = False
                break
            self._start.append(block)

    def blocks(self) -> Iterator[Block]:
        yield from self._start
        if not self._start_is_all:
            yield from islice(self._read(), len(self._start), None)

    def lines(self, *, blank: bool = False) -> Iterator[tuple[int, str]]:
        """Numbered and stripped, and unless `blank`, without the empty ones."""
        for first, data in self.blocks():
            for number, line in enumerate(data.decode().removesuffix("\n").split("\n"), first):
                if (line := line.strip()) or blank:
                    yield number, line

    def whole(self) -> bytes:
        return b"".join(block.data for block in self.blocks())

    @cached_property
    def head(self) -> bytes:
        """Enough of the first lines to judge the file by, however long a preamble it has."""
        data = b"".join(block.data for block in self._start)
        preamble = re.match(rb"(?:[ \t\r]*+(?:(?:[#%!]|c )[^\n]*+)?\n)*+", data)
        end = start = preamble.end() if preamble else 0
        for lines in range(_HEAD_LINES):
            if end == len(data) or (lines >= _FEWEST_HEAD_LINES and end - start > _HEAD_BYTES):
                break
            end = data.find(b"\n", end) + 1 or len(data)
        return data[:end]

    @property
    def head_is_all(self) -> bool:
        return self._start_is_all and len(self.head) == sum(len(b.data) for b in self._start)

    def _chunks(self) -> Iterator[bytes]:
        if self.file.kind == "xlsx":
            from .workbook import sheet_as_tsv

            yield from sheet_as_tsv(self.file)
            return
        if self.file.kind == "parquet":
            from .parquet import parquet_as_tsv

            yield from parquet_as_tsv(self.file)
            return
        chunks = self.file.chunks()
        start = next(chunks, b"")
        self._code_page = self._code_page or declared_encoding(start)
        wide = json.detect_encoding(start)
        if wide.startswith("utf-8"):
            yield from chain([start], chunks)
            return
        try:
            yield from (each.encode() for each in codecs.iterdecode(chain([start], chunks), wide))
        except UnicodeError:
            raise self.reading.truncated(f"its {wide.upper()} text breaks off") from None

    def _read(self) -> Iterator[Block]:
        chunks = self._chunks()
        start = next(chunks, b"").removeprefix(codecs.BOM_UTF8)
        old_mac = b"\r" in start and b"\n" not in start.rstrip() and b"\r\n" not in start
        # XML and JSON need not have lines at all.
        boundary = next((end for mark, end in _ENDS.items() if re.match(mark, start)), b"\n")
        limit = self.reading.options.value("max_line_mb")
        line, rest, seen_utf8 = 1, b"", False
        for chunk in chain([start], chunks, [None]):
            if chunk is None:
                data = rest.rstrip(b"\x1a")
                if data.strip():
                    self.unfinished_line = line
                data += b"\n" if data else b""
            else:
                chunk = chunk.replace(b"\r", b"\n") if old_mac else chunk
                if len(rest) + max(chunk.find(boundary), 0) > limit << 20:
                    raise self.reading.error(
                        f"the line is longer than the limit of {limit} MB",
                        "If that is expected, raise --max-line-mb.",
                        line,
                    )
                self._refuse_binary(chunk, line)
                cut = chunk.rfind(boundary) + 1
                data = rest + memoryview(chunk)[:cut] if cut else b""
                rest = chunk[cut:] if cut else rest + chunk
            if not data.isascii():
                data, seen_utf8 = self._as_utf8(data, line, seen_utf8)
            if data:
                yield Block(line, data)
                line += int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))

    def _refuse_binary(self, data: bytes, line: int) -> None:
        if b"\0" in data and self.file.kind == "text":
            raise self.reading.error(
                "it holds zero bytes, so it is damaged or is not text",
                "Save it again as text or as .xlsx.",
                line + data.count(b"\n", 0, data.index(b"\0")),
            )

    def _as_utf8(self, data: bytes, line: int, seen_utf8: bool) -> tuple[bytes, bool]:
        try:
            data.decode()
        except UnicodeDecodeError as error:
            place = line + data.count(b"\n", 0, error.start)
            if place == self.unfinished_line and error.end >= len(data) - 1 and seen_utf8:
                raise self.reading.truncated("it ends inside a character", place) from None
            if not self._code_page and (seen_utf8 or is_mostly_utf8(data)):
                raise self.reading.error(
                    "this line is not UTF-8, though the rest of the file is",
                    "Save the whole file as UTF-8, or name its code page with --encoding.",
                    place,
                ) from None
            return self._from_code_page(data, line), seen_utf8
        # Files that were joined end to end each bring their own mark.
        return data.replace(b"\n" + codecs.BOM_UTF8, b"\n").removeprefix(codecs.BOM_UTF8), True

    def _from_code_page(self, data: bytes, line: int) -> bytes:
        guessed = self._code_page is None
        self._code_page = self._code_page or guess_code_page(data)
        try:
            text = data.decode(self._code_page)
        except UnicodeDecodeError as error:
            raise self.reading.error(
                f"the text is not {self._code_page}",
                "Name its code page with --encoding, or save it as UTF-8.",
                line + data.count(b"\n", 0, error.start),
            ) from None
        if guessed:
            word = next((word for word in re.split(r"[ \t\r\n,;]", text) if not word.isascii()), "")
            self.reading.note(
                f"The file is not UTF-8. It was read as {self._code_page}, which gives "
                f"{quote(word)}; if that is wrong, name the code page with --encoding."
            )
        return text.encode()
