"""Writing one export to a path, a stream or bytes."""

import gzip
import io
import os
from collections.abc import Mapping
from pathlib import PurePath
from typing import BinaryIO, NamedTuple, cast

import pandas as pd

from ..api.alignment import Alignment
from ..api.decision_table import decisions_table
from ..errors import InputError
from ..io.output.atomic import atomic_write
from ..io.output.suffixes import check_suffix, wrong_format
from ..io.output.tables import write_table
from ..model.standing import all_decisions
from ..workspace.groups.state import GroupWorkspace
from ..workspace.kinds import Source, workspace_of
from ..workspace.state import Workspace
from . import tables
from .cx2 import write_cx2
from .graphml import write_graphml
from .groups import GROUP_EXPORTS, GroupExport
from .mappings import mappings_of, write_alignment, write_sssom

_TABLES = ("tsv", "csv", "xlsx")
_GRAPHS = {"graphml": write_graphml, "cx2": write_cx2}
_MAPPINGS = {"sssom.tsv": write_sssom, "rdf": write_alignment}


class Export(NamedTuple):
    label: str
    formats: tuple[str, ...] = _TABLES
    """The first is the default."""
    takes_column: bool = False


Offered = Mapping[str, Export | GroupExport]

EXPORTS = {
    "pairs": Export("Matched pairs", (*_TABLES, *_MAPPINGS)),
    "decisions": Export("Decisions (for --decisions)", (*_TABLES, "sssom.tsv")),
    "unmatched": Export("Unmatched nodes"),
    "edges": Export("Edges, with their weight on each side"),
    "differences": Export("Edges that only one side has"),
    "rewired": Export("Rewired nodes"),
    "modules": Export("Conserved modules", takes_column=True),
    "terms": Export("Terms enriched in the modules", takes_column=True),
    "transfer": Export("Values carried to partners", takes_column=True),
    "candidates": Export("Edited candidates (for --candidates)"),
    "pins": Export("Pins (for --pin)"),
    "prunes": Export("Prunes (for --forbid)"),
    "start": Export("Warm start (for --start)"),
    "graph": Export("Alignment graph (for Cytoscape or Gephi)", tuple(_GRAPHS)),
}


def export(
    alignment: Source,
    path: str | os.PathLike[str],
    what: str | None = None,
    column: str | None = None,
) -> None:
    """Write part of a result to a file, atomically.

    `what` is "pairs" (the default), "unmatched", "edges", "differences", "rewired", "modules",
    "terms", "transfer", "candidates" (as edited), "pins", "prunes", "decisions", "start" or
    "graph". For groups it is "groups" (the default), "by-network", "alone", "edges", "agreement"
    or "pins". `column` is the attribute that "modules", "terms" and "transfer" read.
    The suffix sets the format: `.csv`, `.xlsx`, for the alignment graph `.graphml` and `.cx2`, for
    the pairs `.sssom.tsv` and `.rdf` (the OAEI's format), and for the decisions `.sssom.tsv`.
    A suffix that names no format gives tab-separated text. A further `.gz` compresses it.

    Raises `InputError` if there is no such thing to write, if the suffix is that of another
    format, or if `path` cannot be written.
    """
    offered = exports_of(alignment)
    what, format = chosen_by_name(path, what or next(iter(offered)), offered)
    with atomic_write(path) as file:
        if PurePath(path).suffix.lower() == ".gz":
            with gzip.GzipFile("", "wb", 6, file, mtime=0) as packed:
                _write(alignment, cast(BinaryIO, packed), what, format, column)
        else:
            _write(alignment, file, what, format, column)


def exports_of(source: Source) -> Offered:
    return GROUP_EXPORTS if isinstance(workspace_of(source), GroupWorkspace) else EXPORTS


def chosen_by_name(path: str | os.PathLike[str], what: str, offered: Offered) -> tuple[str, str]:
    """What a file of this name is to hold, and in which format."""
    name, formats = PurePath(path).name.lower().removesuffix(".gz"), _formats(what, offered)
    if what == "pairs" and (suffix := PurePath(name).suffix[1:]) in _GRAPHS:
        return "graph", suffix
    check_suffix(name, what, (*formats, *_GRAPHS) if what == "pairs" else formats)
    return what, max((f for f in formats if name.endswith(f".{f}")), key=len, default=formats[0])


def export_bytes(
    source: Source, what: str = "", format: str = "", column: str | None = None
) -> bytes:
    buffer, offered = io.BytesIO(), exports_of(source)
    what = what or next(iter(offered))
    _write(source, buffer, what, format or _formats(what, offered)[0], column)
    return buffer.getvalue()


def write_pairs(alignment: Alignment, file: BinaryIO) -> None:
    _write(alignment, file, "pairs", "tsv")


def result_of(source: Alignment | Workspace) -> Alignment:
    result = source if isinstance(source, Alignment) else Workspace.of(source).result
    if result is None:
        raise InputError("Nothing has been aligned yet. Run an alignment first.")
    return result


def table_of(source: Alignment | Workspace, what: str, column: str | None = None) -> pd.DataFrame:
    """A workspace gives its present edits, even those made since its result."""
    workspace = Workspace.of(source)
    match what:
        case "candidates":
            return tables.candidates_table(workspace.problem)
        case "pins":
            return tables.pins_table(workspace.problem)
        case "prunes":
            return tables.prunes_table(workspace.problem, workspace.settings.abilities)
        case "decisions":
            return decisions_table(workspace.problem)
        case "start":
            return tables.start_table(result_of(source).problem)
        case "edges" | "differences" | "rewired":
            return tables.with_text_names(getattr(result_of(source), what)())
        case "modules" | "terms" | "transfer":
            return tables.with_text_names(getattr(result_of(source), what)(column))
        case "unmatched":
            return tables.unmatched_table(result_of(source))
    return tables.pairs_table(result_of(source))


def _formats(what: str, offered: Offered) -> tuple[str, ...]:
    if what not in tuple(offered):
        raise InputError(f"There is no export called {what!r}. Choose {', '.join(offered)}.")
    return offered[what].formats


def _write(
    given: Source, file: BinaryIO, what: str, format: str, column: str | None = None
) -> None:
    formats, source = _formats(what, exports_of(given)), workspace_of(given)
    if format not in formats:
        raise wrong_format(what, format, formats)
    if column is not None and not (what in EXPORTS and EXPORTS[what].takes_column):
        takers = ", ".join(name for name, each in EXPORTS.items() if each.takes_column)
        raise InputError(f"--column goes with {takers}, and not with {what}. Leave it out.")
    if isinstance(source, GroupWorkspace):
        write_table(file, GROUP_EXPORTS[what].table(source), format)
    elif what == "graph":
        _GRAPHS[format](result_of(source), file)
    elif format in _MAPPINGS:
        problem = source.problem
        if what == "decisions":
            mappings = [each for each in all_decisions(problem) if each.status != "overruled"]
        else:
            mappings = mappings_of(result_of(source), problem)
        _MAPPINGS[format](mappings, problem, file)
    else:
        write_table(file, table_of(source, what, column), format)
