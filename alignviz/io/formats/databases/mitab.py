"""PSI-MITAB 2.5 to 2.8, whose columns are fixed by position."""

import re

from ...columns.extract import read_coded
from ...columns.headings import chosen_columns
from ...columns.layout import Layout, report
from ...columns.roles import marked
from ...links import Links
from ...text.table import Table
from .filters import named_and_physical, of_one_organism

_TAXON_A, _TAXON_B, _TYPE, _CONFIDENCE, _NEGATIVE = 9, 10, 11, 14, 35
_FIELD = re.compile(r'(?:"[^"]*"|[^|])+')
# Fly genes such as Su(H) are often left unquoted. A description is longer, or follows an accession.
_DESCRIBED = re.compile(r'(.+?)\(([^()]*[ _"].*|[^()]{6,})\)|([^()]*\d{3}|-?[\d.]+)\((.*)\)')
_GENETIC = re.compile(r"genetic|phenotyp|synthetic|suppress|dosage|epista", re.IGNORECASE)


def fits(table: Table) -> bool:
    rows = [row for row in table.head[:5] if len(row.cells) >= 15]
    return any("taxid:" in row.cell(_TAXON_A) + row.cell(_TAXON_B) for row in rows)


def read(table: Table) -> Links:
    reading, body = table.reading, table.head
    if table.width < 15:
        raise reading.other_format(f"it has {table.width} columns, and PSI-MITAB has at least 15")
    headings = table.cells_of(table.comments[0][1]) if table.comments else []
    if not any(":" in cell for cell in body[0].cells[:15]):
        headings, body = body[0].cells, body[1:]
    first_line = body[0].line if body else table.head[0].line + 1
    layout = Layout(headings if len(headings) >= 15 else [], body, [], first_line, table.width)
    report(layout, table)
    names = chosen_columns(reading, layout.headings, layout.width)[:2] or [0, 1]
    wanted = [*names, _TAXON_A, _TAXON_B, _TYPE, _CONFIDENCE]
    coded, lines = read_coded(table, layout, wanted + [_NEGATIVE] * (table.width > _NEGATIVE))
    left, right, taxon_a, taxon_b, kind, confidence, *negative = coded
    extra = {"taxon a": taxon_a.renamed(_name), "taxon b": taxon_b.renamed(_name)}
    extra["genetic"] = kind.renamed(lambda text: "yes" if _GENETIC.search(text) else "")
    links = Links(
        left.renamed(_name), right.renamed(_name), confidence.mapped(_score, float), lines,
        "undirected", types=kind.renamed(_description), may_be_counts=False,
        extra=extra,
    )  # fmt: skip
    for column in negative:
        links = links.without(marked(column, "negated"), reading, "negative interaction", "")
    species = {
        _name(str(cell)): " / ".join(entry[2] for entry in _entries(str(cell)) if entry[2])
        for cell in taxon_a.names
    }
    links = links.without(links.touch("-".__eq__), reading, "interaction", "with a missing name")
    return named_and_physical(of_one_organism(links, reading, species), reading)


def _entries(cell: str) -> list[tuple[str, str, str]]:
    """The database, the value and the description in each database:value(description)."""
    found = []
    for field in _FIELD.findall(cell[:10_000]):
        database, rest = field.split(":", 1) if re.match('[^:"]+:.', field) else ("", field)
        quoted = re.fullmatch(r'("[^"]*")(?:\((.*)\))?', rest)
        match = quoted or _DESCRIBED.fullmatch(rest)
        value, description = (
            [each for each in (*match.groups(), "") if each is not None][:2]
            if match
            else (rest, "")
        )
        found.append((database, value, description))
    return found


def _description(cell: str) -> str:
    return next((entry[2] or entry[1] for entry in _entries(cell)), "")


def _name(cell: str) -> str:
    """Of entries such as uniprotkb:P04637(gene name), the most widely understood, bare."""
    found = _entries(cell) or [("", "-", "")]
    best = min(found, key=lambda e: (e[2] != "gene name", e[0] != "uniprotkb", e[0] == "biogrid"))
    return str(best[1]).strip('"')


def _score(cell: str) -> float:
    found = [entry for entry in _entries(cell) if re.fullmatch(r"-?\d+\.?\d*", entry[1])]
    found.sort(key=lambda entry: "miscore" not in entry[0])
    return float(found[0][1]) if found else float("nan")
