"""Reading two columns of names, and perhaps one of scores, from a table of any length."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import InputError
from ...model.arrays import Array, Floats, Mask
from ..links import Ends, Links, joined
from ..reading import count, quote
from ..text.cells import Cells, as_mask
from ..text.numbers import NumberReader, is_number
from ..text.parallel import release_memory
from ..text.table import Table
from .choice import Columns
from .layout import Layout
from .meaning import interpret

_DELIMITER_ADVICE = "Correct the line, or say what separates the columns with --delimiter."


class _Batch(NamedTuple):
    texts: list[pa.Array]
    """The two names, and then the other columns."""
    scores: Floats | None
    lines: Array


def read_columns(
    table: Table,
    layout: Layout,
    columns: Columns,
    *,
    blanks_allowed: bool = False,
    scores_required: bool = True,
    scores_in: Callable[[Cells], pa.Array] | None = None,
    note_comments: bool = True,
) -> Links:
    """`blanks_allowed` leaves out the rows that lack a name, instead of refusing them.

    `scores_in` finds the scores where they are not a column of their own.
    """
    reading = table.reading
    left, right, score = reading.used = columns[:3]
    numbers = NumberReader(reading, [] if score is None else layout.sample(score), table.delimiter)
    full_width = len(layout.body) > 2 and all(
        len(row.cells) >= layout.width for row in layout.body[:-1]
    )
    repeated_headers: list[int] = []
    blanks: list[int] = []

    def extract(cells: Cells) -> _Batch:
        is_unfinished = len(cells) and cells.lines[-1] == table.text.unfinished_line
        if is_unfinished and full_width and cells.widths[-1] < layout.width and not blanks_allowed:
            raise reading.truncated("the last line stops early", cells.lines[-1])
        for column in (left, right) if cells.quoted else ():
            _refuse_open_quote(cells, column, table)
        _refuse_split_names(cells, table, layout)
        names = cells.column(left), cells.column(right)
        keep = ~_repeats_header(cells, names[0], layout, left, right)
        repeated_headers.extend(cells.lines[~keep].tolist())
        if names[0].null_count or names[1].null_count:
            named = as_mask(pc.and_(names[0].is_valid(), names[1].is_valid()))
            filled = np.array([any(row) for row in cells.where(~named).rows()])
            if filled.any() and not blanks_allowed:
                raise _lacks_a_name(cells.where(~named).where(filled), table)
            blanks.extend(cells.lines[~named][filled].tolist())
            keep &= named
        if not keep.all():
            cells, names = cells.where(keep), (names[0].filter(keep), names[1].filter(keep))
        values = None
        if scores_in:
            values = numbers.or_missing(scores_in(cells))
        elif score is not None:
            texts = cells.column(score)
            values = numbers(texts, cells.lines) if scores_required else numbers.or_missing(texts)
        others = (cells.column(at).fill_null("") for at in columns.others.values())
        return _Batch([*names, *others], values, cells.lines)

    batches = [*table.parts(extract, layout.first_line, note_comments=note_comments)]
    for lines, what in ((repeated_headers, "the header again"), (blanks, "only one name")):
        if lines:
            reading.note(
                f"Skipped {count(len(lines), reading.unit)} with {what}, "
                f"such as {reading.unit} {min(lines)}."
            )
    links = _links_of(batches, [*columns.others])
    _note_dates(links, table)
    return interpret(links, layout, columns, reading)


def _links_of(batches: list[_Batch], others: list[str]) -> Links:
    """Empties `batches`, to free their text as early as can be."""
    scored = [batch.scores for batch in batches if batch.scores is not None]
    scores = joined(scored, np.float64) if scored else None
    lines = joined((batch.lines for batch in batches), np.int32)
    texts = [[batch.texts[at] for batch in batches] for at in range(2 + len(others))]
    batches.clear()
    del scored
    with ThreadPoolExecutor(2, "alignviz-read") as pool:
        left, right, *extra = pool.map(_ends, texts)
    release_memory(len(lines))
    return Links(left, right, scores, lines, extra=dict(zip(others, extra, strict=True)))


def read_coded(
    table: Table, layout: Layout, columns: list[int], required: int | None = None
) -> tuple[list[Ends], Array]:
    """Columns of a database's table, in which "-" is a missing value, and each row's line.

    A row must have `required` cells, or if that is None, all of `columns`.
    """

    def extract(cells: Cells) -> tuple[list[pa.Array], Array]:
        short = cells.widths < (required or max(columns) + 1)
        if required is None:
            short |= (cells.lines == table.text.unfinished_line) & (cells.widths < layout.width)
        if short.any():
            at = np.argmax(short)
            problem = f"it has {count(cells.widths[at], 'column')} of {layout.width}"
            raise table.reading.truncated(problem, cells.lines[at])
        texts = (cells.column(column).fill_null("-") for column in columns)
        return [each.dictionary_encode() for each in texts], cells.lines

    parts = [*table.parts(extract, layout.first_line, note_comments=False)]
    coded = [
        _from_dictionaries(pa.chunked_array([part[0][at] for part in parts]).unify_dictionaries())
        for at in range(len(columns))
    ]
    return coded, joined((part[1] for part in parts), np.int32)


def _ends(chunks: list[pa.Array]) -> Ends:
    encoded = pc.dictionary_encode(pa.chunked_array(chunks, pa.string()))
    chunks.clear()
    return _from_dictionaries(encoded)


def _from_dictionaries(encoded: pa.ChunkedArray) -> Ends:
    chunks = encoded.chunks
    names = chunks[-1].dictionary.to_pylist() if chunks else []
    return Ends(names, joined((chunk.indices.to_numpy() for chunk in chunks), np.int32))


def _repeats_header(cells: Cells, names: pa.Array, layout: Layout, left: int, right: int) -> Mask:
    """The headers inside files that were joined end to end."""
    same = np.zeros(len(cells), bool)
    headings = layout.headings
    # The two letters of our own header could just as well be a pair.
    if max(left, right) < len(headings) and headings != ["a", "b"]:
        same = as_mask(pc.equal(names, headings[left]))
        for at, heading in enumerate(headings):
            if heading and same.any():
                same = same & as_mask(pc.equal(cells.column(at), heading))
    return same


def _refuse_split_names(cells: Cells, table: Table, layout: Layout) -> None:
    """A row with more cells than the rest most likely has the delimiter inside a name."""
    if table.delimiter == "\t" or not len(cells) or cells.widths.max() <= layout.width:
        return
    wide = cells.where(cells.widths > layout.width)
    extra = wide.column(layout.width)
    if table.delimiter == " ":
        remark = pc.or_(
            pc.match_substring_regex(wide.column(2), "^[{#]"),
            pc.match_substring_regex(extra, "^(?:#|//)"),
        )
        wide = wide.where(~as_mask(remark))
    else:
        wide = wide.where(as_mask(extra.is_valid()))
    has_text_column = any(
        not is_number(row.cell(2)) for row in layout.body if 2 < len(row.cells) <= layout.width
    )
    as_lists = f" For lists of neighbours, give {table.reading.flag('format')} adjacency."
    for line, row in zip(wide.lines, wide.rows(), strict=True):
        # An edge may have a weight where others have none; a score may not come in two parts.
        is_weight = layout.width == 2 and all(map(is_number, row[2:]))
        if not is_weight and not (has_text_column and table.delimiter == " "):
            raise table.reading.error(
                f"{quote(table.delimiter.join(row))} has {len(row)} columns where other lines "
                f"have {layout.width}",
                f"Put quotes around a name that holds {quote(table.delimiter)}, "
                "or separate the columns with tabs."
                + as_lists
                * (table.reading.role in ("a", "b")),
                line,
            )


def _lacks_a_name(cells: Cells, table: Table) -> InputError:
    line, text = cells.lines[0], table.delimiter.join(cells.rows()[0])
    if line == table.text.unfinished_line and line > 1:
        return table.reading.error(
            f"the last line, {quote(text)}, does not have two names",
            "Correct it, or if the file was cut short, download or save it again.",
            line,
        )
    return table.reading.error(f"{quote(text)} does not have two names", _DELIMITER_ADVICE, line)


def _refuse_open_quote(cells: Cells, column: int, table: Table) -> None:
    written = replace(cells, quoted=False).column(column)
    opened = pc.and_not(pc.starts_with(written, '"'), pc.ends_with(written, '"'))
    if not pc.any(opened).as_py():
        return
    at = pc.index(pc.match_substring_regex(written, '^"[^"]*$'), True).as_py()
    if at >= 0:
        raise table.reading.error(
            f"the quote in {quote(written[at].as_py())} is never closed",
            'Close it, or write a quote that belongs to the name twice, inside quotes: """x".',
            cells.lines[at],
        )


def _note_dates(links: Links, table: Table) -> None:
    dates = table.text.file.dates
    for ends in (links.left, links.right) if dates else ():
        found = [str(name) for name in ends.names if name in dates]
        if found:
            table.reading.note(
                f"Excel holds {count(len(found), 'name')} as dates, such as {found[0]} in row "
                f"{dates[found[0]]}. It does that to names such as SEPT2: format the column as "
                "text, and enter them again."
            )
