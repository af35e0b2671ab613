"""`alignviz.write`: a table or a picture. The libraries that draw load only for a picture."""

import os
from pathlib import PurePath
from typing import Any

from ...errors import InputError
from ...export.files import export, exports_of
from ...io.output.atomic import atomic_write, check_writable
from ...io.output.suffixes import wrong_format
from ...workspace.kinds import Source
from .options import FORMATS


def write(
    alignment: Source, path: str | os.PathLike[str], what: str | None = None, **options: Any
) -> None:
    """Write a [table](exports.md) or a [picture](pictures.md) of a result to a file, atomically.

    Args:
        alignment: An alignment, groups, or a workspace from `alignviz.load`.
        path: Its suffix sets the format. A picture is `.svg`, `.pdf` or `.png`. A table is `.csv`
            or `.xlsx`, or tab-separated text if the suffix names no format, and a further `.gz`
            compresses it. Some tables have more formats, such as `.sssom.tsv` and `.graphml`.
        what: Such as "pairs" (the default, or for groups "groups"), "edges" or "adjacency".
        options: Those of a picture, such as `order="degree"`, and its `width` in millimetres.
            "modules", "terms" and "transfer" take a `column` of the node tables.

    Raises:
        InputError: There is no such thing to write, the suffix is that of another format, or
            `path` cannot be written.
    """
    tables, format = exports_of(alignment), PurePath(path).suffix[1:].lower()
    name = what or next(iter(tables))
    if name in tuple(tables) and format not in FORMATS:
        column = options.pop("column", None)
        if options:
            raise InputError(f"The table {name} takes no {', '.join(options)}. Only pictures do.")
        return export(alignment, path, what, column)

    from .registry import picture_bytes, pictures_of

    pictures = tuple(pictures_of(alignment))
    if name not in pictures:
        fault = f"There is no export called {name!r}. Choose a table: {', '.join(tables)}."
        if name in tuple(tables):
            fault = str(wrong_format(name, format, tables[name].formats))
        raise InputError(f"{fault} Or name a picture: {', '.join(pictures)}.")
    if format not in FORMATS:
        raise InputError(f"The picture {name} needs a file that ends in .svg, .pdf or .png.")
    check_writable(path)
    data = picture_bytes(alignment, name, format, **options)
    with atomic_write(path) as file:
        file.write(data)
