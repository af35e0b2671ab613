"""Mappings between ontologies, tables of orthologues, and scores that are something else."""

import pytest

from .helpers import candidates, chain_of, graph, notices, pairs, refusal, scores_of

SSSOM = """#curie_map:
#  x: "http://example.org/x#"
#  y: http://example.org/y/
#license: none
subject_id\tpredicate_id\tpredicate_modifier\tobject_id\tconfidence
x:TOP2\tskos:exactMatch\t\ty:top2a\t0.5
x:MOT1\towl:equivalentClass\t\ty:btaf1\t
x:BRR2\tskos:closeMatch\t\ty:ascc3\t0.25
x:TOP2\tskos:exactMatch\tNot\ty:tea\t1
x:MOT1\tskos:broadMatch\t\ty:tea\t1
x:BRR2\tskos:exactMatch\t\tsssom:NoTermFound\t1
"""
ORTHOLOGUES = [
    ("orthofinder", "Orthogroup\tB\tC\tA\nOG0000000\ttop2a, tea\tz\tTOP2\n"
     "OG0000001\tbtaf1\t\tMOT1\nOG0000002\t\tw\tBRR2\n", 1),
    ("oma", "TOP2\ttop2a\t1:n\t5120\nTOP2\ttea\t1:n\t\nMOT1\tbtaf1\t1:1\t77\n", 1),
    ("oma", "# Format\n1\t4\tTOP2 a gene\ttop2a\t1:many\n1\t5\tTOP2 a gene\ttea\t1:many\n"
     "2\t6\tMOT1\tbtaf1\t1:1\t9\n", 1),
    ("inparanoid", "OrtoID\tScore\tOrtoA\tOrtoB\n1\t900\tTOP2 1.000 \ttop2a 1.000 tea 0.5 \n"
     "2\t80\tMOT1 1.000 \tbtaf1 1.000 \n", 0.5),
    ("inparanoid", "1\t900\tHs\t1.000\ttop2a\t100%\n1\t900\tHs\t0.5\ttea\n"
     "1\t900\tSc\t1.000\tTOP2\t99%\n"
     "2\t80\tHs\t1.000\tbtaf1\t100%\n2\t80\tSc\t1.000\tMOT1\t100%\n", 0.5),
    ("biomart", "Gene stable ID,Gene name,Human gene name,Human gene start (bp),%id. target\n"
     "Y1,TOP2,top2a,5,80\nY1,TOP2,tea,6,40\nY3,BRR2,,,\nY2,MOT1,btaf1,7,80\n", 0.5),
]  # fmt: skip


def cell(one, other, relation="=", measure=1.0):
    return (
        f'<map><Cell><entity1 rdf:resource="http://example.org/x#{one}"/>'
        f'<entity2 rdf:resource="http://example.org/y/{other}"/>'
        f"<measure>{measure}</measure><relation>{relation}</relation></Cell></map>\n"
    )


def alignment(*cells):
    body = f"<Alignment>{''.join(cells)}</Alignment>"
    return f'<?xml version="1.0"?>\n<rdf:RDF xmlns:rdf="r">\n{body}</rdf:RDF>'


def test_sssom_gives_each_input_the_mappings_that_it_is_for():
    same = {("TOP2", "top2a"): 0.5, ("MOT1", "btaf1"): 1}
    for columns in (None, "subject_id,object_id,confidence"):
        found = candidates(SSSOM, candidates_columns=columns)
        assert scores_of(found) == {**same, ("BRR2", "ascc3"): 0.25}
    assert "not skos:exactMatch (1)" in notices(found)
    assert pairs(SSSOM, "truth") == pairs(SSSOM, "pin") == list(same)
    assert pairs(SSSOM, "forbid") == [("TOP2", "tea")]


def test_a_negation_overrules_the_same_mapping_elsewhere():
    assert ("TOP2", "tea") not in pairs(SSSOM + "x:TOP2\tskos:exactMatch\t\ty:tea\t1\n", "truth")


def test_sssom_matches_curies_and_iris():
    a = chain_of(["x:TOP2", "x:other"])
    b = chain_of(["http://example.org/y/top2a", "http://example.org/z/top2a"])
    assert pairs(SSSOM, "truth", a=a, b=b) == [(a.names[0], b.names[0])]


def test_the_alignment_format():
    content = alignment(
        cell("TOP2", "top2a", measure=0.5), cell("TOP2", "tea"), cell("MOT1", "tea", "&lt;"),
        cell("BRR2", "tea", "?"),
    )  # fmt: skip
    assert scores_of(candidates(content)) == {("TOP2", "top2a"): 0.5, ("TOP2", "tea"): 1}
    assert pairs(content, "truth") == [("TOP2", "top2a"), ("TOP2", "tea")]
    assert "cut short" in refusal(pairs, content[:-30], "truth")
    assert "not a network" in refusal(graph, content)


@pytest.mark.parametrize(("format", "content", "weaker"), ORTHOLOGUES)
def test_orthologues(format, content, weaker):
    expected = {("TOP2", "top2a"): 1, ("TOP2", "tea"): weaker, ("MOT1", "btaf1"): 1}
    found = candidates(content)
    assert (found.origin.format, scores_of(found)) == (format, expected)
    assert set(pairs(content, "truth")) == set(expected)
    if not content[0].isdigit():
        assert scores_of(candidates("Orthologues\n\n" + content)) == expected


def test_groups_may_not_multiply_past_the_limit():
    genes = ", ".join(["TOP2", "tea", *map("g{}".format, range(300))])
    content = f"Orthogroup\tA\tB\nOG0000000\t{genes}\t{genes}\n"
    assert "--max-file-mb" in refusal(candidates, content, max_file_mb=1)


LEFT, RIGHT = (chain_of([f"{side}{i}" for i in range(12)]) for side in "pq")


def hits(row, header=""):
    """Each node's best hit has its number, and a shorter but more identical one has the next."""
    rows = [
        row.format(a=f"p{i}", b=f"q{(i + rank) % 12}", qlen=300 + 7 * i, slen=200 + 500 * rank + i,
                   identity=0.4 + rank / 2, e=f"1e-{(60, 6)[rank] + i}",
                   bits=(230, 48)[rank] + 3 * i,
                   distance=0.1 + rank, rank=rank + 1, row=2 * i + rank)
        for i in range(12)
        for rank in (0, 1)
    ]  # fmt: skip
    return candidates("\n".join([header, *rows]).replace(" ", "\t") + "\n", a=LEFT, b=RIGHT)


@pytest.mark.parametrize(
    ("row", "header"),
    [
        ("{a} {b} {qlen} {slen} {e} {bits}", ""),
        ("{a} {qlen} {b} {slen} {bits} {e}", ""),
        ("{a} {b} {identity} {e}", ""),
        ("{a} {b} {identity} 200 9 0 0 199 0 199 {e} {bits}", ""),
        ("{a} {b} {identity} 200 9 0 1 200 1 200 {bits} {e}", ""),
        ("{a} {b} {slen} {bits}", "query hit hit_length quality"),
        ("{a} {b} {distance}", "one other cosine_distance"),
        ("{a} {b} {rank}", "query hit rank"),
    ],
)
def test_the_better_hit_scores_higher(row, header):
    scores = scores_of(hits(row, header), LEFT, RIGHT)
    assert all(scores[f"p{i}", f"q{i}"] > scores[f"p{i}", f"q{(i + 1) % 12}"] for i in range(12))


def test_numbers_that_are_not_scores_are_pointed_out():
    assert "--candidates-columns 1,2 " in refusal(hits, "{a} {b} {qlen}")
    assert "running number" in refusal(hits, "{a} {b} {row}")
    assert "--score-kind distance" in notices(hits("{a} {b} {distance}"))
    assert set(hits("{a} {b} {qlen}", "query hit group").weights) == {1}
