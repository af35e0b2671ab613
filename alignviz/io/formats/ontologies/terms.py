"""What ontologies share, whatever their syntax: named terms and typed, directed links."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from urllib.parse import unquote

import numpy as np

from ....model.ontology import CLASS, EXACT, KINDS, LABEL, SCOPES, Name, Ontology, Term
from ...attributes import NodeTable
from ...links import Links, network
from ...names.iris import local_name
from ...reading import Reading, count

SUBCLASS, SUBPROPERTY, TYPE, EQUIVALENT = "subClassOf", "subPropertyOf", "type", "equivalentClass"
Pair = tuple[str, str]
Triple = tuple[str, str, str]
"""A term, a relation and another term."""


@dataclass
class Draft:
    """What a reader has found, by the terms' ids."""

    kinds: dict[str, str] = field(default_factory=dict)
    """The terms. Any other that a triple names is taken for a class."""
    triples: list[Triple] = field(default_factory=list)
    names: Mapping[str, Sequence[Name]] = field(default_factory=dict)
    definitions: Mapping[str, str] = field(default_factory=dict)
    types: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The names of the individuals' classes."""
    disjoint: list[Pair] = field(default_factory=list)
    obsolete: set[str] = field(default_factory=set)
    replaced: list[Pair] = field(default_factory=list)
    """A former id and a later one."""
    consider: list[Pair] = field(default_factory=list)
    iri: str = ""
    version: str = ""
    iri_of: Callable[[str], str] = str


def ontology(reading: Reading, draft: Draft) -> Links:
    obsolete = draft.obsolete
    if gone := len(obsolete & draft.kinds.keys()):
        reading.note(f"Left out {count(gone, 'obsolete term')}.")
    triples = [each for each in dict.fromkeys(draft.triples) if obsolete.isdisjoint(each[::2])]
    reading.show(["source", "relation", "target"], triples)
    kept = (term for term in draft.kinds if term not in obsolete)
    links = network(kept, (each[::2] for each in triples), "directed")
    links = links.with_types(each[1] for each in triples)
    ids = list(map(str, links.left.names))
    terms = tuple(_terms(draft, ids, triples))
    _note_contents(reading, terms, triples)

    columns = {
        "label": [term.label for term in terms],
        "synonyms": [_joined(name.text for name in term.synonyms) for term in terms],
    }
    if draft.types:
        columns["type"] = [_joined(draft.types.get(each, ())) for each in ids]
    table = NodeTable(ids, {key: np.array(cells, object) for key, cells in columns.items()})
    whole = Ontology(
        draft.iri, terms, draft.version, _successors(draft, set(ids)), _grouped(draft.consider)
    )
    return replace(links, nodes=table, ontology=whole)


def relation_name(label: str) -> str:
    """One spelling, so that "Part of" in one ontology is "part_of" in another."""
    return "_".join(_words(label).lower().split())


def in_order(names: Iterable[Name]) -> list[Name]:
    """Labels first, and English first. A text that is given twice keeps its closest scope."""
    distinct: dict[Pair, Name] = {}
    for name in sorted(names, key=lambda x: (SCOPES.index(x.scope), x.language not in ("en", ""))):
        if name.text:
            distinct.setdefault((name.text, name.language), name)
    return list(distinct.values())


def _terms(draft: Draft, ids: list[str], triples: list[Triple]) -> Iterator[Term]:
    nodes = {term: node for node, term in enumerate(ids)}

    def numbered(pairs: Iterable[Pair]) -> dict[str, tuple[int, ...]]:
        known = _grouped(pair for pair in pairs if pair[0] != pair[1] and pair[1] in nodes)
        return {term: tuple(nodes[each] for each in others) for term, others in known.items()}

    parents = numbered(each[::2] for each in triples if each[1] in (SUBCLASS, SUBPROPERTY, TYPE))
    disjoint = numbered([*draft.disjoint, *(pair[::-1] for pair in draft.disjoint)])
    equals = [each[::2] for each in triples if each[1] == EQUIVALENT]
    twins = _grouped([*equals, *(pair[::-1] for pair in equals)])
    for term in ids:
        names = [*draft.names.get(term, ())]
        if not any(name.scope == LABEL and name.text for name in names):
            names.append(Name(_words(unquote(local_name(term))) or term))
        for twin in twins.get(term, ()):
            labels = (name for name in draft.names.get(twin, ()) if name.scope == LABEL)
            names += [name._replace(scope=EXACT) for name in labels]
        yield Term(
            draft.iri_of(term), draft.kinds.get(term, CLASS), tuple(in_order(names)),
            draft.definitions.get(term, ""), parents.get(term, ()), disjoint.get(term, ()),
        )  # fmt: skip


def _successors(draft: Draft, current: set[str]) -> dict[str, tuple[str, ...]]:
    later = _grouped(pair for pair in draft.replaced if pair[0] not in current)
    former = {*draft.obsolete, *later}
    found = {}
    for term in sorted(former):
        chain = [term]
        for step in chain:
            chain += [each for each in later.get(step, ()) if each not in chain]
        found[term] = tuple(each for each in chain if each not in former)
    return found


def _note_contents(reading: Reading, terms: Sequence[Term], triples: list[Triple]) -> None:
    kinds = Counter(term.kind for term in terms)
    if len(kinds) > 1:
        plurals = ("classes", "object properties", "data properties", "individuals")
        sizes = (count(kinds[k], k, p) for k, p in zip(KINDS, plurals, strict=True) if kinds[k])
        reading.note(f"It has {', '.join(sizes)}.")
    if uses := Counter(each[1] for each in triples):
        listed = ", ".join(f"{name} ({times:,})" for name, times in uses.most_common(4))
        more = f" and {count(len(uses) - 4, 'other relation')}" if len(uses) > 4 else ""
        reading.note(f"The edges are {listed}{more}.")


def _grouped(pairs: Iterable[Pair]) -> dict[str, tuple[str, ...]]:
    groups = defaultdict(list)
    for key, value in dict.fromkeys(pairs):
        groups[key].append(value)
    return {key: tuple(values) for key, values in groups.items()}


def _words(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|_+", " ", name).strip()


def _joined(values: Iterable[str]) -> str:
    return "|".join(dict.fromkeys(value.replace("|", " ") for value in values if value))
