"""When, where and for how long to relax."""

import math

import numpy as np

from ....model.arrays import Ids
from ....runtime import memory
from ....runtime.threads import Team
from .region import Region
from .relaxation import BYTES_PER_DIRECTED_PAIR, BYTES_PER_PAIR, Variant, relax
from .search import PlacementSearch

VARIANTS = (Variant(3, 0.2), Variant(1, 0.0), Variant(3, 0.85), Variant(0.3, 0.4))
MIN_STEPS, MAX_STEPS = 36, 150
# In units of `step_cost`: what a plan spends on the whole task, and the most for one step.
BUDGET = 3.2e8
MAX_STEP_COST = 6e7
# A guess, used only to tell whether a relaxation can end within a time limit.
STEP_COST_PER_SECOND = 1.5e8

REPAIR_VARIANTS = (Variant(1, 0.3), Variant(0, 0.0), Variant(3, 0.5))
REPAIR_FRACTIONS = (0.6, 0.25, 0.45, 0.12, 0.75, 0.35)
REPAIR_STEPS = 50


class Relaxer:
    """Successive calls take successive variants. They return nothing if time or memory is short."""

    def __init__(self, search: PlacementSearch) -> None:
        self._search, self._whole = search, Region.whole(search.task)
        self._starts = self._repairs = 0

    def affordable_starts(self) -> tuple[int, int]:
        """How many relaxations of the whole task a plan pays for, and the steps of each."""
        (guests, hosts), cost = self._whole.shape, self._whole.step_cost
        steps = int(np.clip(BUDGET / 2 / cost, MIN_STEPS, min(MAX_STEPS, MIN_STEPS + guests)))
        pairs = int(min(BUDGET / cost / steps, len(VARIANTS))) // 2
        if pairs:
            return 2 * pairs, steps
        # A single costly start seldom pays when the graphs differ much in size.
        worthwhile = cost <= MAX_STEP_COST and hosts < 2.5 * guests
        return int(worthwhile), max(MIN_STEPS, int(BUDGET / cost))

    def start_afresh(self, count: int, steps: int, share: float) -> list[Ids]:
        numbers = range(self._starts, self._starts + count)
        self._starts += count
        return self._run(
            [(self._whole, VARIANTS[n % len(VARIANTS)]) for n in numbers], steps, share
        )

    def repair(self, count: int, most_guests: int, share: float) -> list[Ids]:
        """The best placement, each time with a region that loses many edges decided anew."""
        search, jobs = self._search, []
        for number in range(self._repairs, self._repairs + count):
            fraction = REPAIR_FRACTIONS[number % len(REPAIR_FRACTIONS)]
            size = math.ceil(fraction * min(self._whole.shape[0], most_guests))
            region = Region.doubtful(search.task, search.best, size, search.rng)
            jobs.append((region, REPAIR_VARIANTS[number % len(REPAIR_VARIANTS)]))
        self._repairs += count
        return self._run(jobs, REPAIR_STEPS, share)

    def _run(self, jobs: list[tuple[Region, Variant]], steps: int, share: float) -> list[Ids]:
        search, control = self._search, self._search.control
        jobs = [job for job in jobs if len(job[0].guests)]
        each = BYTES_PER_DIRECTED_PAIR if search.task.directed else BYTES_PER_PAIR
        needed = each * sum(math.prod(region.shape) for region, _ in jobs)
        seconds = MIN_STEPS * sum(region.step_cost for region, _ in jobs) / STEP_COST_PER_SECOND
        fits = needed < memory.available_bytes() / 2 and seconds < share * control.seconds_left()
        if search.finished or not fits:
            return []
        seeds = [search.seed() for _ in jobs]
        if len(jobs) == 1:
            ends = [relax(*jobs[0], steps, share, seeds[0], search.team, control)]
        else:
            share /= max(len(jobs) / search.team.width, 1)
            ends = search.team.share(
                lambda n: relax(*jobs[n], steps, share, seeds[n], Team(1), control),
                range(len(jobs)),
            )
        return [placement for placement in ends if placement is not None]
