"""The sheets, members or matrices that one file offers."""

from contextlib import suppress
from typing import Any

from ..errors import InputError
from .formats.matrices.matlab import load_matrices
from .options import ReadOptions
from .reading import Reading
from .text.source import File
from .text.workbook import sheet_titles


def parts_of(source: Any) -> list[str]:
    """What may follow a # in its name. A file that cannot be read has none."""
    reading = Reading("a", ReadOptions())
    with suppress(InputError):
        file = File(source, reading)
        if file.kind == "xlsx":
            return sheet_titles(file)
        if file.kind == "mat":
            return list(load_matrices(file))
    return list(reading.members)
