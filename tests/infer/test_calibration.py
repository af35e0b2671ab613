"""The probabilities hold where the evidence misleads, and say so."""

import networkx as nx
import numpy as np
import pytest

from alignviz.methods.infer.seeds import annealing, registry

from . import families
from .helpers import copies, infer, tables, words

# With how many seeds, and the share of the truth that must be found.
FAMILIES = {
    families.wrong_guesses: (4, 0.3),
    families.unlisted_partners: (4, 0.35),
    families.misplaced_labels: (3, 0.9),
    families.sides_in_other_words: (3, 0),
    families.repeated_parts: (2, 0),
    families.mirrored_mesh: (2, 0),
    families.computed_columns: (1, 0.9),
    families.row_numbers: (1, 0.85),
    families.unrelated: (2, 0),
    families.correlations: (2, 0.95),
}


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)
def test_as_many_pairs_are_right_as_is_stated(family):
    seeds, floor = FAMILIES[family]
    for seed in range(seeds):
        keywords, truth = family(np.random.default_rng(seed))
        pairs = infer(**keywords, min_probability=0).shown_pairs
        stated, right = pairs.probability, pairs.b == pairs.a.map(truth)
        firm = stated >= 0.7
        assert stated[firm].sum() - right[firm].sum() <= 3 + 0.05 * firm.sum()
        assert right[stated >= 0.5].sum() >= floor * len(truth)
        if floor:
            assert stated.sum() == pytest.approx(right.sum(), rel=0.15)


def test_a_distrusted_column_is_named_once():
    keywords, _ = families.misplaced_labels(np.random.default_rng(1))
    (notice,) = (each for each in infer(**keywords).notices if "distrusted" in each)
    assert notice.startswith("'label' was distrusted")


@pytest.mark.parametrize("is_serial", [False, True])
def test_on_unrelated_edges_equal_labels_hold_and_row_numbers_do_not(is_serial):
    (a, _, truth), b = copies(60, weighted=True, seed=1), copies(60, weighted=True, seed=2)[1]
    labels = [f"N{n:03}" for n in range(60)] if is_serial else words(60, np.random.default_rng(0))
    result = infer(a, b, **tables(label=(labels, labels)))
    assert result.metrics.matched <= 2 if is_serial else result.mapping == truth
    assert any("distrusted" in notice for notice in result.notices)


def test_sides_that_the_labels_name_alike_are_no_open_choice():
    keywords, truth = families.sides_in_other_words(np.random.default_rng(0))
    assert infer(**keywords).rival is not None
    for node, partner in truth.items():
        keywords["b"].nodes[partner]["label"] = keywords["a"].nodes[node]["label"]
    result = infer(**keywords)
    assert result.rival is None and result.mapping == truth
    assert result.shown_pairs.probability.min() > 0.9


@pytest.mark.parametrize("pins", [8, 70])
def test_a_wrong_pin_is_obeyed_and_pointed_out(pins):
    a, b, truth = copies(150, degree=8, lost=0.05)
    labels = words(150, np.random.default_rng(0))
    given = dict(list(truth.items())[:pins])
    keywords = tables(label=(labels, labels))
    assert not any("contradicts" in each for each in infer(a, b, pin=given, **keywords).notices)
    result = infer(a, b, pin=given | {"a3": "b140"}, **keywords)
    assert result.mapping["a3"] == "b140"
    assert any("contradicts the pin a3 ↔ b140." in each for each in result.notices)


class TestWithoutSearches:
    """As on large and noisy networks, where they fail and take too long for a test."""

    @pytest.fixture(autouse=True)
    def no_searches(self, monkeypatch):
        monkeypatch.setattr(registry, "searched", lambda _: None)
        monkeypatch.setattr(annealing, "MOST_PAIRS", 0)

    @staticmethod
    def homes(rng, size=700, places=200):
        """A few large places and many small ones. A tenth of the nodes have moved."""
        sizes = 1 / np.arange(1, places + 1)
        own, others = rng.choice([f"p{n}" for n in range(places)], (2, size), p=sizes / sizes.sum())
        return own, np.where(rng.random(size) < 0.1, others, own)

    def test_pairs_grow_from_rare_values_and_the_edits_still_hold(self):
        a, b, truth = copies(700, degree=7, lost=0.25)
        edits = {"pin": {"a0": "b0"}, "forbid": {"a1": "b1"}}
        result = infer(
            a, b, truth=truth, **edits, **tables(home=self.homes(np.random.default_rng(0)))
        )
        pairs = result.shown_pairs
        assert "rare values" in result.plan and result.metrics.f1 > 0.9
        assert list(pairs.a[pairs.pinned]) == ["a0"] and result.mapping.get("a1") != "b1"
        right = np.count_nonzero(pairs.b == pairs.a.map(truth))
        assert result.metrics.expected_right == pytest.approx(right, rel=0.08)

    @pytest.mark.parametrize("seed", range(2))
    def test_values_that_agree_by_accident_start_nothing(self, seed):
        rng = np.random.default_rng(seed)
        a, b, _ = copies(700, degree=7, lost=0.25)
        own, other = self.homes(rng)
        assert infer(a, b, **tables(home=(own, rng.permutation(other)))).metrics.expected_right < 14

    def test_networks_that_share_little_get_no_pairs_beyond_it(self):
        size, shared, rng = 2000, 150, np.random.default_rng(0)
        core = nx.powerlaw_cluster_graph(shared, 3, 0.3, 0)
        a, b = (
            nx.relabel_nodes(nx.barabasi_albert_graph(size, 2, seed, core), f"{side}{{}}".format)
            for seed, side in enumerate("ab")
        )
        own, other = words(size, rng), words(size, rng)
        truth = {f"a{node}": f"b{node}" for node in range(shared)}
        result = infer(a, b, truth=truth, **tables(label=(own, own[:shared] + other[shared:])))
        assert result.metrics.precision > 0.9 and result.metrics.recall > 0.9


def test_tiny_networks_get_what_can_be_known_of_them():
    edge, path = nx.path_graph(2), nx.path_graph(3)
    assert infer(edge, edge, min_probability=0).shown_pairs.probability.between(0.3, 0.6).all()
    for pins in ({0: 0}, {0: 0, 1: 1, 2: 2}):
        assert infer(path, path, pin=pins).mapping == {0: 0, 1: 1, 2: 2}
