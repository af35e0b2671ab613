"""Telling a file's format, by its content first and its name second, and reading it."""

import re
from collections.abc import Callable

from .columns.layout import IsNode, find_layout
from .formats import (
    biogrid,
    blast,
    candidate_lists,
    edge_list,
    gml,
    graphml,
    leda,
    matrix,
    matrix_market,
    mitab,
    npz,
    pajek,
    scored_pairs,
    sif,
    smat,
    string_db,
)  # fmt: skip
from .links import Links
from .text.blocks import Text
from .text.source import File
from .text.table import Table

_SKIPPED = rb"\s*+(?:[#%][^\n]*+\n\s*+)*+"
_SIGNATURES = {
    "mtx": rb"\s*%+ ?MatrixMarket",
    "leda": _SKIPPED + rb"LEDA\.GRAPH",
    "graphml": rb"\s*<(?:\?xml|!--|!DOCTYPE (?!html)|(?:graphml|gexf|graph)[\s>])",
    "pajek": _SKIPPED + rb"\*(?:vertices|network)\b",
    "gml": _SKIPPED + rb'(?:[a-z]+[ \t]+(?:"[^"]*+"|[\d.]++)\s*+){0,5}graph\s*\[',
}
_DOT = rb'\s*(?:strict\s+)?(?:di)?graph(?:\s+(?:\w+|"[^"\n]*"))?\s*\{(?!\}|\'\w+\':)'
_BY_SUFFIX = {
    ".smat": "smat", ".mtx": "mtx", ".gw": "leda", ".sif": "sif", ".gml": "gml",
    ".graphml": "graphml", ".mitab": "mitab",
}  # fmt: skip
_TEXTS: dict[str, Callable[[Text], Links]] = {
    "mtx": matrix_market.read,
    "leda": leda.read,
    "graphml": graphml.read,
    "pajek": pajek.read,
    "gml": gml.read,
    "sif": sif.read,
}
_TABLES: dict[str, Callable[[Table], Links]] = {
    "biogrid": biogrid.read,
    "mitab": mitab.read,
    "string": string_db.read,
    "smat": smat.read,
    "matrix": matrix.read,
    "edges": edge_list.read,
}
_DATABASES = {"biogrid": biogrid.fits, "mitab": mitab.fits, "string": string_db.fits}
_SHAPES = {"smat": smat.fits, "matrix": matrix.fits_network, "sif": sif.fits}


def read_network_file(file: File) -> Links:
    reading = file.reading
    text = _open(file)
    if text is None:
        return npz.read(file)
    if reading.format not in _TEXTS:
        table = Table(text)
        hinted = reading.own("columns") is not None or reading.own("header") is not None
        tests = _DATABASES | ({} if hinted else _SHAPES)
        guesses = (name for name, fits in tests.items() if fits(table))
        reading.format = reading.format or next(guesses, "edges")
        if reading.format in _TABLES:
            return _TABLES[reading.format](table)
    return _TEXTS[reading.format](text)


def read_candidates_file(file: File, is_node: IsNode, shape: tuple[int, int]) -> Links:
    reading = file.reading
    table = open_pairs(file)
    if isinstance(table, Links):
        return table
    layout = find_layout(table, is_node)
    unhinted = not reading.own("columns")
    tests = {
        "blast": lambda: blast.fits(table, layout),
        "smat": lambda: unhinted and smat.fits(table, shape),
        "matrix": lambda: unhinted and matrix.fits_candidates(table, is_node, shape),
        "lists": lambda: unhinted and candidate_lists.fits(table.trimmed, is_node),
    }
    reading.format = reading.format or next((n for n, fits in tests.items() if fits()), "pairs")
    if reading.format == "lists":
        return candidate_lists.read(table.trimmed, is_node)
    if reading.format in _TABLES:
        return _TABLES[reading.format](table)
    return (blast if reading.format == "blast" else scored_pairs).read(table, layout)


def open_pairs(file: File) -> Table | Links:
    """A file that links A to B: read outright if it is a sparse matrix, or else as a table."""
    reading = file.reading
    text = _open(file)
    if text is None:
        return npz.read(file)
    if reading.format == "mtx":
        return matrix_market.read(text)
    if reading.format in (*_TEXTS, *_DATABASES):
        raise reading.error(
            f"it is a network ({reading.format}), not pairs of a node of A and a node of B",
            "Check the order of the files.",
        )
    return smat.read(Table(text)) if reading.format == "smat" else Table(text)


def open_table(file: File, what: str) -> Table:
    """A file that must be a plain table."""
    reading = file.reading
    text = _open(file)
    if text is None or reading.format:
        raise reading.error(f"it is {reading.format}, not {what}", "Check the order of the files.")
    reading.format = "table"
    return Table(text)


def _open(file: File) -> Text | None:
    """Sets the format if it is chosen or evident. None stands for a NumPy file."""
    reading = file.reading
    reading.format = reading.own("format") or ""
    if file.kind in ("npz", "npy") or reading.format == "npz":
        reading.format = "npz"
        return None
    text = Text(file)
    if not text.head.strip() and reading.role not in ("pin", "forbid"):
        raise reading.error("the file is empty", "Check that it was saved or downloaded in full.")
    if not reading.format:
        if re.match(rb"\s*<(?:!DOCTYPE html|html)", text.head, re.IGNORECASE):
            raise reading.error("it is a web page", "Download the raw file instead.")
        if re.match(rb'\s*(?:\{\s*"[^"\n]*"\s*:|\[\s*(?:\{|\[\s*["\d]))', text.head):
            raise reading.error("it is JSON", "Export it as GraphML, or as a table.")
        if re.match(_DOT, text.head, re.IGNORECASE):
            raise reading.error("it is a Graphviz DOT file", "Export it as GraphML, or as a table.")
        marked = (n for n, mark in _SIGNATURES.items() if re.match(mark, text.head, re.IGNORECASE))
        reading.format = next(marked, _BY_SUFFIX.get(file.suffix, ""))
    return text
