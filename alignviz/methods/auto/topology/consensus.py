"""Among placements that score alike, the one likeliest to be right.

Most graphs allow many equally good placements. Sampling them shows how often each pair occurs,
and the matching of the commonest pairs has the most right in expectation.
"""

import math

import numpy as np

from ....model.arrays import Ids
from ....model.candidates import Candidates
from .annealing import Chain, Schedule
from .fusion import fuse
from .rounding import round_scores
from .search import PlacementSearch

TEMPERATURE = 0.2
ANCHOR_BONUS = 0.3
SAMPLES = 100
MAX_SAMPLED_PAIRS = 4_000_000
REHEATS = 12


def seek_consensus(search: PlacementSearch) -> None:
    """Move the best placement towards the commonest pairs, wherever that loses nothing."""
    task = search.task
    work = task.budget(3000, most=1e8, least=150)
    starts = _distant_equals(search) if task.is_small else [search.best]
    samples = _sample(search, starts, work)
    if search.control.should_stop():
        return
    favourite = round_scores(task, task.pins, _frequencies(search, samples), search.control)

    # The commonest pairs need not fit together, so approach them from both ends.
    chains = [
        Chain(search.tables, start, search.seed(), anchor=favourite, anchor_bonus=ANCHOR_BONUS)
        for start in (favourite, search.best)
    ]
    settling = Schedule("Settling ties", 0.15, 0.03, work / 5, share=0.6, heaviness=0)
    mended, drawn = search.anneal(chains, settling)
    search.keep(fuse(task, fuse(task, mended, drawn), search.best))


def _distant_equals(search: PlacementSearch) -> list[Ids]:
    """Placements as good as the best that sampling would not reach, covering the fewest edges."""
    task = search.task
    chains = [
        Chain(search.tables, search.best, search.seed(), cover_cost=0.5) for _ in range(REHEATS)
    ]
    reheating = Schedule("Sampling ties", 1.0, 0.15, 4000 * task.size, share=0.3)
    found = [search.best, *search.anneal(chains, reheating)]
    ranks = [(task.value(placement), -task.covered(placement)) for placement in found]
    equals = [placement for placement, rank in zip(found, ranks, strict=True) if rank == max(ranks)]
    search.keep(equals[0])
    return equals


def _sample(search: PlacementSearch, starts: list[Ids], work: float) -> list[Ids]:
    task = search.task
    # The more of the covered host edges are conserved, the less likely is a pair that adds others.
    missed = 1 - np.count_nonzero(task.kept_links(search.best)) / max(task.covered(search.best), 1)
    cover_cost = -TEMPERATURE * math.log(max(missed, 0.1))
    chains = [
        Chain(search.tables, start, search.seed(), cover_cost=cover_cost)
        for start in (starts if len(starts) > 1 else 2 * starts)
    ]
    each = max(10, min(SAMPLES, MAX_SAMPLED_PAIRS // (2 * task.shape[0])))
    samples: list[Ids] = []
    sampling = Schedule("Sampling ties", TEMPERATURE, TEMPERATURE, work, share=0.5, heaviness=0)
    for progress in search.run(chains, sampling, each):
        if round(progress * each) * len(chains) >= len(samples):
            samples.extend(chain.placement for chain in chains)
    return samples


def _frequencies(search: PlacementSearch, samples: list[Ids]) -> Candidates:
    shape, hosts = search.task.shape, np.column_stack(samples)
    guests = np.nonzero(hosts >= 0)[0]
    keys, counts = np.unique(guests * shape[1] + hosts[hosts >= 0], return_counts=True)
    rows, cols = np.divmod(keys, shape[1])
    return Candidates.from_pairs(shape, rows, cols, counts)
