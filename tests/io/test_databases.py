import pytest

from .helpers import edges_of, graph, notices, refusal, undirected

STRING = """protein1 protein2 experimental combined_score
4932.P 4932.Q 0 900
4932.Q 4932.P 0 900
4932.Q 4932.R 999 150
"""


@pytest.mark.parametrize("lowest", [700, 0.7])
def test_string_minimum_score_on_either_scale(lowest):
    found = graph(STRING, min_edge_score=lowest)
    assert (found.origin.format, list(found.names)) == ("string", ["4932.P", "4932.Q"])


def test_string_without_a_minimum_keeps_its_scores():
    assert graph(STRING).n_edges == 2
    assert graph(STRING).weights.tolist() == [900, 900, 150, 150]


def test_string_site_export():
    content = "#node1\tnode2\tnode1_string_id\tnode2_string_id\tcombined_score\n"
    content += "P\tQ\t1.p\t1.q\t0.9\nQ\tR\t1.q\t1.r\t0.4\n"
    assert edges_of(graph(content, min_edge_score=700)) == undirected(["PQ"])


def biogrid(rows, version):
    organism = "Organism ID" if version == 3 else "Organism"
    paired = ["Entrez Gene", "Systematic Name", "Official Symbol", organism]
    paired += ["Organism Name"] * (version == 3)
    headings = [f"{stem} Interactor {side}" for stem in paired for side in "AB"]
    lines = [["#BioGRID Interaction ID", "Experimental System Type", *headings]]
    species = {"9606": "Homo sapiens", "10090": "Mus musculus"}
    for number, (kind, systematic, one, other, *taxa) in enumerate(rows):
        cells = [str(number), kind, f"1{number}", f"2{number}", systematic, "-", one, other, *taxa]
        lines.append(cells + [species[taxon] for taxon in taxa] * (version == 3))
    return "".join("\t".join(line) + "\n" for line in lines)


HUMAN = [
    ("physical", "-", "P", "Q", "9606", "9606"),
    ("genetic", "-", "Q", "R", "9606", "9606"),
    ("physical", "S", "-", "Q", "9606", "9606"),
    ("physical", "-", "-", "P", "9606", "9606"),
    ("physical", "-", "P", "m", "9606", "10090"),
]
MOUSE = [("physical", "-", "m", "n", "10090", "10090")]


@pytest.mark.parametrize("version", [2, 3])
def test_biogrid(version):
    found = graph(biogrid(HUMAN, version))
    assert (found.origin.format, set(found.names)) == ("biogrid", set("PQS"))
    assert edges_of(found) == undirected(["PQ", "SQ"])
    for part in ("1 genetic", "1 interaction with a missing name", "not within organism 9606"):
        assert part in notices(found)
    assert graph(biogrid(HUMAN, version), interactions="all").n_edges == 3


def test_biogrid_of_several_organisms():
    content = biogrid(HUMAN + MOUSE, 3)
    assert "--a-organism 9606" in refusal(graph, content)
    assert "9606 Homo sapiens" in refusal(graph, content, a_organism="yeast")
    for organism in (10090, "mus musculus"):
        assert edges_of(graph(content, a_organism=organism)) == undirected(["mn"])


def test_biogrid_by_other_identifiers_and_cut_short():
    content = biogrid(MOUSE * 3, 2)
    columns = "Entrez Gene Interactor A,Entrez Gene Interactor B"
    assert list(graph(content, a_columns=columns).names)[:2] == ["10", "20"]
    assert "line 4" in refusal(graph, content[:-15])


def mitab(one, other, kind="physical association", negative="false", score=0.6):
    cells = ["-"] * 42
    cells[:2] = one, other
    cells[4:6] = (f"psi-mi:x(display_long)|uniprotkb:g{c[-1]}(gene name)" for c in (one, other))
    cells[9:12] = *["taxid:9606(human)|taxid:9606(Homo sapiens)"] * 2, f'psi-mi:"MI:0915"({kind})'
    cells[14], cells[35] = f"author score:9|intact-miscore:{score}", negative
    return "\t".join(cells) + "\n"


@pytest.mark.parametrize(
    "header", ["", "#ID(s) interactor A\tID(s) interactor B" + "\tx" * 40 + "\n"]
)
def test_mitab(header):
    content = header + "".join(
        [
            mitab("intact:EBI-1|uniprotkb:P1", "uniprotkb:P2"),
            mitab("uniprotkb:P2", 'chebi:"CHEBI:3"', score=0.2),
            mitab("uniprotkb:P1", "uniprotkb:P4", negative="true"),
            mitab("uniprotkb:P1", "uniprotkb:P5", kind="genetic interaction"),
            mitab("uniprotkb:P1", "-", score=0),
        ]
    )
    found = graph(content, a_organism="Homo sapiens")
    assert edges_of(found) == undirected([("P1", "P2"), ("P2", "CHEBI:3")])
    assert "1 negative interaction" in notices(found)
    assert list(graph(content, min_edge_score=0.5, a_columns="5,6").names) == ["g1", "g2"]


def test_biogrid_s_mitab_by_number_or_by_symbol():
    ids = [f"entrez gene/locuslink:{number}" for number in (11, 22)]
    others = [f"biogrid:9{at}|entrez gene/locuslink:{name}" for at, name in enumerate("PQ")]
    content = "\t".join([*ids, *others, *"-----", "taxid:9606", "taxid:9606", *"----"]) + "\n"
    assert list(graph(content).names) == ["11", "22"]
    assert list(graph(content, a_columns="3,4").names) == ["P", "Q"]
