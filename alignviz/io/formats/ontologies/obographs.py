"""OBO Graphs, the JSON in which OBO ontologies are published. Terms go by their IRIs."""

from collections.abc import Iterator
from itertools import permutations
from typing import Any

from ....model.ontology import (
    CLASS,
    DATA_PROPERTY,
    INDIVIDUAL,
    OBJECT_PROPERTY,
    RELATED,
    SCOPES,
    Name,
)
from ...links import Links
from ...names.iris import local_name, obo_iri
from ...reading import quote
from ...text.blocks import Text
from ..graphs.node_link import load_json
from .statements import is_own
from .terms import EQUIVALENT, SUBCLASS, SUBPROPERTY, Draft, Triple, ontology, relation_name

_KINDS = {
    "CLASS": CLASS,
    "INDIVIDUAL": INDIVIDUAL,
    "OBJECT": OBJECT_PROPERTY,
    "DATA": DATA_PROPERTY,
}
_BUILT_IN = {"is_a": SUBCLASS} | {x: x for x in (SUBCLASS, SUBPROPERTY, EQUIVALENT, "inverseOf")}


def read(text: Text) -> Links:
    reading, document = text.reading, load_json(text)
    try:
        graph, *others = document["graphs"]
        draft = _draft(graph)
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise reading.other_format(f"it is not valid OBO Graphs ({quote(error)})") from None
    if others:
        reading.note(f"Read the first of the file's {len(others) + 1} graphs.")
    return ontology(reading, draft)


def _draft(graph: dict[str, Any]) -> Draft:
    nodes = {str(node["id"]): node for node in graph.get("nodes", ())}
    metas = {term: node.get("meta") or {} for term, node in nodes.items()}
    draft = Draft(
        names={term: [*_names(node, metas[term])] for term, node in nodes.items()},
        definitions={
            x: str(meta.get("definition", {}).get("val", "")) for x, meta in metas.items()
        },
        obsolete={term for term, meta in metas.items() if meta.get("deprecated")},
        iri=str(graph.get("id", "")),
        version=str((graph.get("meta") or {}).get("version", "")),
        iri_of=obo_iri,
    )
    kinds = {term: node.get("propertyType", node.get("type")) for term, node in nodes.items()}
    for term, kind in kinds.items():
        if kind in _KINDS and is_own(term):
            draft.kinds[term] = _KINDS[kind]
        for fact in metas[term].get("basicPropertyValues", ()):
            key, other = local_name(fact.get("pred", "")), obo_iri(str(fact.get("val", "")))
            draft.replaced += [(term, other)] * (key == "IAO_0100001")
            draft.replaced += [(other, term)] * (key == "hasAlternativeId")
            draft.consider += [(term, other)] * (key == "consider")
    for one, via, other in _statements(graph):
        if all(is_own(term) and kinds.get(term) != "ANNOTATION" for term in (one, other)):
            # Older files do not say what a property is for. One with links is no annotation.
            draft.kinds |= {x: OBJECT_PROPERTY for x in (one, other) if kinds.get(x) == "PROPERTY"}
            label = nodes.get(via, {}).get("lbl") or local_name(via)
            draft.triples.append((one, _BUILT_IN.get(via) or relation_name(label), other))
    return draft


def _names(node: dict[str, Any], meta: dict[str, Any]) -> Iterator[Name]:
    yield Name(str(node.get("lbl") or ""))
    for synonym in meta.get("synonyms", ()):
        scope = synonym.get("pred", "").removeprefix("has").removesuffix("Synonym").lower()
        yield Name(str(synonym["val"]), scope if scope in SCOPES[1:] else RELATED)


def _statements(graph: dict[str, Any]) -> Iterator[Triple]:
    """The same links that the ontology has in OWL."""
    for edge in graph.get("edges", ()):
        yield edge["sub"], edge["pred"], edge["obj"]
    for axiom in graph.get("logicalDefinitionAxioms", ()):
        term = axiom["definedClassId"]
        yield from ((term, SUBCLASS, genus) for genus in axiom.get("genusIds", ()))
        for each in filter(None, axiom.get("restrictions", ())):
            yield term, each["propertyId"], each["fillerId"]
    for group in graph.get("equivalentNodesSets", ()):
        yield from ((x, EQUIVALENT, y) for x, y in permutations(group["nodeIds"], 2))
    for axiom in graph.get("domainRangeAxioms", ()):
        for end in ("domain", "range"):
            yield from ((axiom["predicateId"], end, x) for x in axiom.get(f"{end}ClassIds", ()))
