"""The plan for aligning from nothing."""

import math

import numpy as np

from ...model import memory
from ...model.arrays import Ids
from ...model.threads import Team
from .annealing import Chain, Schedule
from .consensus import seek_consensus
from .percolation import CANDIDATES_PER_GUEST, percolate, seeds
from .relaxation import BYTES_PER_PAIR, Recipe, relax, step_cost
from .rounding import complete, round_scores
from .search import Search

K = dict(pol=0.6, like=0.5, dense=1, cons=1, loy=0.0)
RECIPES = (Recipe(3, 0.2), Recipe(1, 0.0), Recipe(3, 0.85), Recipe(0.3, 0.4))
# In units of `step_cost`: what is spent on relaxations, and the most that one step may cost.
RELAXATION_BUDGET = 4e8
MAX_STEP_COST = 6e7
STEP_COST_PER_SECOND = 1e8
"""A cautious guess, used only to tell whether a relaxation can end within a time limit."""
MIN_STEPS, MAX_STEPS = 36, 150
SCOUTS = 16


class FreshPlan:
    def __init__(self, search: Search) -> None:
        self._search, self._task, self._control = search, search.task, search.control
        self._stages: dict[str, None] = {}
        self._relaxations = 0
        self._alike = True
        self._short_work = min(1500 * self._task.size, max(6e7, 200 * self._task.size))

    @property
    def stages(self) -> list[str]:
        return list(self._stages)

    def run(self) -> None:
        search = self._search
        seconds = self._control.seconds_left()
        if self._control.should_stop() or not search.most_edges:
            return
        self._grow()
        self._relax_within_budget()
        if not search.settings.refine:
            return
        self._scout_within_budget()
        while math.isfinite(seconds) and self._control.seconds_left() > seconds / 2:
            if search.finished:
                break
            self._explore_further()
        if not search.finished:
            self._anneal_at_length()
        if self._alike and not self._control.should_stop() and K["cons"]:
            self._stages["consensus among ties"] = None
            seek_consensus(search)

    def _grow(self) -> None:
        search, task = self._search, self._task
        count = search.settings.top_k or CANDIDATES_PER_GUEST
        self._stages[f"sparse growth from seeds ({count:,} candidates per node)"] = None
        start = seeds(task, min(count, 3), search.rng, search.team, self._control)
        grown = percolate(task, *start, count, 20, 0.4, search.team, self._control)
        self._polish([complete(task, grown)])

    def _relax_within_budget(self) -> None:
        cost = step_cost(self._task)
        steps = int(np.clip(RELAXATION_BUDGET / 2 / cost, MIN_STEPS, MAX_STEPS))
        steps = min(steps, MIN_STEPS + self._task.shape[0])
        count = int(np.clip(RELAXATION_BUDGET / cost / steps, 1, len(RECIPES)) + 0.01)
        costly = cost * steps > RELAXATION_BUDGET
        if (
            costly
            and (self._search.share_of_bound > 0.99 or cost > MAX_STEP_COST)
            or not K["dense"]
        ):
            return
        while count > 0 and not self._search.finished:
            self._relax(min(count, 2), steps, share=0.4)
            count -= 2

    def _relax(self, count: int, steps: int, share: float) -> None:
        """Run `count` relaxations side by side, or one on all threads, if time and memory allow."""
        search, task, control = self._search, self._task, self._control
        needed = count * BYTES_PER_PAIR * task.shape[0] * task.shape[1]
        seconds = count * MIN_STEPS / 2 * step_cost(task) / STEP_COST_PER_SECOND
        if needed > memory.available_bytes() / 2 or seconds > control.seconds_left():
            return
        self._stages["dense relaxation"] = None

        def run(job: tuple[Recipe, int]) -> Ids | None:
            team = search.team if count == 1 else Team(1)
            own_share = share / math.ceil(count / search.team.size)
            pairs = relax(task, job[0], steps, own_share, job[1], team, control)
            return None if pairs is None else complete(task, round_scores(task, pairs, control))

        numbers = range(self._relaxations, self._relaxations + count)
        self._relaxations += count
        jobs = [(RECIPES[number % len(RECIPES)], search.seed()) for number in numbers]
        results = [run(jobs[0])] if count == 1 else search.team.map(run, jobs)
        self._polish([placement for placement in results if placement is not None])

    def _polish(self, starts: list[Ids]) -> None:
        search = self._search
        search.offer(*starts)
        if search.finished or not search.settings.refine:
            return
        self._stages["guided annealing"] = None
        # A price on covered edges keeps a part of a graph from sliding onto a denser part.
        prices = (0.0, 0.4) if len(starts) == 1 or self._task.chooses_hosts else (0.0,)
        chains = [
            Chain(
                search.terrain, start, search.seed(), crowding=price, anchor=start, loyalty=K["loy"]
            )
            for start in starts
            for price in prices
        ]
        schedule = Schedule("Polishing", K["pol"], 0.15, self._short_work, share=0.15)
        search.offer(*search.anneal(chains, schedule))

    def _scout_within_budget(self) -> None:
        search = self._search
        if search.finished or search.share_of_bound > 0.99:
            return
        # Where the graphs share a structure, blind annealing falls well short of it.
        self._alike = self._scout(2) < 0.9 * search.value
        for _ in range(0 if self._alike else int(min(SCOUTS, 1e9 / self._short_work)) // 4):
            if not search.finished:
                self._scout(4)

    def _scout(self, count: int) -> float:
        """Anneal from so hot that the dense cores are placed anew. Returns the best value."""
        search, task = self._search, self._task
        self._stages["guided annealing"] = None
        hot = max(1.0, 0.8 * math.sqrt(np.square(task.guest_degrees).sum() / len(task.guest)))
        start = complete(task, task.pins)
        chains = [Chain(search.terrain, start, search.seed()) for _ in range(count)]
        ends = search.anneal(chains, Schedule("Scouting", hot, 0.2, self._short_work, share=0.12))
        search.offer(*ends)
        return max(map(task.value, ends))

    def _explore_further(self) -> None:
        """Spend spare time on new starts."""
        if self._alike or not self._relaxations:
            self._relax(1 if step_cost(self._task) > 1e7 else 2, 2 * MAX_STEPS, share=0.35)
        if not self._search.finished:
            self._scout(4)

    def _anneal_at_length(self) -> None:
        search, size = self._search, self._task.size
        self._stages["guided annealing"] = None
        if self._alike:
            hots, work = (K["like"], 0.7 * K["like"]), min(10_000 * size, max(2e8, 1000 * size))
        else:
            hots, work = (1.0, 0.6), min(60_000 * size, max(1e9, 3000 * size))
        share = 0.7 if self._alike else 0.97
        chains = [Chain(search.terrain, search.best, search.seed()) for _ in hots]
        schedule = Schedule("Annealing", hots[0], 0.13, work, share, stretch=True)
        search.offer(*search.anneal(chains, schedule))
