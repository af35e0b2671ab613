import hashlib

import pytest

from .helpers import arcs_of, edges_of, graph, notices, refusal, undirected

TRIANGLE = undirected([("p", "q"), ("q", "r"), ("r", "p")])


@pytest.mark.parametrize(
    "content",
    [
        "INTERACTOR_A INTERACTOR_B\np q\nq r\nr p\n",
        "Node1\tNode2\np\tq\nq\tr\nr\tp\n",
        "Bait;Prey\np;q\nq;r\nr;p\n",
        "gene,partner\np,q\nq,r\nr,p\n",
        "Kopf Ende Gewicht\np q 0,5\nq r 1,5\nr p 2\n",
        "id,type,Source,Target\n1,x,p,q\n2,x,q,r\n3,x,r,p\n",
        ",first,last\n0,p,q\n1,q,r\n2,r,p\n",
        '"from" "to"\n"1" "p" "q"\n"2" "q" "r"\n"3" "r" "p"\n',
        "1,p,q\n2,q,r\n3,r,p\n",
        "# Nodes: 3 Edges: 3\n# FromNodeId\tToNodeId\np\tq\nq\tr\nr\tp\n",
        "Made,2024-01-15\nBy,me\nsource,target\np,q\nq,r\nr,p\n",
        "My network\nsource target\np q\nq r\nr p\n",
        "A small test network\np q\nq r\nr p\n",
        "3\np q\nq r\nr p\n",
        "p q {'weight': 3, 'kind': 'x'}\nq r {'weight': 1, 'kind': 'y'}\nr p {}\n",
        "p q 0.5\nq r\nr p # checked twice\n",
        "p\tq\n  q   r\nr\t\tp\n",
        "p, q\nq, r\nr, p\n",
        "p q a,b\nq r c,d\nr p e,f\n",
        'p\tq\t\tnote\nq\tr\t5"\t\nr\tp\t"open\t\n',
        "source target weight\np q\nq r\n// x\nr p\n",
        "p -> q\nq -> r\nr -> p\n",
        "0.5 p q\n0.25 q r\n1.5 r p\n",
    ],
)
def test_layouts(content):
    found = graph(content)
    assert edges_of(found) == TRIANGLE
    assert found.n_nodes == 3


@pytest.mark.parametrize(
    "rows",
    [
        ["a b", "b c"],
        ["a,b", "c,d"],
        ["a b"],
        ["node1 node2", "node3 node4"],
        ["geneA geneB", "geneC geneD"],
        ["CKA1 CKA2", "TOP1 ACT1"],
        ["source target", "target sink"],
        ["0 1", "1 2"],
        ["1 2 3", "2 3 1", "3 1 2"],
        ["5 6 1", "1 2 1", "2 3 1"],
        ["1 2 1", "0 1 1"],
        ["1 2 1 1700", "2 3 1 1701", "3 4 1 1702", "4 1 1 1703"],
        ["x 1", "1 2"],
        ["sp|P1|A sp|P2|B", "sp|P2|B sp|P3|C"],
        ["p q binds", "q r binds", "r s binds"],
    ],
)
def test_a_first_row_of_data_is_kept(rows):
    expected = undirected(row.replace(",", " ").split()[:2] for row in rows)
    assert edges_of(graph("\n".join(rows) + "\n")) == expected


def test_an_unknown_header_is_pointed_out_and_can_be_declared():
    content = "Anfang Schluss\np q\nq r\nr p\n"
    assert "--a-header" in notices(graph(content))
    assert edges_of(graph(content, a_header=True)) == TRIANGLE
    assert graph("source target\np q\n", a_header=False).n_edges == 2


def test_a_line_of_counts_is_not_an_edge():
    found = graph("13 12\n" + "".join(f"{i} {i + 1}\n" for i in range(12)))
    assert (found.n_nodes, found.n_edges) == (13, 12)
    assert "--no-a-header" in notices(found)


@pytest.mark.parametrize("columns", ["3,2", "own,Other Gene", "OWN, other_gene", (3, 2)])
def test_columns_by_name_or_number(columns):
    found = graph("w,Other Gene,own\n0.1,q,p\n0.2,r,q\n", a_columns=columns, directed=True)
    assert arcs_of(found) == {("p", "q"), ("q", "r")}


def test_what_was_understood_is_recorded():
    content = b"from,to,weight\np,q,2\nq,p,3\nr,r,1\nq,r,1\n"
    found = graph(content, "x.csv", delimiter=",")
    origin = found.origin
    assert (origin.name, origin.format, origin.options) == (
        "x.csv",
        "edges",
        {"delimiter": "comma"},
    )
    assert origin.sha256 == hashlib.sha256(content).hexdigest()
    assert (origin.columns, origin.preview[0]) == (("from", "to", "weight"), ("p", "q", "2"))
    for part in ("1 self-loop, at 'r'", "1 repeated edge", "'p – q'"):
        assert part in notices(found)


def test_a_clean_file_has_no_notices():
    assert graph("# a comment\nsource\ttarget\np\tq\nq\tr\n").origin.notices == ()


def test_weak_edges_can_be_left_out():
    content = "p q 0.9\nq r 0.1\nr s 0.5\n"
    assert graph(content).n_edges == 3
    found = graph(content, min_edge_score=0.5)
    assert edges_of(found) == undirected(["pq", "rs"])
    assert "Left out 1 edge" in notices(found)


def test_names_that_start_like_comments():
    content = "#ai #ml\n#ml #data\n#data #ai\n"
    assert "--comment none" in refusal(graph, content)
    assert list(graph(content, comment="none").names) == ["#ai", "#ml", "#data"]
    assert "line 2, '#ml q'" in notices(graph("p q\n#ml q\nq r\n"))
    assert "line 1, '#ml q'" in notices(graph("#ml q\np q\nq r\n"))


def test_accents_stored_in_two_ways_are_pointed_out():
    found = graph("caf\xe9 x\ncafe\u0301 x\n")
    assert found.n_nodes == 3
    assert "two ways" in notices(found)


def test_cells_beyond_the_usual_two_are_pointed_out():
    assert "lists of neighbours" in notices(graph("p\tq\tx\ty\nq\tr\tz\nr\ts\n"))
    assert "two of the 3 columns" in notices(graph("p\tq\tx\nq\tr\nr\ts\n"))
    assert "--a-format adjacency" in refusal(graph, "p\tq\tr\nq\tr\nr\ts\n")


@pytest.mark.parametrize("data", ["{}", "{'weight': 2}"])
def test_a_node_called_graph_is_not_taken_for_dot(data):
    assert graph(f"graph tree {data}\ntree leaf {data}\n").n_edges == 2


def test_scores_in_place_of_names_are_pointed_out():
    assert "looks like scores" in notices(graph("p,0.5\nq,0.25\n"))


@pytest.mark.parametrize(
    ("content", "parts"),
    [
        ("", ["empty"]),
        ("# nothing\n", ["no edges"]),
        ("source,target\n", ["no edges"]),
        ("p p\n", ["join a node to itself"]),
        ("p q\nalone\nq r\n", ["line 2", "'alone'", "--delimiter"]),
        ("p,q\nq,\nr,s\n", ["line 2", "two names"]),
        ("p q\nq r\nNew York r\n", ["line 3", "quotes"]),
        ("New York r\np q\nq r\n", ["line 1", "quotes"]),
        ("p,q\nq,r\nSmith, J,r\n", ["line 3", "quotes"]),
        ('p,q\n"q,r\nr,s\n', ["line 2", "never closed"]),
        ("p q 1\nq r 1\nr s 1\ns t", ["line 4", "cut short"]),
        ("p,q;r\ns,t;u\n", ["--delimiter comma"]),
        (b"p q\n\0\0\0\0\0\0\0\0", ["line 2", "zero bytes"]),
        ("(1, 2)\n(2, 3)\n", ["line 1", "brackets"]),
        ("<!DOCTYPE html>\n<html>", ["web page"]),
        ('{"nodes": []}', ["JSON"]),
        ("graph G { p -- q; q -- r; }\n", ["DOT"]),
        ("strict digraph {\n  p -> q;\n}\n", ["DOT"]),
        ("v,w,x,y,z\n" + "0,1,0,1,p\n1,0,1,0,q\n" * 3, ["matrix", "--a-columns"]),
    ],
)
def test_refusals(content, parts):
    message = refusal(graph, content)
    assert all(part in message for part in ["input.txt", *parts]), message


def test_a_missing_column_lists_those_there_are():
    assert "'from', 'to'" in refusal(graph, "from,to\np,q\n", a_columns="from,into")
