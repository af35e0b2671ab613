"""A start for problems in which only edges can tell nodes apart: what several searches agree on."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...model.arrays import Ids, Mask
from ...model.candidates import Candidates
from ...model.problem import Problem
from ...model.settings import Settings
from ...objective.metrics import objective_of
from ...runtime.control import Control
from ...runtime.threads import Team
from ..auto.solve import solve as conserve

# An alignment that shares less than this with another is a different one, not a variant of it.
SAME_ALIGNMENT = 0.4
# A different alignment is a rival if it fits at least this well, beside the best.
RIVAL_FIT = 0.96
# Two searches that share less than this end the matter, unless further ones come cheap.
NO_AGREEMENT, EDGES_FOR_PATIENCE = 0.1, 1500
MOST_SEARCHES, EDGES_FOR_ALL_SEARCHES = 4, 60_000
UNCONFIRMED = (
    "The run ended before a second search could confirm the pairs of the first, so all count as "
    "doubtful. Allow more time, or give --min-probability 0 for every best guess."
)


class Consensus(NamedTuple):
    chances: Candidates
    rival: Ids | None
    summary: str
    notices: tuple[str, ...] = ()


def agreement(mate: Ids, other: Ids, free: Mask) -> float:
    """The share of the pairs of `free` nodes that two matchings have in common."""
    matched = free & (mate >= 0)
    return float(np.mean((mate == other)[matched])) if matched.any() else 0.0


def rival_among(mates: Sequence[Ids], fits: Sequence[float], best: int, free: Mask) -> Ids | None:
    for place in np.argsort(fits, kind="stable")[::-1]:
        differs = agreement(mates[best], mates[place], free) < SAME_ALIGNMENT
        if differs and fits[place] >= RIVAL_FIT * fits[best] > 0:
            return mates[place]
    return None


def by_conserving(problem: Problem, settings: Settings, control: Control) -> Consensus:
    """From runs of `auto`, which is strongest on sparse graphs and takes any size."""
    mates: list[Ids] = []
    pins, fits = problem.constraints.pins, []
    edges = problem.a.n_edges + problem.b.n_edges
    seeds = np.random.default_rng(settings.seed).integers(2**32, size=MOST_SEARCHES)

    def search(number: int) -> tuple[Ids, float]:
        own = Settings("auto", alpha=0, seed=int(seeds[number]), threads=settings.threads)
        own = own.resolved(problem.candidates is not None)
        # A given start is searched from only once: searches that share it would always agree.
        afresh = replace(problem, start=None) if number else problem
        # A search that knew of the time limit would spend all of it.
        mate = conserve(afresh, own, control.for_side_job(control.should_stop, timed=False)).mate
        return mate, objective_of(problem, mate, own)

    # A search has threads of its own, so each process takes one at a time.
    team, count = Team(1), MOST_SEARCHES if edges <= EDGES_FOR_ALL_SEARCHES else 2
    waves = (range(count)[first : first + team.width] for first in range(0, count, team.width))
    for mate, fit in chain.from_iterable(team.share(search, wave) for wave in waves):
        mates.append(mate)
        fits.append(fit)
        hopeless = len(mates) == 2 and agreement(mates[0], mates[1], pins < 0) < NO_AGREEMENT
        if control.should_stop() or (hopeless and edges > EDGES_FOR_PATIENCE):
            break
    best, free = int(np.argmax(fits)), pins < 0
    group = [mate for mate in mates if agreement(mates[best], mate, free) >= SAME_ALIGNMENT]
    firm = sum(agreement(mates[best], mate, free) >= 1 - SAME_ALIGNMENT for mate in mates) > 1
    rival = rival_among(mates, fits, best, free) if firm else None
    group = group if len(group) > 1 else mates
    nodes = np.concatenate([np.flatnonzero(mate >= 0) for mate in group]).astype(np.int64)
    partners = np.concatenate([mate[mate >= 0] for mate in group])
    keys, counts = np.unique(nodes * problem.shape[1] + partners, return_counts=True)
    # A pair that only one search found is as doubtful as the searches are at odds.
    repeated = counts[counts > 1].sum() / max(counts.sum(), 1)
    chances = (counts - (1 - repeated) * 0.75) / len(group)
    found = Candidates.from_pairs(problem.shape, *np.divmod(keys, problem.shape[1]), chances)
    if len(mates) == 1:
        return Consensus(found, rival, "one search for conserved edges", (UNCONFIRMED,))
    return Consensus(found, rival, f"{len(mates)} searches for conserved edges")
