"""The tabular output of BLAST (-outfmt 6, 7 and 10), DIAMOND and MMseqs2."""

from dataclasses import replace

from ..columns.extract import read_columns
from ..columns.headings import chosen_columns, is_evalue, plain, score_column
from ..columns.layout import Layout, report
from ..links import Links
from ..text.numbers import readings
from ..text.table import Table

_STANDARD = [
    "qseqid", "sseqid", "pident", "length", "mismatch", "gapopen", "qstart", "qend", "sstart",
    "send", "evalue", "bitscore",
]  # fmt: skip


def fits(table: Table, layout: Layout) -> bool:
    if _declared_fields(table) or "qseqid" in map(plain, layout.headings):
        return True
    return not layout.headings and any(_is_standard(row.cells) for row in layout.body[:3])


def _is_standard(cells: list[str]) -> bool:
    values = [list(readings(cell).values()) for cell in cells[2:12]]
    if len(values) < 10 or not all(values):
        return False
    identity, length, mismatches, gaps, *positions = (each[0] for each in values[:8])
    are_whole = all(each[0].is_integer() for each in values[1:8])
    is_consistent = 0 < identity <= 100 and max(mismatches, gaps) < length
    return are_whole and is_consistent and min(positions) > 0


def _declared_fields(table: Table) -> list[str]:
    fields = (text.partition("Fields:")[2] for _, text in table.comments if "Fields:" in text[:12])
    return [field.strip() for field in next(fields, "").split(",") if field.strip()]


def read(table: Table, layout: Layout) -> Links:
    reading = table.reading
    headings = _declared_fields(table) or layout.headings
    if not headings and layout.width >= len(_STANDARD):
        headings = _STANDARD
    layout = replace(layout, headings=headings)
    report(layout, table)
    chosen = chosen_columns(reading, headings, layout.width)
    left, right = chosen[:2] or (_find(headings, "q", 0), _find(headings, "s", 1))
    evalues = reading.options.score_kind == "evalue"
    score = chosen[2] if chosen[2:] else score_column(headings, (left, right), evalues)
    if score is None:
        raise reading.error(
            "it has neither BLAST's twelve standard columns nor one headed bitscore or evalue",
            "Choose the query, subject and score with --candidates-columns, such as 1,2,3.",
        )
    links = read_columns(table, layout, (left, right, score), note_comments=False)
    return replace(links, evalues=is_evalue(headings[score]) if score < len(headings) else None)


def _find(headings: list[str], side: str, default: int) -> int:
    word = {"q": "query", "s": "subject"}[side]
    starts = (f"{side}seqid", f"{side}acc", f"{word}id", f"{word}acc")
    return next((at for at, each in enumerate(headings) if plain(each).startswith(starts)), default)
