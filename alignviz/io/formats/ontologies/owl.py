"""The classes and properties of OWL and RDF Schema, and the axioms that join them."""

from collections.abc import Iterator
from itertools import combinations

from ....model.ontology import CLASS, DATA_PROPERTY, OBJECT_PROPERTY
from .statements import OWL, RDF, RDFS, XSD, Statements, is_own
from .terms import EQUIVALENT, SUBCLASS, SUBPROPERTY, Draft, Pair, Triple

_TRAITS = ("Object", "Transitive", "Symmetric", "InverseFunctional")
# An earlier kind holds. A bare rdf:Property may be of either.
_KINDS = {
    CLASS: (OWL + "Class", RDFS + "Class", OWL + "DeprecatedClass"),
    DATA_PROPERTY: (OWL + "DatatypeProperty",),
    OBJECT_PROPERTY: tuple(f"{OWL}{trait}Property" for trait in _TRAITS),
    "": (RDF + "Property", OWL + "FunctionalProperty"),
}
_BETWEEN_PROPERTIES = {
    RDFS + "subPropertyOf": SUBPROPERTY,
    OWL + "equivalentProperty": EQUIVALENT,
    OWL + "inverseOf": "inverseOf",
}


def schema(said: Statements) -> Draft:
    expressions, kinds = _Expressions(said), _declared(said)
    axioms = [each for each in expressions.axioms() if is_own(each[0]) and is_own(each[2])]
    kinds |= {term: CLASS for each in axioms for term in each[::2] if term not in kinds}
    for predicate, relation in _BETWEEN_PROPERTIES.items():
        pairs = said.links[predicate]
        pairs = pairs if relation == SUBPROPERTY else [*pairs, *(pair[::-1] for pair in pairs)]
        axioms += [(x, relation, y) for x, y in pairs if x in kinds and y in kinds]
    for relation in ("domain", "range"):
        for term, value in said.links[RDFS + relation]:
            if term in kinds and (relation == "domain" or kinds[term] != DATA_PROPERTY):
                classes = filter(is_own, expressions.unions.get(value, [value]))
                axioms += [(term, relation, each) for each in classes]
    return Draft(kinds, axioms, disjoint=list(_disjoint(said)))


def _declared(said: Statements) -> dict[str, str]:
    typed = [pair for pair in said.links[RDF + "type"] if is_own(pair[0])]
    notes = {term for term, kind in typed if kind == OWL + "AnnotationProperty"}
    ranges = said.links[RDFS + "range"]
    valued = {term for term, value in ranges if value.startswith((XSD, RDFS + "Literal"))}
    kinds: dict[str, str] = {}
    for kind, types in _KINDS.items():
        for term in (term for term, each in typed if each in types and (kind or term not in notes)):
            kinds.setdefault(term, kind or (DATA_PROPERTY if term in valued else OBJECT_PROPERTY))
    return kinds


def _disjoint(said: Statements) -> Iterator[Pair]:
    yield from said.links[OWL + "disjointWith"]
    groups = {term for term, kind in said.links[RDF + "type"] if kind == OWL + "AllDisjointClasses"}
    lists = [cell for group, cell in said.links[OWL + "members"] if group in groups]
    for cell in (*lists, *(cell for _, cell in said.links[OWL + "disjointUnionOf"])):
        yield from combinations(said.members(cell), 2)


class _Expressions:
    """Classes that are described and not named."""

    def __init__(self, said: Statements) -> None:
        self._said = said
        self.unions, self._intersections = (
            {term: said.members(cell) for key in keys for term, cell in said.links[OWL + key]}
            for keys in (("unionOf", "disjointUnionOf"), ("intersectionOf",))
        )
        self._fillers = dict(said.links[OWL + "someValuesFrom"])
        properties = [pair for pair in said.links[OWL + "onProperty"] if is_own(pair[1])]
        names = {each: said.relation(each) for each in {pair[1] for pair in properties}}
        self._relations = {restriction: names[each] for restriction, each in properties}

    def axioms(self) -> Iterator[Triple]:
        links = self._said.links
        for term, parent in links[RDFS + "subClassOf"]:
            yield from self._below(term, parent)
        for pair in links[OWL + "equivalentClass"]:
            for term, other in (pair, pair[::-1]):
                if is_own(other):
                    yield term, EQUIVALENT, other
                else:
                    yield from self._below(term, other)
                    yield from ((each, SUBCLASS, term) for each in self.unions.get(other, ()))
        for term, members in self.unions.items():
            yield from ((each, SUBCLASS, term) for each in members)
        for term, members in self._intersections.items():
            yield from (axiom for each in members for axiom in self._below(term, each))

    def _below(self, term: str, parent: str) -> Iterator[Triple]:
        """Each part of `parent` that is named, or is "some relation to" a named class."""
        for part in [parent] if is_own(parent) else self._intersections.get(parent, [parent]):
            if part not in self._relations:
                yield term, SUBCLASS, part
            elif part in self._fillers:
                yield term, self._relations[part], self._fillers[part]
