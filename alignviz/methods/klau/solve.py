"""Klau's matching relaxation (BMC Bioinformatics 2009), as Khan et al. (SC 2012) state it."""

from abc import ABC, abstractmethod

import numpy as np

from ...matching.base import Matcher
from ...matching.dominant import DominantMatcher
from ...matching.incumbent import Incumbent
from ...matching.registry import make_matcher
from ...model.arrays import Array, Ids
from ...model.problem import Problem
from ...model.settings import Settings
from ...model.solution import Solution
from ...objective.reduced import Reduced, total_gain
from ...objective.rounding import proves
from ...runtime.control import Control
from ...runtime.threads import Team
from .rows import Ends, RowMatchings

STEP_LENGTH, STEPS_AFTER_STOP = 0.25, 3


def solve(problem: Problem, settings: Settings, control: Control) -> Solution:
    """Take subgradient steps until the bounds meet or `settings.iterations` have run."""
    with Team(settings.threads) as team:
        reduced = Reduced.of(problem, settings, team)
        matcher = make_matcher(settings, reduced.pattern, team, control)
        relaxation = Relaxation(reduced, matcher, StepSize(settings.gamma, settings.patience))
        best = Incumbent(reduced)
        iterations = descend(relaxation, best, settings, control)
    scores = reduced.scores(relaxation.weights)
    return Solution(
        reduced.mate(best.chosen), scores, relaxation.bound, describe(settings, iterations)
    )


def descend(
    relaxation: "Multipliers", best: Incumbent, settings: Settings, control: Control
) -> int:
    """The loop, over all the rows of S or over one MPI rank's. Returns how often it ran."""
    # Later matchings count for more.
    mean = np.zeros(len(relaxation.weights), np.float32)
    for iteration in range(1, settings.iterations + 1):
        chosen = relaxation.iterate()
        mean[chosen[chosen >= 0]] += iteration
        if best.offer(chosen) and settings.matcher != "exact":
            best.weights = relaxation.weights.copy()
        control.report(
            "Klau's relaxation", iteration, settings.iterations,
            objective=best.objective, bound=relaxation.bound,
        )  # fmt: skip
        if relaxation.settled or proves(relaxation.bound, best.objective) or control.should_stop():
            break
    best.round_exactly(control)
    mean /= iteration * (iteration + 1) / 2
    _round_mean(mean, settings.rounding_steps, relaxation, best, control)
    return iteration


def _round_mean(
    mean: Array, steps: int, relaxation: "Multipliers", best: Incumbent, control: Control
) -> None:
    """Good multipliers leave many ties, which each matching breaks with no regard for its squares.

    The mean of the matchings tends to the LP's optimum, and Frank–Wolfe steps make that whole.
    """
    for step in range(1, steps + 1):
        best.offer(chosen := relaxation.best_response(mean))
        control.report("Rounding", step, steps, objective=best.objective)
        is_stopped = step >= STEPS_AFTER_STOP and control.should_stop()
        if is_stopped or proves(relaxation.bound, best.objective):
            break
        mean *= 1 - STEP_LENGTH
        mean[chosen[chosen >= 0]] += STEP_LENGTH


def describe(settings: Settings, iterations: int) -> str:
    return f"Klau's matching relaxation: {iterations:,} iterations, {settings.matcher} matcher"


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


class Multipliers(ABC):
    """The subgradient step for some rows of S. A subclass does what involves all the rows."""

    def __init__(self, rows: RowMatchings, offset: float, step: StepSize) -> None:
        self.rows, self.weights, self._offset, self.step = rows, rows.weights, offset, step
        self.bound: float | None = None
        """The lowest proven bound. An approximate matcher's own weight proves nothing."""
        self.settled = False
        """Whether the multipliers have stopped moving."""

    def iterate(self) -> Ids:
        """Solve the relaxation, move the multipliers, and return the outer matching."""
        rows = self.rows
        chosen, upper, bound = self._match(rows.refresh())
        if bound is not None:
            proven = self._offset + bound
            self.bound = proven if self.bound is None else min(self.bound, proven)

        gamma = self.step.after(upper)
        claims, mirrors = self._one_sided(chosen)
        rows.shift(claims, -gamma)
        rows.shift(mirrors, gamma)
        self.settled = not self._moving()
        return chosen

    @abstractmethod
    def best_response(self, taken: Array) -> Ids:
        """The locally dominant matching of the objective's slopes at these fractions."""

    @abstractmethod
    def _match(self, changed: Ids) -> tuple[Ids, float, float | None]:
        """The outer matching of `weights`, its weight, and the matcher's bound on that."""

    @abstractmethod
    def _one_sided(self, chosen: Ids) -> tuple[Array, Array]:
        """The entries (e, f) that are claimed while (f, e) is not, and the other way round."""

    def _moving(self) -> bool:
        return self.rows.stale > 0


class Relaxation(Multipliers):
    def __init__(self, reduced: Reduced, matcher: Matcher, step: StepSize) -> None:
        self._reduced, self.matcher, squares = reduced, matcher, reduced.squares
        rows = RowMatchings(
            Ends(reduced.pattern.rows, reduced.pattern.cols, reduced.pattern.shape[1]),
            reduced.gains,
            squares.indptr,
            squares.partners,
            squares.worths,
            reduced.beta,
            reduced.team,
        )
        super().__init__(rows, reduced.offset, step)

    def best_response(self, taken: Array) -> Ids:
        return DominantMatcher(self._reduced.pattern)(self.rows.slopes(taken))

    def _match(self, changed: Ids) -> tuple[Ids, float, float | None]:
        chosen = self.matcher.rematch(self.weights, changed)
        return chosen, total_gain(self.weights, chosen), self.matcher.bound

    def _one_sided(self, chosen: Ids) -> tuple[Array, Array]:
        return self.rows.one_sided(chosen, self._reduced.squares)
