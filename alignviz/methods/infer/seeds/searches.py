"""Seeds from edges alone: what several runs of `auto` agree on. It takes networks of any size."""

from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

from ....model.arrays import Ids, Mask
from ....model.candidates import Candidates
from ....model.settings import Settings
from ....objective.worth import conserved_edges, objective_of
from ....runtime.threads import Team
from ...auto.solve import solve as conserve
from ..task import Task
from .base import Search, Seeds

# An alignment that shares less than this with another is a different one, not a variant of it.
SAME_ALIGNMENT = 0.4
# Two searches that share less than this end the matter, unless further ones come cheap.
NO_AGREEMENT, EDGES_FOR_PATIENCE = 0.1, 1500
MOST_SEARCHES, EDGES_FOR_ALL_SEARCHES = 4, 60_000
AS_GOOD, STILL_RIVAL = 0.98, 0.8


def agreement(mate: Ids, other: Ids, free: Mask) -> float:
    """The share of the pairs of `free` nodes that two matchings have in common."""
    matched = free & (mate >= 0)
    return float(np.mean((mate == other)[matched])) if matched.any() else 0.0


def searched(task: Task) -> Seeds:
    problem, free = task.problem, task.constraints.pins < 0
    edges, seeds = (
        problem.a.n_edges + problem.b.n_edges,
        task.rng.integers(2**32, size=MOST_SEARCHES),
    )

    def search(number: int) -> tuple[Ids, float]:
        # A given start is searched from only once: searches that share it would always agree.
        return _search(task.under(task.constraints) if number else task, int(seeds[number]))

    # A search has threads of its own, so each process takes one at a time.
    team, count = Team(1), MOST_SEARCHES if edges <= EDGES_FOR_ALL_SEARCHES else 2
    waves = (range(count)[first : first + team.width] for first in range(0, count, team.width))
    mates, fits = [], []
    for mate, fit in chain.from_iterable(team.share(search, wave) for wave in waves):
        mates.append(mate)
        fits.append(fit)
        hopeless = len(mates) == 2 and agreement(mates[0], mates[1], free) < NO_AGREEMENT
        if task.control.should_stop() or (hopeless and edges > EDGES_FOR_PATIENCE):
            break
    keeps_start = problem.start is not None and fits[0] >= AS_GOOD * max(fits)
    best = mates[0 if keeps_start else int(np.argmax(fits))]
    group = [m for m in mates if m is best or agreement(best, m, free) >= SAME_ALIGNMENT]
    found = [Candidates.of_matching(mate, problem.shape[1]).pattern.matrix() for mate in group]
    counts = sum(found[1:], found[0]).tocoo()
    # A pair that only one search found is as doubtful as the searches are at odds.
    repeated = counts.data[counts.data > 1].sum() / max(counts.data.sum(), 1) if found[1:] else 0.8
    chances = (counts.data - (1 - repeated) * 0.75) / len(group)
    pairs = Candidates.from_pairs(problem.shape, counts.row, counts.col, chances)
    origin = f"{len(mates)} search{'es' * (len(mates) > 1)} for conserved edges"
    # On large networks, columns find rivals far sooner.
    if task.columns and edges > EDGES_FOR_ALL_SEARCHES:
        return Seeds(origin, pairs)
    return Seeds(origin, pairs, search=partial(_strong_enough, task, mates))


def _strong_enough(task: Task, mates: list[Ids], answer: Ids) -> Search:
    """A quick search will do, if it can find an alignment as good as the answer."""

    def conserved(mate: Ids) -> int:
        return len(conserved_edges(task.problem, mate)[0])

    free = task.under(task.constraints.releasing())
    quick = search_once(False, free)
    if conserved(quick) >= AS_GOOD * conserved(answer):
        return Search(partial(_search_for_rival, False, free), quick)
    usual = sorted(mates, key=conserved)[(len(mates) - 1) // 2]
    return Search(partial(_search_for_rival, True, free), usual)


def _search_for_rival(refine: bool, free: Task, task: Task) -> Ids:
    """A rival may share a few pairs with the answer, as a mirror image shares its axis. Those were
    forbidden to the search, so a short one that is `free` of that follows."""
    found = search_once(refine, task)
    mended = _search(replace(free, problem=replace(free.problem, start=found)), 0)[0]
    return mended if agreement(found, mended, found >= 0) >= STILL_RIVAL else found


def search_once(refine: bool, task: Task) -> Ids:
    return _search(task, int(task.rng.integers(2**32)), refine)[0]


def _search(task: Task, seed: int, refine: bool = True) -> tuple[Ids, float]:
    problem, control = replace(task.problem, answers=None, model=None), task.control
    settings = Settings("auto", alpha=0, refine=refine, seed=seed, threads=task.settings.threads)
    settings = settings.resolved(problem.candidates is not None)
    # A search that knew of the time limit would spend all of it.
    mate = conserve(problem, settings, control.for_side_job(control.should_stop, timed=False)).mate
    return mate, objective_of(problem, mate, settings)
