"""Random graphs, written in each format and spelling, read as that graph or are refused."""

import gzip
import io
import json
import random

import networkx as nx
import pytest
from scipy import io as scipy_io

from alignviz.errors import InputError

from .helpers import arcs_of, edges_of, graph, undirected
from .test_formats import written

IRI = "http://example.org/onto#"
OWL = "http://www.w3.org/2002/07/owl#"
SUBCLASS = "http://www.w3.org/2000/01/rdf-schema#subClassOf"
NAMINGS = ["g{}", "{}", "10{:03}", "YL{}-W", "Zoë{}", "GO:{:07}"]


def random_graph(rng, naming):
    """With weights and kinds, no lone node, and no edge both ways."""
    size = rng.randint(8, 30)
    base = nx.gnm_random_graph(size, rng.randint(size + 4, 3 * size), rng.randrange(2**30))
    edges = [edge if rng.random() < 0.5 else edge[::-1] for edge in base.edges]
    if rng.random() < 0.5:
        rng.shuffle(edges)
    used = sorted({node for edge in edges for node in edge})
    names = {node: naming.format(number) for number, node in enumerate(used, 1)}
    made = nx.DiGraph()
    made.add_nodes_from(names.values())
    for u, v in edges:
        made.add_edge(names[u], names[v], weight=rng.randint(2, 9), kind=rng.randrange(3))
    return made


def table(row, header="", top=""):
    def write(g, rng):
        delimiter = rng.choice("\t,; ")
        rows = [
            row.format(u=u, v=v, w=data["weight"], k=data["kind"], i=number)
            for number, (u, v, data) in enumerate(g.edges(data=True))
        ]
        lines = [line.replace("|", delimiter) for line in [header, *rows] if line]
        return top.format(n=len(g), m=len(rows)) + "\n".join(lines) + "\n"

    return write


def lines(row, top=""):
    def write(g, rng):
        rows = (row.format(u=u, v=v, w=w) for u, v, w in g.edges(data="weight"))
        return top.format(n=len(g), m=g.size()) + "".join(f"{each}\n" for each in rows)

    return write


def adjacency(g, rng):
    return "\n".join(nx.generate_adjlist(g, rng.choice(";, \t"))) + "\n"


def metis(g, rng):
    g, weighted = g.to_undirected(), rng.random() < 0.5
    cell = "{0} {1[weight]}" if weighted else "{0}"
    rows = (" ".join(cell.format(*each) for each in g[node].items()) for node in g)
    return f"{len(g)} {g.size()}{' 001' * weighted}\n" + "\n".join(rows) + "\n"


def matrix(g, rng):
    return nx.to_pandas_adjacency(g, dtype=int).to_csv(sep=rng.choice(",;\t"))


def rectangular(g, rng):
    full = nx.to_pandas_adjacency(g, dtype=int)
    return full[full.any(axis=1)].replace(0, "").to_csv()


def grouped(g, rng):
    frame = nx.to_pandas_adjacency(g, dtype=int)
    frame.insert(0, "", frame.index)
    frame.index = ["inner", *[""] * (len(g) - 1)]
    return ",,outer\n" + frame.to_csv()


def matlab(g, rng):
    variables = {"A": nx.to_scipy_sparse_array(g, dtype=float)}
    return written(scipy_io.savemat, ..., variables, do_compression=rng.random() < 0.5)


def parquet(g, rng):
    file = io.BytesIO()
    nx.to_pandas_edgelist(g)[["weight", "source", "target"]].to_parquet(file)
    return file.getvalue()


def cx(g, rng):
    ids = {name: number + 50 for number, name in enumerate(g)}
    nodes = [{"@id": ids[name], "n": name} for name in g]
    edges = [{"@id": at, "s": ids[u], "t": ids[v]} for at, (u, v) in enumerate(g.edges)]
    return json.dumps(
        [{"metaData": []}, {"edges": edges[:3]}, {"nodes": nodes}, {"edges": edges[3:]}]
    )


def d3(g, rng):
    names = list(g)
    links = [{"source": names.index(u), "target": names.index(v)} for u, v in g.edges]
    return json.dumps({"nodes": [{"name": name} for name in names], "links": links})


def obo(g, rng):
    gap = rng.choice(["", "\n"])
    return "".join(
        f"[Term]\nid: {node}\n" + "".join(f"is_a: {parent} ! x\n" for parent in g[node]) + gap
        for node in g
    )


def owl(g, rng):
    classes = "".join(
        f'<owl:Class rdf:about="{IRI}{u}"><rdfs:subClassOf rdf:resource="{IRI}{v}"/></owl:Class>\n'
        for u, v in g.edges
    )
    return (
        f'<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:owl="{OWL}" '
        f'xmlns:rdfs="{SUBCLASS.removesuffix("subClassOf")}">\n{classes}</rdf:RDF>\n'
    )


WRITERS = {
    "plain": table("{u}|{v}"),
    "weighted": table("{u}|{v}|{w}"),
    "headed": table("{w}|{u}|r{k}|{v}", "weight|from|layer|to"),
    "type between unknown headings": table("{u}|r{k}|{v}", "drug|relation|disease"),
    "row numbers": table("{i}|{u}|{v}"),
    "tagged rows": table("edge|{u}|{v}"),
    "neuprint": table("{u}|T{k}|{v}|T{k}|{w}", "bodyId_pre|type_pre|bodyId_post|type_post|weight"),
    "triples": table("{u}|r{k}|{v}"),
    "numbered relations": table("{u}|{k}|{v}"),
    "relation last": table("{u}|{v}|r{k}"),
    "counts above": table("{u}|{v}", "", "# Nodes: {n} Edges: {m}\n"),
    "exclaimed": table("{u}|{v}", "", "!version: 2\n!date: today\n"),
    "cytoscape": lines('"7{w}","{u} (pp) {v}","pp"', '"SUID","name","interaction"\n'),
    "konect": lines("{u} {v} {w}", "% asym positive\n% {m} {n} {n}\n"),
    "n-triples": lines(f"<{IRI}{{u}}> <{IRI}knows> <{IRI}{{v}}> ."),
    "turtle": lines(f"<#{{u}}> <{SUBCLASS}> <#{{v}}> .", f"@base <{IRI[:-1]}> .\n"),
    "adjacency": adjacency,
    "matrix": matrix,
    "rectangular": rectangular,
    "grouped": grouped,
    "parquet": parquet,
    "node-link": lambda g, rng: json.dumps(
        nx.node_link_data(g, edges=rng.choice(["links", "edges"]))
    ),
    "cyjs": lambda g, rng: json.dumps(nx.cytoscape_data(g), indent=rng.choice([None, 1])),
    "d3": d3,
    "cx": cx,
    "obo": obo,
    "owl": owl,
    "gml": lambda g, rng: written(nx.write_gml, g, ...),
    "graphml": lambda g, rng: written(nx.write_graphml, g, ...),
    "gexf": lambda g, rng: written(nx.write_gexf, g, ...),
}
NUMBERED_WRITERS = {
    "metis": metis,
    "dimacs": lines("e {u} {v}", "c made up\np edge {n} {m}\n"),
    "matlab": matlab,
    "mtx": lines("{u} {v} {w}", "##MatrixMarket matrix coordinate real general\n{n} {n} {m}\n"),
    "sizes above": lines("{u} {v}", "{n} {m}\n"),
}


def spelt(content, rng):
    if isinstance(content, str):
        content = content.replace("\n", rng.choice(["\n", "\r\n"]))
        content = content.encode(rng.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16"]))
    return gzip.compress(content) if rng.random() < 0.2 else content


def without_stem(edges):
    return {frozenset(name.removeprefix(IRI) for name in edge) for edge in edges}


@pytest.mark.parametrize("format", [*WRITERS, *NUMBERED_WRITERS])
def test_a_graph_comes_back_or_is_refused(format):
    rng, read = random.Random(format), 0
    for _ in range(6):
        original = random_graph(rng, "{}" if format in NUMBERED_WRITERS else rng.choice(NAMINGS))
        content = spelt((WRITERS | NUMBERED_WRITERS)[format](original, rng), rng)
        try:
            found = graph(content, "network")
        except InputError as error:
            assert "--" in str(error), "a refusal must name the flag that settles it"
            continue
        assert without_stem(edges_of(found)) == undirected(original.edges), content
        assert found.n_nodes == len(original)
        read += 1
    assert read or format in ("tagged rows", "numbered relations")


@pytest.mark.parametrize(
    "format",
    ["weighted", "headed", "neuprint", "konect", "matrix", "rectangular", "grouped", "parquet",
     "node-link", "cyjs", "gml", "graphml", "gexf", "matlab", "mtx"],
)  # fmt: skip
def test_weights_and_direction_come_back(format):
    rng = random.Random(0)
    original = random_graph(rng, "{}" if format in NUMBERED_WRITERS else "g{}")
    found = graph((WRITERS | NUMBERED_WRITERS)[format](original, rng), directed=True)
    ends = zip(found.names[found.adjacency.rows], found.names[found.adjacency.cols], strict=True)
    assert dict(zip(ends, found.weights, strict=True)) == nx.get_edge_attributes(original, "weight")
    assert arcs_of(found) == set(original.edges)
