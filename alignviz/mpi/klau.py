"""Klau's relaxation over ranks. The rows of S are divided; the outer matching runs on rank 0."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..matching.registry import make_matcher
from ..methods.klau import solve as klau
from ..methods.klau.rows import RowMatchings
from ..model.arrays import Array, Ids, unmatched
from ..model.pattern import Pattern
from ..model.problem import Problem
from ..model.settings import Settings
from ..model.solution import Solution
from ..objective.reduced import total_gain
from ..runtime.threads import Team
from .payload import Payload, Unpack
from .plan import ranks_of
from .share import Share, SharedIncumbent, pack_reduced
from .tiny import tiny_problem

if TYPE_CHECKING:
    from .world import World

_CHANGE = np.dtype([("candidate", np.int32), ("weight", np.float64)])


def pack(problem: Problem, settings: Settings) -> tuple[Payload, Unpack]:
    job, reduced = pack_reduced(problem, settings)

    def unpack(result: Payload) -> Solution:
        plan = klau.describe(settings, result["iterations"])
        scores = reduced.scores(result["weights"])
        return Solution(reduced.mate(result["chosen"]), scores, result["bound"], plan)

    return job, unpack


def precompile(job: Payload, settings: Settings, world: "World") -> None:
    brief = replace(settings, iterations=2, objective="edges")
    work(pack(tiny_problem(job["a_weights"] is None), brief)[0], brief, world, Team(1))


def work(job: Payload, settings: Settings, world: "World", team: Team) -> Payload:
    share = Share(job, settings.beta, world, team)
    relaxation, best = SharedRelaxation(share, job["gains"], settings), SharedIncumbent(share)
    iterations = klau.descend(relaxation, best, settings, world.agreed)
    world.stage = "result"
    return {
        "chosen": share.whole_matching(best.chosen),
        "weights": relaxation.whole_weights,
        "bound": relaxation.bound,
        "iterations": iterations,
    }


class SharedRelaxation(klau.Multipliers):
    def __init__(self, share: Share, whole_gains: Array, settings: Settings) -> None:
        world, whole, partners = share.world, share.whole, share.whole_partners()
        rows = RowMatchings(
            whole, share.gains, share.square_indptr, partners, share.worths, share.beta, share.team
        )
        step = klau.StepSize(settings.gamma, settings.patience)
        super().__init__(rows, share.offset, step)
        self._share = share
        self._squares = Pattern((len(share.pattern), len(whole)), share.square_indptr, partners)
        self.whole_weights = whole_gains.copy() if world.is_root else np.zeros(0)
        self._matcher = (
            make_matcher(settings, whole, share.team, world.control) if world.is_root else None
        )

    def _match(self, changed: Ids) -> tuple[Ids, float, float | None]:
        share, world = self._share, self._share.world
        world.stage = "outer matching"
        changes = np.empty(len(changed), _CHANGE)
        changes["candidate"], changes["weight"] = changed + share.first, self.weights[changed]
        changes = world.gather(changes)
        chosen, figures = unmatched(0), np.full(2, np.nan)
        if self._matcher is not None:
            self.whole_weights[changes["candidate"]] = changes["weight"]
            chosen = self._matcher.rematch(self.whole_weights, changes["candidate"])
            figures[:] = total_gain(self.whole_weights, chosen), self._matcher.bound
        upper, bound = world.broadcast(figures).tolist()
        return share.own_rows(chosen), upper, None if np.isnan(bound) else bound

    def _one_sided(self, chosen: Ids) -> tuple[Array, Array]:
        """Each claim (e, f) goes to the owner of f, who knows whether (f, e) is claimed too."""
        share, squares = self._share, self._squares
        share.world.stage = "multipliers"
        claims = self.rows.claims(chosen)
        claimants = np.searchsorted(squares.indptr, claims, "right") - 1 + share.first
        partners = squares.cols[claims]
        records = np.column_stack([partners, claimants.astype(np.int32)])
        heard, _ = share.world.route(records, ranks_of(partners, share.candidate_cuts))
        mirrors = squares.find(heard[:, 0] - share.first, heard[:, 1])
        return (
            np.setdiff1d(claims, mirrors, assume_unique=True),
            np.setdiff1d(mirrors, claims, assume_unique=True),
        )

    def _moving(self) -> bool:
        return bool(self._share.world.each(super()._moving()).any())
