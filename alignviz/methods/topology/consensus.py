"""Among placements that score alike, the one likeliest to be right.

Most graphs allow many equally good placements. Sampling them shows how often each pair occurs,
and the matching of the commonest pairs has the most right in expectation.
"""

import math

import numpy as np

from ...model.candidates import Candidates
from .annealing import Chain, Schedule
from .fusion import fuse
from .rounding import round_scores
from .search import Search

TEMPERATURE = 0.2
LOYALTY = 0.3
SAMPLES = 100
MAX_SAMPLED_PAIRS = 4_000_000


def seek_consensus(search: Search) -> None:
    """Move the best placement towards the commonest pairs, wherever that loses nothing."""
    task = search.task
    work = task.budget(3000, most=1e8, least=150)
    # The more of the covered host edges are conserved, the less likely is a pair that adds others.
    missed = 1 - task.conserved(search.best) / max(task.covered(search.best), 1)
    crowding = -TEMPERATURE * math.log(max(missed, 0.1))
    chains = [
        Chain(search.terrain, search.best, search.seed(), crowding=crowding) for _ in range(2)
    ]
    wanted = max(10, min(SAMPLES, MAX_SAMPLED_PAIRS // (2 * task.shape[0])))
    samples = [search.best]
    sampling = Schedule("Sampling ties", TEMPERATURE, TEMPERATURE, work, share=0.5)
    for progress in search.run(chains, sampling, wanted):
        if progress * wanted * len(chains) >= len(samples) - 1.5:
            samples.extend(chain.placement for chain in chains)
    if search.control.should_stop():
        return

    hosts = np.column_stack(samples)
    guests = np.nonzero(hosts >= 0)[0]
    keys, counts = np.unique(guests * task.shape[1] + hosts[hosts >= 0], return_counts=True)
    guests, cols = np.divmod(keys, task.shape[1])
    common = Candidates.from_pairs(task.shape, guests, cols, counts)
    favourite = round_scores(task, task.pins, common, search.control)

    # The commonest pairs need not fit together, so approach them from both ends.
    chains = [
        Chain(search.terrain, start, search.seed(), anchor=favourite, loyalty=LOYALTY)
        for start in (favourite, search.best)
    ]
    settling = Schedule("Settling ties", 0.15, 0.03, work / 5, share=0.6)
    mended, drawn = search.anneal(chains, settling)
    search.keep(fuse(task, fuse(task, mended, drawn), search.best))
