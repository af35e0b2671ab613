"""The tabular output of BLAST (-outfmt 6, 7 and 10), DIAMOND and MMseqs2."""

from dataclasses import replace

import numpy as np

from ...columns import roles
from ...columns.choice import Columns, choose_columns
from ...columns.extract import read_columns
from ...columns.headings import chosen_columns
from ...columns.layout import Layout, find_layout, report
from ...links import Links
from ...names.resolve import Resolver
from ...text.numbers import readings
from ...text.table import Table

_STANDARD = [
    "qseqid", "sseqid", "pident", "length", "mismatch", "gapopen", "qstart", "qend", "sstart",
    "send", "evalue", "bitscore",
]  # fmt: skip


def fits_pairs(table: Table, resolver: Resolver) -> bool:
    layout = find_layout(table, resolver.is_node)
    if _declared_fields(table) or "qseqid" in map(roles.plain, layout.headings):
        return True
    if layout.headings or layout.width < 4:
        return False
    is_standard = any(_is_standard(row.cells) for row in layout.body[:3])
    return is_standard or (not table.reading.own("columns") and bool(_guessed_fields(layout)))


def _guessed_fields(layout: Layout) -> list[str]:
    """Headings for the E-values and the bit scores among unheaded columns of numbers."""
    columns = {}
    for at in range(1, min(layout.width, 50)):
        values = [next(iter(readings(cell).values()), np.nan) for cell in layout.sample(at)]
        if len(values) > 1 and (np.array(values) >= 0).all():
            columns[at] = np.array(values)
    tiny = {at: np.mean((values < 1e-4) & (values > 0)) for at, values in columns.items()}
    evalue = max(tiny, key=tiny.__getitem__, default=None)
    if evalue is None or len(columns) < 2 or tiny[evalue] < 0.1 or columns[evalue].min() > 1e-8:
        return []
    headings = ["evalue" if at == evalue else "" for at in range(layout.width)]
    # An E-value is the size of the search over two to the power of the bit score.
    known = columns[evalue] > 0
    least_bits = -np.log2(columns[evalue][known])
    fit = {
        at: np.corrcoef(values[known], least_bits)[0, 1]
        for at, values in columns.items()
        if np.ptp(values[known]) > 0 < np.ptp(least_bits)
        and np.mean(values[known] > least_bits) > 0.9
    }
    likely = [at for at in fit if fit[at] > 0.9]
    if likely:
        headings[min(likely, key=lambda at: (abs(at - evalue), -fit[at]))] = "bitscore"
    return headings


def _is_standard(cells: list[str]) -> bool:
    values = [list(readings(cell).values()) for cell in cells[2:12]]
    if len(values) < 10 or not all(values):
        return False
    identity, length, mismatches, gaps, *positions = (each[0] for each in values[:8])
    are_whole = all(each[0].is_integer() for each in values[1:8])
    is_consistent = 0 < identity <= 100 and max(mismatches, gaps) < length
    return are_whole and is_consistent and min(positions) >= 0


def _declared_fields(table: Table) -> list[str]:
    fields = (text.partition("Fields:")[2] for _, text in table.comments if "Fields:" in text[:12])
    return [field.strip() for field in next(fields, "").split(",") if field.strip()]


def read_pairs(table: Table, resolver: Resolver) -> Links:
    reading, layout = table.reading, find_layout(table, resolver.is_node)
    headings = _declared_fields(table) or layout.headings
    guessed = [] if headings else _guessed_fields(layout)
    is_standard = (
        not headings
        and layout.width >= len(_STANDARD)
        and "evalue" not in guessed[:10] + guessed[11:]
    )
    ends = (
        (0, 1) if headings or is_standard else choose_columns(layout, reading, resolver.is_node)[:2]
    )
    headings = _STANDARD if is_standard else headings or guessed
    layout = replace(layout, headings=headings)
    report(layout, table)
    chosen = chosen_columns(reading, headings, layout.width)
    query, subject = (roles.find(headings, role) for role in ("query", "subject"))
    left, right = chosen[:2] or (ends if query is None or subject is None else (query, subject))
    evalues = ["evalue"] * (reading.options.score_kind == "evalue")
    score = next(iter(chosen[2:]), roles.find(headings, *evalues, "score", taken=(left, right)))
    if score is None:
        raise reading.error(
            "it has neither BLAST's twelve standard columns nor one headed bitscore or evalue",
            "Choose the query, subject and score with --candidates-columns, such as 1,2,3.",
        )
    if headings is guessed and not chosen[2:]:
        what = "E-values" if roles.has(headings[score], "evalue") else "bit scores"
        reading.note(
            f"Took column {score + 1} for BLAST's {what}. "
            f"Choose other scores with {reading.flag('columns')}."
        )
    return read_columns(table, layout, Columns(left, right, score), note_comments=False)
