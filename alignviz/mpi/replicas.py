"""Any method on ranks: each rank runs all of it, and they divide what it hands to `Team.share`.

A seed fixes a method's course, so the ranks come to the same steps with the same data, and only
results travel. A stop reaches them at different times, and unlike processors may round
differently. So they compare notes at every step, and once they differ rank 0 goes on alone.
"""

import math
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..methods.registry import solver_of
from ..model.problem import Problem
from ..model.settings import Settings
from ..objective.worth import check_weights
from ..runtime.control import Control, Progress
from ..runtime.threads import Team, Writes, current_peers, sharing_with
from .nameless import pack_problem
from .payload import Payload, Unpack

if TYPE_CHECKING:
    from .world import World

OUT_OF_STEP = (
    "The MPI ranks fell out of step, as they can on machines with different processors, libraries "
    "or free memory, so rank 0 finished alone."
)


class _Dismissed(Exception):
    """Ends the method on a rank that rank 0 no longer needs."""


def pack(problem: Problem, settings: Settings) -> tuple[Payload, Unpack]:
    # Its message names nodes, which the ranks cannot.
    check_weights(problem, settings.objective)
    job = pack_problem(problem, weights=True, attributes=settings.abilities.infers)
    if settings.names_as_labels:
        job["labels"] = problem.a.labels, problem.b.labels
    return job, lambda result: result["solution"]


def precompile(job: Payload, settings: Settings, world: "World") -> None:
    """The kernels depend on the data, so each rank loads them as it comes to them."""


def problem_in(job: Payload) -> Problem:
    problem: Problem = job["problem"]
    for graph, labels in zip((problem.a, problem.b), job.get("labels", ()), strict=False):
        vars(graph)["labels"] = labels
    return problem


def work(job: Payload, settings: Settings, world: "World", team: Team) -> Payload:
    problem, world.stage = problem_in(job), "shared steps"
    # A plan can depend on the number of threads, so that must be the same everywhere.
    settings = replace(settings, ranks=None, threads=int(world.each(team.size).min()))
    replicas = Replicas(world)
    with suppress(_Dismissed), sharing_with(replicas):
        solution = solver_of(settings.abilities)(problem, settings, replicas)
        replicas.meet("finished")
        if world.is_root:
            notices = (*solution.notices, *[OUT_OF_STEP] * replicas.out_of_step)
            return {"solution": replace(solution, notices=notices)}
    return {}


class Replicas(Control):
    """The method's `Peers`, and its control. Outside tasks, the clock is rank 0's."""

    def __init__(self, world: "World") -> None:
        super().__init__(self._pass_on)
        self._world, self._alone = world, world.size == 1
        self.size, self.out_of_step = world.size, False
        left = float(world.each(world.control.seconds_left())[0])
        # No limit is spelt None, and 0 would mean that too.
        self.start_clock(max(left, 1e-9) if math.isfinite(left) else None)

    @property
    def stop_asked(self) -> bool:
        return self._world.control.should_stop() and super().seconds_left() > 0

    def should_stop(self) -> bool:
        return self._world.control.should_stop() or super().seconds_left() <= 0

    def seconds_left(self) -> float:
        left = super().seconds_left()
        return self.meet("clock") if math.isfinite(left) and current_peers() else left

    def meet(self, step: object) -> float:
        """Rank 0's time left. It is alone from here on, unless all ranks are at the same `step`."""
        world, left = self._world, super().seconds_left()
        if self._alone:
            return left
        mark = zlib.crc32(repr(step).encode())
        marks, stops, lefts = world.each([mark, self.should_stop(), left]).T
        if stops.any() or (marks != mark).any():
            self._alone, self.size, self.out_of_step = True, 1, not stops.any()
            if not world.is_root:
                raise _Dismissed
        return float(lefts[0])

    def share(
        self, team: Team, task: Callable[[Any], Any], items: Sequence[Any], writes: Writes
    ) -> list[Any]:
        if self._alone:
            return team.map(task, items)
        world, places = self._world, range(len(items))
        own = places[world.rank :: world.size]
        results = dict(zip(own, team.map(task, (items[place] for place in own)), strict=True))
        written = [writes(item) for item in items]
        shapes = [[array.shape for array in arrays] for arrays in written]
        self.meet((getattr(task, "__qualname__", ""), shapes))
        if self._alone:
            rest = [place for place in places if place not in results]
            results |= zip(rest, team.map(task, (items[place] for place in rest)), strict=True)
        else:
            sent = [(place, results[place], list(written[place])) for place in own]
            for rank, heard in enumerate(world.share_values(sent)):
                for place, result, arrays in heard if rank != world.rank else ():
                    results[place] = result
                    for array, values in zip(written[place], arrays, strict=True):
                        array[...] = values
        return [results[place] for place in places]

    def _pass_on(self, at: Progress) -> None:
        self._world.control.report(
            at.stage, at.done, at.total, objective=at.objective, bound=at.bound
        )
