"""Cutting a block of text into rows and cells, with no Python object made for any of them.

Arrow's string kernels do the cutting. Its CSV reader cannot, since rows may differ in width and
must keep their line numbers.
"""

import re
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...model.arrays import Array, Mask
from ..output.formulas import IN_CSV, IN_TSV
from .blocks import Block

_NEWLINE, _QUOTE = ord("\n"), ord('"')
_BLANKS = b" \t\n\v\f\r"
_PADDING = (b" ", b"\r", b"\t", b"\xc2\xa0", b"\xe2\x80", b"\xe3\x80\x80")
_FORMULAS = {",": IN_CSV, ";": IN_CSV, "\t": IN_TSV}


@dataclass(frozen=True)
class Cells:
    lines: Array
    """The line on which each row starts."""
    widths: Array
    first: Array
    """The number of each row's first cell."""
    texts: pa.Array
    """Of every cell, as written."""
    delimiter: str
    padded: bool
    quoted: bool
    comments: list[tuple[int, str]] = field(default_factory=list)
    """The first few comment lines, with their numbers."""
    comment_count: int = 0
    joined_line: int | None = None
    """The first line on which a quoted cell runs on to the next."""

    def __len__(self) -> int:
        return len(self.lines)

    def where(self, keep: Mask) -> "Cells":
        if keep.all():
            return self
        return replace(
            self, lines=self.lines[keep], widths=self.widths[keep], first=self.first[keep]
        )

    def column(self, index: int) -> pa.Array:
        """Null where a row is too short or its cell is empty."""
        short = self.widths <= index
        return self._take(self.first + index, short if short.any() else None)

    def flat(self) -> tuple[pa.Array, Array, Array]:
        """Every cell, with its row and its column."""
        rows = np.repeat(np.arange(len(self)), self.widths)
        columns = np.arange(len(rows)) - (np.cumsum(self.widths) - self.widths)[rows]
        return self._take(self.first[rows] + columns, None), rows, columns

    def rows(self) -> list[list[str]]:
        """Without the empty cells at their ends."""
        texts = self.flat()[0].fill_null("").to_pylist()
        ends = np.cumsum(self.widths).tolist()
        rows = [texts[start:end] for start, end in zip([0, *ends], ends, strict=False)]
        for row in rows:
            while row and not row[-1]:
                row.pop()
        return rows

    def _take(self, cells: Array, absent: Mask | None) -> pa.Array:
        texts = self.texts.take(pa.array(cells, mask=absent))
        if self.padded:
            texts = pc.utf8_trim_whitespace(texts)
        if self.quoted:
            texts = _unquote(texts, self.delimiter)
        if self.delimiter != " " or self.quoted:
            lengths = pc.binary_length(texts)
            if pc.min(lengths).as_py() == 0:
                texts = pc.if_else(pc.cast(lengths, pa.bool_()), texts, None)
        return texts


def split(block: Block, delimiter: str, comment_marks: str) -> Cells:
    """A delimiter of " " stands for any run of blanks. Blank rows and comments are left out."""
    data = block.data if block.data.endswith(b"\n") else block.data + b"\n"
    raw = np.frombuffer(data, np.uint8)
    quoted = b'"' in data
    hide, show = _stand_ins(delimiter)
    masked = (
        np.where(_inside_quotes(data, delimiter, comment_marks), hide[raw], raw) if quoted else raw
    )
    bounds: Array = np.r_[0, np.flatnonzero(masked == _NEWLINE) + 1]
    row_starts, rows = bounds[:-1], _strings(masked, bounds)
    if delimiter == " ":
        rows = pc.ascii_trim_whitespace(rows)
        pieces = pc.ascii_split_whitespace(rows)
    else:
        rows = pc.ascii_rtrim(rows, "\n")
        pieces = pc.split_pattern(rows, delimiter)
    offsets, cells = pieces.offsets.to_numpy(), pieces.values
    first = offsets[:-1]
    if quoted:
        _, places, text = cells.buffers()
        restored = show[np.frombuffer(text or b"", np.uint8)]
        cells = _strings(restored, np.frombuffer(places, np.int32)[: len(cells) + 1])
    lines, joined_line = np.arange(len(first), dtype=np.int32) + block.line, None
    if quoted and data.count(b"\n") > len(first):
        before = np.searchsorted(np.flatnonzero(raw == _NEWLINE), bounds)
        lines = (before[:-1] + block.line).astype(np.int32)
        joined_line = int(lines[np.argmax(np.diff(before) > 1)])

    keep = pc.binary_length(rows).to_numpy() > 0
    suspects = np.flatnonzero(keep & _may_skip(delimiter, comment_marks)[raw[row_starts]])
    comments, comment_count = [], 0
    if len(suspects):
        texts = _strings(raw, bounds).take(suspects)
        gap = rf"[\s\x{{a0}}{re.escape(delimiter)}]"
        blank = _matches(texts, rf'^{gap}*(?:""{gap}+)*$|^```\w*\s*$')
        keep[suspects[blank]] = False
        if comment_marks:
            found = np.flatnonzero(_matches(texts, rf"^[ \t]*(?:[{re.escape(comment_marks)}]|// )"))
            keep[suspects[found]], comment_count = False, len(found)
            shown = zip(lines[suspects[found[:1000]]].tolist(), found.tolist(), strict=False)
            comments = [(line, texts[at].as_py().strip()) for line, at in shown]
    padded = delimiter != " " and any(
        blank[:1] in data and blank in data for blank in _PADDING if blank != delimiter.encode()
    )
    return Cells(
        lines, np.diff(offsets), first, cells, delimiter, padded, quoted,
        comments, comment_count, joined_line,
    ).where(keep)  # fmt: skip


@cache
def _stand_ins(delimiter: str) -> tuple[Array, Array]:
    """Tables that swap what could end a cell for bytes that UTF-8 never uses, and back."""
    ending = list(dict.fromkeys(_BLANKS + delimiter.encode()))
    unused = np.arange(0xF8, 0xF8 + len(ending))
    hide, show = np.arange(256, dtype=np.uint8), np.arange(256, dtype=np.uint8)
    hide[ending], show[unused] = unused, ending
    return hide, show


@cache
def _may_skip(delimiter: str, comment_marks: str) -> Mask:
    """The bytes that can open a blank row, a comment or the fence around pasted text."""
    table = np.arange(256) <= ord(" ")
    table[list(f'{delimiter}{comment_marks}"`/\xa0'.encode())] = True
    return table


def _inside_quotes(data: bytes, delimiter: str, comment_marks: str) -> Mask:
    raw = np.frombuffer(data, np.uint8)
    quotes = np.flatnonzero(raw == _QUOTE)
    borders = np.zeros(256, bool)
    borders[list(f'{delimiter}\r\n"'.encode())] = True
    if len(quotes) % 2 or not borders[raw[np.r_[quotes[::2] - 1, quotes[1::2] + 1]]].all():
        # Some quotes are part of a name or of a comment, so they cannot simply be paired off.
        found = _quoted_cell(delimiter, comment_marks).finditer(data)
        spans = [(match.start(1), match.end(1) - 1) for match in found if match[1]]
        quotes = np.array(spans, np.int64).ravel()
    toggles = np.zeros(len(raw), bool)
    toggles[quotes] = True
    return np.logical_xor.accumulate(toggles)


@cache
def _quoted_cell(delimiter: str, comment_marks: str) -> re.Pattern[bytes]:
    border, padding = (r" \t\r\n", "") if delimiter == " " else (rf"\{delimiter}\r\n", " *+")
    comment = rf"(?m:^[ \t]*+[{re.escape(comment_marks)}].*)|" if comment_marks else ""
    cell = rf'(?<![^{border}]){padding}("(?:[^"]++|"")*+"){padding}(?=[{border}])'
    return re.compile((comment + cell).encode())


def _unquote(texts: pa.Array, delimiter: str) -> pa.Array:
    if not pc.any(pc.starts_with(texts, '"')).as_py():
        return texts
    inner = pc.utf8_slice_codeunits(texts, 1, -1)
    if pc.any(pc.match_substring(inner, '"')).as_py():
        is_quoted = pc.match_substring_regex(texts, r'^"(?:[^"]|"")*"$')
        inner = pc.replace_substring(inner, '""', '"')
    else:
        is_quoted = pc.and_(pc.starts_with(texts, '"'), pc.ends_with(texts, '"'))
    if delimiter in _FORMULAS and pc.any(pc.starts_with(inner, "'")).as_py():
        # The apostrophe that keeps a spreadsheet from running the name as a formula.
        inner = pc.replace_substring_regex(inner, f"^'({_FORMULAS[delimiter]})", r"\1")
    return pc.if_else(is_quoted, inner, texts)


def _matches(texts: pa.Array, pattern: str) -> Mask:
    return as_mask(pc.match_substring_regex(texts, pattern))


def as_mask(flags: pa.Array) -> Mask:
    """Null counts as false."""
    return np.asarray(flags.fill_null(False).to_numpy(zero_copy_only=False))


def _strings(data: Array, offsets: Array) -> pa.Array:
    buffers = [None, pa.py_buffer(offsets.astype(np.int32, copy=False)), pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.string(), len(offsets) - 1, buffers)
