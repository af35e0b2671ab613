import numpy as np
import psutil
import pytest

import alignviz
from alignviz import AlignvizError, InputError
from alignviz.methods.lp import program
from alignviz.methods.lp.highs_worker import answer
from alignviz.model.edits import Edit
from alignviz.model.settings import Settings
from alignviz.objective.reduced import Reduced
from alignviz.runtime.control import Control
from alignviz.runtime.threads import Team
from tests.conftest import if_present

from .helpers import assert_valid, brute_force, edited, random_problem, solved


def workers():
    children = psutil.Process().children()
    running = [child for child in children if child.status() != psutil.STATUS_ZOMBIE]
    return [child for child in running if "highs_worker" in " ".join(child.cmdline())]


@pytest.fixture
def hard():
    return edited(random_problem(0, (60, 60), 0.4, edges_per_node=4))


@pytest.mark.parametrize("seed", range(12))
def test_the_formulation_and_the_heuristics_agree_with_brute_force(seed):
    problem = random_problem(seed, (6, 7), 0.6)
    problem, weights = edited(problem) if seed % 2 else problem, {"alpha": 1.5, "beta": seed % 3}
    best = brute_force(problem, **weights)
    reduced = Reduced.of(problem, Settings("auto", **weights), Team(1))
    bounds = []
    for integral in (True, False):
        made, units = program.formulate(reduced, integral)
        bounds.append(reduced.offset + units.bound(answer(made, None)["bound"]))
    assert bounds[0] == pytest.approx(best) and bounds[1] >= best - 1e-9
    for method in ("nsd", "isorank"):
        result = solved(problem, method, nsd_output="candidates", **weights)
        assert result.metrics.objective <= best + 1e-9
    for auction in ("sequential", "parallel", "adaptive"):
        klau = solved(problem, "klau", matcher="auction", auction=auction, iterations=10, **weights)
        assert klau.metrics.objective - 1e-9 <= best <= klau.metrics.upper_bound + 1e-9


def test_both_methods_through_the_worker():
    problem = edited(random_problem(3, (7, 8), 0.8))
    best = brute_force(problem)
    exact, relaxed = solved(problem, "milp"), solved(problem, "lp", matcher="greedy")
    assert exact.metrics.objective == pytest.approx(best) and exact.metrics.gap == 0
    assert relaxed.metrics.objective - 1e-9 <= best <= relaxed.metrics.upper_bound + 1e-9
    for result in (exact, relaxed):
        assert_valid(problem, result.mate)


def test_without_candidates():
    problem = random_problem(1, (5, 6), 0)
    everything = program.with_some_candidates(problem, "milp")
    everything.candidates.weights[:] = 1
    assert solved(problem, "milp").metrics.objective == brute_force(everything, alpha=0)
    with pytest.raises(InputError, match="Give --candidates, or choose --method auto"):
        solved(random_problem(1, (30, 30), 0), "lp")


def test_nothing_left_to_choose():
    problem = random_problem(2).with_edits([Edit("prune_below", threshold=2)])
    for method in ("lp", "milp"):
        assert solved(problem, method).metrics.upper_bound == 0


@pytest.mark.parametrize("method", ["lp", "milp"])
def test_a_stop_ends_the_worker_and_returns_a_matching(method, hard):
    control = Control(lambda progress: "HiGHS" in progress.stage and control.stop())
    result = solved(hard, method, control)
    assert_valid(hard, result.mate)
    assert result.stopped and result.metrics.matched > 50 and result.metrics.gap > 0
    assert not workers()


def test_a_time_limit_gives_a_matching_and_a_bound(hard):
    result = solved(hard, "milp", time_limit=1.5)
    assert_valid(hard, result.mate)
    assert 0 < result.metrics.objective < result.metrics.upper_bound < np.inf
    assert result.metrics.upper_bound >= solved(hard, "bp").metrics.objective
    assert not workers()


def test_a_killed_worker_is_a_clear_error(hard):
    def kill(progress):
        if "HiGHS" in progress.stage and not killed:
            killed.extend(workers())
            for worker in killed:
                worker.kill()

    killed = []
    with pytest.raises(AlignvizError, match="HiGHS failed: it was killed"):
        solved(hard, "milp", Control(kill))


@pytest.mark.parametrize(("name", "optimum"), [("tiny", 11.0), ("lcsh-wiki-small", 1246.32)])
def test_known_optima_are_proven(data, name, optimum):
    folder = if_present(data / name)
    result = alignviz.align(*(folder / f"{part}.smat" for part in "ABL"), method="milp")
    assert result.metrics.objective == pytest.approx(optimum) and result.metrics.gap == 0
