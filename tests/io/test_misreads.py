"""Files that look like an edge list and are not, and names that are spelt in two ways."""

import random

import numpy as np
import pandas as pd
import pytest
from scipy import io, sparse

from .helpers import (
    arcs_of,
    candidates,
    chain_of,
    edges_of,
    graph,
    notices,
    refusal,
    scores_of,
    undirected,
)
from .test_databases import mitab
from .test_formats import written
from .test_saved_forms import workbook

RING = [(i, (i + step) % 12) for step in (1, 3) for i in range(12)]


def ring(row, top=""):
    return top + "".join(
        row.format(u=u, v=v, k=(u + v) % 3, i=i) + "\n" for i, (u, v) in enumerate(RING)
    )


@pytest.mark.parametrize(
    ("content", "parts"),
    [
        (ring("10{u} {k} 10{v}"), ["triples", "--a-columns 1,3"]),
        (ring("e {u} {v}"), ["'e' throughout", "--a-columns 2,3"]),
        (ring("{i} {u} {v}"), ["running number", "--a-columns 2,3"]),
        (ring("paper{i} n{u} n{v}"), ["share no names", "--a-columns 2,3"]),
        (ring("n{v},0.{i}", "target,weight\n"), ["'weight'", "--a-columns"]),
        (ring("{u} {v}", "12 40\n"), ["line 1", "24 edges follow", "--a-header"]),
        ("p edge 3 5\ne 1 2\ne 2 3\n", ["cut short"]),
        ("p edge 3 1\ne 1 4\n", ["line 2", "from 1 to 3"]),
        ("5 6\n2 3 4\n1 3\n1 2 4 5\n1\n", ["cut short"]),
        ("{'nodes': [1, 2], 'links': []}", ["Python"]),
        ('{"nodes": [], "links": [{"source": 1}]}', ["lacks its source or target"]),
        ('{"nodes": [{"id": 1}], "links": [', ["cut short"]),
        ('{"a":' * 5000, ["JSON"]),
        (
            pd.DataFrame(np.eye(3, 10), list("pqr"), list("cdefghklmn")).to_csv(),
            ["--a-format matrix"],
        ),
        (
            pd.DataFrame(np.eye(9, 8, dtype=int) + np.eye(9, 8, 2)).add_prefix("c").to_csv(),
            ["matrix"],
        ),
        (",p,q,r\np,0,1,1\nq,1,0,1\nr,1,1,0\nTotal,2,2,2\n", ["'Total'"]),
        (b"MATLAB 7.3 MAT-file" + bytes(200), ["-v7"]),
    ],
)
def test_refusals(content, parts):
    message = refusal(graph, content)
    assert all(part in message for part in parts), message


def test_the_flag_that_a_refusal_names_settles_it():
    content, expected = ring("10{u} {k} 10{v}"), {(f"10{u}", f"10{v}") for u, v in RING}
    assert edges_of(graph(content, a_columns="1,3")) == undirected(expected)
    found = graph(content, a_format="triples", directed=True)
    assert (arcs_of(found), found.table.type_names) == (expected, ("1", "0", "2"))


def test_many_numbered_triples_need_no_flag():
    rng = random.Random(0)
    triples = [(rng.randrange(400), rng.randrange(30), rng.randrange(400)) for _ in range(1500)]
    found = graph("".join("{}\t{}\t{}\n".format(*each) for each in triples))
    assert edges_of(found) == undirected((str(h), str(t)) for h, _, t in triples if h != t)
    assert "--a-columns 1,2,3" in notices(found)


@pytest.mark.parametrize(
    "rows",
    [
        [(i, i // 2, i % 5 + 1) for i in range(1, 30)],
        [(i, i + 1, i * 7 % 20) for i in range(20)],
        [(0, i, i * 7 % 20) for i in range(1, 20)],
        [(i % 9, 100 + i % 7, i % 5 + 1, 1700 + i) for i in range(40)],
        [
            (f"drug{i % 9}", f"gene{i % 7}", "human", "mouse" if i % 3 else "human")
            for i in range(40)
        ],
    ],
)
def test_trees_stars_and_bipartite_networks_are_edge_lists(rows):
    found = graph("".join("\t".join(map(str, row)) + "\n" for row in rows))
    assert edges_of(found) == undirected(map(str, row[:2]) for row in rows)


def test_counts_in_comments_are_checked():
    assert "declare 30 edges" in notices(graph(ring("{u} {v}", "# Nodes: 12 Edges: 30\n")))
    assert not notices(graph(ring("{u} {v}", "# Nodes: 12 Edges: 24\n")))


@pytest.mark.parametrize(
    ("content", "size", "edges"),
    [
        ("% bip unweighted\n% 3 2 2\n1 1\n1 2\n2 1\n", 4,
         [("L1", "R1"), ("L1", "R2"), ("L2", "R1")]),
        ("% a path\n4 2 011\n5 2 7\n6 1 7 3 8\n7 2 8\n1\n", 4, ["12", "23"]),
        ("4 2\n\n3\n2 4\n3\n", 4, ["23", "34"]),
        ("c x\np edge 4 4\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n", 4, ["12", "23"]),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n% 4 4 2\n2 1\n3 2\n", 4,
         ["12", "23"]),
        ("%%MatrixMarket matrix coordinate real general\n% 4 4 2\n2 1 5\n3 2 5\n", 4, ["12", "23"]),
        ("*Vertices 5 2\n*Matrix\n1 0 1\n0 1 0\n", 5, ["13", "15", "24"]),
        ("LEDA.GRAPH\nstring\nshort\n-\n2\n|{p}|\n|{q}|\n1\n1 2 0 |{}|\n", 2, ["pq"]),
        ('"","X7","X8","X9"\n"7",0,2,0\n"8",2,0,3\n"9",0,3,0\n', 3, ["78", "89"]),
        (",V1,V2,V3,V4\n1,0,2,0,0\n2,2,0,3,0\n3,0,3,0,0\n4,0,0,0,0\n", 4, ["12", "23"]),
        (",V1,V2,V3\n1,5,6,2\n2,6,7,2\n3,7,8,4\n", 4, ["56", "67", "78"]),
        ("a;b\nb;c;d\ne\n", 5, ["ab", "bc", "bd"]),
        ("h,r,t\na,x,b\nb,y,c\nc,x,d\nd,x,a\n", 4, ["ab", "bc", "cd", "da"]),
        ("source,target\np,q\nq,#N/A\nr,#REF!\nq,r\n", 3, ["pq", "qr"]),
        ("from,to\n99999,1e+05\n100000,7\n", 3, [("99999", "100000"), ("100000", "7")]),
        ("ＡＢ x\nAB y\n", 3, [("AB", "x"), ("AB", "y")]),
        ("dl x\nDl y\n", 4, [("dl", "x"), ("Dl", "y")]),
        ('[{"data": {"id": "p"}}, {"data": {"id": "e", "source": "p", "target": "q"}}]', 2, ["pq"]),
        ('[{"CXVersion": "2.0"}, {"attributeDeclarations": [{"nodes": {"name": {"a": "x"}}}]},'
         '{"nodes": [{"id": 0, "v": {"x": "p"}}, {"id": 1, "v": {"x": "q"}}]},'
         '{"edges": [{"id": 0, "s": 0, "t": 1}]}]', 2, ["pq"]),
    ],
)  # fmt: skip
def test_readings(content, size, edges):
    found = graph(content)
    assert (found.n_nodes, edges_of(found)) == (size, undirected(edges))


def test_presynaptic_cells_may_be_the_columns():
    rows = [
        (None, None, "Pre"), (None, None, "p", "q", "r"),
        ("Post", "p", 0, 0, 0), (None, "q", 2, 0, 0), (None, "r", 0, 3, 0),
        ("Muscle", "m", 0, 0, 4),
    ]  # fmt: skip
    assert arcs_of(graph(workbook(rows), directed=True)) == {("p", "q"), ("q", "r"), ("r", "m")}


def test_matlab_variables(tmp_path):
    path, a = tmp_path / "x.mat", sparse.csc_array(np.eye(3, k=1))
    io.savemat(path, {"A": a, "Problem": {"B": np.eye(2, k=1)}, "L": np.eye(3, 2), "title": "x"})
    assert "'A', 'Problem.B', 'L'" in refusal(graph, path)
    first, second = graph(tmp_path / "x.mat#A"), graph(tmp_path / "x.mat#Problem.B")
    found = candidates(tmp_path / "x.mat#L", a=first, b=second)
    assert scores_of(found, first, second) == {("1", "1"): 1, ("2", "2"): 1}
    assert "cut short" in refusal(graph, path.read_bytes()[:-20])
    packed = written(io.savemat, ..., {"A": np.zeros((400, 400))}, do_compression=True)
    assert "--max-file-mb" in refusal(graph, packed, max_file_mb=1)


def test_parquet_may_not_expand_past_the_limit():
    content = written(pd.DataFrame({"source": ["p" * 2000] * 1000, "target": "q"}).to_parquet, ...)
    assert "--max-file-mb" in refusal(graph, content, max_file_mb=1)
    assert "cut short" in refusal(graph, content[:-20])


def test_brackets_in_a_gene_name_are_no_description():
    found = graph(
        mitab("flybase:Su(H)", "flybase:l(2)gl(gene name)") + mitab("x:Su(dx)", "x:P12345(tag)")
    )
    assert list(found.names) == ["Su(H)", "l(2)gl", "Su(dx)", "P12345"]


@pytest.mark.parametrize(
    ("word", "encoding"),
    [("黄金", "gbk"), ("神経", "cp932"), ("단백질", "cp949"), ("Zoë", "mac_roman")],
)
def test_a_guess_from_one_word_is_shown_and_can_be_corrected(word, encoding):
    content = f"{word}1,{word}2\n{word}2,{word}3\n".encode(encoding)
    guessed = graph(content)
    assert repr(guessed.names[0]) in notices(guessed) and "--encoding" in notices(guessed)
    assert graph(content, encoding=encoding).names[0] == f"{word}1"


@pytest.mark.parametrize(
    ("node", "spelling"), [("TOP2", "Top2"), ("100000", "1e+05"), ("AB1", "ＡＢ１")]
)
def test_another_spelling_matches_the_one_node_that_it_fits(node, spelling):
    a = chain_of([node, "other"])
    found = candidates(f"{spelling}\ttea\t0.5\n", a=a)
    assert scores_of(found, a) == {(node, "tea"): 0.5}
    assert f"'{spelling}' to '{node}'" in notices(found)


def test_a_spelling_that_could_mean_something_else_is_not_matched():
    a = chain_of(["dl", "Dl", "TEA", "ABC"])
    found = candidates("DL\ttop2a\ntea\tbtaf1\nabc\tascc3\nABC\ttop2a\n", a=a)
    assert scores_of(found, a) == {("ABC", "top2a"): 1}
