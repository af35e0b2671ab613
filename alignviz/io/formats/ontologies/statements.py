"""The statements of an RDF/XML, Turtle or N-Triples file, by way of pyoxigraph."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import Any
from xml.parsers import expat

from ....model.ontology import ALTERNATIVE, BROAD, EXACT, LABEL, NARROW, RELATED, SCOPES, Name
from ...names.iris import OBO, local_name, obo_iri
from ...text.blocks import Text
from ...text.xml import malformed, plain_xml
from .terms import Pair, in_order, relation_name

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
RDFS = "http://www.w3.org/2000/01/rdf-schema#"
OWL = "http://www.w3.org/2002/07/owl#"
SKOS = "http://www.w3.org/2004/02/skos/core#"
SKOS_XL = "http://www.w3.org/2008/05/skos-xl#"
OBO_IN_OWL = "http://www.geneontology.org/formats/oboInOwl#"
XSD = "http://www.w3.org/2001/XMLSchema#"
BUILT_IN = (RDF, RDFS, OWL, SKOS, SKOS_XL, OBO_IN_OWL, XSD)

# What a predicate is for: the first that fits. P90 and P97 are the NCI Thesaurus's.
_ROLES = {
    LABEL: rf"{RDFS}label|(?:{SKOS}|{SKOS_XL})prefLabel",
    "name": r".*(?:xmlns\.com/foaf/0\.1|schema\.org)/name",
    BROAD: r".*broad_?synonym",
    NARROW: r".*narrow_?synonym",
    RELATED: r".*(?:related_?synonym|hiddenLabel)",
    ALTERNATIVE: r".*altLabel",
    EXACT: r".*(?:synonyms?|IAO_0000118|#P90|FULL_SYN)",
    "definition": r".*(?:[#/](?:has)?definition|IAO_0000115|#P97)",
    "comment": rf"{RDFS}comment|{SKOS}scopeNote|.*purl\.org/dc/.*/description",
    "wording": rf"{SKOS_XL}literalForm|{RDF}value",
    "deprecated": rf"{OWL}deprecated",
    "version": rf"{OWL}version(?:IRI|Info)",
    "replaced": rf"{OBO}IAO_0100001|.*[#/](?:isReplacedBy|replaced_?by)",
    "former": rf"{OBO_IN_OWL}hasAlternativeId|.*purl\.org/dc/terms/replaces",
    "consider": rf"{OBO_IN_OWL}consider",
}
_ID_ROLES = ("replaced", "former", "consider")
# Stands in for the file's own address, which relative names are left without.
_BASE = "x-relative:/"
_XML_START = re.compile(rb"\s*<(?:[?!]|[\w:]*RDF[\s>]|[\w:]+\s+xmlns)")


class Statements:
    """What a file says, sorted by what is needed of it. A blank node's name starts with _:"""

    def __init__(self, text: Text) -> None:
        self.links: dict[str, list[Pair]] = defaultdict(list)
        """By predicate, or by its role if it has one."""
        self.texts: dict[str, dict[str, list[Name]]] = defaultdict(lambda: defaultdict(list))
        """By role, and then by subject."""
        role_of = cache(_role)
        for subject, predicate, value in _parse(text):
            role = role_of(predicate)
            if isinstance(value, str):
                self.links[role or predicate].append((subject, value))
            elif role in _ID_ROLES:
                self.links[role].append((subject, obo_iri(value.value.strip())))
            elif role:
                language = (value.language or "").partition("-")[0].lower()
                scope = role if role in SCOPES else LABEL
                self.texts[role][subject].append(Name(value.value.strip(), scope, language))
        self.holders: set[str] = set()
        """The resources that only hold a text, as in SKOS-XL and older conversions from OBO."""
        for role in (*SCOPES, "definition"):
            for subject, holder in self.links.pop(role, ()):
                held = self.texts["wording"].get(holder) or self.texts[LABEL].get(holder, [])
                scope = role if role in SCOPES else LABEL
                self.texts[role][subject] += [each._replace(scope=scope) for each in held]
                self.holders.add(holder)
        self._first, self._rest = (dict(self.links[RDF + key]) for key in ("first", "rest"))

    def names(self, term: str) -> list[Name]:
        return [name for role in (*SCOPES, "name") for name in self.texts[role].get(term, ())]

    def text(self, term: str, *roles: str) -> str:
        """In the first of these roles that it has one, and in English if possible."""
        found = (each.text for role in roles for each in in_order(self.texts[role].get(term, ())))
        return next(found, "")

    def relation(self, predicate: str) -> str:
        return relation_name(self.text(predicate, LABEL) or local_name(predicate))

    def members(self, cell: str) -> list[str]:
        """Of the list that starts at `cell`."""
        found: dict[str, str] = {}
        while cell in self._first and cell not in found:
            found[cell], cell = self._first[cell], self._rest.get(cell, "")
        return list(found.values())


def is_own(term: str) -> bool:
    """Whether it has a name, and is not a word of RDF, OWL or SKOS themselves."""
    return not term.startswith(("_:", *BUILT_IN))


def _role(predicate: str) -> str:
    return next((role for role, form in _ROLES.items() if re.fullmatch(form, predicate, re.I)), "")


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
