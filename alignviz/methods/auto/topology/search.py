"""What the stages of a plan share: the best placement so far, and the means to improve it."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from operator import attrgetter, methodcaller

import numpy as np

from ....model.arrays import Array, Ids
from ....model.problem import Problem
from ....model.settings import Settings
from ....runtime.control import Control
from ....runtime.threads import Team
from .annealing import Chain, MoveTables, Schedule
from .bounds import most_conserved
from .fusion import fuse
from .pace import pace
from .rounding import complete
from .swaps import Matrices, SwapChain
from .task import Task

WORK_BETWEEN_STOP_CHECKS = 5e6
MIN_STEPS = 40
# A bound that is further off than this says more about itself than about the alignment.
INFORMATIVE_SHARE_OF_BOUND = 0.8
# Sums of weights round differently in the bound and in the value.
PROVEN = 1 - 1e-13

AnyChain = Chain | SwapChain
_STATE = attrgetter("state")


class PlacementSearch:
    def __init__(
        self, problem: Problem, start: Ids | None, settings: Settings, team: Team, control: Control
    ) -> None:
        self.settings, self.team, self.control = settings, team, control
        self.rng = np.random.default_rng(settings.seed)
        task = self.task = Task.of(problem, settings.objective or "edges", self.rng, team)
        self.most_conserved = most_conserved(task)
        self.given = task.pins
        """The start, less what the edits rule out."""
        if start is not None:
            self.given = task.placement_of(problem.constraints.enforce(start))
        self.keep(complete(task, self.given))

    @cached_property
    def tables(self) -> MoveTables:
        return MoveTables(self.task)

    @cached_property
    def _matrices(self) -> Matrices | None:
        return Matrices.of(self.task) if self.task.dense else None

    def chain(self, start: Ids, focus: Array | tuple[()] = ()) -> AnyChain:
        """The kind of chain that is quicker on these graphs."""
        if self._matrices is not None and (start >= 0).all():
            return SwapChain(self.task, self._matrices, start, self.seed())
        return Chain(self.tables, start, self.seed(), focus=focus)

    @property
    def most_value(self) -> float:
        return self.most_conserved / (max(self.task.edges_of_a, 1) if self.task.s3 else 1)

    @property
    def share_of_bound(self) -> float:
        """1 means that the best placement is proven optimal."""
        return self.value / self.most_value if self.most_value else 1.0

    @property
    def finished(self) -> bool:
        return self.share_of_bound >= PROVEN or self.control.should_stop()

    @property
    def bound(self) -> float | None:
        """On the objective, where that is worth telling."""
        if self.task.s3 or self.share_of_bound < INFORMATIVE_SHARE_OF_BOUND:
            return None
        return self.objective(max(self.most_conserved, self.value))

    def objective(self, conserved: float) -> float:
        """A conserved worth on the user's scale."""
        return self.settings.beta * self.task.unit * conserved

    def seed(self) -> int:
        return int(self.rng.integers(2**63))

    def keep(self, placement: Ids, value: float | None = None) -> None:
        """Take `placement` as the best."""
        self.best, self.value = placement, self.task.value(placement) if value is None else value
        # Conserved edges may fall as S³ rises, so only their final number is told.
        if not self.task.s3:
            self._tell(self.value)

    def offer(self, *placements: Ids) -> None:
        """Merge into the best whatever gains in these."""
        for placement in placements:
            value = self.task.value(placement)
            better = value > self.value
            preferred, other = (placement, self.best) if better else (self.best, placement)
            if not self.control.stop_asked:
                self.keep(fuse(self.task, preferred, other))
            elif better:
                self.keep(placement, value)

    def run(self, chains: Sequence[AnyChain], schedule: Schedule, steps: int) -> Iterator[float]:
        """Advance the chains side by side, yielding the progress after each step."""
        steps = max(steps, int(schedule.work / WORK_BETWEEN_STOP_CHECKS))
        work = schedule.work / steps
        for progress in pace(self.control, steps, schedule.share, schedule.stretch):
            temperature = schedule.temperature(progress, self.task.heavy)
            self.team.share(methodcaller("advance", work, temperature), chains, _STATE)
            self.control.report(schedule.stage, int(100 * progress), 100)
            yield progress

    def anneal(self, chains: Sequence[AnyChain], schedule: Schedule) -> list[Ids]:
        """Where each chain ends. The best placement is left as it is."""
        for _ in self.run(chains, schedule, MIN_STEPS):
            pass
        return self._quench(chains, schedule)

    def climb(self, chains: Sequence[AnyChain], schedule: Schedule) -> list[Ids]:
        """Like `anneal`, but reporting each new record and merging all gains into the best."""
        record, peaks = self.value, []
        for _ in self.run(chains, schedule, MIN_STEPS):
            leader = max(chains, key=lambda chain: chain.conserved)
            if not self.task.s3 and leader.conserved > record:
                record, peaks = leader.conserved, [leader.placement]
                self._tell(record)
                if record >= PROVEN * self.most_conserved:
                    break
        ends = self._quench(chains, schedule)
        self.offer(*ends, *peaks)
        return ends

    def _quench(self, chains: Sequence[AnyChain], schedule: Schedule) -> list[Ids]:
        most = WORK_BETWEEN_STOP_CHECKS * (0.4 if self.control.should_stop() else 2)
        self.team.share(methodcaller("quench", min(schedule.work / 20, most)), chains, _STATE)
        return [chain.placement for chain in chains]

    def _tell(self, conserved: float) -> None:
        latest, objective = self.control.latest, self.objective(conserved)
        self.control.report(
            latest.stage, latest.done, latest.total, objective=objective, bound=self.bound
        )
