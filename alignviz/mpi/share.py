"""One rank's part of a problem inside L: a range of A's nodes, their candidates and rows of S."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError
from ..matching.exact_kernels import estimate_duals
from ..model.arrays import Array, Floats, Ids, Offsets, offsets_of, unmatched
from ..model.pattern import Pattern, sorted_places
from ..model.problem import Problem
from ..model.settings import Settings
from ..objective.kept_squares import MAX_SQUARES, bytes_per_square
from ..objective.reduced import Reduced
from ..objective.squares import count_squares, list_squares
from ..objective.worth import GraphLinks, Worth
from ..runtime.threads import Result, Team
from . import exact
from .payload import Divided, Payload
from .plan import ExchangePlan, balanced_cuts, own_range, recut, renumbered
from .tiny import tiny_problem

if TYPE_CHECKING:
    from .world import World

# What BP spends on a node, a candidate and an entry of S, relative to each other.
NODE_WORK, CANDIDATE_WORK, ENTRY_WORK = 8, 3, 2


def pack_reduced(problem: Problem, settings: Settings) -> tuple[Payload, Reduced]:
    """The edits are folded in here, so the ranks know nothing of them. S is not built."""
    reduced = Reduced.of(problem, settings, Team(1))
    worth = Worth.of(problem, settings.objective)
    job = {
        "links": [tuple(worth.a), tuple(worth.b)],
        "takes_smaller": worth.takes_smaller,
        "pairs": reduced.pattern,
        "gains": Divided(reduced.gains),
        "offset": reduced.offset,
    }
    return job, reduced


def precompile_on_tiny(
    work: Callable[[Payload, Settings, "World", Team], Payload],
    job: Payload,
    settings: Settings,
    world: "World",
) -> None:
    """Call the kernels that `work` could call for `job`."""
    is_plain = GraphLinks(*job["links"][0]).weights is None
    brief = replace(settings, iterations=2, objective="edges")
    tiny, reduced = pack_reduced(tiny_problem(is_plain), brief)
    work(tiny, brief, world, Team(1))
    # Only large or hard matchings come to these.
    pattern, size = reduced.pattern, reduced.pattern.shape[1]
    exact.match_by_duals(pattern, reduced.gains, world)
    sorted_places(pattern.cols, np.zeros(size, np.int64))
    estimate_duals(
        pattern.indptr, pattern.cols, reduced.gains, np.zeros(size), unmatched(size), 1.0, 0
    )


class Share:
    """Rows and candidates are numbered from this rank's first, unless they are called whole.

    A ghost is another rank's candidate that forms a square with one of this rank's. The graphs
    and the whole of L's columns are needed only to find the squares, and are then let go.
    """

    def __init__(
        self, job: Payload, beta: float, world: "World", team: Team, root_load: int = 0
    ) -> None:
        """Rank 0 gets less to do by `root_load`, in the units of `CANDIDATE_WORK`."""
        self.world, self.team, self.beta, self.offset = world, team, beta, job["offset"]
        whole: Pattern = job.pop("pairs")
        a, b = (GraphLinks(*side) for side in job.pop("links"))
        worth, self.shape = Worth(a, b, job["takes_smaller"]), whole.shape
        world.control.report("Building the squares")
        self.row_cuts, counts = _divide(worth, whole, root_load, world, team)
        self.candidate_cuts = whole.indptr[self.row_cuts]
        self.first_row, last_row = rows = own_range(self.row_cuts, world)
        self.first, last = own_range(self.candidate_cuts, world)
        _require_room(int(counts.sum(dtype=np.int64)), bytes_per_square(worth), world)

        indptr = whole.indptr[self.first_row : last_row + 1] - self.first
        shape = (last_row - self.first_row, whole.shape[1])
        self.pattern = Pattern(shape, indptr, whole.cols[self.first : last].copy())
        self.gains: Floats = world.own_part(job["gains"], self.candidate_cuts)
        self.square_indptr, partners, self.worths = list_squares(worth, whole, counts, team, rows)
        self.ghosts, self.partners = renumbered(partners, range(self.first, last), len(whole))
        """`partners` numbers the ghosts after this rank's own candidates."""
        self.ghost_plan = ExchangePlan(self.ghosts, self.candidate_cuts, world)

    def nothing(self) -> Ids:
        return unmatched(self.pattern.shape[0])

    def map(self, task: Callable[[int], Result], items: range) -> list[Result]:
        """`task` of each of some passes over the candidates, on threads if that pays."""
        in_parallel = self.team.parts_for(len(items) * len(self.pattern)) > 1
        return self.team.map(task, items) if in_parallel else [task(item) for item in items]

    def result(self, chosen: Ids, scores: Array) -> Payload:
        """This rank's part of a matching, and of a score for every candidate."""
        return {"chosen": Divided(shifted(chosen, self.first)), "scores": Divided(scores)}


def shifted(chosen: Ids, by: int) -> Ids:
    return np.where(chosen >= 0, chosen + np.int32(by), chosen)


def _divide(
    worth: Worth, pairs: Pattern, root_load: int, world: "World", team: Team
) -> tuple[Offsets, Ids]:
    """Ranges of A's nodes with equal work, and the lengths of this rank's rows of S."""
    work = NODE_WORK * np.arange(pairs.shape[0] + 1) + CANDIDATE_WORK * pairs.indptr
    trial = balanced_cuts(work + 8 * worth.a.indptr, world.size)
    first, last = own_range(trial, world)
    counts = count_squares(worth, pairs, team, (first, last))
    by_node = np.diff(offsets_of(counts)[pairs.indptr[first : last + 1] - pairs.indptr[first]])
    work += ENTRY_WORK * offsets_of(world.all_gather(by_node))
    cuts = balanced_cuts(work, world.size, root_load)
    return cuts, recut(counts, pairs.indptr[trial], pairs.indptr[cuts], world)


def _require_room(entries: int, bytes_each: int, world: "World") -> None:
    everyone = world.each(entries)
    here, room = int(everyone[world.neighbours()].sum()), world.free_bytes() // bytes_each
    if here > room or entries > MAX_SQUARES:
        raise InputError(
            f"The squares matrix would have {everyone.sum():,} entries, {here:,} of them on one "
            f"machine, which has room for {room:,} and at most {MAX_SQUARES:,} in a rank. "
            "Keep fewer candidates per node with --top-k, or use more machines."
        )
