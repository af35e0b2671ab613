"""Two ontologies: what their names and axioms count for, and scoring any mapping between them."""

import random

import pytest

import alignviz
from alignviz.evidence.spelling import standard
from alignviz.io.text.source import Upload

SHARED = """[Term]\nid: X:1\nname: organ\ndisjoint_from: X:3
[Term]\nid: X:2\nname: heart\nis_a: X:1
[Term]\nid: X:3\nname: cell\n[Term]\nid: X:4\nname: neuron\nis_a: X:3
[Term]\nid: X:5\nname: lung\nis_a: X:1\n[Term]\nid: X:6\nname: atrium\nis_a: X:2\n"""


def obo(more):
    return Upload("o.obo", (SHARED + more).encode())


def chance(own, other):
    """Of the term X:0, as each side has it."""
    sides = (obo(f"[Term]\nid: X:0\n{each}\n") for each in (own, other))
    pairs = alignviz.align(*sides, min_probability=0).pairs
    return pairs.query("a == 'X:0' and b == 'X:0'")["probability"].sum()


@pytest.mark.parametrize(
    "names",
    [
        ("hasEmail", "email"), ("Colour of the Cities", "color city"),
        ("first Palaeolithic organisations", "1st paleolithic organization"), ("lobe IV", "Lobe 4"),
    ],
)  # fmt: skip
def test_spellings_of_one_name(names):
    assert standard(names[0]) == standard(names[1])
    assert standard("is part of") != standard("has part")


def test_a_looser_synonym_counts_for_less():
    other = 'name: pipe\nsynonym: "tube" EXACT []\nsynonym: "duct" {} []'.format
    found = [chance("name: duct", other(scope)) for scope in ("EXACT", "RELATED", "BROAD")]
    assert found[0] > 0.8
    assert found[0] > found[1] > found[2]


def test_a_pair_loses_by_an_inverted_hierarchy_and_by_disjoint_classes():
    below = "name: duct\nis_a: X:2"
    agreed, unknown = chance(below, below), chance(below, "name: duct")
    inverted = chance(below, "name: duct\n[Term]\nid: X:1\nis_a: X:0")
    assert agreed > unknown > 0.8
    assert max(inverted, chance(below, "name: duct\nis_a: X:4")) < unknown - 0.15


def test_a_term_is_matched_within_its_kind_and_a_property_by_its_ends():
    def both(domain):
        return f"[Typedef]\nid: R:1\nname: feeds\ndomain: {domain}\nrange: {domain}\n"

    a = obo(both("X:2") + "[Term]\nid: X:7\nname: location\n")
    for domain, is_matched in (("X:2", True), ("X:4", False)):
        b = obo(both(domain) + "[Typedef]\nid: X:7\nname: location\n")
        mapping = alignviz.align(a, b).mapping
        assert ("R:1" in mapping, "X:7" in mapping, mapping["X:2"]) == (is_matched, False, "X:2")
    assert "X:7" not in alignviz.align(a, b, [("X:7", "X:7"), ("X:1", "X:1")], method="bp").mapping


def test_like_hierarchies_with_few_shared_names_give_no_other_pairs():
    rng = random.Random(0)

    def tree(size):
        words = ("".join(rng.choices("bcdfghklmnprt", k=7)) for _ in range(size))
        stanzas = (f"[Term]\nid: T:{n}\nname: {x}\nis_a: T:{n // 3}\n" for n, x in enumerate(words))
        return obo("".join(stanzas))

    assert alignviz.align(tree(40), tree(120)).mapping == {f"X:{n}": f"X:{n}" for n in range(1, 7)}


def test_any_mapping_is_scored_as_it_stands(tmp_path):
    ontology = obo("[Typedef]\nid: R:1\nname: feeds\n")
    truth = {("X:1", "X:1"), ("X:2", "X:2"), ("X:4", "X:4"), ("R:1", "R:1")}
    given = [("X:1", "X:2"), ("X:1", "X:1"), ("X:2", "X:1"), ("X:4", "X:4"), ("X:8", "X:3")]
    result = alignviz.score(ontology, ontology, given + given[1:2], truth=sorted(truth))
    right, figures = len(truth.intersection(given)), result.metrics
    assert (figures.precision, figures.recall) == (right / len(given), right / len(truth))
    assert (figures.node_correctness, figures.matched) == (0.5, 3)
    said = " ".join(result.problem.origins["pairs"].notices)
    assert all(part in said for part in ("not one to one", "'X:8'", "1 repeated", "is below"))
    alignviz.save(result, tmp_path / "w.alignviz")
    assert alignviz.load(tmp_path / "w.alignviz").result.metrics == figures


def test_a_workspace_keeps_the_ontology(tmp_path):
    ontology = obo('[Term]\nid: X:0\nalt_id: X:9\ndef: "Odd." []\nsynonym: "é" NARROW []\n')
    result = alignviz.score(ontology, ontology, {"X:1": "X:1"})
    alignviz.save(result, tmp_path / "w.alignviz")
    saved = alignviz.load(tmp_path / "w.alignviz").problem.a.ontology
    assert vars(saved) == vars(result.problem.a.ontology)


def test_real_ontologies_with_properties(data):
    folder = data / "known/conference"
    files = (folder / name for name in ("confOf.owl", "ekaw.owl"))
    assert alignviz.align(*files, truth=folder / "confOf-ekaw.rdf").metrics.f1 > 0.78
