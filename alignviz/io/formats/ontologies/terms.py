"""What ontologies share, whatever their syntax: labelled terms and typed, directed links."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from urllib.parse import unquote

import numpy as np

from ...attributes import NodeTable
from ...links import Links, network
from ...names.iris import local_name
from ...reading import Reading, count

SUBCLASS = "subClassOf"
Triple = tuple[str, str, str]
"""A term, a relation and another term."""


def ontology(
    reading: Reading,
    terms: Iterable[str],
    triples: Iterable[Triple],
    labels: Mapping[str, Sequence[str]],
    synonyms: Mapping[str, Sequence[str]],
    kinds: Mapping[str, Sequence[str]] | None = None,
) -> Links:
    """A term's first label is its own, and any others are synonyms."""
    distinct = list(dict.fromkeys(triples))
    reading.show(["source", "relation", "target"], distinct)
    links = network(terms, (each[::2] for each in distinct), "directed")
    links = links.with_types(each[1] for each in distinct)
    uses = Counter(each[1] for each in distinct)
    if uses:
        listed = ", ".join(f"{name} ({times:,})" for name, times in uses.most_common(4))
        more = f" and {count(len(uses) - 4, 'other relation')}" if len(uses) > 4 else ""
        reading.note(f"The edges are {listed}{more}.")
    names = list(map(str, links.left.names))
    own = [(labels.get(name) or [_label_of(name)])[0] for name in names]
    others = ([*labels.get(name, ())[1:], *synonyms.get(name, ())] for name in names)
    columns = {"label": own, "synonyms": list(map(_joined, others))}
    if kinds:
        columns["type"] = [_joined(kinds.get(name, ())) for name in names]
    table = NodeTable(names, {key: np.array(cells, object) for key, cells in columns.items()})
    return replace(links, nodes=table)


def relation_name(label: str) -> str:
    """One spelling, so that "Part of" in one ontology is "part_of" in another."""
    return "_".join(_words(label).lower().split())


def note_obsolete(reading: Reading, number: int) -> None:
    if number:
        reading.note(f"Left out {count(number, 'obsolete class', 'obsolete classes')}.")


def _label_of(iri: str) -> str:
    return _words(unquote(local_name(iri))) or iri


def _words(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|_+", " ", name).strip()


def _joined(values: Iterable[str]) -> str:
    return "|".join(dict.fromkeys(value.replace("|", " ") for value in values if value))
