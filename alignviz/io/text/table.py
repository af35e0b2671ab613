"""Delimited text, read a block at a time."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, TypeVar

from ..reading import count, quote
from .blocks import Block, Text
from .cells import Cells, as_mask, split
from .delimiter import find_delimiter
from .parallel import in_order
from .source import CHUNK

Part = TypeVar("Part")
# The Gene Ontology's files open with comments such as "!version: 1.0". A name may start so too.
_EXCLAIMED = re.compile(rb"(?:![^\n]*+\n)*?!(?:\s|[\w -]+[:=]\s|\w+ \w+ \w)")


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Table:
    _margin = 0

    def __init__(self, text: Text, delimiter: str | None = None, marks: str = "") -> None:
        """A format may fix the delimiter and the marks that start a comment."""
        self.text, self.reading = text, text.reading
        marks = marks or self.reading.options.value("comment")
        self.comment_marks = "" if marks == "none" else "".join(marks.split())
        if self.reading.options.comment is None and _EXCLAIMED.match(text.head):
            self.comment_marks += "!"
        if text.file.kind in ("xlsx", "parquet"):
            delimiter = "\t"
        self.delimiter = delimiter or find_delimiter(
            text.head.decode(), text.file.suffix, self.comment_marks, self.reading
        )
        head = text.head
        if head.count(b'"') % 2 and not text.head_is_all:
            head = head[: head.rfind(b"\n", 0, head.rfind(b'"')) + 1] or head
        cells = split(Block(1, head), self.delimiter, self.comment_marks)
        rows = map(Row, cells.lines.tolist(), cells.rows())
        self.head = [
            row for row in rows if row.cells and not (row.line == 1 and _is_excel_hint(row))
        ]
        """The first few hundred rows."""
        self.comments = cells.comments
        """The comment lines among them, with their numbers."""

    @cached_property
    def width(self) -> int:
        """The usual number of cells in a row."""
        tally = Counter(len(row.cells) for row in self.head)
        return max(tally, key=lambda width: (width > 1, tally[width], -width), default=0)

    @cached_property
    def trimmed(self) -> "Table":
        """Without the empty columns that a spreadsheet may have to the left of the table."""
        filled = ([at for at, cell in enumerate(row.cells) if cell] for row in self.head)
        margin = min((places[0] for places in filled if len(places) > 1), default=0)
        if not margin:
            return self
        other = copy(self)
        other.__dict__.pop("width", None)
        other.head = [Row(line, cells[margin:] or cells) for line, cells in self.head]
        other._margin = margin
        return other

    def cells_of(self, comment: str) -> list[str]:
        """A comment line read as a row, since headings are often written so."""
        bare = comment.lstrip(self.comment_marks + " \t")
        return next(iter(split(Block(1, bare.encode()), self.delimiter, "").rows()), [])

    def rows(self, first_line: int) -> list[Row]:
        """Every row from there on, for the formats that are never long."""
        parts = self.parts(
            lambda cells: list(map(Row, cells.lines.tolist(), cells.rows())), first_line
        )
        return [row for part in parts for row in part if row.cells]

    def parts(
        self, extract: Callable[[Cells], Part], first_line: int, *, note_comments: bool = True
    ) -> Iterator[Part]:
        """What `extract` makes of each block's rows, from `first_line` on. It runs on threads."""

        def work(block: Block) -> tuple[Part, list[tuple[int, str]], int, int | None]:
            cells = split(block, self.delimiter, self.comment_marks)
            rows, margin = cells.where(cells.lines >= first_line), self._margin
            for column in range(margin):
                for line in rows.lines[as_mask(rows.column(column).is_valid())][:1]:
                    raise self.reading.error("it starts left of the table", "Line it up.", line)
            if margin:
                rows = replace(rows, first=rows.first + margin, widths=rows.widths - margin)
            part = extract(rows)
            return part, cells.comments[:100], cells.comment_count, cells.joined_line

        blocks = _with_quotes_closed(self.text.blocks())
        comments, skipped, joined_line = [], 0, None
        for part, some, number, line in in_order(work, blocks):
            # A comment above the table is plainly one. Among the rows, it may be a name with a #.
            comments += [each for each in some if each[0] > first_line]
            skipped, joined_line = skipped + number, joined_line or line
            yield part
        if comments and note_comments:
            self.reading.note(
                f"Skipped {count(skipped, 'comment line')}, such as "
                f"{self.reading.unit} {comments[0][0]}, {quote(comments[0][1])}. "
                "If those are data, give --comment none."
            )
        if joined_line:
            self.reading.note(f"A quoted cell on line {joined_line} runs over more than one line.")


def _is_excel_hint(row: Row) -> bool:
    return len(row.cells) == 1 and bool(re.fullmatch(r"sep=.?", row.cells[0]))


def _with_quotes_closed(blocks: Iterable[Block]) -> Iterator[Block]:
    """Join a block to the next if it may end inside a quoted cell."""
    held: Block | None = None
    for block in blocks:
        held = Block(held.line, held.data + block.data) if held else block
        if b'"' not in held.data or held.data.count(b'"') % 2 == 0 or len(held.data) > 8 * CHUNK:
            yield held
            held = None
    if held:
        yield held
