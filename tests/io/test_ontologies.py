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
    assert "not a node" in refusal(pairs, [("http://example.org/X_2", "Y:1")], a=owl, b=obo)


def test_a_knowledge_graph_has_its_individuals_for_nodes():
    found = graph(
        f'{PREFIXES}:ann a :Person ; rdfs:label "Ann" ; :age 30 ; :knows :bob, [] ; :bornIn :Oslo .'
    )
    assert found.directed
    assert sorted(kind for _, _, kind in rows_of(found)) == ["born_in", "knows"]
    assert list(attribute(found, "label").values()) == ["Ann", "bob", "Oslo"]
    assert attribute(found, "type")[OBO_IRI + "ann"] == "Person"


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
