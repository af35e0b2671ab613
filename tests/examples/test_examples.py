import numpy as np
import pytest

import alignviz
from alignviz.examples import EXAMPLES
from alignviz.examples.power_law import power_law_problem


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_seed_alone_decides_an_example(name):
    first, again, other = (alignviz.example(name, seed) for seed in (1, 1, 2))
    assert list(first.b.edges) == list(again.b.edges) != list(other.b.edges)
    assert first.candidates is again.candidates is None or first.candidates.equals(again.candidates)


@pytest.mark.parametrize("name", EXAMPLES)
def test_node_order_says_nothing_of_the_truth(name):
    pairs = alignviz.example(name).problem().truth.pairs
    assert abs(np.corrcoef(pairs.rows, pairs.cols)[0, 1]) < 3 / np.sqrt(len(pairs))


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_objects_align_mostly_right(name):
    data = alignviz.example(name)
    result = alignviz.align(data.a, data.b, data.candidates, truth=data.truth, min_probability=0)
    right = np.mean([result.mapping.get(a) == b for a, b in data.truth.items()])
    assert result.problem.shape == data.problem().shape
    assert result.metrics.node_correctness == pytest.approx(right)
    assert right > 0.75


def test_proteins_leave_something_to_curate():
    data = alignviz.example()
    result = alignviz.align(data.a, data.b, data.candidates, truth=data.truth)
    listed = set(zip(data.candidates.a, data.candidates.b, strict=True))
    assert 0.9 < np.mean([pair in listed for pair in data.truth.items()]) < 1
    assert result.metrics.node_correctness < 0.95
    assert result.metrics.components > 20
    assert result.metrics.largest_component_nodes < result.metrics.matched / 3


def test_power_law_candidates_are_the_truth_and_the_expected_degree():
    problem = power_law_problem(10, seed=3)
    true = problem.truth.pairs
    assert problem.candidates.weights_of(true.rows, true.cols).tolist() == [1] * 400
    assert len(problem.candidates) / 400 == pytest.approx(11, rel=0.05)
    assert problem.a.degrees.max() > 3 * np.median(problem.a.degrees)


def test_an_unknown_example_lists_the_known():
    with pytest.raises(alignviz.InputError, match="proteins, brains, les-miserables"):
        alignviz.example("yeast")
