"""From scored pairs to a placement of every guest that can have one."""

from collections import deque

import numpy as np

from ....matching.dominant import DominantMatcher
from ....matching.exact import match_exactly
from ....model.arrays import Ids, Mask, invert, unmatched
from ....model.candidates import Candidates
from ....runtime.control import Control
from .task import Task


def round_scores(task: Task, fixed: Ids, scores: Candidates, control: Control) -> Ids:
    """The `fixed` pairs and the heaviest matching of allowed `scores`, which must avoid them."""
    scores = scores.subset(task.allows(scores.pattern.rows, scores.pattern.cols))
    chosen = match_exactly(scores.pattern, scores.weights, control)
    if control.should_stop():
        chosen = DominantMatcher(scores.pattern)(scores.weights)
    placement = fixed.copy()
    placement[chosen >= 0] = scores.pattern.cols[chosen[chosen >= 0]]
    return complete(task, placement)


def fill(task: Task, placement: Ids) -> Ids:
    """Give vacant hosts to the guests without one, in order of degree, skipping pruned pairs."""
    guests = np.flatnonzero(placement < 0)
    hosts = np.flatnonzero(invert(placement, task.shape[1]) < 0)
    guests = guests[np.argsort(-task.guest_degrees[guests], kind="stable")]
    hosts = hosts[np.argsort(-task.host_degrees[hosts], kind="stable")][: len(guests)]
    filled = placement.copy()
    filled[guests] = np.where(task.allows(guests, hosts), hosts, -1)
    return filled


def complete(task: Task, placement: Ids) -> Ids:
    """As many pairs as any placement has: where prunes stand in the way, guests make room."""
    placement = fill(task, placement)
    owner, reachable = invert(placement, task.shape[1]), task.open_hosts.copy()
    for guest in np.flatnonzero(placement < 0).tolist():
        _make_room(task, guest, placement, owner, reachable)
    return placement


def _make_room(task: Task, guest: int, placement: Ids, owner: Ids, reachable: Mask) -> None:
    """Search for an augmenting path. Hosts seen in a failed search are dropped from `reachable`."""
    unseen, wanted_by = reachable.copy(), unmatched(len(owner))
    queue = deque([guest])
    while queue and unseen.any():
        mover = queue.popleft()
        options = unseen.copy()
        options[task.forbidden.row(mover)] = False
        hosts = np.flatnonzero(options)
        wanted_by[hosts], unseen[hosts] = mover, False
        vacant = hosts[owner[hosts] < 0]
        if len(vacant):
            host = vacant[0]
            while host >= 0:
                mover = wanted_by[host]
                owner[host] = mover
                placement[mover], host = host, placement[mover]
            return
        # Guests with the fewest prunes are the likeliest to find a vacancy, and leaves lose least.
        rivals = owner[hosts]
        prunes = task.forbidden.indptr[rivals + 1] - task.forbidden.indptr[rivals]
        queue.extend(rivals[np.lexsort((task.guest_degrees[rivals], prunes))].tolist())
    reachable &= unseen
