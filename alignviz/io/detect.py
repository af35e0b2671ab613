"""Telling a file's format, by its content first and its name second, and reading it."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from .links import Links
from .names.resolve import Resolver
from .reading import NETWORK_ROLES, Reading
from .registry import COMMENTS, NETWORK_FORMATS, PAIR_FORMATS, Format
from .text.blocks import Text
from .text.source import File
from .text.table import Table

_AS_RDF = "Save it as RDF/XML or Turtle, with Protégé or ROBOT."
_UNREADABLE = {
    rb"\s*<(?:!DOCTYPE html|html)": ("a web page", "Download the raw file instead."),
    rb'\s*(?:strict\s+)?(?:di)?graph(?:\s+(?:\w+|"[^"\n]*"))?\s*\{(?!\}|\'\w+\':)': (
        "a Graphviz DOT file",
        "Export it as GraphML, or as a table.",
    ),
    rb"\s*(?:\[?\{'[^'\n]*': |\[\(|\[\[')": (
        "printed from Python",
        "Write it with json.dump, or as a table.",
    ),
    rb"\s*+(?:#[^\n]*+\s*+)*+(?:Prefix|Ontology)\(": ("OWL in functional syntax", _AS_RDF),
    rb"\s*+(?:#[^\n]*+\s*+)*+Prefix: +\S*: *<": ("OWL in Manchester syntax", _AS_RDF),
    rb"\s*+(?:<[?!][^>]*+>[\s\]>]*+)*+<Ontology\s": ("OWL/XML", _AS_RDF),
}
_WORD = rb"[^\s#,;|]++"
# These would pass for edge lists, of another graph.
_OTHER_LISTS = {
    COMMENTS + rb"\([^()\n]*, [^()\n]*\)(?: \(| \d+\r?\n)": (
        "networkx's list with tuples for names, which hold its delimiter",
        "Write an edge list with delimiter='\\t'.",
    ),
    COMMENTS + rb"(?:\S++ 0\r?\n)*+\S++ \d++\r?\n\S++ \{": (
        "networkx's multiline adjacency list",
        "Write it with write_edgelist or write_graphml.",
    ),
    rb"(?:(?:# \S++\r?\n)++(?:" + _WORD + rb"(?: [-+.\de]++)?\r?\n)++){2}": (
        "in the format LGL",
        "Write it as NCOL or GraphML. If it is an edge list, give its format.",
    ),
}
_EVERY_FORMAT = {"alignment": PAIR_FORMATS["alignment"]} | NETWORK_FORMATS


def read_network_file(file: File) -> Links:
    reading = file.reading
    source = _open(file)
    if reading.format and reading.format not in NETWORK_FORMATS:
        raise _misplaced(reading, "a list of pairs", "a network")
    is_hinted = reading.own("columns") is not None or reading.own("header") is not None

    def fits(format: Format, table: Table) -> bool:
        test = getattr(format.module, "fits", None)
        return bool(test and not (is_hinted and format.by_shape) and test(table))

    format, source = _choose(NETWORK_FORMATS, source, fits)
    return format.module.read(source)


def read_pairs_file(file: File, resolver: Resolver) -> Links:
    """Any file that links A to B: candidates, pins, the truth and the like."""
    reading = file.reading
    source = _open(file)
    if reading.format and reading.format not in PAIR_FORMATS:
        if isinstance(source, Text) and re.search(
            rb'sssom|"(mapping_set|subject)_id"', source.head
        ):
            raise reading.error("it is SSSOM, but not a table", "Make one with `sssom parse`.")
        raise _misplaced(reading, "a network", "pairs of a node of A and a node of B")

    def fits(format: Format, table: Table) -> bool:
        if format.candidates_only and reading.role != "candidates":
            return False
        is_overruled = format.by_shape and reading.own("columns")
        return not is_overruled and format.module.fits_pairs(table, resolver)

    format, source = _choose(PAIR_FORMATS, source, fits)
    if hasattr(format.module, "read_pairs"):
        return format.module.read_pairs(source, resolver)
    return format.module.read(source)


def open_table(file: File, what: str) -> Table:
    """A file that must be a plain table."""
    source = _open(file)
    if not isinstance(source, Text) or file.reading.format:
        raise _misplaced(file.reading, "another kind of file", what)
    file.reading.format = "table"
    return Table(source)


def _misplaced(reading: Reading, found: str, wanted: str) -> Exception:
    return reading.error(
        f"it is {found} ({reading.format}), not {wanted}", "Check the order of the files."
    )


def _choose(
    formats: Mapping[str, Format], source: File | Text, fits: Callable[[Format, Table], bool]
) -> tuple[Format, Any]:
    """The format, and what it reads from."""
    reading = source.reading
    if reading.format and formats[reading.format].source != "table":
        return formats[reading.format], source
    assert isinstance(source, Text)
    if reading.format:
        format = formats[reading.format]
        # A format may fix its delimiter, and then none need be guessed.
        return format, getattr(format.module, "as_table", Table)(source)
    table = Table(source)
    *tried, last = (name for name, format in formats.items() if format.source == "table")
    reading.format = next((name for name in tried if fits(formats[name], table)), last)
    format = formats[reading.format]
    return format, format.module.as_table(source) if hasattr(format.module, "as_table") else table


def _open(file: File) -> File | Text:
    """Sets the format if it is chosen or evident. A binary file is returned as it is."""
    reading = file.reading
    reading.format = reading.own("format") or ""
    for name, format in _EVERY_FORMAT.items():
        if format.source == "file" and file.kind in format.suffixes:
            reading.format = name
    if reading.format in _EVERY_FORMAT and _EVERY_FORMAT[reading.format].source == "file":
        return file
    text = Text(file)
    if not text.head.strip() and reading.role not in ("pin", "forbid"):
        raise reading.error("the file is empty", "Check that it was saved or downloaded in full.")
    if not reading.format:
        reading.format = _evident_format(text)
    return text


def _evident_format(text: Text) -> str:
    def starts_with(pattern: bytes) -> bool:
        return bool(pattern and re.match(pattern, text.head, re.IGNORECASE | re.DOTALL))

    others = _OTHER_LISTS if text.reading.role in NETWORK_ROLES else {}
    for signature, (what, remedy) in (_UNREADABLE | others).items():
        if starts_with(signature):
            raise text.reading.error(f"it is {what}", remedy)
    signed = (name for name, each in _EVERY_FORMAT.items() if starts_with(each.signature))
    named = (name for name, each in _EVERY_FORMAT.items() if text.file.suffix in each.suffixes)
    return next(signed, "") or next(named, "")
