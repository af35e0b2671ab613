"""Klau's matching relaxation (BMC Bioinformatics 2009), as Khan et al. (SC 2012) state it."""

import numpy as np

from ..matching.base import Matcher
from ..matching.registry import make_matcher
from ..model.arrays import Ids
from ..model.control import Control
from ..model.problem import Problem
from ..model.reduced import Reduced, total_gain
from ..model.settings import Settings
from ..model.solution import Solution
from ..model.threads import Team
from .incumbent import Incumbent
from .klau_rows import RowMatchings


def solve(problem: Problem, settings: Settings, control: Control) -> Solution:
    """Take subgradient steps until the bounds meet or `settings.iterations` have run."""
    with Team(settings.threads) as team:
        reduced = Reduced.of(problem, settings, team)
        matcher = make_matcher(settings, reduced.pattern, team, control)
        relaxation = Relaxation(reduced, matcher, StepSize(settings.gamma, settings.patience))
        best = Incumbent(reduced)
        for iteration in range(1, settings.iterations + 1):
            if best.offer(relaxation.iterate()) and settings.matcher != "exact":
                best.weights = relaxation.weights.copy()
            control.report(
                "Klau's relaxation", iteration, settings.iterations,
                objective=best.objective, bound=relaxation.bound,
            )  # fmt: skip
            if relaxation.settled or proves(relaxation.bound, best.objective):
                break
            if control.should_stop():
                break
        best.round_exactly(control)
    scores = reduced.scores(relaxation.weights)
    return Solution(
        reduced.mate(best.chosen), scores, relaxation.bound, describe(settings, iteration)
    )


def describe(settings: Settings, iterations: int) -> str:
    return f"Klau's matching relaxation: {iterations:,} iterations, {settings.matcher} matcher"


def proves(bound: float | None, objective: float) -> bool:
    """Whether the bounds have met, up to rounding."""
    return bound is not None and bound - objective <= 1e-9 * abs(bound)


class StepSize:
    """γ, halved whenever the upper value has not improved for `patience` iterations."""

    def __init__(self, gamma: float, patience: int) -> None:
        self.gamma, self._patience = gamma, patience
        self._lowest, self._waited = np.inf, 0

    def after(self, upper: float) -> float:
        if upper < self._lowest:
            self._lowest, self._waited = upper, 0
        else:
            self._waited += 1
            if self._waited >= self._patience:
                self.gamma, self._waited = self.gamma / 2, 0
        return self.gamma


class Relaxation:
    def __init__(self, reduced: Reduced, matcher: Matcher, step: StepSize) -> None:
        self._reduced, self.matcher, self.step = reduced, matcher, step
        squares = reduced.squares
        self.rows = RowMatchings(
            reduced.pattern, squares.indptr, squares.partners, reduced.beta, reduced.team
        )
        self.weights = reduced.gains.copy()
        """α·w + d: the most that each candidate can be worth under the present multipliers."""
        self.bound: float | None = None
        """The lowest proven bound. An approximate matcher's own weight proves nothing."""
        self.settled = False
        """Whether the multipliers have stopped moving."""

    def iterate(self) -> Ids:
        """Solve the relaxation, move the multipliers, and return the outer matching."""
        reduced, rows = self._reduced, self.rows
        changed = rows.refresh()
        self.weights[changed] = reduced.gains[changed] + rows.values[changed]
        chosen = self.matcher(self.weights)
        if self.matcher.bound is not None:
            proven = reduced.offset + self.matcher.bound
            self.bound = proven if self.bound is None else min(self.bound, proven)

        gamma = self.step.after(total_gain(self.weights, chosen))
        claims = rows.claims(chosen)
        mirrors, partners = reduced.squares.transposed[claims], reduced.squares.partners[claims]
        one_sided = ~(rows.taken[mirrors] & (chosen[reduced.pattern.rows[partners]] == partners))
        rows.shift(claims[one_sided], -gamma)
        rows.shift(mirrors[one_sided], gamma)
        self.settled = not rows.stale.any()
        return chosen
