"""Refusing a file name that promises another format than the file would have."""

import os
from collections.abc import Sequence
from itertools import chain
from pathlib import PurePath

from ...errors import InputError
from ..registry import NETWORK_FORMATS, PAIR_FORMATS

_READ = [each.suffixes for each in (*NETWORK_FORMATS.values(), *PAIR_FORMATS.values())]
_OTHERS = """
    alignviz html htm tsv csv xlsx xls xlsm ods parquet feather arrow h5 hdf5 h5ad sqlite db
    pkl pickle rds rdata json jsonl jsonld yaml yml xml gexf xgmml cyjs cys dot gv net n3
    svg svgz pdf eps ps png jpg jpeg gif tif tiff bmp webp doc docx pptx rtf md tex ipynb
    gz tgz bz2 xz zst zip tar 7z
"""
_KNOWN = {suffix.lstrip(".") for suffix in chain(*_READ, _OTHERS.split())}

REPORT = "report", ("html", "htm")
WORKSPACE = "workspace", ("alignviz", "zip")


def check_suffix(path: str | os.PathLike[str], what: str, formats: Sequence[str]) -> None:
    """`what` can be written in `formats`. A suffix that names no format at all is let through."""
    suffix = PurePath(path).suffix[1:].lower()
    if suffix in _KNOWN and suffix not in formats:
        raise wrong_format(what, suffix, formats)


def wrong_format(what: str, format: str, formats: Sequence[str]) -> InputError:
    suffixes = " or ".join(f".{each}" for each in formats)
    return InputError(f"The {what} cannot be written as .{format}. Use {suffixes}.")
