from math import comb, perm

import networkx as nx
import pytest
from scipy.optimize import quadratic_assignment
from scipy.stats import fisher_exact

import alignviz
from alignviz.api.findings import significance
from alignviz.export.files import export_bytes
from tests.findings.helpers import COMPLEXES, SIZE, TRUE_PAIRS, species


@pytest.fixture(scope="module")
def result():
    return alignviz.score(**species(), pairs=TRUE_PAIRS)


def test_the_planted_complexes_pass_with_their_terms(result):
    passed = result.modules("terms").query("p_value <= 0.05")
    assert sorted(passed.terms) == [f"complex {n}" for n in range(COMPLEXES)]
    for module in passed.itertuples():
        nodes, first = module.a_nodes.split("|"), SIZE * int(module.terms[-1])
        assert {f"a{n}" for n in range(first, first + SIZE)} <= set(nodes)
        assert module.b_nodes.split("|") == [TRUE_PAIRS[node] for node in nodes]
        conserved = result.to_networkx().subgraph((node, TRUE_PAIRS[node]) for node in nodes)
        assert nx.is_connected(conserved) and conserved.size() == module.conserved
    assert result.terms("noise").empty


def test_a_term_has_fishers_p_value_times_the_number_of_tests(result):
    row, everything = result.terms("TERMS").iloc[0], len(TRUE_PAIRS)
    outside = row.all_pairs - row.pairs
    counts = [[row.pairs, row.module_pairs - row.pairs]]
    counts += [[outside, everything - row.module_pairs - outside]]
    tests = COMPLEXES * (COMPLEXES + 12)
    assert row.p_value == pytest.approx(tests * fisher_exact(counts, "greater").pvalue, abs=0)


@pytest.mark.parametrize("shuffle", ["rewired", "renamed"])
def test_what_a_greedy_search_finds_in_shuffled_networks_does_not_pass(shuffle):
    found = alignviz.align(**species(1, shuffle), method="bp", beta=20, iterations=40)
    modules = found.modules("terms")
    assert modules.conserved.sum() > 50
    assert modules.p_value.min() > 0.05 and found.terms("terms").empty


def test_without_candidates_a_copy_passes_and_a_stranger_does_not():
    a, b = (nx.barabasi_albert_graph(120, 8, seed) for seed in (1, 2))
    assert (alignviz.score(a, a, {n: n for n in a}).modules().p_value < 0.05).mean() > 0.5
    matrices = (nx.to_numpy_array(graph) for graph in (a, b))
    found = quadratic_assignment(*matrices, options={"maximize": True}).col_ind.tolist()
    modules = alignviz.score(a, b, dict(enumerate(found))).modules()
    assert modules.conserved.sum() > 100 and modules.p_value.min() > 0.05


def test_the_p_value_of_a_lone_clique_is_the_one_worked_by_hand():
    graph = nx.disjoint_union(nx.complete_graph(6), nx.path_graph(494))
    (found,) = alignviz.score(graph, graph, {n: n for n in range(6)}).modules().p_value
    by_chance, kept = 5 * 5 / (2 * graph.size()), significance.RETENTION
    # A blind search starts in it with 6 in 500, cannot leave it, and guesses six partners.
    alone = 6 / 500 / 500**6 * (1 - kept + kept / by_chance) ** 15
    # As a whole alignment it is one of 500 sizes, and of so many sets, at one of ten retentions.
    whole = (0.02 + 0.98 / by_chance) ** 15 / 500 / comb(500, 6) / perm(500, 6) / 20
    assert found < 0.05 and 1 / found == pytest.approx((alone + whole) / 2)


def test_no_conserved_edge_gives_empty_tables():
    result = alignviz.score(**species(), pairs={"a0": "b0"})
    assert result.modules().empty and result.terms().empty and "p_value" in result.modules()


def test_a_column_that_is_not_there_is_refused_with_those_that_are(result):
    with pytest.raises(alignviz.InputError, match=r"'go' is not a column.*terms, noise, kind"):
        result.modules("go")
    with pytest.raises(alignviz.InputError, match="not with pairs"):
        export_bytes(result, "pairs", column="terms")
    bare = alignviz.score(graph := nx.path_graph(3), graph, {0: 0, 1: 1})
    assert "terms" not in bare.modules()
    with pytest.raises(alignviz.InputError, match="--a-nodes"):
        bare.transfer()
