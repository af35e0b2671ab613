"""The sparse route: pairs that stand out vote for pairs among their neighbours.

Every round matches afresh, so a wrong seed lasts only as long as its neighbours bear it out.
"""

import numpy as np
from scipy.spatial import KDTree

from ....matching.dominant import DominantMatcher
from ....model.arrays import Floats, Ids
from ....model.candidates import Candidates
from ....runtime.background import unless_stopped
from .pace import pace
from .rounding import complete
from .search import PlacementSearch
from .task import Task
from .votes import affordable_voters, propose

CANDIDATES_PER_GUEST = 5
BYTES_PER_CANDIDATE = 80
VOTES_PER_EDGE = 100
# A round that leaves this share of a huge placement as it was is the last.
SETTLED = 0.97
_QUERIES_BETWEEN_STOP_CHECKS = 2_000


def candidates_per_guest(search: PlacementSearch) -> int:
    return search.settings.top_k or CANDIDATES_PER_GUEST


def grow(search: PlacementSearch, rounds: int, share: float) -> Ids:
    """A placement grown from the pairs with the nearest signatures."""
    return _percolate(search, *_seeds(search), rounds, share)


def regrow(search: PlacementSearch, rounds: int, share: float) -> Ids:
    """One grown from the best so far, which moves more at once than annealing can."""
    task = search.task
    held = task.kept_by_guest(search.best, task.likeness) / np.maximum(task.strengths[0], 1)
    return _percolate(search, search.best, np.minimum(held, 1) ** 2, rounds, share)


def _seeds(search: PlacementSearch) -> tuple[Ids, Floats]:
    task, control = search.task, search.control

    def index() -> tuple[Floats, KDTree]:
        # Jitter breaks ties, on which a k-d tree would slow to a crawl.
        guests, hosts = (each + search.rng.normal(0, 1e-3, each.shape) for each in task.signatures)
        return guests, KDTree(hosts, balanced_tree=False)

    control.report("Finding seeds")
    if (indexed := unless_stopped(index, control.should_stop)) is None:
        return task.pins, np.zeros(len(task.pins))
    (guests, tree), ranks = indexed, [1, 2, 3][: task.shape[1]]
    shape = len(guests), len(ranks)
    distances, nearest = np.full(shape, np.inf), np.zeros(shape, np.int32)

    def look_up(rows: slice) -> None:
        if not control.should_stop():
            control.report("Finding seeds", rows.start, len(guests))
            distances[rows], nearest[rows] = tree.query(guests[rows], ranks, eps=0.5)

    step = _QUERIES_BETWEEN_STOP_CHECKS
    batches = [slice(first, first + step) for first in range(0, len(guests), step)]
    search.team.share(look_up, batches, lambda rows: (distances[rows], nearest[rows]))
    rows, cols = np.repeat(np.arange(len(guests)), len(ranks)), nearest.ravel()
    weights = task.allows(rows, cols) / (distances.ravel() + 0.02)
    return _settle(task, Candidates.from_pairs(task.shape, rows, cols, weights))


def _percolate(
    search: PlacementSearch, placement: Ids, trust: Floats, rounds: int, share: float
) -> Ids:
    task, control, count = search.task, search.control, candidates_per_guest(search)
    for progress in pace(control, rounds, share):
        control.report("Growing", int(progress * rounds), rounds)
        # Hubs matter only for the last details, and cost the most.
        votes = max(VOTES_PER_EDGE * len(task.guest), 10**7) * (10 if progress > 0.85 else 1)
        trust = trust * affordable_voters(task, placement, votes)
        # Signatures count for less as the votes become more reliable.
        weight = np.float32(2 - 1.9 * progress)
        signatures = task.signatures[0] * weight, task.signatures[1] * weight
        proposed = propose(task, placement, trust, signatures, count, search.team, control)
        if control.should_stop() or not len(proposed):
            break
        earlier, (placement, trust) = placement, _settle(task, proposed)
        if task.is_huge and np.mean(placement == earlier) > SETTLED:
            break
    return complete(task, placement)


def _settle(task: Task, proposed: Candidates) -> tuple[Ids, Floats]:
    """Match greedily, and trust each pair by its lead over the best rival for either node."""
    pattern, weights = proposed.pattern, proposed.weights
    chosen = DominantMatcher(pattern)(weights)
    guests = np.flatnonzero(chosen >= 0)
    chosen = chosen[guests]
    placement, trust = task.pins.copy(), np.where(task.pins >= 0, 2.0, 0.0)
    placement[guests] = pattern.cols[chosen]

    losers = weights.copy()
    losers[chosen] = 0
    by_guest, by_host = np.zeros(task.shape[0]), np.zeros(task.shape[1])
    np.maximum.at(by_guest, pattern.rows, losers)
    np.maximum.at(by_host, pattern.cols, losers)
    lead = 1 - np.maximum(by_guest[guests], by_host[placement[guests]]) / weights[chosen]
    trust[guests] = np.clip(0.1 + 3 * lead, 0, 1)
    return placement, trust
