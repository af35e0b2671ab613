import pandas as pd
import pyoxigraph as ox
import pytest

import alignviz
from alignviz.export.files import export_bytes
from alignviz.io.text.source import Upload

IRI = "http://example.org/onto#"
OBO = b"[Term]\nid: X:1\nname: organ\n[Term]\nid: X:2\nname: heart\nis_a: X:1\n"


@pytest.fixture(scope="module")
def result():
    b = [(IRI + "Heart", "an organ")]
    return alignviz.score(Upload("a.obo", OBO), b, {"X:2": IRI + "Heart", "X:1": "an organ"})


def test_sssom_declares_every_prefix(result, tmp_path):
    alignviz.write(result, path := tmp_path / "pairs.sssom.tsv")
    table = pd.read_csv(path, sep="\t", comment="#").set_index("subject_id")
    declared = [line.split('"') for line in path.read_text().splitlines() if line.startswith("#  ")]
    stems = {parts[1]: parts[3] for parts in declared}
    prefix, _, local = table.object_id["X:2"].partition(":")
    assert (stems["X"], stems[prefix] + local) == (
        "http://purl.obolibrary.org/obo/X_",
        IRI + "Heart",
    )
    assert table.subject_label.to_dict() == {"X:1": "organ", "X:2": "heart"}
    assert set(table.predicate_id) == {"skos:exactMatch"}
    assert alignviz.score(result.problem.a, result.problem.b, path).mapping == result.mapping


def test_the_alignment_format_is_rdf(result):
    triples = list(ox.parse(export_bytes(result, format="rdf"), ox.RdfFormat.RDF_XML))
    partners = {each.object.value for each in triples if each.predicate.value.endswith("entity2")}
    assert partners == {IRI + "Heart", "urn:alignviz:b:an%20organ"}


def test_no_sssom_label_runs_as_a_formula():
    a = Upload("a.obo", OBO.replace(b"heart", b"=1+1"))
    text = export_bytes(alignviz.score(a, [("x", "y")], {"X:2": "x"}), format="sssom.tsv")
    assert b'\t"\'=1+1"\t' in text
