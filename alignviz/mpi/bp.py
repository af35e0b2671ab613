"""Belief propagation over ranks, on the driver and the kernels of the threaded run."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ..methods.bp import solve as bp
from ..methods.bp.messages import Messages
from ..model.arrays import Array, Ids, unmatched
from ..model.pattern import Pattern
from ..model.problem import Problem
from ..model.settings import Settings
from ..model.solution import Solution
from ..runtime.jit import kernel, larger, smaller
from ..runtime.threads import Team
from .dominant import SharedDominant
from .objective import SharedIncumbent
from .payload import Payload, Unpack
from .plan import ExchangePlan, even_cuts, own_range, renumbered, whole_pattern
from .share import Share, pack_reduced, precompile_on_tiny, shifted

if TYPE_CHECKING:
    from .world import World

# The ranks together hold as large a batch as one process would, unless that leaves each less than
# this share of it. A batch costs as many messages as one iterate does.
LEAST_SHARE_OF_BATCH = 6


def pack(problem: Problem, settings: Settings) -> tuple[Payload, Unpack]:
    job, reduced = pack_reduced(problem, settings)

    def unpack(result: Payload) -> Solution:
        scores = reduced.scores(result["scores"])
        return Solution(reduced.mate(result["chosen"]), scores, plan=bp.describe(settings))

    return job, unpack


def precompile(job: Payload, settings: Settings, world: "World") -> None:
    precompile_on_tiny(work, job, settings, world)


def work(job: Payload, settings: Settings, world: "World", team: Team) -> Payload:
    share = Share(job, settings.beta, world, team)
    best = SharedIncumbent(share)
    beliefs = _propagate(share, best, settings)
    best.round_exactly(world.agreed)
    return share.result(best.chosen, beliefs)


def _propagate(share: Share, best: SharedIncumbent, settings: Settings) -> Array:
    world, sizes = share.world, np.diff(share.candidate_cuts)
    messages = SharedMessages(share, settings.damping == "additive")
    match: Callable[[Array], Ids]
    # The greedy matching is the dominant one.
    if settings.matcher in ("dominant", "greedy"):
        match, at_once = SharedDominant(share), world.each(share.team.size).min()
    else:
        whole = whole_pattern(share.pattern, world, everywhere=True)
        match, at_once = partial(_match_in_turns, share, whole, settings), world.size

    def round_all(vectors: Array) -> list[tuple[Ids, float]]:
        world.stage = "rounding"
        chosen = match(vectors)
        return list(zip(chosen, best.objectives(chosen), strict=True))

    counted = int(min(sizes.sum(), LEAST_SHARE_OF_BATCH * sizes.max()))
    # Rounding an iterate takes as much room for each node of B as two candidates do.
    counted = max(counted, 2 * share.shape[1])
    depth = bp.batch_depth(settings, counted, int(at_once))
    bp.iterate(messages, round_all, best, depth, settings, world.agreed)
    return messages.beliefs


class SharedMessages(Messages):
    """After each step, fetches the ghosts' offers and merges the columns' two largest values."""

    def __init__(self, share: Share, additive: bool) -> None:
        # A rank keeps values only for the columns that its candidates touch.
        columns, cols = renumbered(share.pattern.cols, range(0), share.shape[1])
        pattern = Pattern((share.pattern.shape[0], len(columns)), share.pattern.indptr, cols)
        super().__init__(
            pattern, share.gains, share.square_indptr, share.partners, share.worths,
            share.beta, additive, share.team, len(share.ghosts),
        )  # fmt: skip
        cuts = even_cuts(share.shape[1], share.world.size)
        first, last = own_range(cuts, share.world)
        self._share, self._column_plan = share, ExchangePlan(columns, cuts, share.world)
        self._owned_tops = np.zeros((last - first, 2), np.float32)

    def step(self, previous: Array, current: Array, weight: float) -> None:
        super().step(previous, current, weight)
        share, plan, size = self._share, self._column_plan, len(self.beliefs)
        share.world.stage = "offers"
        share.world.wait_for_all()
        share.ghost_plan.fetch(self.offers[:size], self.offers[size:])
        share.world.stage = "column tops"
        self._owned_tops.fill(0)
        _merge(plan.submit(self.column_tops), plan.asked, self._owned_tops)
        # As one number a column, which NumPy takes far sooner than a row of two.
        plan.fetch(*(tops.view(np.int64)[:, 0] for tops in (self._owned_tops, self.column_tops)))


def _match_in_turns(share: Share, whole: Pattern, settings: Settings, vectors: Array) -> Ids:
    """For a matcher that needs a whole vector: each rank matches a different one."""
    world, chosen = share.world, np.full((len(vectors), share.pattern.shape[0]), -1, np.int32)
    for first in range(0, len(vectors), world.size):
        if first > 1 and world.agreed.should_stop():
            break
        turn = vectors[first : first + world.size]
        counts = (np.arange(world.size) < len(turn)) * turn.shape[1]
        weights, _, _ = world.deliver(turn.reshape(-1), counts)
        matching, counts = unmatched(0), np.zeros(world.size, np.int64)
        if world.rank < len(turn):
            matching = bp.round_iterate(whole, weights, settings, world.control)
            counts = np.diff(share.row_cuts)
        own = shifted(world.deliver(matching, counts)[0], -share.first)
        chosen[first : first + len(turn)] = own.reshape(len(turn), chosen.shape[1])
    return chosen


@kernel
def _merge(arrivals: Array, places: Array, tops: Array) -> None:
    for arrival in range(len(places)):
        col, first, second = np.uint64(places[arrival]), arrivals[arrival, 0], arrivals[arrival, 1]
        tops[col, 1] = larger(larger(tops[col, 1], second), smaller(tops[col, 0], first))
        tops[col, 0] = larger(tops[col, 0], first)
