"""SSSOM: a table of mappings with predicates, below comments that hold YAML."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from urllib.parse import unquote

import numpy as np

from ...columns.extract import read_coded
from ...columns.headings import chosen_columns, plain
from ...columns.layout import Layout, layout_below
from ...links import Links
from ...names.iris import as_uri
from ...names.resolve import Resolver
from ...reading import Reading, quote
from ...text.numbers import MISSING, readings
from ...text.table import Table
from .mappings import UNSPECIFIED, Mapping, Meaning, links_of_mappings, plain_name

NO_TERM = "sssom:NoTermFound"
TIME_KEY, CHANGE_KEY = "alignviz_time", "alignviz_change"
"""In the slot `other`. SSSOM's own dates have no time of day."""

_MEANINGS: dict[str, Meaning] = {
    "exactmatch": "exact", "equivalentclass": "exact", "equivalentproperty": "exact",
    "sameas": "exact", "crossspeciesexactmatch": "exact", "": "exact",
    "closematch": "close", "crossspeciesclosematch": "close", "hasdbxref": "close",
    "broadmatch": "broader", "crossspeciesbroadmatch": "broader", "subclassof": "broader",
    "subpropertyof": "broader", "narrowmatch": "narrower", "crossspeciesnarrowmatch": "narrower",
    "relatedmatch": "related", "differentfrom": "wrong", "disjointwith": "wrong",
}  # fmt: skip
_BY_PEOPLE = ("", "manualmappingcuration", "mappingreview", "humancurated")
_SLOTS = (
    "subject_id", "object_id", "confidence", "predicate_id", "predicate_modifier",
    "similarity_score", "semantic_similarity_score", "mapping_justification", "match_type",
    "subject_label", "object_label", "subject_source", "object_source", "author_label",
    "author_id", "mapping_date", "reviewer_label", "reviewer_id", "review_date",
    "reviewer_agreement", "comment", "other",
)  # fmt: skip
_PREFIX = re.compile(r"""#\s+["']?([\w.-]+)["']?\s*:\s+["']?([^\s"']+:[^\s"']*)["']?\s*$""")
_DATE = re.compile(r"""#\s*mapping_date:\s*["']?([\d-]+)""")

Row = dict[str, str]
"""By slot, with an empty text where there is no value."""


def _layout(table: Table, *required: str) -> Layout | None:
    return layout_below(table, lambda cells: set(required) <= set(map(plain, cells)))


def fits_pairs(table: Table, resolver: Resolver) -> bool:
    return _layout(table, "subjectid", "objectid", "predicateid") is not None


def read_pairs(table: Table, resolver: Resolver) -> Links:
    return links_of_mappings(read_mappings(table, resolver), resolver)


def read_mappings(table: Table, resolver: Resolver) -> list[Mapping]:
    """One for each row, and a second for its reviewer's verdict if it has one."""
    prefixes = _prefixes(table)
    date = next((found[1] for _, line in table.comments if (found := _DATE.match(line))), "")

    def expanded(curie: str) -> str:
        prefix, _, local = curie.partition(":")
        return prefixes[prefix] + local if prefix in prefixes else curie

    # Only a network with such letters in its names can have had them percent-encoded.
    graphs = resolver.a.graph, resolver.b.graph
    encoded = {as_uri(x): x for graph in graphs for x in graph.labels if not x.isascii()}

    @cache
    def node(curie: str) -> str:
        """As it stands if a network calls a node so, and otherwise in full."""
        if curie in (NO_TERM, "https://w3id.org/sssom/NoTermFound"):
            return ""
        name = curie if resolver.names_exactly(curie) else expanded(curie)
        return name if resolver.names_exactly(name) else encoded.get(name, name)

    mappings: list[Mapping] = []
    sources, lone = set(), {}
    for line, row in _rows(table):
        ends = node(row["subject_id"]), node(row["object_id"])
        mapping = _mapping(row, ends, line, table.reading)
        author = _people(row, "author", expanded)
        if author and mapping.justification == UNSPECIFIED:
            mapping = mapping._replace(justification="")
        mapping = mapping._replace(author=author, time=mapping.time or date)
        for end, source in zip(ends, (row["subject_source"], row["object_source"]), strict=True):
            if source and not end:
                lone[len(mappings)] = source
            elif source and source not in sources and resolver.is_node(plain_name(end)):
                sources.add(source)
        mappings += [mapping, *_review(row, mapping, _people(row, "reviewer", expanded))]
    # That a term has no partner in some third ontology says nothing here.
    for place, source in lone.items():
        if len(sources) > 1 and source not in sources:
            mappings[place] = mappings[place]._replace(
                relation=f"no term in {source}", meaning="other"
            )
    return mappings


def _rows(table: Table) -> Iterator[tuple[int, Row]]:
    reading, layout = table.reading, _layout(table, "subjectid", "objectid")
    if layout is None:
        raise reading.error(
            "it has no columns headed subject_id and object_id",
            f"Name another format with {reading.flag('format')}.",
        )
    reading.show(layout.headings, (row.cells for row in layout.body))
    headings = list(map(plain, layout.headings))
    places = {slot: headings.index(plain(slot)) for slot in _SLOTS if plain(slot) in headings}
    places |= zip(_SLOTS, chosen_columns(reading, layout.headings, len(headings)), strict=False)
    score = next((places[slot] for slot in _SLOTS[2:7] if slot in places and _is_score(slot)), None)
    reading.used = places["subject_id"], places["object_id"], score
    required = max(places["subject_id"], places["object_id"]) + 1
    columns, lines = read_coded(table, layout, list(places.values()), required)
    cells = (
        np.array(["" if name == "-" else name for name in each.names], object)[each.codes]
        for each in columns
    )
    empty = dict.fromkeys(_SLOTS, "")
    for line, *values in zip(lines.tolist(), *cells, strict=True):
        yield line, empty | dict(zip(places, values, strict=True))


def _is_score(slot: str) -> bool:
    return slot == "confidence" or slot.endswith("_score")


def _mapping(row: Row, ends: tuple[str, str], line: int, reading: Reading) -> Mapping:
    predicate = row["predicate_id"]
    meaning = _MEANINGS.get(_local(predicate), "other")
    # Not is the only modifier that there is.
    if _is_given(row["predicate_modifier"]):
        predicate, meaning = f"not {predicate}", "wrong" if meaning == "exact" else "other"
    if not all(ends):
        is_stated = any(ends) and row["subject_id"] and row["object_id"] and meaning == "exact"
        predicate, meaning = "no term", "no partner" if is_stated else "other"
    scores = (row["confidence"], row["similarity_score"], row["semantic_similarity_score"])
    score = next(filter(_is_given, scores), "")
    confidence = _number(score)
    if score and np.isnan(confidence) and reading.role == "candidates":
        raise reading.error(f"the confidence {quote(score)} is not a number", "Correct it.", line)
    justification = row["mapping_justification"] or row["match_type"]
    if _local(justification) in _BY_PEOPLE:
        justification = ""
    elif not justification.startswith("semapv:"):
        justification = UNSPECIFIED
    other = dict(each.partition("=")[::2] for each in row["other"].split("|"))
    time, date = unquote(other.get(TIME_KEY, "")), row["mapping_date"]
    # A spreadsheet may have respelt the date. Only another in ISO form is a correction.
    if not time or (re.fullmatch(r"\d{4}-\d\d-\d\d", date) and not time.startswith(date)):
        time = date
    return Mapping(
        *ends, predicate, meaning, confidence, line, justification,
        time=time, note=row["comment"],
        change=unquote(other.get(CHANGE_KEY, "")),
        labels=(row["subject_label"], row["object_label"]),
    )  # fmt: skip


def _review(row: Row, mapping: Mapping, reviewer: str) -> Iterator[Mapping]:
    """A reviewer agrees unless the row says otherwise. Zero stands for not being sure."""
    agreement = _number(row["reviewer_agreement"])
    if agreement == 0 or not (reviewer or agreement < 0):
        return
    review = mapping._replace(justification="", author=reviewer, time=row["review_date"])
    if agreement < 0:
        meaning: Meaning = "other" if mapping.meaning in ("no partner", "wrong") else "wrong"
        is_exact = mapping.meaning in ("exact", "close")
        review = review._replace(
            relation=f"rejected {mapping.relation}", meaning=meaning if is_exact else "other"
        )
    yield review


def _people(row: Row, role: str, expanded: Callable[[str], str]) -> str:
    """Their names and their ids in full, with a bar between any two, as SSSOM has it."""
    ids = (expanded(each.strip()) for each in row[f"{role}_id"].split("|"))
    return "|".join(filter(None, [row[f"{role}_label"], *ids]))


def _is_given(cell: str) -> bool:
    return cell.lower() not in MISSING and cell.lower() != "nan"


def _number(cell: str) -> float:
    return next(iter(readings(cell).values()), np.nan) if cell else np.nan


def _local(curie: str) -> str:
    return re.split("[:#/]", curie)[-1].lower()


def _prefixes(table: Table) -> dict[str, str]:
    """The curie_map. Spreadsheets pad its lines with tabs, so that they are no longer YAML."""
    prefixes, depth = {}, None
    for _, line in table.comments:
        line = line.rstrip("\t,; ")
        indent = len(line) - len(line[1:].lstrip())
        if line[1:].strip() == "curie_map:":
            depth = indent
        elif depth is not None and indent <= depth and line[1:]:
            break
        elif depth is not None and (match := _PREFIX.match(line)):
            prefixes[match[1]] = match[2]
    return prefixes
