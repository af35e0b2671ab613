"""SSSOM: a table of mappings with predicates, below comments that hold YAML."""

import re
from functools import cache

import numpy as np

from ...columns.extract import read_coded
from ...columns.headings import chosen_columns, plain
from ...columns.layout import Layout, layout_below
from ...links import Links
from ...names.resolve import Resolver
from ...reading import quote
from ...text.numbers import MISSING, readings
from ...text.table import Table
from .mappings import Mapping, Meaning, links_of_mappings

_MEANINGS: dict[str, Meaning] = {
    "exactmatch": "same", "equivalentclass": "same", "equivalentproperty": "same", "sameas": "same",
    "crossspeciesexactmatch": "same", "-": "same",
    "closematch": "close", "crossspeciesclosematch": "close", "hasdbxref": "close",
    "differentfrom": "different", "disjointwith": "different",
}  # fmt: skip
_PREFIX = re.compile(r"""#\s+["']?([\w.-]+)["']?\s*:\s+["']?([^\s"']+:[^\s"']*)["']?\s*$""")


def _layout(table: Table, *required: str) -> Layout | None:
    return layout_below(table, lambda cells: set(required) <= set(map(plain, cells)))


def fits_pairs(table: Table, resolver: Resolver) -> bool:
    return _layout(table, "subjectid", "objectid", "predicateid") is not None


def read_pairs(table: Table, resolver: Resolver) -> Links:
    reading, layout = table.reading, _layout(table, "subjectid", "objectid")
    if layout is None:
        raise reading.error(
            "it has no columns headed subject_id and object_id",
            f"Name another format with {reading.flag('format')}.",
        )
    reading.show(layout.headings, (row.cells for row in layout.body))
    headings = list(map(plain, layout.headings))
    names = ["subjectid", "objectid", "confidence", "predicateid", "predicatemodifier"]
    # A column past the last is empty on every row.
    wanted = [headings.index(name) if name in headings else len(headings) for name in names]
    chosen = chosen_columns(reading, layout.headings, len(headings))
    wanted[: len(chosen)] = chosen
    reading.used = tuple(wanted[:3])
    columns, lines = read_coded(table, layout, wanted, required=max(wanted[:2]) + 1)
    prefixes = _prefixes(table)

    @cache
    def node(curie: str) -> str:
        """As it stands if a network calls a node so, and otherwise in full."""
        prefix, _, local = curie.partition(":")
        if prefix not in prefixes or resolver.names_exactly(curie):
            return curie
        return prefixes[prefix] + local

    mappings = []
    for row, line in enumerate(lines.tolist()):
        one, other, score, predicate, modifier = (str(each.name(row)) for each in columns)
        meaning = _MEANINGS.get(re.split("[:#/]", predicate)[-1].lower(), "other")
        # Not is the only modifier that there is.
        if modifier.lower() not in (*MISSING, "nan"):
            predicate, meaning = f"not {predicate}", "different" if meaning == "same" else "other"
        if {one, other} & {"-", "sssom:NoTermFound"}:
            predicate, meaning = "no term", "other"
        confidence = next(iter(readings(score).values()), np.nan)
        if (
            np.isnan(confidence)
            and score.lower() not in (*MISSING, "nan")
            and reading.role == "candidates"
        ):
            raise reading.error(
                f"the confidence {quote(score)} is not a number", "Correct it.", line
            )
        mappings.append(Mapping(node(one), node(other), predicate, meaning, confidence, line))
    return links_of_mappings(mappings, reading)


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
