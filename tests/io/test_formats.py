"""Each network format, written by an independent library where there is one."""

import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from scipy import sparse

from .helpers import arcs_of, edges_of, graph, notices, refusal, undirected


def written(write, *arguments, **keywords):
    out = io.BytesIO()
    write(*(out if each is ... else each for each in arguments), **keywords)
    return out.getvalue()


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("write", [nx.write_gml, nx.write_graphml, nx.write_pajek, nx.write_gexf])
def test_what_networkx_writes(write, kind):
    original = kind([("NA", "001"), ("001", "Zoë & co"), ("Zoë & co", "x [1] #2")])
    original.add_node("alone")
    content = written(write, original, ...)
    found = graph(content, directed=original.is_directed())
    assert list(found.names) == list(original)
    assert arcs_of(found) == set(original.edges)
    assert getattr(graph(content).table, "directed", False) == original.is_directed()


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
@pytest.mark.parametrize("form", ["real", "pattern", "array"])
def test_matrix_market(form, symmetry):
    original = nx.gnm_random_graph(9, 12, seed=1)
    matrix = nx.to_scipy_sparse_array(original, dtype=float)
    source, field = (matrix.toarray(), "real") if form == "array" else (matrix, form)
    found = graph(written(scipy.io.mmwrite, ..., source, field=field, symmetry=symmetry))
    assert list(found.names) == list("123456789")
    assert edges_of(found) == undirected((str(u + 1), str(v + 1)) for u, v in original.edges)
    assert not found.origin.notices


@pytest.mark.parametrize("name", ["A.smat", "A.txt"])
def test_smat_keeps_lone_nodes_and_drops_zeros(name):
    found = graph(" 5 5 3\n 0 1 1\n 1 0 1\n 2 3 0\n", name)
    assert (list(found.names), edges_of(found)) == (list("01234"), undirected(["01"]))
    assert "1 value of 0" in notices(found)


@pytest.mark.parametrize("layout", ["csr", "csc", "coo"])
def test_npz(layout):
    matrix = sparse.coo_array(([1, 1], ([0, 2], [1, 1])), shape=(4, 4)).asformat(layout)
    found = graph(written(sparse.save_npz, ..., matrix), directed=True)
    assert (found.n_nodes, arcs_of(found)) == (4, {("0", "1"), ("2", "1")})


@pytest.mark.parametrize(
    "how",
    [{}, {"index_label": "gene"}, {"index_label": False, "sep": " "}, {"index": False}],
    ids=["pandas", "corner", "R", "no row labels"],
)
def test_labelled_matrix(how):
    original = nx.relabel_nodes(nx.gnm_random_graph(6, 7, seed=2), "n{}".format)
    found = graph(nx.to_pandas_adjacency(original).to_csv(**how))
    assert (list(found.names), edges_of(found)) == (list(original), undirected(original.edges))


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        (",q,p,r\np,1,,\nq,,1,1\nr,1,,\n", ["pq", "qr"]),
        ("Title\n,,p,q\n,p,0,1\n,q,1,0\n", ["pq"]),
        (",1,2,3\n1,0,1,0\n2,1,0,1\n3,0,1,0\n", ["12", "23"]),
        ("0 1 0\n1 0 1\n0 1 0\n", ["01", "12"]),
        ("0,2.5,0,0\n2.5,0,0,1\n0,0,0,0\n0,1,0,0\n", ["01", "13"]),
    ],
)
def test_small_matrices(content, edges):
    assert edges_of(graph(content)) == undirected(edges)


LEDA = "# made by hand\nLEDA.GRAPH\nstring\nint\n-2\n3\n|{p}|\n|{New York}|\n|{}|\n2\n"
LEDA += "1 2 0 |{}|\n2 3 1 |{}|\n"


def test_leda():
    found = graph(LEDA)
    assert edges_of(found) == undirected([("p", "New York"), ("New York", "3")])
    assert not found.origin.notices
    assert len(arcs_of(graph(LEDA, directed=True))) == 4
    assert len(arcs_of(graph(LEDA.replace("-2", "-1"), directed=True))) == 2


def test_sif():
    found = graph("p pp q r\nalone\nq pd s\n")
    assert (found.n_nodes, edges_of(found)) == (5, undirected(["pq", "pr", "qs"]))
    found = graph("New York\tis near\tOld Town\nfar away\n", "x.sif")
    assert list(found.names) == ["New York", "Old Town", "far away"]


def test_pajek_lists_and_matrix():
    start = '% note\n*Network x\n*Vertices 4\n1 "New York" 0.1 0.2\n2 q\n'
    expected = undirected([("New York", "q"), ("New York", "3")])
    for body in ("*Edgeslist\n1 2 3\n", "*Matrix\n0 1 1 0\n" + "0 0 0 0\n" * 3):
        found = graph(start + body)
        assert (found.n_nodes, edges_of(found)) == (4, expected)


def test_graphs_that_declare_no_nodes_and_never_close():
    for content in (
        "graph [\n edge [\n source p\n target q\n ]\n",
        '<graphml><graph edgedefault="undirected">\n<edge source="p" target="q"/>\n',
    ):
        found = graph(content)
        assert list(found.names) == ["p", "q"]
        assert "not closed" in notices(found)


def test_graphml_names_and_declared_encoding():
    nodes = "".join(
        f'<node id="n{i}"><data key="k">{name}</data></node>'
        for i, name in enumerate(["Łódź", "q", "q", "r"])
    )
    content = (
        '<?xml version="1.0" encoding="iso-8859-2"?><graphml><key id="k" attr.name="name"/>'
        f'<graph>{nodes}<edge source="n0" target="n1"/></graph></graphml>'
    ).encode("iso-8859-2")
    assert list(graph(content, "x.xml").names) == ["Łódź", "q [n1]", "q [n2]", "r"]
    assert list(graph(content, a_columns="id").names) == ["n0", "n1", "n2", "n3"]


def test_a_flag_overrides_the_guess():
    assert graph("3 3 2\n0 1 1\n1 2 1\n").n_nodes == 3
    assert graph("3 3 2\n0 1 1\n1 2 1\n", a_format="edges").n_nodes == 4
    assert "--a-columns has no effect" in notices(
        graph("2 2 1\n0 1 1\n", "x.smat", a_columns="1,2")
    )


MTX = "%%MatrixMarket matrix coordinate real general\n"


@pytest.mark.parametrize(
    ("name", "content", "parts"),
    [
        ("x.smat", "3 3 3\n0 1 1\n1 2 1\n", ["line 3", "cut short"]),
        ("x.smat", "3 3 2\n0 1 1\n1 2", ["line 3", "cut short"]),
        ("x.smat", "3 3 1\n0 1 1\n1 2 1\n", ["declares 1 entry"]),
        ("x.smat", "3 3 2\n0 1 1\n1 3 1\n", ["line 3", "from 0 to 2"]),
        ("x.smat", "3 3 2\n0 1 1\n1 x 1\n", ["line 3", "'x'"]),
        ("x.smat", "3 4 1\n0 1 1\n", ["square"]),
        ("x.smat", "p q\n", ["line 1", "--a-format"]),
        ("x.txt", "9 9 80\n" + "0 1 1\n" * 5, ["cut short"]),
        ("x.mtx", MTX + "3 3 1\n0 1 1\n", ["line 3", "from 1 to 3"]),
        ("x.mtx", MTX + "3 3 1\n1 2 nan\n", ["line 3", "finite"]),
        ("x.mtx", MTX.replace("real", "complex") + "3 3 1\n1 2 1 1\n", ["real or pattern"]),
        ("x.gw", LEDA[: LEDA.index("2 3 1")], ["edge 2 of 2", "cut short"]),
        ("x.gw", LEDA.replace("2 3 1", "0 3 1"), ["line 12", "from 1 to 3"]),
        ("x.gml", "graph [\n node [ id 1 ]\n edge [ source 1 target 1 ]\n", ["cut short"]),
        ("x.gml", "graph [\n edge [ source p ]\n]", ["line 2", "target"]),
        ("x.xml", '<graphml><graph>\n<node id="p"/><edge source="p" target="q"/>', ["cut short"]),
        ("x.xml", "<graphml>\n<graph></node>", ["line 2", "malformed"]),
        ("x.xml", '<?xml version="1.0"?><sbml/>', ["<sbml>"]),
        ("x.net", "*Vertices 2\n*Edges\n1 3\n", ["line 3", "from 1 to 2"]),
        ("x.sif", "p pp q\nq pp\n", ["line 2", "--a-format edges"]),
        ("x.csv", ",p,q,r\np,0,1,1\np,1,0,1\nq,1,0,1\n", ["2 rows are labelled"]),
        ("x.csv", ",p,q\np,0,1\nq,1,inf\n", ["line 3", "finite"]),
    ],
)
def test_refusals(name, content, parts):
    message = refusal(graph, content, name)
    assert all(part in message for part in [name, *parts]), message


def test_networkx_nodes_stay_the_same_objects():
    nodes = [(0, 1), frozenset("x"), object(), 7, "7.0"]
    original = nx.MultiGraph([nodes[:2], nodes[:2], nodes[1:3], (7, 7)])
    original.add_node("7.0")
    found = graph(original)
    assert all(ours is theirs for ours, theirs in zip(found.names, original, strict=True))
    assert found.n_edges == 2
    assert "1 self-loop" in notices(found)
    assert "1 repeated edge" in notices(found)


def test_other_python_objects():
    path = nx.path_graph(4)
    matrix = nx.to_numpy_array(path)
    for source in (
        matrix,
        matrix.astype(bool),
        matrix.tolist(),
        sparse.lil_matrix(matrix),
        pd.DataFrame(matrix),
        nx.to_pandas_edgelist(path),
        list(path.edges),
        np.array(path.edges),
        nx.to_dict_of_lists(path),
        io.StringIO("0 1\n1 2\n2 3\n"),
    ):
        assert undirected(map(int, edge) for edge in edges_of(graph(source))) == undirected(
            path.edges
        )


@pytest.mark.parametrize(
    ("source", "part"),
    [
        (np.ones((4, 5)), "square"),
        (np.full((2, 2), np.nan), "finite"),
        (np.ones(3), "two-dimensional"),
        (nx.empty_graph(3), "no edges"),
        (pd.DataFrame({"from": ["p", None], "to": ["q", "r"]}), "row 2"),
        ([("p", "q"), "r"], "not a pair"),
        ([(["p"], "q")], "hashable"),
        (None, "Give a path"),
    ],
)
def test_unusable_objects(source, part):
    assert part in refusal(graph, source)
