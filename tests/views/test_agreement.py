"""The views count conserved edges, and what they are worth, as a plain reference does."""

import networkx as nx
import numpy as np
import pytest

import alignviz
from alignviz.views.components import Drawing
from alignviz.views.heatmap import Heatmap
from alignviz.views.pair_details import PairDetails
from alignviz.views.sources import sources_of

WORTH = {"edges": lambda x, y: 1, "min-weight": min, "weight-product": lambda x, y: x * y}


def random_graph(rng, directed):
    size = int(rng.integers(4, 8))
    graph = nx.gnp_random_graph(size, 0.5, int(rng.integers(2**31)), directed)
    graph.add_edge(0, 1)
    for _, _, attributes in graph.edges(data=True):
        attributes["weight"] = float(rng.choice([0.25, 1, 2, 7]))
    return graph


def conserved_at(a, b, mapping, u, v):
    """The two weights of each edge that the pair (u, v) would conserve, by neighbour."""
    return [
        (x, a.edges[in_a]["weight"], b.edges[in_b]["weight"])
        for x, y in mapping.items()
        for in_a, in_b in [((u, x), (v, y)), ((x, u), (y, v))][: 1 + a.is_directed()]
        if a.has_edge(*in_a) and b.has_edge(*in_b)
    ]


def heatmap_scores(result, source):
    cells = Heatmap(result.problem, result, source).picture().layers["cells"]
    shown = zip(cells["a"], cells["b"], cells["score"], strict=True)
    return {(int(u), int(v)): 0 if text == "none" else float(text) for u, v, text in shown}


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("objective", WORTH)
def test_the_table_the_heatmap_and_the_inspector_agree_with_the_reference(objective, directed):
    for seed in range(8):
        rng = np.random.default_rng(seed)
        a, b = random_graph(rng, directed), random_graph(rng, directed)
        ends = (rng.permutation(len(graph)).tolist() for graph in (a, b))
        mapping = dict(list(zip(*ends, strict=False))[seed % 2 :])
        scores = {(u, v): float(rng.uniform(0.1, 1)) for u in a for v in b}
        candidates = [(*pair, score) for pair, score in scores.items()]
        result = alignviz.score(
            a, b, mapping, candidates, objective=objective, directed=directed, alpha=0.5, beta=3
        )
        weighted = objective != "edges"
        assert ("worth" in sources_of(result.problem, result)) == weighted
        counts = heatmap_scores(result, "edges")
        worths = heatmap_scores(result, "worth") if weighted else counts
        table, shares = result.pairs.set_index("a")["conserved"], 0
        for (u, v), score in scores.items():
            edges = conserved_at(a, b, mapping, u, v)
            worth = sum(WORTH[objective](x, y) for _, x, y in edges)
            assert counts[u, v] == len(edges)
            assert worths[u, v] == pytest.approx(worth, rel=1e-3)
            if mapping.get(u) != v and rng.random() < 0.7:
                continue
            problem = result.problem
            details = PairDetails(result, *problem.a.locate([u]), *problem.b.locate([v]))
            assert details.conserved == len(edges)
            assert details.worth == pytest.approx(0.5 * score + 3 * worth / 2)
            beside = problem.a.names[details.neighbourhoods.conserved]
            assert set(beside) == {x for x, _, _ in edges}
            if mapping.get(u) == v:
                assert table[u] == len(edges)
                shares += details.share
        assert shares == pytest.approx(1)
        drawn = (Drawing(result, n).edges["conserved"] for n in range(result.metrics.components))
        assert sum(map(len, drawn)) == table.sum() / 2
