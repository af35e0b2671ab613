"""Every objective, with and without direction, against the plain formulas."""

from dataclasses import replace

import numpy as np
import pytest

from alignviz import InputError
from alignviz.api.run import adopt, run
from alignviz.model.edits import Edit
from alignviz.model.graph import Graph
from alignviz.model.origin import Origin
from alignviz.model.problem import Problem
from alignviz.model.registry import METHODS, WEIGHTED_OBJECTIVES
from alignviz.model.settings import Settings
from alignviz.objective.worth import support

from . import reference
from .reference import as_mapping, brute_force, random_mate, random_problem, with_weights

OPTIMISERS = [name for name, method in METHODS.items() if method.optimises("min-weight", True)]
every_objective = pytest.mark.parametrize(
    ("objective", "directed"),
    [(each, directed) for each in ("edges", *WEIGHTED_OBJECTIVES) for directed in (False, True)],
)


def close(value):
    return pytest.approx(value, rel=1e-9, abs=0)


def weighted_problem(seed, objective, directed, **sizes):
    """A problem whose weights are tiny, plain or huge by turns, and an α that keeps up."""
    scale = (1.0, 1e-6, 1e6)[seed % 3]
    problem = with_weights(random_problem(seed, directed=directed, **sizes), seed, scale)
    alpha = {"edges": 1.0, "min-weight": scale, "weight-product": min(scale**2, 1e9)}[objective]
    return problem, {"objective": objective, "alpha": alpha}


@every_objective
@pytest.mark.parametrize("seed", range(6))
def test_score_and_the_pairs_table_follow_the_formulas(seed, objective, directed):
    problem, scoring = weighted_problem(seed, objective, directed, least=4, most=8)
    mate, settings = random_mate(problem, seed), Settings("auto", **scoring).resolved(True)
    mapping, result = as_mapping(mate), adopt(problem, mate, settings)
    value = reference.scorer(problem, **scoring)
    count = reference.scorer(problem, 0, 1)
    assert result.metrics.objective == close(value(mapping))
    assert result.metrics.conserved_edges == count(mapping)

    allowed, owners = reference.scores(problem), {v: u for u, v in mapping.items()}
    noise = 1e-8 * value(mapping)
    for u, home in mapping.items():
        without = {k: v for k, v in mapping.items() if k != u}
        assert result.pairs.conserved[u] == count(mapping) - count(without)
        losses = {None: value(mapping) - value(without)}
        for v in (v for row, v in allowed if row == u and v != home):
            changed = {k: w for k, w in mapping.items() if w != v} | {u: v}
            if (owners.get(v), home) in allowed:
                changed[owners[v]] = home
            losses[f"b{v}"] = value(mapping) - value(changed)
        assert result.pairs.confidence[u] == pytest.approx(min(losses.values()), abs=noise)
        others = result.runners_up(f"a{u}", 100)
        assert list(others.loss) == pytest.approx([losses[name] for name in others.b], abs=noise)

    rows, cols = np.random.default_rng(seed).permutation(list(np.ndindex(problem.shape))).T
    found = support(problem, mate, settings, rows, cols)
    worth = reference.scorer(problem, 0, 1, objective)
    for u, v, edges, summed in zip(rows, cols, *found, strict=True):
        rest = {k: w for k, w in mapping.items() if k != u and w != v}
        assert edges == count(rest | {u: v}) - count(rest)
        assert summed + worth(rest) == close(worth(rest | {u: v}))


@every_objective
@pytest.mark.parametrize("method", OPTIMISERS)
def test_the_optimum_lies_between_objective_and_bound(method, objective, directed):
    # Each run of HiGHS starts a process, so those methods get one problem, on a scale by turns.
    first = len(objective) + directed
    is_quick = METHODS[method].uses("iterations") or METHODS[method].searches_locally
    for seed in range(first, first + (6 if is_quick else 1)):
        problem, scoring = weighted_problem(seed, objective, directed, least=4, most=5, density=1)
        pins = [(1, 2)] * (seed % 2)
        problem = problem.with_edits([Edit("pin", (f"a{u}",), (f"b{v}",)) for u, v in pins])
        result = run(problem, Settings(method=method, **scoring))
        found, bound = result.metrics.objective, result.metrics.upper_bound
        best = brute_force(problem, pins, **scoring)
        assert found == close(reference.scorer(problem, **scoring)(as_mapping(result.mate)))
        assert result.trace[-1].objective == close(found)
        assert bound is None or bound >= best * (1 - 1e-9)
        if method in ("auto", "milp"):
            assert found == close(best)


@every_objective
@pytest.mark.parametrize("seed", range(3))
def test_auto_finds_the_optimum_without_candidates(seed, objective, directed):
    problem, scoring = weighted_problem(seed, objective, directed, least=3, most=5, density=1)
    pins, prunes = [(1, 2)] * (seed % 2), [(0, 0)]
    edits = [
        Edit(kind, (f"a{u}",), (f"b{v}",))
        for kind, pairs in (("pin", pins), ("prune", prunes))
        for u, v in pairs
    ]
    problem = Problem(problem.a, problem.b, edits=tuple(edits))
    best = brute_force(problem, pins, prunes, **scoring)
    result = run(problem, Settings("auto", **scoring))
    assert result.metrics.objective == close(best) == result.trace[-1].objective
    assert result.metrics.upper_bound is None or result.metrics.upper_bound >= best * (1 - 1e-9)
    warm = run(replace(problem, start=result.mate), Settings("auto", seed=1, **scoring))
    assert warm.metrics.objective == close(best)


@pytest.mark.parametrize("method", ["auto", "bp", "klau"])
def test_the_unit_of_weight_changes_nothing(method):
    problem = random_problem(5, least=25, most=30, density=0.3, filled=0.3, directed=True)
    mates = [
        run(
            with_weights(problem, 0, scale),
            Settings(method=method, objective="weight-product", alpha=0, threads=threads),
        ).mate
        for scale, threads in ((1.0, 1), (2.0**-20, 2), (2.0**20, 3))
    ]
    assert all(np.array_equal(mate, mates[0]) for mate in mates)


@pytest.mark.parametrize("with_candidates", [True, False])
def test_refinement_raises_a_weighted_objective(with_candidates):
    problem = random_problem(2, least=15, most=15, density=0.3, filled=0.4, directed=True)
    problem = with_weights(problem if with_candidates else Problem(problem.a, problem.b), 0, 1e-6)
    rough = Settings("klau", iterations=1, rounding_steps=0, objective="min-weight", alpha=0)
    plain, refined = (run(problem, replace(rough, refine=each)) for each in (False, True))
    assert refined.metrics.objective > plain.metrics.objective


def test_a_clique_of_equal_weights_finds_the_heaviest_triangle():
    host = with_weights(random_problem(1, least=9, most=9, density=1.2), 0, 1e-6).b
    triangle = Graph.from_edges("uvw", [0, 0, 1], [1, 2, 2])
    settings = Settings("auto", objective="weight-product")
    found = run(Problem(triangle, host), settings).metrics.objective
    assert found == close(brute_force(Problem(triangle, host), objective="weight-product"))


@pytest.mark.parametrize("seed", range(4))
def test_a_directed_path_is_not_laid_backwards(seed):
    order = np.random.default_rng(seed).permutation(8)
    a, b = (Graph.from_edges(range(8), n[:-1], n[1:], directed=True) for n in (np.arange(8), order))
    metrics = run(Problem(a, b), Settings("auto", seed=seed)).metrics
    assert (metrics.conserved_edges, metrics.gap) == (7, 0)


@pytest.mark.parametrize(
    ("weight", "fault"), [(-1, "a negative weight"), (np.nan, "no weight"), (np.inf, "above")]
)
def test_unusable_weights_are_refused_by_the_name_of_their_file(weight, fault):
    problem = with_weights(random_problem(0, least=5), 0)
    problem.b.table.weights[0] = weight
    problem = replace(problem, b=replace(problem.b, origin=Origin("right.tsv")))
    settings = Settings("auto", objective="min-weight")
    message = f"right.tsv has .*{fault}.* leave out"
    with pytest.raises(InputError, match=message):
        run(problem, settings)
    with pytest.raises(InputError, match=message):
        adopt(problem, random_mate(problem, 0), settings)
    assert run(problem, Settings("auto")).metrics.matched


def test_one_graph_may_lack_weights_but_not_both():
    bare, settings = random_problem(0, least=5), Settings("auto", objective="weight-product")
    with pytest.raises(InputError, match="needs edge weights"):
        run(bare, settings)
    half = replace(bare, a=with_weights(bare, 0).a)
    result = run(half, settings)
    assert result.metrics.objective == close(brute_force(half, objective="weight-product"))
    assert "Network B has no edge weights, so each of its edges weighs 1." in result.notices
