"""The stages of the search inside L. Each can only improve on the best matching so far."""

import threading
from functools import partial
from typing import NamedTuple

import numpy as np

from ....matching.dominant import DominantMatcher
from ....matching.exact import ExactMatcher
from ....matching.incumbent import Incumbent
from ....model.arrays import Floats, Ids
from ....model.settings import Settings
from ....objective.reduced import Reduced
from ....objective.rounding import proves
from ....runtime.control import Control
from ...bp import solve as bp
from ...klau.solve import Relaxation, StepSize
from ..scales import heavy_and_light
from .annealing import anneal
from .exact import prove
from .primal_dual import PrimalDual
from .recombine import cross, rematch

# Temperatures, as shares of a square's worth. Conserved regions melt at about 0.6;
# below 0.05 little moves.
MELTING, FROZEN, COLD = 0.6, 0.05, 0.002
BP_ROUND_EVERY = 5
ITERATIONS_PER_BOUND = 75


class Anchor(NamedTuple):
    """What holds a search to its start."""

    priced: Reduced
    """The problem with a price on each move, by which matchings are judged."""
    least_gains: Floats
    """For each candidate, what a change that takes or drops it must gain on top of that."""


class CandidateSearch:
    def __init__(
        self, reduced: Reduced, seed: int, control: Control, anchor: Anchor | None = None
    ) -> None:
        self.reduced = anchor.priced if anchor else reduced
        self._least_gains = anchor.least_gains if anchor else None
        self._plain, self._control = reduced, control
        self._rng = np.random.default_rng(seed)
        self.best = Incumbent(self.reduced)
        self.bound: float | None = None
        self._ceilings: Floats | None = None
        """For each candidate, a bound on the matchings that take it."""
        self._primal_dual: PrimalDual | None = None
        self.stages: list[str] = []
        """The kinds of stage that have run."""

    @property
    def finished(self) -> bool:
        best, priced = self.best, self.reduced is not self._plain
        objective = self._plain.objective(best.chosen) if priced else best.objective
        return proves(self.bound, objective) or self._control.should_stop()

    @property
    def gap(self) -> float:
        bound = self.bound
        return np.inf if bound is None else (bound - self.best.objective) / (abs(bound) or 1)

    def absorb(self, chosen: Ids) -> None:
        """Take from `chosen` the regions in which it is better."""
        self.best.offer(cross(self.reduced, self.best.chosen, chosen, self._least_gains))

    def start_greedily(self) -> None:
        self.absorb(DominantMatcher(self.reduced.pattern)(self.reduced.gains))
        self._control.report("Greedy start", objective=self.best.objective)

    def propagate(self, iterations: int) -> None:
        if self._begin("belief propagation"):
            # γ is chosen so that the last iteration is damped alike, however many there are.
            settings = Settings(method="bp", iterations=iterations, gamma=0.6 ** (1 / iterations))
            found, _ = bp.propagate(
                self.reduced, settings.resolved(True), self._control, BP_ROUND_EVERY
            )
            self.absorb(found.chosen)

    def relax(self, iterations: int) -> None:
        """Klau's relaxation, for its bound and for the good regions of its matchings."""
        if not self._begin("Klau's relaxation"):
            return
        reduced, control = self._plain, self._control
        step = StepSize(0.15 * reduced.beta, patience=max(3, iterations // 30))
        matcher = ExactMatcher(reduced.pattern, control=control)
        relaxation = Relaxation(reduced, matcher, step)
        for iteration in range(1, iterations + 1):
            self.absorb(relaxation.iterate())
            self._lower_bound(relaxation.bound, iteration, iterations)
            if relaxation.settled or self.finished:
                break
        assert matcher.bound is not None
        self._ceilings = reduced.offset + matcher.bound - matcher.shortfalls(relaxation.weights)

    def tighten(self, iterations: int) -> None:
        """Better multipliers than Klau's own steps find. Each call goes on from the last."""
        reduced, control = self._plain, self._control
        if self._primal_dual is None and not PrimalDual.suits(reduced):
            return
        if not self._begin("primal-dual bound"):
            return
        solver = self._primal_dual = self._primal_dual or PrimalDual(reduced)
        for done in range(0, iterations, ITERATIONS_PER_BOUND):
            solver.advance(min(ITERATIONS_PER_BOUND, iterations - done), control)
            self._lower_bound(solver.bound(control), done, iterations)
            if self.finished:
                break

    def finish_exactly(self) -> None:
        if self.finished or self._ceilings is None:
            return
        # HiGHS goes by the clock, so of several MPI ranks only one may run it.
        task = partial(prove, self.reduced, self.best.chosen, control=self._control)
        if proof := self.reduced.team.share(task, [self._ceilings])[0]:
            chosen, bound = proof
            self.stages.append("an exact solve of the rest")
            self.absorb(chosen)
            self._lower_bound(bound)

    def _lower_bound(self, bound: float | None, done: int = 0, total: int | None = None) -> None:
        self.bound = min(each for each in (self.bound, bound) if each is not None)
        figures = {"objective": self.best.objective, "bound": self.bound}
        self._control.report("Proving a bound", done, total, **figures)

    def anneal(self, sweeps: int, heats: tuple[float, ...]) -> None:
        """A copy of the best matching is heated to each share of `MELTING`, and cooled."""
        if self.reduced.beta == 0 or not self._begin("annealing"):
            return
        control, lock, done = self._control, threading.Lock(), 0
        # Heavy squares settle first and light ones last.
        scales = self.reduced.beta * np.geomspace(*self._square_worths(), sweeps)

        def carry_on(made: int) -> bool:
            nonlocal done
            with lock:
                done += made
                control.report("Annealing", done, sweeps * len(heats))
            return not control.should_stop()

        def cool(task: tuple[float, np.random.Generator]) -> Ids:
            heat, rng = task
            temperatures = scales * _schedule(heat * MELTING, sweeps)
            cooled = anneal(self.reduced, self.best.chosen, temperatures, rng, carry_on)
            return cooled if control.should_stop() else rematch(self.reduced, cooled, rng, control)

        for cooled in self.reduced.team.share(
            cool, zip(heats, self._rng.spawn(len(heats)), strict=True)
        ):
            self.absorb(cooled)
        control.report("Annealing", done, sweeps * len(heats), objective=self.best.objective)

    def polish(self, passes: int) -> None:
        for done in range(1, passes + 1):
            if self.finished:
                return
            self.absorb(rematch(self.reduced, self.best.chosen, self._rng, self._control))
            # Rematching a few nodes can open a plain gain for their neighbours.
            quench = np.zeros(4)
            self.absorb(anneal(self.reduced, self.best.chosen, quench, self._rng, lambda _: True))
            self._control.report("Polishing", done, passes, objective=self.best.objective)

    def _square_worths(self) -> tuple[float, float]:
        """A heavy and a light worth, among the conserved squares if there are any."""
        squares, chosen = self.reduced.squares, self.best.chosen
        if squares.worths is None:
            return 1.0, 1.0
        held = np.zeros(len(self.reduced.gains), bool)
        held[chosen[chosen >= 0]] = True
        conserved = np.repeat(held, np.diff(squares.indptr)) & held[squares.partners]
        return heavy_and_light(squares.worths[conserved] if conserved.any() else squares.worths)

    def _begin(self, stage: str) -> bool:
        if not self.finished and stage not in self.stages:
            self.stages.append(stage)
        return not self.finished


def _schedule(hot: float, sweeps: int) -> Floats:
    last = sweeps // 10 + 1
    return np.r_[np.linspace(hot, FROZEN, sweeps - last), np.geomspace(FROZEN, COLD, last)]
