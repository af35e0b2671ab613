"""An Excel sheet as tab-separated text, so that it follows the same rules as any table."""

import datetime
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ...errors import InputError
from ..output.tables import EXCEL_ROWS, tsv_cell
from ..reading import examples, quote
from .source import File

_ESCAPE = re.compile(r"_x(?!D[89A-F])([0-9A-F]{4})_", re.IGNORECASE)


def sheet_as_tsv(file: File) -> Iterator[bytes]:
    if file.converted is None:
        file.reading.unit = "row"
        with _opened(file) as book:
            file.converted = _convert(book, file)
    yield from file.converted


def sheet_titles(file: File) -> list[str]:
    with _opened(file) as book:
        return [sheet.title for sheet in book.worksheets]


@contextmanager
def _opened(file: File) -> Iterator[Any]:
    from openpyxl import load_workbook

    try:
        with warnings.catch_warnings():
            # They concern styles and extensions, which are not read.
            warnings.filterwarnings("ignore", module="openpyxl")
            yield load_workbook(io.BytesIO(b"".join(file.chunks())), read_only=True, data_only=True)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise file.reading.error(
            f"the workbook cannot be read ({quote(error)})", "Save it again, or as .csv."
        ) from None


def _convert(book: Any, file: File) -> list[bytes]:
    titles = [sheet.title for sheet in book.worksheets]
    if file.part and file.part not in titles:
        raise file.reading.error(
            f"there is no sheet called {quote(file.part)}", f"Its sheets are {examples(titles)}."
        )
    for sheet in book.worksheets:
        sheet.reset_dimensions()
    filled = [book[file.part]] if file.part else list(filter(_has_cells, book.worksheets))
    if not filled:
        return []
    visible = [sheet for sheet in filled if sheet.sheet_state == "visible"] or filled
    sheet = next((sheet for sheet in visible if _has_cells(sheet, 2)), visible[0])
    if len(filled) > 1:
        others = examples(other.title for other in filled if other is not sheet)
        file.reading.note(
            f"Read the sheet {quote(sheet.title)}, not {others}. "
            "To choose another, name it as in book.xlsx#Sheet2."
        )
    lines, size = [], 0
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        lines.append(_line(row, number, file).encode())
        size += len(lines[-1])
        file.require_room(size)
        if number > EXCEL_ROWS:
            raise file.reading.error("the sheet has more rows than Excel allows", "Save it again.")
    return [b"".join(lines[start : start + 20_000]) for start in range(0, len(lines), 20_000)]


def _has_cells(sheet: Any, in_a_row: int = 1) -> bool:
    rows = sheet.iter_rows(max_row=1000, values_only=True)
    return any(sum(value is not None for value in row) >= in_a_row for row in rows)


def _line(row: tuple[Any, ...], number: int, file: File) -> str:
    filled = [value for value in row if value is not None]
    if len(filled) == 1 and str(filled[0]).startswith("#"):
        return " ".join(filled[0].split()) + "\n"
    cells = []
    for value in row:
        if isinstance(value, datetime.date):
            value = str(value).removesuffix(" 00:00:00")
            file.dates.setdefault(value, number)
        elif isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
            value = int(value)
        elif isinstance(value, bool):
            value = str(value).upper()
        text = "" if value is None else str(value).strip()
        cells.append(text and tsv_cell(_ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)))
    return "\t".join(cells) + "\n"
