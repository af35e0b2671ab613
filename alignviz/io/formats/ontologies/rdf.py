"""RDF as an OWL ontology, a SKOS thesaurus or a knowledge graph.

Nothing is fetched, and owl:imports is not followed.
"""

from collections import Counter, defaultdict

from ....model.ontology import CLASS, INDIVIDUAL, LABEL
from ...links import Links
from ...names.iris import local_name
from ...reading import Reading, count, examples
from ...text.blocks import Text
from . import owl
from .statements import BUILT_IN, OBO_IN_OWL, OWL, RDF, RDFS, SKOS, Statements, is_own
from .terms import SUBCLASS, TYPE, Draft, Triple, ontology

# ISO 25964 and the Getty vocabularies tell these kinds of broader term apart.
_BROADER = ("broader", "broaderGeneric", "broaderPartitive", "broaderInstantial")
_NARROWER = tuple(each.replace("broader", "narrower") for each in _BROADER)


def read(text: Text) -> Links:
    reading, said = text.reading, Statements(text)
    if imports := [other for _, other in said.links[OWL + "imports"]]:
        reading.note(f"Its imports were not read: {examples(imports)}.")
    draft, thesaurus = owl.schema(said), _thesaurus(said)
    facts = _facts(said, draft)
    # A thesaurus may declare a few classes, and an ontology or a graph may use a few concepts.
    others = {*draft.kinds, *(each[0] for each in facts)} - thesaurus.kinds.keys()
    if len(thesaurus.kinds) > len(others - _typed(said, SKOS + "ConceptScheme").keys()) / 2:
        draft = thesaurus
    else:
        draft.kinds |= thesaurus.kinds
        draft.triples += thesaurus.triples
        _add_individuals(said, draft, facts, reading)
    _add_history(said, draft)
    terms = {*draft.kinds, *(term for each in draft.triples for term in each[::2])}
    draft.names = {term: said.names(term) for term in terms}
    draft.definitions = {term: said.text(term, "definition", "comment") for term in terms}
    return ontology(reading, draft)


def _typed(said: Statements, *types: str) -> dict[str, None]:
    return {term: None for term, kind in said.links[RDF + "type"] if kind in types and is_own(term)}


def _thesaurus(said: Statements) -> Draft:
    """The concepts, without the schemes and collections that hold them."""
    holders = _typed(
        said, *(SKOS + x for x in ("ConceptScheme", "Collection", "OrderedCollection"))
    )
    triples = []
    for predicate, pairs in said.links.items():
        name = local_name(predicate)
        if name in _BROADER:
            triples += [(term, SUBCLASS, other) for term, other in pairs]
        elif name in _NARROWER:
            triples += [(other, SUBCLASS, term) for term, other in pairs]
        elif predicate == SKOS + "related":
            triples += [(x, "related", y) for pair in pairs for x, y in (pair, pair[::-1])]
    triples = [t for t in triples if all(is_own(x) and x not in holders for x in t[::2])]
    # An extract still points at the concepts that were left out of it.
    typed = _typed(said, SKOS + "Concept")
    linked = (term for each in triples for term in each[::2])
    concepts = [*typed, *(term for term in linked if not typed or said.names(term))]
    kinds = dict.fromkeys(concepts, CLASS)
    return Draft(kinds, [each for each in triples if each[0] in kinds and each[2] in kinds])


def _facts(said: Statements, schema: Draft) -> list[Triple]:
    """The links from anything but a class, a property or the ontology itself."""
    typed = said.links[RDF + "type"]
    others = {term for term, kind in typed if kind.endswith(("Property", "#Ontology"))}
    return [
        (subject, predicate, other)
        for predicate, pairs in said.links.items()
        if predicate == OWL + "sameAs" or (":" in predicate and not predicate.startswith(BUILT_IN))
        for subject, other in pairs
        if subject not in schema.kinds and subject not in others
    ]


def _add_individuals(said: Statements, draft: Draft, facts: list[Triple], reading: Reading) -> None:
    typed = [pair for pair in said.links[RDF + "type"] if pair[0] not in draft.kinds]
    typed = [pair for pair in typed if is_own(pair[0])]
    named = [each for each in facts if is_own(each[0]) and is_own(each[2])]
    if len(named) > len(draft.triples):
        # A knowledge graph, in which individuals need no declaration.
        if len(facts) > len(named):
            reading.note(f"Left out {count(len(facts) - len(named), 'link')} of unnamed resources.")
        schema = {term for term, kind in typed if kind.endswith(("Property", "#Ontology"))}
        schema |= {*said.holders, *said.links, *(kind for _, kind in typed)}
        types = defaultdict(list)
        for term, kind in typed:
            if is_own(kind) and term not in schema:
                types[term].append(local_name(kind))
        if types:
            reading.note("The individuals' classes are the attribute 'type'.")
        labelled = (x for x in (*said.texts[LABEL], *said.texts["name"]) if x not in schema)
        linked = (term for each in named for term in each[::2])
        draft.types, individuals = types, [*linked, *types, *filter(is_own, labelled)]
    else:
        declared = (OWL + "NamedIndividual", OWL + "Thing")
        individuals = [term for term, kind in typed if kind in declared or kind in draft.kinds]
    draft.kinds |= {term: INDIVIDUAL for term in individuals if term not in draft.kinds}

    names = {predicate: said.relation(predicate) for predicate in {each[1] for each in named}}
    uses = Counter(names.values())
    links = [(x, names[via] if uses[names[via]] == 1 else via, y) for x, via, y in named]
    links += [(term, TYPE, kind) for term, kind in typed if draft.kinds.get(kind) == CLASS]
    draft.triples += [each for each in links if each[0] in draft.kinds and each[2] in draft.kinds]


def _add_history(said: Statements, draft: Draft) -> None:
    """Which ontology this is, and what became of its former terms."""
    draft.iri = next(
        iter(_typed(said, OWL + "Ontology") or _typed(said, SKOS + "ConceptScheme")), ""
    )
    draft.version = dict(said.links["version"]).get(draft.iri) or said.text(draft.iri, "version")
    flagged = said.texts["deprecated"].items()
    retired = OBO_IN_OWL + "ObsoleteClass", OBO_IN_OWL + "ObsoleteProperty"
    below = said.links[RDFS + "subClassOf"] + said.links[RDFS + "subPropertyOf"]
    draft.obsolete = {
        *(term for term, flags in flagged if flags[0].text.lower() in ("true", "1")),
        *_typed(said, OWL + "DeprecatedClass", OWL + "DeprecatedProperty"),
        *(term for term, parent in below if parent in retired),
    }
    draft.replaced = said.links["replaced"] + [pair[::-1] for pair in said.links["former"]]
    draft.consider = said.links["consider"]
