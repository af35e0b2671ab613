"""Bounds and claims of optimality, on every scale of scores."""

from dataclasses import replace

import numpy as np
import pytest

from alignviz.api.run import run
from alignviz.methods.lp import highs, highs_worker, program
from alignviz.model.settings import Settings

from .reference import brute_force, random_problem


class InProcess(highs.Highs):
    """The same solve, without the second that a worker takes to start."""

    finished = True

    def __enter__(self):
        return self

    def __exit__(self, *_):
        pass

    def answer(self):
        return highs.Answer(**highs_worker.answer(*self._request))


@pytest.mark.parametrize("exponent", range(-12, 13, 2))
def test_no_bound_is_under_the_optimum_and_no_claim_is_false(exponent, monkeypatch):
    monkeypatch.setattr(program, "Highs", InProcess)
    for kind in range(3):
        problem = random_problem([exponent + 12, kind], most=6, least=5, density=0.4)
        drawn = problem.candidates.weights
        # Scores of many digits, of few digits, and all but tied.
        weights = (drawn, np.round(drawn, 1), 1 + 1e-8 * drawn)[kind] * 10.0**exponent
        problem = replace(problem, candidates=replace(problem.candidates, weights=weights))
        for beta in (0.0, 2.0):
            least = brute_force(problem, beta=beta) * (1 - 1e-12)
            for method in ("auto", "klau", "lp", "milp"):
                brief = {"iterations": 40} if method == "klau" else {}
                brief |= {"refine": False} if method == "auto" and kind else {}
                metrics = run(problem, Settings(method=method, beta=beta, **brief)).metrics
                assert metrics.upper_bound >= least, (kind, beta, method)
                assert metrics.gap > 0 or metrics.objective >= least, (kind, beta, method)
                assert metrics.gap == 0 or method != "milp", (kind, beta)
