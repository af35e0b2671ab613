"""Ensembl BioMart's export of homologues, in which a gene that has none has blank cells."""

import re

from ...columns import roles
from ...columns.choice import Columns
from ...columns.extract import read_columns
from ...columns.headings import chosen_columns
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
    chosen = chosen_columns(reading, headings, layout.width)
    if chosen:
        left, right, score = chosen[0], chosen[1], chosen[2] if chosen[2:] else None
    else:
        columns = sample_columns(table, layout, max(min(layout.width, 100), 2))
        filled = {at: [cell for cell in cells if cell][:1000] for at, cells in enumerate(columns)}
        named = {at: cells for at, cells in filled.items() if not mostly_numbers(cells[:50])}
        left, right = resolver.best_columns(named if len(named) > 1 else filled)
        score = next((at for at, heading in enumerate(headings) if _IDENTITY.search(heading)), None)
        score = roles.find(headings, "score", taken=(left, right)) if score is None else score
        scored = "" if score is None else f", and the scores from {layout.describe(score)}"
        if layout.width > 2:
            reading.note(
                f"Took the names from columns {layout.describe(left)} and {layout.describe(right)}"
                f"{scored}. Choose others with {reading.flag('columns')}."
            )
    score = score if reading.role == "candidates" else None
    return read_columns(table, layout, Columns(left, right, score), blanks_allowed=True)
