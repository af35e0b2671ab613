"""Pairs of terms that cannot all hold."""

from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import alignviz
from alignviz.model.coherence import conflicts_among, conflicts_of
from alignviz.model.graph import Graph
from alignviz.model.ontology import Ontology, Term

SIZE = 12


def random_ontology(rng):
    """With a few cycles."""
    below = nx.gnp_random_graph(SIZE, 0.1, int(rng.integers(1000)), directed=True)
    apart = nx.gnm_random_graph(SIZE, 2, int(rng.integers(1000)))
    terms = (Term(f"t{n}", parents=tuple(below[n]), disjoint=tuple(apart[n])) for n in below)
    graph = Graph.from_edges(range(SIZE), *np.array(below.edges).T, directed=True)
    return replace(graph, ontology=Ontology("", tuple(terms))), below, apart


@pytest.mark.parametrize("seed", range(10))
def test_conflicts_are_those_of_a_plain_search(seed):
    rng = np.random.default_rng(seed)
    (a, *one), (b, *other) = random_ontology(rng), random_ontology(rng)
    pins = rng.permutation(SIZE).astype(np.int32)

    def order(below, x, y):
        return nx.has_path(below, x, y) - nx.has_path(below, y, x)

    def disjoint(below, apart, x, y):
        stated = apart.to_directed().edges
        return any(nx.has_path(below, x, p) and nx.has_path(below, y, q) for p, q in stated)

    expected = set()
    for x, y in combinations(range(SIZE), 2):
        here, there = order(one[0], x, y), order(other[0], pins[x], pins[y])
        apart = (here and disjoint(*other, pins[x], pins[y])) or (there and disjoint(*one, x, y))
        if here * there < 0 or apart:
            expected.add(frozenset((x, y)))

    def rows(conflicts):
        return {frozenset(row for row, _ in each.pairs) for each in conflicts}

    assert rows(conflicts_among(a, b, pins)) == expected
    assert rows(conflicts_of(a, b, (0, pins[0]), pins)) == {x for x in expected if 0 in x}
    path = a.ontology.path_to_root(0)
    assert path[0] == 0
    assert nx.is_path(one[0], path)


def test_incoherent_pins_are_obeyed_and_named(tmp_path):
    path = tmp_path / "o.obo"
    path.write_text(
        "[Term]\nid: X:1\nname: organ\ndisjoint_from: X:3\n[Term]\nid: X:2\nname: heart\n"
        "is_a: X:1\n[Term]\nid: X:3\nname: cell\n[Typedef]\nid: X:4\nname: part of\n"
    )
    for pins, reason in (
        ({"X:1": "X:2", "X:2": "X:1"}, "“heart” is below “organ”, but in A, “organ” is above"),
        ({"X:1": "X:3", "X:2": "X:2"}, "“heart” and “cell” are disjoint, since “organ” and"),
        ({"X:1": "X:4"}, "“organ” is a class, but “part of” is an object property"),
    ):
        result = alignviz.align(path, path, pin=pins)
        assert pins.items() <= set(zip(result.pairs["a"], result.pairs["b"], strict=True))
        assert reason in " ".join(result.solution.notices)
