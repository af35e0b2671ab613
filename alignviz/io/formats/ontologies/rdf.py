"""RDF/XML, Turtle and N-Triples, by way of pyoxigraph: an OWL ontology, or a knowledge graph.

Nothing is fetched, and owl:imports is not followed.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any
from xml.parsers import expat

from ...links import Links
from ...names.iris import local_name
from ...reading import Reading, count, examples
from ...text.blocks import Text
from ...text.xml import malformed, plain_xml
from .terms import SUBCLASS, Triple, note_obsolete, ontology, relation_name

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
RDFS = "http://www.w3.org/2000/01/rdf-schema#"
OWL = "http://www.w3.org/2002/07/owl#"
SKOS = "http://www.w3.org/2004/02/skos/core#"
_OBO_IN_OWL = "http://www.geneontology.org/formats/oboInOwl#"
_BUILT_IN = (RDF, RDFS, OWL, _OBO_IN_OWL, "http://www.w3.org/2001/XMLSchema#")
_CLASSES = (OWL + "Class", RDFS + "Class")
_LABELS = (RDFS + "label", SKOS + "prefLabel")
_NAMES = re.compile(r"(?:xmlns\.com/foaf/0\.1|schema\.org)/name$")
# IAO's "alternative label", and the NCI Thesaurus's "full synonym".
_SYNONYMS = re.compile(r"(?:synonyms?|altLabel|hiddenLabel|IAO_0000118|#P90|FULL_SYN)$", re.I)
# Stands in for the file's own address, which relative names are left without.
_BASE = "x-relative:/"
_XML_START = re.compile(rb"\s*<(?:[?!]|[\w:]*RDF[\s>]|[\w:]+\s+xmlns)")


class Statements:
    """What a file says, sorted by what is needed of it. A blank node's name starts with _:"""

    def __init__(self, text: Text) -> None:
        self.links: dict[str, list[tuple[str, str]]] = defaultdict(list)
        """By predicate."""
        self.deprecated: set[str] = set()
        self.synonyms: dict[str, list[str]] = defaultdict(list)
        ranked: dict[str, list[tuple[int, str]]] = defaultdict(list)
        roles: dict[str, str] = {}
        for subject, predicate, value in _parse(text):
            if isinstance(value, str):
                self.links[predicate].append((subject, value))
                continue
            role = roles.get(predicate) or roles.setdefault(predicate, _role(predicate))
            if role in ("label", "name"):
                is_foreign = not (value.language or "en").startswith("en")
                ranked[subject].append((2 * is_foreign + (role == "name"), value.value.strip()))
            elif role == "synonym":
                self.synonyms[subject].append(value.value.strip())
            elif role == "deprecated" and value.value in ("true", "1"):
                self.deprecated.add(subject)
        self.labels = {
            subject: [label for _, label in sorted(found, key=lambda each: each[0]) if label]
            for subject, found in ranked.items()
        }
        # Older conversions from OBO make each synonym a resource with a label.
        for predicate in [each for each in self.links if _role(each) == "synonym"]:
            for subject, holder in self.links.pop(predicate):
                self.synonyms[subject] += self.labels.get(holder, [])

    def relation(self, predicate: str) -> str:
        return relation_name((self.labels.get(predicate) or [local_name(predicate)])[0])


def _role(predicate: str) -> str:
    if predicate in _LABELS:
        return "label"
    if predicate == OWL + "deprecated":
        return "deprecated"
    return "synonym" if _SYNONYMS.search(predicate) else "name" if _NAMES.search(predicate) else "-"


def _parse(text: Text) -> Iterator[tuple[str, str, Any]]:
    """Triples whose object is a name or a pyoxigraph Literal."""
    import pyoxigraph as ox

    if _XML_START.match(text.head):
        data, syntax = plain_xml(text), ox.RdfFormat.RDF_XML
        try:
            # pyoxigraph accepts a document that stops between two elements.
            expat.ParserCreate("utf-8").Parse(data, True)
        except expat.ExpatError as error:
            raise malformed(text, error) from None
    else:
        # TriG includes Turtle, which includes N-Triples.
        is_quads = text.file.suffix == ".nq"
        data, syntax = text.whole(), ox.RdfFormat.N_QUADS if is_quads else ox.RdfFormat.TRIG

    def name(term: Any) -> str:
        is_named = isinstance(term, ox.NamedNode)
        return term.value.removeprefix(_BASE) if is_named else f"_:{getattr(term, 'value', '')}"

    try:
        for quad in ox.parse(data, syntax, base_iri=_BASE, lenient=True):
            value = quad.object
            is_literal = isinstance(value, ox.Literal)
            yield name(quad.subject), quad.predicate.value, value if is_literal else name(value)
    except (SyntaxError, ValueError, MemoryError) as error:
        cause = " ".join(str(getattr(error, "msg", error)).split(": ", 1)[-1].split())[:150]
        line = getattr(error, "lineno", None)
        if "unexpected end" in cause.lower():
            raise text.reading.truncated("it ends inside a statement", line) from None
        raise text.reading.error(
            f"it is not valid RDF ({cause})",
            f"Correct it, or name another format with {text.reading.flag('format')}.",
            line,
        ) from None


def read(text: Text) -> Links:
    reading, said = text.reading, Statements(text)
    if imports := [other for _, other in said.links[OWL + "imports"]]:
        reading.note(f"Its imports were not read: {examples(imports)}.")
    typed = said.links[RDF + "type"]
    classes = dict.fromkeys(term for term, kind in typed if kind in _CLASSES and _is_own(term))
    axioms = [each for each in _axioms(said) if _is_own(each[0]) and _is_own(each[2])]
    schema = {*classes, *(term for each in axioms for term in each[::2])}
    schema |= {term for term, kind in typed if kind.endswith(("Property", "#Ontology"))}
    facts = [
        (subject, predicate, other)
        for predicate, pairs in said.links.items()
        if predicate == OWL + "sameAs" or not predicate.startswith(_BUILT_IN)
        for subject, other in pairs
        if subject not in schema
    ]
    named = [each for each in facts if _is_own(each[0]) and _is_own(each[2])]
    if len(named) > len(axioms):
        if len(facts) > len(named):
            reading.note(f"Left out {count(len(facts) - len(named), 'link')} of unnamed resources.")
        return _knowledge_graph(said, named, schema, reading)
    if named:
        reading.note(f"Only classes were read, not the {count(len(named), 'link')} of individuals.")
    obsolete = said.deprecated & schema
    note_obsolete(reading, len(obsolete & classes.keys()))
    axioms = [each for each in axioms if not obsolete.intersection(each[::2])]
    terms = (term for term in classes if term not in obsolete)
    return ontology(reading, terms, axioms, said.labels, said.synonyms)


def _is_own(term: str) -> bool:
    return not term.startswith(("_:", *_BUILT_IN))


def _axioms(said: Statements) -> Iterator[Triple]:
    """Each superclass that is named, or is "some relation to" a named class."""
    properties, fillers = (dict(said.links[OWL + key]) for key in ("onProperty", "someValuesFrom"))
    relations = {each: said.relation(each) for each in set(properties.values())}
    for term, parent in said.links[RDFS + "subClassOf"]:
        if parent not in properties:
            yield term, SUBCLASS, parent
        elif parent in fillers and not properties[parent].startswith("_:"):
            yield term, relations[properties[parent]], fillers[parent]


def _knowledge_graph(
    said: Statements, facts: list[Triple], schema: set[str], reading: Reading
) -> Links:
    names = {predicate: said.relation(predicate) for predicate in {each[1] for each in facts}}
    uses = Counter(names.values())
    names = {predicate: name if uses[name] == 1 else predicate for predicate, name in names.items()}
    kinds = defaultdict(list)
    for term, kind in said.links[RDF + "type"]:
        if _is_own(term) and _is_own(kind) and term not in schema:
            kinds[term].append(local_name(kind))
    if kinds:
        reading.note("Individuals are the nodes, and their classes are the attribute 'type'.")
    labelled = (term for term in said.labels if _is_own(term) and term not in schema)
    linked = (term for each in facts for term in each[::2])
    terms = [*linked, *kinds, *(term for term in labelled if term not in names)]
    triples = ((subject, names[predicate], other) for subject, predicate, other in facts)
    return ontology(reading, terms, triples, said.labels, said.synonyms, kinds)
