"""Small inputs, and plain views of what the readers return."""

import pytest

from alignviz.errors import InputError
from alignviz.io.candidates import read_candidates
from alignviz.io.networks import read_graph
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


def arcs_of(network):
    return {(network.names[u], network.names[v]) for u, v in zip(*network.edges(), strict=True)}


def edges_of(network):
    return undirected(arcs_of(network))


def undirected(edges):
    return {frozenset(edge) for edge in edges}


def scores_of(found, a=A, b=B):
    keys = zip(a.names[found.pattern.rows], b.names[found.pattern.cols], strict=True)
    return dict(zip(keys, found.weights.tolist(), strict=True))


def notices(read):
    return " ".join(read.origin.notices)


def refusal(read, *arguments, **options):
    with pytest.raises(InputError) as caught:
        read(*arguments, **options)
    assert "\n" not in str(caught.value)
    return str(caught.value)
