"""The plan for aligning from nothing.

Each way of starting suits other graphs, so all that are affordable are tried, and the search keeps
the best regions of each. Every choice depends on counts alone, unless there is a time limit.
"""

import math

import numpy as np

from ....model.arrays import Ids
from .annealing import Chain, Schedule
from .consensus import seek_consensus
from .dense import MAX_STEPS, Relaxer
from .embedding import could_fit, embed
from .frank_wolfe import ascend
from .percolation import candidates_per_guest, grow, regrow
from .region import Region
from .rounding import complete
from .search import AnyChain, PlacementSearch
from .spectral import spectral_starts

GROWTH_ROUNDS = 20
RESTARTS = 16
REPAIR_ROUNDS = 8
MAX_REPAIRED_GUESTS = 1500
# From this share of the bound on, a costly new start has little to add.
NEARLY_SOLVED = 0.99
# The same for lattices, on which other starts end far lower.
LATTICE_SOLVED = 0.95
# Only copies of one network come this near to the bound by growth.
COPY_SHARE = 0.6
MAX_THOROUGH_SIZE = 100_000
MAX_ASCENDING_GUESTS = 400


class FreshPlan:
    def __init__(self, search: PlacementSearch) -> None:
        self._search, self._task, self._control = search, search.task, search.control
        self._relaxer = Relaxer(search)
        self._stages: dict[str, None] = {}
        # Weights make a search more rugged, and a few heavy edges can all but reach the bound.
        self._thorough = self._task.weighted and self._task.size < MAX_THOROUGH_SIZE
        self._nearly_solved = 1.0 if self._thorough else NEARLY_SOLVED
        rate = (8000 if self._task.is_small else 2500) * (3 if self._thorough else 1)
        self._short_work = self._task.budget(rate, most=5e7, least=200)

    @property
    def stages(self) -> list[str]:
        return list(self._stages)

    def run(self) -> None:
        search, control = self._search, self._control
        seconds = control.seconds_left()
        if control.should_stop() or not search.most_conserved:
            return
        is_lattice = self._solve_as_lattice()
        starts = [] if is_lattice else self._start()
        timed = math.isfinite(seconds)
        if not search.settings.refine or (self._is_huge_copy and not timed):
            return
        alike = is_lattice or self._restart_unless_alike(starts)
        self._ascend()
        if alike:
            self._repair_while_it_pays()
        if timed:
            # The stages below would leave it no time.
            self._embed()
        while control.seconds_left() > 0.6 * seconds and not search.finished:
            self._start_again(alike)
        self._anneal_at_length(alike)
        if alike and not control.should_stop():
            self._stages["consensus among ties"] = None
            seek_consensus(search)
        if not timed:
            self._embed()

    @property
    def _is_huge_copy(self) -> bool:
        """Whether further stages would take minutes, and gain next to nothing."""
        return self._task.is_huge and self._search.share_of_bound > COPY_SHARE

    def _embed(self) -> None:
        search = self._search
        if not search.finished and could_fit(self._task, search.most_conserved):
            self._control.report("Looking for an exact copy")
            if (copy := embed(self._task, self._control)) is not None:
                self._stages["exact subgraph search"] = None
                search.offer(copy)

    def _solve_as_lattice(self) -> bool:
        search = self._search
        if not (starts := spectral_starts(search)):
            return False
        self._stages["spectral coordinates"] = None
        search.offer(*starts)
        # Coordinates leave many nodes one step off, so this is needed even without refinement.
        schedule = Schedule("Polishing", 0.5, 0.15, self._short_work, 0.3, heaviness=0.5)
        search.climb([search.chain(start) for start in starts], schedule)
        return search.share_of_bound > LATTICE_SOLVED and not self._thorough

    def _start(self) -> list[Ids]:
        """The grown placement and then the relaxed ones, as they were before polishing."""
        search = self._search
        self._stages[f"sparse growth ({candidates_per_guest(search):,} candidates a node)"] = None
        starts = [grow(search, GROWTH_ROUNDS, share=0.75)]
        self._polish(starts)
        count, steps = self._relaxer.affordable_starts()
        if count == 1 and search.share_of_bound < self._nearly_solved:
            starts += self._relax(1, steps, share=0.5)
        for _ in range(count // 2):
            starts += self._relax(2, steps, share=0.4)
        return starts

    def _relax(self, count: int, steps: int, share: float) -> list[Ids]:
        relaxed = self._relaxer.start_afresh(count, steps, share)
        if relaxed:
            self._stages["dense relaxation"] = None
            self._polish(relaxed)
        return relaxed

    def _ascend(self) -> None:
        """Place the nodes with the heaviest edges anew: from nowhere, and from near the best."""
        search, task = self._search, self._task
        if not task.weighted or search.finished:
            return
        region = Region.strongest(task, MAX_ASCENDING_GUESTS)
        self._stages["Frank–Wolfe ascent"] = None
        for _ in range(int(np.clip(6e4 / max(math.prod(region.shape), 1), 1, 4))):
            if search.finished or not len(region.guests):
                return
            self._control.report("Ascending")
            shuffled = search.rng.permutation(task.shape[1])[: task.shape[0]].astype(np.int32)
            starts = (0.02, shuffled), (search.rng.uniform(0.05, 0.4), search.best)
            ends = search.team.share(lambda start: ascend(region, *start, self._control), starts)
            if found := [end for end in ends if end is not None]:
                self._polish(found)

    def _polish(self, starts: list[Ids]) -> None:
        search = self._search
        search.offer(*starts)
        if search.finished or not search.settings.refine:
            return
        chains = [search.chain(start) for start in starts]
        if self._task.chooses_hosts and not self._task.s3:
            # A price on covered edges keeps a part of a graph from sliding onto a denser part.
            chains += [Chain(search.tables, each, search.seed(), cover_cost=0.4) for each in starts]
        elif len(starts) == 1:
            chains.append(self._careful_chain())
        hot, work = (0.25, self._short_work / 4) if self._is_huge_copy else (0.6, self._short_work)
        self._anneal(chains, Schedule("Polishing", hot, 0.15, work, 0.15, heaviness=0.5))

    def _careful_chain(self) -> Chain:
        """One that strays little from the best, so that its gains can be merged one by one."""
        search, task = self._search, self._task
        kept = task.kept_by_guest(search.best, task.likeness)
        losing = (kept < 0.999999 * task.strengths[0]) & (task.pins < 0)
        return Chain(
            search.tables, search.best, search.seed(),
            anchor=search.best, anchor_bonus=0.1, focus=np.flatnonzero(losing),
        )  # fmt: skip

    def _restart_unless_alike(self, starts: list[Ids]) -> bool:
        """Whether the graphs seem to share a structure, as two copies of a network do.

        If they do, blind annealing falls short of the starts: far short, or else growth and a
        relaxation agree. Two relaxations agree even on unlike graphs, so that proves nothing.
        """
        search, (grown, *relaxed) = self._search, starts
        agree = any(np.mean(grown == other) > 0.2 for other in relaxed)
        to_beat = search.value * (1.0 if agree else 0.85)
        alike = search.share_of_bound > self._nearly_solved or self._restart(2) < to_beat
        if not alike or self._task.is_small or self._thorough:
            for _ in range(int(min(RESTARTS, 8e8 / self._short_work)) // 4):
                self._restart(4)
        return alike

    def _restart(self, count: int) -> float:
        """Anneal from so hot that the dense cores are placed anew. Returns the best value."""
        search, task = self._search, self._task
        if search.finished:
            return 0.0
        start = complete(task, task.pins)
        chains = [search.chain(start) for _ in range(count)]
        schedule = Schedule(
            "Annealing from scratch", self._melting_point(), 0.2, self._short_work, share=0.12
        )
        return max(map(task.value, self._anneal(chains, schedule)))

    def _melting_point(self) -> float:
        """About the temperature at which even the densest core of the guest comes loose."""
        if self._task.dense:
            # The unit of such a task already counts all the edges of a node.
            return 2.0
        degrees = self._task.guest_degrees
        return max(1.0, 0.8 * math.sqrt(np.square(degrees).sum() / degrees.sum()))

    def _repair_while_it_pays(self) -> None:
        values = [self._search.value]
        for _ in range(REPAIR_ROUNDS):
            self._repair()
            values.append(self._search.value)
            if len(values) > 3 and values[-1] <= 1.0002 * values[-4]:
                return

    def _repair(self) -> None:
        search = self._search
        repaired = [] if search.finished else self._relaxer.repair(2, MAX_REPAIRED_GUESTS, 0.15)
        if repaired:
            self._stages["local relaxations"] = None
            chains = [
                search.chain(start, focus=np.flatnonzero(start != search.best))
                for start in repaired
            ]
            search.offer(*repaired)
            work = self._task.budget(600, most=3e7, least=0)
            self._anneal(chains, Schedule("Polishing", 0.4, 0.13, work, share=0.05, heaviness=0.5))

    def _start_again(self, alike: bool) -> None:
        """Spend some spare time."""
        search = self._search
        if alike:
            count = 2 if self._relaxer.affordable_starts()[0] > 1 else 1
            if not self._relax(count, 2 * MAX_STEPS, share=0.3) and not search.finished:
                self._polish([regrow(search, GROWTH_ROUNDS, share=0.2)])
            self._repair_while_it_pays()
        self._ascend()
        if not alike or self._task.size < 20_000:
            self._restart(4)

    def _anneal_at_length(self, alike: bool) -> None:
        search, task = self._search, self._task
        timed = math.isfinite(self._control.seconds_left())
        if alike and not search.finished:
            before, work = search.value, task.budget(6000, most=1.5e8, least=400)
            chains = [search.chain(search.best), self._careful_chain()]
            self._anneal(chains, Schedule("Annealing", 0.4, 0.12, work, 0.15, heaviness=0.5))
            # A shared structure, once found, leaves annealing next to nothing to gain.
            alike = search.value < 1.005 * before
        if search.finished or (alike and not timed and not task.dense):
            return
        chains = [search.chain(search.best) for _ in range(2)]
        work = task.budget(300_000 if task.dense else 60_000, most=1.2e9, least=1500)
        hot, share = (0.5, 0.85) if alike else (max(0.8, 0.35 * self._melting_point()), 0.97)
        self._anneal(chains, Schedule("Annealing", hot, 0.13, work, share, stretch=timed))

    def _anneal(self, chains: list[AnyChain], schedule: Schedule) -> list[Ids]:
        self._stages["guided annealing"] = None
        return self._search.climb(chains, schedule)
