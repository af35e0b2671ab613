"""The two stages with which `auto` tightens its bound, against HiGHS and brute force."""

import numpy as np
import pytest

from alignviz.methods.auto.within import exact
from alignviz.methods.auto.within.primal_dual import PrimalDual
from alignviz.methods.auto.within.search import CandidateSearch
from alignviz.methods.lp.highs_worker import answer
from alignviz.methods.lp.program import formulate
from alignviz.model.settings import Settings
from alignviz.objective.reduced import Reduced
from alignviz.runtime import threads
from alignviz.runtime.control import Control

from .reference import brute_force, random_problem
from .test_scales import InProcess


def bound_after(iterations, reduced):
    solver = PrimalDual(reduced)
    solver.advance(iterations, Control())
    return solver.bound(Control())


@pytest.mark.parametrize("seed", range(6))
def test_the_primal_dual_bound_falls_to_the_linear_programme_on_any_threads(seed, monkeypatch):
    monkeypatch.setattr(threads, "MIN_WORK_PER_THREAD", 1)
    problem = random_problem(seed, least=10, most=12, density=0.4, filled=0.5)
    settings = Settings("auto", beta=10.0 ** (seed % 3 - 1)).resolved(True)
    with threads.Team(3) as team:
        one, three = (Reduced.of(problem, settings, each) for each in (threads.Team(1), team))
        early = bound_after(30, one)
        assert early == bound_after(30, three)
    program, units = formulate(one, integral=False)
    relaxed = units.unit * answer(program, None)["bound"]
    assert relaxed - 1e-6 <= bound_after(3000, one) <= min(early + 1e-6, 1.005 * relaxed)


@pytest.mark.filterwarnings("ignore:Unrecognized options")
def test_the_exact_solve_drops_candidates_but_never_the_optimum(monkeypatch):
    monkeypatch.setattr(exact, "Highs", InProcess)
    dropped = 0
    for seed in range(25):
        problem = random_problem(seed, least=5, most=6, density=0.5)
        reduced = Reduced.of(problem, Settings("auto").resolved(True), threads.Team(1))
        search = CandidateSearch(reduced, seed, Control())
        search.relax(1 + seed % 4)
        dropped += np.count_nonzero(search._ceilings < search.best.objective)
        search.finish_exactly()
        assert search.best.objective == pytest.approx(brute_force(problem))
        assert search.bound == pytest.approx(search.best.objective)
    assert dropped
