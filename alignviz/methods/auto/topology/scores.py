"""The scored pairs that a search hands back."""

import numpy as np

from ....model.candidates import Candidates
from ....runtime.control import Control
from .search import PlacementSearch
from .votes import affordable_voters, propose

ALTERNATIVES_PER_GUEST = 8
MAX_VOTES = 2e7
MAX_PAIRS = 500_000


def scored_pairs(search: PlacementSearch) -> Candidates:
    """The matched pairs and each guest's leading alternatives, as nodes of A and B.

    A pair scores the edges that it would conserve, over the geometric mean of one more than the
    matched neighbours of each of its nodes: from 0 to nearly 1. Weighted edges count by their
    likeness.
    """
    task, placement = search.task, search.best
    guests = np.flatnonzero(placement >= 0)
    if not len(guests):
        return Candidates.from_pairs(task.shape_of_problem, guests, guests)
    hosts = placement[guests]
    guest_matrix, host_matrix = task.likeness_matrices
    around_guests = guest_matrix @ (placement >= 0)
    around_hosts = host_matrix @ np.bincount(hosts, minlength=task.shape[1])
    scale = np.sqrt((1 + around_guests[guests]) * (1 + around_hosts[hosts]))
    matched = task.kept_by_guest(placement, task.likeness)[guests] / scale

    count = int(np.clip(MAX_PAIRS // len(placement), 2, ALTERNATIVES_PER_GUEST))
    voters = affordable_voters(
        task, placement, MAX_VOTES / (10 if search.control.should_stop() else 1)
    )
    no_signatures = (
        np.zeros((task.shape[0], 0), np.float32),
        np.zeros((task.shape[1], 0), np.float32),
    )
    others = propose(task, placement, voters, no_signatures, count, search.team, Control())
    others = others.subset(placement[others.pattern.rows] != others.pattern.cols)
    pairs = task.pairs_of_problem(
        np.r_[guests, others.pattern.rows], np.r_[hosts, others.pattern.cols]
    )
    return Candidates.from_pairs(task.shape_of_problem, *pairs, np.r_[matched, others.weights])
