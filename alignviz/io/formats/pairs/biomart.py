"""Ensembl BioMart's export of homologues, in which a gene that has none has blank cells."""

import re

from ...columns import roles
from ...columns.choice import Columns, choose_columns, note_ends
from ...columns.extract import read_columns
from ...columns.layout import find_layout, layout_below, report
from ...columns.samples import sample_columns
from ...links import Links
from ...names.resolve import Resolver
from ...text.numbers import mostly_numbers
from ...text.table import Table

_NAME = re.compile(
    r"stable[ ._]id|gene[ ._]name|ensembl[ ._]\w+[ ._]id|homolog_(?:ensembl|associated)", re.I
)
_IDENTITY = re.compile(r"%\s*id|perc_id|^X\.id\.", re.IGNORECASE)
_IS_BIOMART = re.compile(
    r"stable[ ._]id|ensembl[ ._]gene|homology[ ._]type|_homolog_|^gene name$", re.I
)


def _is_header(cells: list[str]) -> bool:
    return any(map(_IS_BIOMART.search, cells)) and sum(map(bool, map(_NAME.search, cells))) > 1


def fits_pairs(table: Table, resolver: Resolver) -> bool:
    return layout_below(table, _is_header) is not None


def read_pairs(table: Table, resolver: Resolver) -> Links:
    layout = layout_below(table, _is_header) or find_layout(table, resolver.is_node)
    reading, headings = table.reading, layout.headings
    report(layout, table)
    if reading.own("columns"):
        columns = choose_columns(layout, reading)
    else:
        samples = sample_columns(table, layout, max(min(layout.width, 100), 2))
        filled = {at: [cell for cell in cells if cell][:1000] for at, cells in enumerate(samples)}
        named = {at: cells for at, cells in filled.items() if not mostly_numbers(cells[:50])}
        ends = resolver.best_columns(named if len(named) > 1 else filled)
        identities = (at for at, heading in enumerate(headings) if _IDENTITY.search(heading))
        columns = Columns(*ends, next(identities, roles.find(headings, "score", taken=ends)))
        if layout.width > 2:
            note_ends(layout, *ends, reading)
    columns = columns if reading.role == "candidates" else columns._replace(score=None)
    if columns.score is not None:
        reading.note(f"Took the scores from column {layout.describe(columns.score)}.")
    return read_columns(table, layout, columns, blanks_allowed=True)
