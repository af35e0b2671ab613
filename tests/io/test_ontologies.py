"""Ontologies and knowledge graphs."""

import pyoxigraph as ox
import pytest

from .helpers import attribute, graph, notices, pairs, refusal, rows_of

OBO_IRI = "http://purl.obolibrary.org/obo/"
PREFIXES = f"""@prefix : <{OBO_IRI}> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix oio: <http://www.geneontology.org/formats/oboInOwl#> .
"""
TURTLE = f"""{PREFIXES}
<http://example.org/o> a owl:Ontology ; owl:imports <http://example.invalid/other> .
:R_1 a owl:ObjectProperty ; rdfs:label "Part of" .
:X_1 a owl:Class ; rdfs:label "Organ"@de, "organ"@en ; rdfs:subClassOf owl:Thing .
:X_2 a owl:Class ; rdfs:label "heart" ; oio:hasExactSynonym "cor! {{x}}" ; rdfs:subClassOf :X_1 .
:X_3 a owl:Class ; rdfs:label "valve" ; oio:hasRelatedSynonym [ rdfs:label "flap" ] ;
    rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :R_1 ; owl:someValuesFrom :X_2 ] .
:X_4 a owl:Class ; owl:deprecated true ; rdfs:subClassOf :X_1 .
:X_leftVentricle a owl:Class .
"""
OBO = """format-version: 1.2
import: http://example.invalid/other

[Term]
id: X:1
name: organ
synonym: "Organ" RELATED []
[Term]
id: X:2
name: heart ! a comment

synonym: "cor! {x}" EXACT [PMID:1]
is_a: X:1 {source="y"} ! organ
[Term]
id: X:3
name: valve
exact_synonym: "flap" []
relationship: R:1   X:2 ! heart
[Term]
id: X:4
is_obsolete: true
is_a: X:1
[Term]
id: X:leftVentricle
[Typedef]
id: R:1
name: part of
"""


def serialised(syntax):
    return ox.serialize(
        (quad.triple for quad in ox.parse(TURTLE, ox.RdfFormat.TURTLE)), None, syntax
    )


@pytest.mark.parametrize(
    "content", [TURTLE, serialised(ox.RdfFormat.RDF_XML), serialised(ox.RdfFormat.N_TRIPLES), OBO]
)
def test_every_syntax_gives_the_same_ontology(content):
    found = graph(content)
    stem = "X:" if content is OBO else OBO_IRI + "X_"
    assert found.directed
    assert set(rows_of(found)) == {
        (stem + "2", stem + "1", "subClassOf"),
        (stem + "3", stem + "2", "part_of"),
    }
    labels, synonyms = found.attributes["label"].tolist(), found.attributes["synonyms"].tolist()
    assert (labels[:3], labels[3].endswith("left Ventricle")) == (["organ", "heart", "valve"], True)
    assert synonyms == ["Organ", "cor! {x}", "flap", "", ""]
    assert "1 obsolete term" in notices(found)


def test_a_term_goes_by_its_iri_its_curie_or_its_local_name():
    owl, obo = graph(TURTLE), graph(OBO.replace("X:", "Y:"))
    for one, other in (("X:2", OBO_IRI + "Y_1"), ("X_2", "Y:1")):
        assert pairs([(one, other)], a=owl, b=obo) == [(OBO_IRI + "X_2", "Y:1")]
    assert "not a node" in refusal(pairs, [("http://example.org/X_2", "Y:1")], "pin", a=owl, b=obo)


def test_a_knowledge_graph_has_its_individuals_for_nodes():
    found = graph(
        f'{PREFIXES}:ann a :Person ; rdfs:label "Ann" ; :age 30 ; :knows :bob, [] ; :bornIn :Oslo .'
    )
    assert found.directed
    assert sorted(kind for _, _, kind in rows_of(found)) == ["born_in", "knows"]
    assert list(attribute(found, "label").values()) == ["Ann", "bob", "Oslo"]
    assert attribute(found, "type")[OBO_IRI + "ann"] == "Person"


def terms_of(found):
    return {
        name.rpartition("/")[2]: term
        for name, term in zip(found.names, found.ontology.terms, strict=True)
    }


def short_rows(found):
    return {(x.rpartition("/")[2], kind, y.rpartition("/")[2]) for x, y, kind in rows_of(found)}


def test_properties_individuals_and_axioms():
    found = graph(f"""{PREFIXES}
    :Person a owl:Class ; owl:disjointWith :Paper ; rdfs:comment "A human." .
    :Human owl:equivalentClass :Person ; rdfs:label "human being" .
    :Author owl:equivalentClass [ owl:intersectionOf
        ( :Person [ owl:onProperty :writes ; owl:someValuesFrom :Paper ] ) ] .
    :Work a owl:Class ; owl:equivalentClass [ owl:unionOf ( :Paper :Book ) ] .
    [] a owl:AllDisjointClasses ; owl:members ( :Paper :Book ) .
    :writes a owl:ObjectProperty ; rdfs:domain :Author ;
        rdfs:range [ owl:unionOf ( :Paper :Book ) ] .
    :title a owl:DatatypeProperty ; rdfs:domain :Work ; rdfs:range rdfs:Literal .
    :note a owl:AnnotationProperty .
    :one a :Author ; :writes :two . :two a owl:NamedIndividual .""")
    terms = terms_of(found)
    assert {name: term.kind for name, term in terms.items() if term.kind != "class"} == {
        "writes": "object property", "title": "data property",
        "one": "individual", "two": "individual",
    }  # fmt: skip
    assert short_rows(found) == {
        ("Human", "equivalentClass", "Person"), ("Person", "equivalentClass", "Human"),
        ("Author", "subClassOf", "Person"), ("Author", "writes", "Paper"),
        ("Paper", "subClassOf", "Work"), ("Book", "subClassOf", "Work"),
        ("writes", "domain", "Author"), ("writes", "range", "Paper"), ("writes", "range", "Book"),
        ("title", "domain", "Work"), ("one", "type", "Author"), ("one", "writes", "two"),
    }  # fmt: skip
    labels = [term.label for term in found.ontology.terms]
    assert {labels[node] for node in terms["Paper"].disjoint} == {"Person", "Book"}
    assert (terms["Person"].definition, terms["Person"].synonyms[0].text) == (
        "A human.",
        "human being",
    )
    path = found.ontology.path_to_root(labels.index("one"))
    assert [labels[node] for node in path] == ["one", "Author", "Person"]


def test_a_thesaurus_has_its_concepts_in_one_hierarchy():
    found = graph("""@prefix : <http://example.org/> .
    @prefix s: <http://www.w3.org/2004/02/skos/core#> .
    @prefix xl: <http://www.w3.org/2008/05/skos-xl#> .
    :all a s:ConceptScheme ; s:hasTopConcept :rock ; s:prefLabel "All" .
    :shelf a s:Collection ; s:member :rock ; s:prefLabel "Shelf" .
    :rock a s:Concept ; s:prefLabel "Gestein"@de, "rock"@en-GB ; s:narrower :basalt, :flint, :gone ;
        s:inScheme :all ; s:exactMatch <http://example.com/rock> .
    :basalt a s:Concept ; s:broader :rock ; xl:prefLabel :text ; s:definition "Dark." .
    :text a xl:Label ; xl:literalForm "basalte"@fr .
    :flint a s:Concept ; s:prefLabel "flint" ; xl:altLabel [ xl:literalForm "chert"@en ] .""")
    assert short_rows(found) == {("basalt", "", "rock"), ("flint", "", "rock")}
    assert {name: term.names for name, term in terms_of(found).items()} == {
        "rock": (("rock", "label", "en"), ("Gestein", "label", "de")),
        "basalt": (("basalte", "label", "fr"),),
        "flint": (("flint", "label", ""), ("chert", "alternative", "en")),
    }
    assert found.ontology.iri == "http://example.org/all"


HISTORY_IN_OBO = """ontology: x
[Term]\nid: X:1\nalt_id: X:9\ndef: "The \\"first\\"." [] ! note\nis_a: Y:1\nsynonym: "all" BROAD []
[Term]\nid: X:2\nis_obsolete: true\nreplaced_by: X:3
[Term]\nid: X:3\nis_obsolete: true\nreplaced_by: X:1
[Term]\nid: X:4\nis_obsolete: true\nconsider: X:1
"""
HISTORY_IN_OWL = f"""{PREFIXES} :x.owl a owl:Ontology .
:X_1 a owl:Class ; oio:hasAlternativeId "X:9" ; :IAO_0000115 'The "first".' ; rdfs:subClassOf :Y_1 ;
    oio:hasBroadSynonym "all" .
:X_2 a owl:DeprecatedClass ; :IAO_0100001 :X_3 .
:X_3 rdfs:subClassOf oio:ObsoleteClass ; :IAO_0100001 "X:1" .
:X_4 a owl:Class ; owl:deprecated true ; oio:consider "X:1" ."""


@pytest.mark.parametrize(
    ("content", "x"), [(HISTORY_IN_OBO, "X:"), (HISTORY_IN_OWL, OBO_IRI + "X_")]
)
def test_former_terms_lead_to_current_ones(content, x):
    ontology, now = graph(content).ontology, (x + "1",)
    assert ontology.successors == {x + "2": now, x + "3": now, x + "4": (), x + "9": now}
    assert (ontology.consider, ontology.iri) == ({x + "4": now}, OBO_IRI + "x.owl")
    own, foreign = ontology.terms
    assert (own.iri, foreign.iri, own.parents) == (OBO_IRI + "X_1", OBO_IRI + "Y_1", (1,))
    assert (own.definition, own.synonyms) == ('The "first".', (("all", "broad", ""),))


def test_an_ampersand_that_is_not_escaped_is_taken_as_it_is():
    body = '<o:Class r:about="&x;A?b=1&c"><s:subClassOf r:resource="&x;B"/></o:Class>'
    assert graph(with_entities('<!ENTITY x "urn:x:">', body)).names[0] == "urn:x:A?b=1&c"


def with_entities(
    declarations, body='<o:Class r:about="&x;A"><s:subClassOf r:resource="&x;B"/></o:Class>'
):
    return (
        f'<?xml version="1.0"?>\n<!DOCTYPE r:RDF [\n{declarations}\n]>\n'
        '<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" '
        'xmlns:o="http://www.w3.org/2002/07/owl#" xmlns:s="http://www.w3.org/2000/01/rdf-schema#">\n'
        f"{body}\n</r:RDF>\n"
    )


def test_entities_that_abbreviate_addresses_are_written_out():
    content = with_entities('<!ENTITY w "http://example.org/"><!ENTITY x "&w;o#">')
    assert list(graph(content).names) == ["http://example.org/o#A", "http://example.org/o#B"]


def test_no_entity_leads_to_a_file_or_past_the_limit(tmp_path):
    (tmp_path / "private").write_text("secret")
    outside = f'SYSTEM "{(tmp_path / "private").as_uri()}"'
    growing = [f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(9)]
    for declarations in (
        f"<!ENTITY x {outside}>",
        f"<!ENTITY % x {outside}> %x;",
        "".join(['<!ENTITY e0 "ha">', *growing, '<!ENTITY x "&e9;">']),
    ):
        assert "never expanded" in refusal(graph, with_entities(declarations))
    backwards = with_entities("".join(['<!ENTITY x "&e9;">', *growing[::-1], '<!ENTITY e0 "ha">']))
    assert "undefined entity" in refusal(graph, backwards)
    often = with_entities(f'<!ENTITY x "{"a" * 900}">', "&x;" * 2000)
    assert "--max-file-mb" in refusal(graph, often, max_file_mb=1)


@pytest.mark.parametrize(
    ("content", "part"),
    [
        (TURTLE[:-20], "cut short"),
        (serialised(ox.RdfFormat.RDF_XML).rpartition(b"</rdf:RDF>")[0], "cut short"),
        ("[Term]\nname: x\n", "no id"),
        ("[Term]\nid: X:1\nrelationship: part_of\n", "line 3"),
        ("Prefix(:=<http://example.org/>)\nOntology()", "functional syntax"),
        ('<?xml version="1.0"?>\n<Ontology xmlns="http://www.w3.org/2002/07/owl#"/>', "OWL/XML"),
    ],
)
def test_refusals(content, part):
    assert part in refusal(graph, content)
