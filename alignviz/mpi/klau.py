"""Klau's relaxation over ranks.

The rows of S are divided, and so is the outer matching's pass over the candidates. Its searches
for augmenting paths run on rank 0: each depends on the last, and with tied weights any other order
would give other pairs.
"""

from typing import TYPE_CHECKING

import numpy as np

from ..matching.exact import ExactMatcher, fit_rows
from ..matching.registry import make_matcher
from ..methods.klau import solve as klau
from ..methods.klau.rows import Ends, RowMatchings
from ..model.arrays import Array, Ids, offsets_of, unmatched
from ..model.pattern import sorted_places
from ..model.problem import Problem
from ..model.settings import Settings
from ..model.solution import Solution
from ..objective.reduced import total_gain
from ..runtime.threads import Team
from .dominant import SharedDominant
from .objective import SharedIncumbent
from .payload import Payload, Unpack
from .plan import ranks_of, whole_pattern
from .share import Share, pack_reduced, precompile_on_tiny, shifted

if TYPE_CHECKING:
    from .world import World

# The outer matching takes as much memory for each candidate as this much of a share's work does.
# With many candidates, rank 0 takes fewer rows to make room for it. With few, time matters more.
MATCHER_LOAD, MANY_CANDIDATES = 3, 4_000_000

_CHANGE = np.dtype([("candidate", np.int32), ("weight", np.float64)])
_FIT = np.dtype([("dual", np.float64), ("undone", bool)])


def pack(problem: Problem, settings: Settings) -> tuple[Payload, Unpack]:
    job, reduced = pack_reduced(problem, settings)

    def unpack(result: Payload) -> Solution:
        plan = klau.describe(settings, result["iterations"])
        scores = reduced.scores(result["scores"])
        return Solution(reduced.mate(result["chosen"]), scores, result["bound"], plan)

    return job, unpack


def precompile(job: Payload, settings: Settings, world: "World") -> None:
    precompile_on_tiny(work, job, settings, world)


def work(job: Payload, settings: Settings, world: "World", team: Team) -> Payload:
    size = len(job["pairs"])
    share = Share(job, settings.beta, world, team, MATCHER_LOAD * size * (size > MANY_CANDIDATES))
    relaxation, best = SharedRelaxation(share, settings), SharedIncumbent(share)
    iterations = klau.descend(relaxation, best, settings, world.agreed)
    figures = {"bound": relaxation.bound, "iterations": iterations}
    return share.result(best.chosen, relaxation.weights) | figures


class SharedRelaxation(klau.Multipliers):
    def __init__(self, share: Share, settings: Settings) -> None:
        world, pattern = share.world, share.pattern
        # First, as it needs much memory for a moment.
        self._share, self._mirrors = share, _mirror_places(share)
        nodes, ends = (
            np.r_[own, share.ghost_plan.fetch(own)]
            for own in (pattern.rows + np.int32(share.first_row), pattern.cols)
        )
        rows = RowMatchings(
            Ends(nodes, ends, share.shape[1]), share.gains, share.square_indptr, share.partners,
            share.worths, share.beta, share.team,
        )  # fmt: skip
        super().__init__(rows, share.offset, klau.StepSize(settings.gamma, settings.patience))
        own = np.full(len(pattern), world.rank, np.int32)
        self._owners = np.r_[own, ranks_of(share.ghosts, share.candidate_cuts)]
        self._marks = np.zeros(len(share.partners), bool)

        whole, self._whole_weights = whole_pattern(pattern, world), world.gather(share.gains)
        self._matcher = (
            make_matcher(settings, whole, share.team, world.control) if world.is_root else None
        )
        self._is_exact = settings.matcher == "exact"
        self._last: tuple[Ids, Array] | None = None
        """This rank's rows of the last exact matching, and the columns' duals."""

    def best_response(self, taken: Array) -> Ids:
        share = self._share
        share.world.stage = "rounding"
        slopes = self.rows.slopes(np.r_[taken, share.ghost_plan.fetch(taken)])
        return SharedDominant(share)(slopes[None])[0]

    def _match(self, changed: Ids) -> tuple[Ids, float, float | None]:
        share, world, matcher = self._share, self._share.world, self._matcher
        world.stage = "outer matching"
        changes = np.empty(len(changed), _CHANGE)
        changes["candidate"], changes["weight"] = changed + share.first, self.weights[changed]
        fitted, changes = self._fitted(), world.gather(changes)
        chosen, figures = unmatched(0), np.full(2 + share.shape[1] * self._is_exact, np.nan)
        if matcher is not None:
            weights, changed = self._whole_weights, changes["candidate"].astype(np.intp)
            weights[changed] = changes["weight"]
            if isinstance(matcher, ExactMatcher):
                chosen = matcher.rematch(weights, changed, fitted)
                figures[2:] = matcher.duals[1]
            else:
                chosen = matcher(weights)
            figures[:2] = total_gain(weights, chosen), matcher.bound
        upper, bound = world.broadcast(figures)[:2].tolist()
        chosen = shifted(world.scatter(chosen, share.row_cuts), -share.first)
        self._last = (chosen, figures[2:]) if self._is_exact else None
        return chosen, upper, None if np.isnan(bound) else bound

    def _fitted(self) -> tuple[Array, Array] | None:
        """`fit_rows` of all the rows, on rank 0, once there is a matching to start from."""
        if self._last is None:
            return None
        share, fits = self._share, np.empty(len(self._last[0]), _FIT)
        fits["dual"], fits["undone"] = fit_rows(
            share.pattern, self.weights, *self._last, share.team
        )
        fits = share.world.gather(fits)
        return fits["dual"], fits["undone"]

    def _one_sided(self, chosen: Ids) -> tuple[Array, Array]:
        """Each claim (e, f) goes to the owner of f, who knows whether (f, e) is claimed too."""
        share, claims = self._share, self.rows.claims(chosen)
        share.world.stage = "multipliers"
        owners = self._owners.take(share.partners.take(claims))
        mirrors = share.world.route(self._mirrors.take(claims), owners)[0].astype(np.int64)
        return self._without(claims, mirrors), self._without(mirrors, claims)

    def _without(self, entries: Array, others: Array) -> Array:
        self._marks[others] = True
        left = entries.compress(~self._marks.take(entries))
        self._marks[others] = False
        return left

    def _moving(self) -> bool:
        return bool(self._share.world.each(super()._moving()).any())


def _mirror_places(share: Share) -> Ids:
    """For each entry (e, f) of this rank, the place of (f, e) among those of f's owner."""
    world, plan, size = share.world, share.ghost_plan, len(share.pattern)
    counts = np.bincount(share.partners, minlength=size + len(share.ghosts))
    asked_counts, cuts = plan.submit(counts[size:]), offsets_of(plan.asked_counts)
    # A row of S is sorted, so each rank's partners come after those of the rank before.
    cursor, starts = share.square_indptr[:-1].copy(), np.empty_like(asked_counts)
    for rank in range(world.size):
        if rank == world.rank:
            own_starts, cursor = cursor, cursor + counts[:size]
        part = slice(cuts[rank], cuts[rank + 1])
        starts[part] = cursor[plan.asked[part]]
        cursor[plan.asked[part]] += asked_counts[part]
    return sorted_places(share.partners, np.r_[own_starts, plan.answer(starts)])
