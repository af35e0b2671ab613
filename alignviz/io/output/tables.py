"""Writing tables that the readers get back unchanged, and in which no name runs as a formula."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, BinaryIO

from ...errors import InputError
from .formulas import is_formula

if TYPE_CHECKING:
    import pandas as pd

EXCEL_ROWS = 1_048_576
EXCEL_CELL_LENGTH = 32_767
_ROWS_AT_ONCE = 100_000

_NEEDS_QUOTES = {
    "\t": re.compile(r'^$|^[\s#%\ufeff]|^// |["\t\r\n]|\s$'),
    ",": re.compile(r'^$|^[\s#%\ufeff]|^// |["\t\r\n,;]|\s$'),
}
_NOT_FOR_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})|^\s|\s\Z")


def write_table(file: BinaryIO, frame: "pd.DataFrame", format: str) -> None:
    """Write `frame` with a header and no index, as "tsv", "csv" or "xlsx"."""
    if format == "xlsx":
        _write_workbook(file, frame)
    elif format in ("tsv", "csv"):
        _write_text(file, frame, "\t" if format == "tsv" else ",")
    else:
        raise InputError(f"A table cannot be written as {format!r}. Give tsv, csv or xlsx.")


def tsv_cell(text: str) -> str:
    return _cell("\t", text)


def _cell(delimiter: str, text: str) -> str:
    if is_formula(text, delimiter):
        # The readers drop the apostrophe only inside quotes, so other programs' names keep theirs.
        return _quoted("'" + text)
    return _quoted(text) if _NEEDS_QUOTES[delimiter].search(text) else text


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _write_text(file: BinaryIO, frame: "pd.DataFrame", delimiter: str) -> None:
    cell = partial(_cell, delimiter)
    if delimiter == "," and not _is_ascii(frame):
        # Without the mark, Excel reads UTF-8 as the local code page.
        file.write(b"\xef\xbb\xbf")
    file.write((delimiter.join(cell(str(name)) for name in frame.columns) + "\n").encode())
    for rows in _batches(frame, cell, str, ""):
        text = "".join([delimiter.join(row) + "\n" for row in rows])
        file.write(text.encode(errors="backslashreplace"))


def _is_ascii(frame: "pd.DataFrame") -> bool:
    texts = (column for _, column in frame.items() if column.dtype.kind not in "biuf")
    return all("".join(map(str, column.tolist())).isascii() for column in texts)


def _batches(
    frame: "pd.DataFrame", text: Callable[[str], Any], number: Callable[[Any], Any], missing: Any
) -> Iterator[Iterator[tuple[Any, ...]]]:
    """Rows of cells, each made by `text` or `number` according to its column's type."""
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        columns = []
        for _, column in frame.iloc[start : start + _ROWS_AT_ONCE].items():
            values = column.tolist()
            cells = list(
                map(number, values) if column.dtype.kind in "biuf" else map(text, map(str, values))
            )
            for row in column.isna().to_numpy().nonzero()[0]:
                cells[row] = missing
            columns.append(cells)
        yield zip(*columns, strict=True)


def _write_workbook(file: BinaryIO, frame: "pd.DataFrame") -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    if len(frame) >= EXCEL_ROWS:
        raise InputError(
            f"An Excel sheet holds {EXCEL_ROWS - 1:,} rows below its header, and this table has "
            f"{len(frame):,}. Write it as .tsv or .csv."
        )
    book = Workbook(write_only=True)
    sheet = book.create_sheet("alignviz")
    sheet.freeze_panes = "A2"

    def text(value: str) -> Any:
        escaped = _NOT_FOR_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", value)
        if len(escaped) > EXCEL_CELL_LENGTH:
            raise InputError(
                f"An Excel cell holds {EXCEL_CELL_LENGTH:,} characters, and the name "
                f"{value[:30]!r}… is longer. Write the table as .tsv or .csv."
            )
        cell = WriteOnlyCell(sheet, escaped)
        cell.data_type, cell.number_format = "s", "@"
        return cell

    def number(value: Any) -> Any:
        # Excel keeps 15 digits, and has no infinity.
        return text(str(value)) if str(value).lstrip("-") == "inf" or _is_long(value) else value

    try:
        sheet.append([text(str(name)) for name in frame.columns])
        for rows in _batches(frame, text, number, None):
            for row in rows:
                sheet.append(row)
    except BaseException:
        sheet.close()
        raise
    book.save(file)


def _is_long(value: Any) -> bool:
    return isinstance(value, int) and abs(value) >= 10**15
