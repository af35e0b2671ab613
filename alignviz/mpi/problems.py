"""Many problems on ranks: each rank solves its own, and only the solutions travel."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ..groups.pairwise import solve_each
from ..model.problem import Problem
from ..model.settings import Settings
from ..runtime.threads import Team
from . import replicas
from .payload import Payload

if TYPE_CHECKING:
    from .world import World


def pack_all(problems: Sequence[Problem], settings: Settings) -> Payload:
    """Each problem, the largest first, goes to the rank that has least so far."""
    assert settings.ranks is not None
    sizes = [each.a.n_edges + each.b.n_edges + len(each.candidates or ()) for each in problems]
    shares: list[list[int]] = [[] for _ in range(settings.ranks)]
    for place in sorted(range(len(problems)), key=lambda place: -sizes[place]):
        min(shares, key=lambda share: sum(sizes[each] for each in share)).append(place)
    jobs = [replicas.pack(problem, settings)[0] for problem in problems]
    return {"engine": __name__.rpartition(".")[2], "jobs": jobs, "shares": shares}


def precompile(job: Payload, settings: Settings, world: "World") -> None:
    """The kernels depend on the data, so each rank loads them as it comes to them."""


def work(job: Payload, settings: Settings, world: "World", team: Team) -> Payload:
    own, total, world.stage = job["shares"][world.rank], len(job["jobs"]), "solutions"
    control = world.control.for_side_job(
        # Rank 0 takes the others to be as far as it is.
        listener=lambda at: world.control.report(
            at.stage, at.done * total // (at.total or 1), total
        )
    )
    problems = [replicas.problem_in(job["jobs"][place]) for place in own]
    found = solve_each(problems, replace(settings, threads=team.size), control)
    shares = world.share_values([*zip(own, found, strict=True)])
    solutions = dict(each for share in shares for each in share)
    return {"solutions": [solutions[place] for place in range(total)]}
