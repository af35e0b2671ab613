import io
import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from scipy import sparse

from .helpers import A, B, candidates, chain_of, graph, notices, refusal, scores_of

SCORES = {("TOP2", "top2a"): 1.0, ("TOP2", "tea"): 0.25, ("BRR2", "New York"): 0.5}
TRIPLES = [(*pair, score) for pair, score in SCORES.items()]
FRAME = pd.DataFrame(0.0, index=A.names, columns=B.names)
for row, column, value in TRIPLES:
    FRAME.loc[row, column] = value


def saved(write, matrix):
    out = io.BytesIO()
    write(out, matrix)
    return out.getvalue()


def lines(template, between=""):
    return between.join(template.format(a=a, b=b, w=w, bits=w * 800) + "\n" for a, b, w in TRIPLES)


BLAST = "{a}\t{b}\t45.5\t100\t3\t0\t1\t100\t1\t100\t1e-30\t{bits}"
SOURCES = {
    "swapped": lines("{b}\t{a}\t{w}"),
    "score first": "score,human,yeast\n" + lines("{w},{b},{a}"),
    "two header rows": "Names,Names,Result\nyeast,human,score\n" + lines("{a},{b},{w}"),
    "named columns": "n,pident,subject,query,bitscore\n" + lines("x,50,{b},{a},{bits}"),
    "percent": lines("{a}\t{b}\t{w:.0%}"),
    "thousands": lines("{a}\t{b}\t{bits:.0f}0.0").replace("000.", ",000."),
    "blast": lines(BLAST),
    "blast resaved": lines(BLAST.replace("100", "100.0")),
    "blast csv": lines(BLAST.replace("\t", ",")),
    "blast with fields": "# BLASTP 2.14\n# Fields: subject id, query id, bit score, evalue\n"
    + lines("{b}\t{a}\t{bits}\t0.0", "# Query: x\n# 1 hits found\n"),
    "both directions": "TOP2\ttop2a\t1\ntea\tTOP2\t0.25\nNew York\tBRR2\t.5\nTOP2\tMOT1\t7\n",
    "uniprot": lines("sp|P1|{a}\ttr|{b}|X_HUMAN\t{w}"),
    "labelled matrix": FRAME.to_csv(),
    "labelled matrix, transposed": FRAME.T.to_csv(index_label="gene"),
    "bare matrix": FRAME.to_csv(index=False, header=False, sep=" "),
    "smat": "4 5 3\n0 0 1\n0 4 0.25\n2 3 0.5\n",
    "mtx": saved(scipy.io.mmwrite, sparse.coo_array(FRAME)),
    "npz, transposed": saved(sparse.save_npz, sparse.csr_array(FRAME.T)),
    "npy": saved(np.save, FRAME.to_numpy()),
    "dict": SCORES,
    "nested dict": {"TOP2": {"top2a": 1, "tea": 0.25}, "BRR2": {"New York": 0.5}},
    "triples": TRIPLES,
    "generator of triples": (triple for triple in TRIPLES),
    "frame": pd.DataFrame(TRIPLES),
    "frame of text": pd.DataFrame(TRIPLES).astype(str),
    "bipartite graph": nx.Graph((a, b, {"weight": w}) for a, b, w in TRIPLES),
    "labelled frame": FRAME.iloc[::-1],
    "series": pd.Series(SCORES),
    "array": FRAME.to_numpy(),
    "sparse": sparse.csr_matrix(FRAME),
}


@pytest.mark.parametrize("form", SOURCES)
def test_forms(form):
    assert scores_of(candidates(SOURCES[form])) == SCORES


@pytest.mark.parametrize(
    "source",
    [
        "TOP2\ttop2a\nTOP2\ttea\nBRR2\tNew York\n",
        "TOP2\ttop2a\ttea\nMOT1\nBRR2\tNew York\n",
        "TOP2\ttop2a tea\nBRR2\tNew York\n",
        "TOP2\ttop2a,tea\tnote\nBRR2\tNew York\tnote\n",
        "TOP2,top2a,ortholog\nTOP2,tea,paralog\nBRR2,New York,ortholog\n",
        {"TOP2": ["top2a", "tea"], "BRR2": "New York"},
        list(SCORES),
    ],
)
def test_unscored(source):
    assert scores_of(candidates(source)) == dict.fromkeys(SCORES, 1.0)


def test_numbers_in_a_list_are_names():
    b = chain_of(["x", "12", "7", "300"])
    found = candidates("TOP2 x 12\nMOT1 7\nBRR2 12 300 7\n", b=b)
    assert (len(found), set(found.weights)) == (6, {1.0})


def test_numbers_that_could_be_either_name_the_flag():
    b, content = chain_of(["1", "2", "4"]), "TOP2 1 2\nMOT1 2 4\n"
    assert "--candidates-format lists" in notices(candidates(content, b=b))
    assert len(candidates(content, b=b, candidates_format="lists")) == 4


def test_repeats_zeros_and_scaling():
    content = "TOP2 tea 10\nTOP2 tea 40\nMOT1 tea 0\nBRR2 tea 20\nnobody tea 900\n"
    found = candidates(content)
    assert list(found.weights) == [1, 0, 0.5]
    for part in ("1 repeated pair", "--no-scale-scores", "1 name not in A ('nobody')"):
        assert part in notices(found)
    assert list(candidates(content, scale_scores=False).weights) == [40, 0, 20]


def test_the_caller_s_matrix_is_not_scaled():
    matrix = sparse.coo_array(FRAME * 8)
    assert candidates(matrix).weights.max() == 1
    assert matrix.data.max() == 8


@pytest.mark.parametrize(
    ("header", "options"), [("", {}), ("q s E-value\n", {}), ("", {"score_kind": "evalue"})]
)
def test_evalues(header, options):
    rows = "TOP2 tea 0.0\nMOT1 tea 1e-90\nMOT1 tea 1e-3\nBRR2 tea 1e-18\ncafé tea 5\n"
    found = candidates(header + rows, **options)
    assert found.weights == pytest.approx([1, 0.5, 0.1, math.log10(1.2) / 180])


def test_small_similarities_are_not_evalues():
    found = candidates("TOP2 tea 1e-7\nMOT1 tea 3e-9\n")
    assert list(found.weights) == [1e-7, 3e-9]
    assert "--score-kind evalue" in notices(found)
    assert list(candidates("a,b,weight\nTOP2,tea,1e-70\n").weights) == [1e-70]
    assert list(candidates("TOP2 tea 1e-70\n", score_kind="similarity").weights) == [1e-70]


def test_blast_by_evalue_or_by_another_column():
    content = lines(BLAST).replace("1e-30", "1e-60", 1)
    assert candidates(content, score_kind="evalue").weights == pytest.approx([1, 0.5, 0.5])
    found = candidates(content, candidates_columns="1,2,pident", scale_scores=False)
    assert set(found.weights) == {45.5}


def test_a_wide_matrix_is_not_blast():
    b = chain_of([f"b{i}" for i in range(12)])
    content = "Title\n" + pd.DataFrame(np.eye(4, 12), A.names, b.names).to_csv(index_label="gene")
    bare = pd.DataFrame(np.ones((4, 12))).to_csv(index=False, header=False)
    assert "by a prefix" in refusal(candidates, content.replace("b", "x:b"), b=b)
    assert [len(candidates(each, b=b)) for each in (content, bare)] == [4, 48]


def test_thousands_or_fraction():
    content = "TOP2\ttea\t1,250\nMOT1\ttea\t500\n"
    assert "--decimal comma" in refusal(candidates, content)
    for mark, first in (("point", 1250), ("comma", 1.25)):
        assert candidates(content, decimal=mark, scale_scores=False).weights[0] == first
    assert "--decimal comma" in notices(candidates(content.replace(",", ".")))
    settled = candidates("TOP2;tea;1.250\nMOT1;tea;0,5\n", scale_scores=False)
    assert list(settled.weights) == [1250, 0.5]


def test_shared_names_are_never_swapped_on_a_tie():
    found = candidates("TOP2 MOT1 0.5\nnobody BRR2 1\n", b=A)
    assert scores_of(found, b=A) == {("TOP2", "MOT1"): 0.5}


def test_one_stray_line_does_not_swap_numbered_networks():
    a, b = chain_of(list(map(str, range(30)))), chain_of(list(map(str, range(31))))
    found = candidates("".join(f"{i} {i + 1} 0.5\n" for i in range(20)) + "30 0 0.5\n", a=a, b=b)
    assert ("0", "1") in scores_of(found, a, b)
    assert "--candidates-columns" in notices(found)


def test_a_part_matches_only_when_unambiguous():
    a = chain_of(["sp|P1|ONE", "sp|P2|TWIN", "sp|P3|TWIN"])
    found = candidates("P1 tea 1\nTWIN tea 1\nsp tea 1\n", a=a)
    assert scores_of(found, a) == {("sp|P1|ONE", "tea"): 1}
    assert "several nodes of A ('TWIN')" in notices(found)
    assert len(candidates("sp|TOP2|MOT1 tea 1\nBRR2 tea 1\n")) == 1


def test_matrices_follow_numbered_names():
    a, b = graph("2 0\n0 1\n"), graph("1 2\n")
    content = "%%MatrixMarket matrix coordinate real general\n3 2 1\n3 1 0.5\n"
    found = candidates(content, a=a, b=b)
    assert scores_of(found, a, b) == {("2", "1"): 0.5}
    assert "counts its rows from 1" in notices(found)


@pytest.mark.parametrize(
    ("content", "parts"),
    [
        ("TOP2 tea 1\nMOT1 tea NaN\n", ["line 2", "finite"]),
        ("TOP2 tea inf\nMOT1 tea 1\n", ["line 1", "finite"]),
        ("TOP2 tea high\nMOT1 tea 1\n", ["line 1", "not a number"]),
        ("TOP2 tea 0.5\nMOT1 tea\nBRR2 tea 0.5\n", ["line 2", "missing"]),
        ("TOP2 tea 0.5\nMOT1\nBRR2 tea 0.5\n", ["line 2", "two names"]),
        ("TOP2,tea,0.5\nBRR2,tea,1\nMOT1,tea,0,5\n", ["line 3", "4 columns"]),
        ("a,b,weight\n", ["no candidates"]),
        ("TOP_2 tea 1\nMOT_1 tea 1\n", ["line 1", "punctuation", "'TOP_2' and 'TOP2'"]),
        ("4932.TOP2 tea 1\n4932.MOT1 tea 1\n", ["a prefix"]),
        ("TOP2.1 tea 1\nMOT1.3 tea 1\n", ["a suffix"]),
        ("x1\tx2\tTOP2\ttea\t0.5\nx3\tx4\tMOT1\ttea\t0.5\n", ["column 3", "--candidates-columns"]),
        ("TOP2 MOT1\nMOT1 BRR2\n", ["nodes of A"]),
        ("q r 1\ns t 1\n", ["'q', 's'", "'TOP2'", "'top2a'"]),
        ("%%MatrixMarket matrix coordinate real general\n9 9 1\n1 1 1\n", ["9 rows", "4 nodes"]),
        ("graph [ edge [ source p target q ] ]", ["order of the files"]),
    ],
)
def test_refusals(content, parts):
    message = refusal(candidates, content)
    assert all(part in message for part in ["input.txt", *parts]), message


def test_few_matches_name_the_cause():
    assert "a version" in notices(candidates("TOP2 tea 1\nMOT1.2 tea 1\nBRR2.1 tea 1\n"))


def test_no_source():
    assert candidates(None) is None
    assert "not both" in refusal(candidates, "TOP2 tea\n", name_candidates=2)
