"""Small inputs, and plain views of what the readers return."""

from dataclasses import replace

import pytest

from alignviz.errors import InputError
from alignviz.io.candidates import read_candidates
from alignviz.io.networks import read_graph
from alignviz.io.nodes import read_nodes
from alignviz.io.options import ReadOptions
from alignviz.io.pairs import read_pairs
from alignviz.io.text.source import Upload
from alignviz.model.graph import Graph


def upload(content, name="input.txt"):
    if isinstance(content, str):
        content = content.encode()
    return Upload(name, content) if isinstance(content, bytes) else content


def chain_of(names):
    return Graph.from_edges(names, range(len(names) - 1), range(1, len(names)))


A = chain_of(["TOP2", "MOT1", "BRR2", "café"])
B = chain_of(["top2a", "btaf1", "ascc3", "New York", "tea"])


def graph(content, name="input.txt", **options):
    return read_graph(upload(content, name), "a", ReadOptions(**options))


def candidates(content, name="input.txt", a=A, b=B, **options):
    return read_candidates(upload(content, name), a, b, ReadOptions(**options))


def pairs(content, role="pairs", name="input.txt", a=A, b=B, **options):
    rows, cols, _ = read_pairs(upload(content, name), a, b, role, ReadOptions(**options))
    return list(zip(a.names[rows], b.names[cols], strict=True))


def nodes(content, name="nodes.txt", of=A):
    """The graph with the table joined to it, and with the table's notices as its own."""
    joined, origin = read_nodes(upload(content, name), of, "a")
    return replace(joined, origin=origin)


def arcs_of(network):
    return {(network.names[u], network.names[v]) for u, v in zip(*network.edges(), strict=True)}


def edges_of(network):
    return undirected(arcs_of(network))


def undirected(edges):
    return {frozenset(edge) for edge in edges}


def scores_of(found, a=A, b=B):
    keys = zip(a.names[found.pattern.rows], b.names[found.pattern.cols], strict=True)
    return dict(zip(keys, found.weights.tolist(), strict=True))


def rows_of(network):
    """The edge table, as {(source, target, type): weight}."""
    table = network.table
    types = [""] * len(table) if table.types is None else [table.type_names[t] for t in table.types]
    weights = [1.0] * len(table) if table.weights is None else table.weights.tolist()
    keys = zip(network.names[table.sources], network.names[table.targets], types, strict=True)
    return dict(zip(keys, weights, strict=True))


def attribute(network, heading):
    return dict(zip(network.names, network.attributes[heading].tolist(), strict=True))


def notices(read):
    return " ".join(read.origin.notices)


def refusal(read, *arguments, **options):
    with pytest.raises(InputError) as caught:
        read(*arguments, **options)
    assert "\n" not in str(caught.value)
    return str(caught.value)
