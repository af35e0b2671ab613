"""Candidates proposed by matched neighbours.

Where links have weights or directions, a vote counts by how alike its two links are.
"""

import numpy as np

from ....model.arrays import Array, Ids, Mask, offsets_of
from ....model.candidates import Candidates
from ....objective.worth import Worth, link_worth, opposite
from ....runtime.control import Control
from ....runtime.jit import int64, kernel, prefetch
from ....runtime.threads import Team, balanced_ranges
from .task import Task

VOTES_BETWEEN_STOP_CHECKS = 5_000_000


def propose(
    task: Task, placement: Ids, trust: Array, signatures: tuple[Array, Array], count: int,
    team: Team, control: Control,
) -> Candidates:  # fmt: skip
    """Each guest's `count` best hosts.

    A placed guest votes, with its `trust`, for pairing its neighbours with those of its host. A
    pair's score is its votes as a share of all that its two nodes received, and falls with the
    distance between their signatures. After a stop, some guests have none.
    """
    guest, (guest_matrix, host_matrix) = task.guest, task.likeness_matrices
    voters = np.flatnonzero((placement >= 0) & (trust > 0))
    weights, on_host = np.zeros(task.shape[0], np.float32), np.zeros(task.shape[1])
    on_host[placement[voters]] = weights[voters] = trust[voters]
    guest_share = 1 / np.sqrt(1 + guest_matrix @ weights)
    host_share = (1 / np.sqrt(1 + host_matrix @ on_host)).astype(np.float32)
    host_share[~task.open_hosts] = 0

    count = min(count, task.shape[1])
    cols = np.zeros((task.shape[0], count), np.int32)
    scores = np.zeros(cols.shape, np.float32)
    work = offsets_of(guest.matrix() @ ((weights > 0) * task.host_degrees[placement]) + 1)
    parts = max(team.parts_for(work[-1]), int(work[-1]) // VOTES_BETWEEN_STOP_CHECKS)

    def count_votes(rows: tuple[int, int]) -> None:
        if not control.should_stop():
            _best_hosts(
                *rows, task.likeness, placement, weights, host_share, *signatures, cols, scores
            )

    ranges = balanced_ranges(work, parts)
    team.share(count_votes, ranges, lambda rows: (cols[slice(*rows)], scores[slice(*rows)]))
    rows, places = np.nonzero(scores)
    found = scores[rows, places] * guest_share[rows]
    proposed = Candidates.from_pairs(task.shape, rows, cols[rows, places], found)
    return proposed.subset(task.allows(proposed.pattern.rows, proposed.pattern.cols))


def affordable_voters(task: Task, placement: Ids, votes: float) -> Mask:
    """The placed guests, less those hubs whose many and weak votes would exceed `votes` in all."""
    costs = np.where(placement >= 0, task.guest_degrees * task.host_degrees[placement], 0)
    voters = placement >= 0
    if costs.sum() > votes:
        order = np.argsort(costs, kind="stable")
        voters[order[np.cumsum(costs[order]) > votes]] = False
    return voters


@kernel
def _best_hosts(
    first: int, last: int, likeness: Worth, placement: Ids, weights: Array, host_share: Array,
    guest_signatures: Array, host_signatures: Array, cols: Ids, scores: Array,
) -> None:  # fmt: skip
    (guest_ptr, guest_cols, guest_weights), (host_ptr, host_cols, host_weights), _ = likeness
    votes, voted = np.zeros(len(host_share), np.float32), np.zeros(len(host_share) + 1, np.int32)
    worst, last_edge, width = cols.shape[1] - 1, len(guest_cols) - 1, host_signatures.shape[1]
    for guest in range(first, last):
        count = 0
        for edge in range(guest_ptr[guest], guest_ptr[guest + 1]):
            prefetch(weights, guest_cols[min(edge + 6, last_edge)])
            prefetch(placement, guest_cols[min(edge + 6, last_edge)])
            prefetch(host_ptr, placement[guest_cols[min(edge + 4, last_edge)]])
            prefetch(host_cols, host_ptr[placement[guest_cols[min(edge + 2, last_edge)]]])
            weight, beside = weights[guest_cols[edge]], placement[guest_cols[edge]]
            if weight > 0:
                back = opposite(guest_ptr, guest_cols, guest_weights, guest, edge)
                for entry in range(np.uint64(host_ptr[beside]), np.uint64(host_ptr[beside + 1])):
                    host = np.uint32(host_cols[entry])
                    prefetch(host_share, host)
                    voted[np.uint64(count)] = host
                    count += votes[host] == 0
                    alike = link_worth(guest_weights, back, host_weights, entry, False)
                    # Links that run opposite ways still get a little, so a host is listed once.
                    votes[host] += weight * np.float32(max(alike, 1e-6))
        for place in range(count):
            host, soon = np.uint32(voted[place]), int64(voted[min(place + 16, count - 1)])
            prefetch(host_signatures, width * soon)
            score, votes[host] = votes[host] * host_share[host], 0
            if score <= scores[guest, worst]:
                continue
            distance = np.float32(0)
            for column in range(width):
                distance += (guest_signatures[guest, column] - host_signatures[host, column]) ** 2
            score /= np.float32(1) + np.sqrt(distance)
            if score > scores[guest, worst]:
                slot = worst
                while slot > 0 and scores[guest, slot - 1] < score:
                    scores[guest, slot], cols[guest, slot] = (
                        scores[guest, slot - 1],
                        cols[guest, slot - 1],
                    )
                    slot -= 1
                scores[guest, slot], cols[guest, slot] = score, host
