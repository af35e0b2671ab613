"""From links to groups, by average linkage."""

import numpy as np
from scipy import sparse

from ..model.arrays import Array, Floats, Ids
from ..model.networks import Networks


def membership_matrix(labels: Ids, counted: Array | bool = True) -> sparse.csr_array:
    """A row for each node and a column for each label, with a 1 for each that is `counted`."""
    nodes = np.flatnonzero(np.broadcast_to(counted, len(labels)))
    shape = len(labels), labels.max(initial=-1) + 1
    return sparse.csr_array((np.ones(len(nodes)), (nodes, labels[nodes])), shape)


def renumbered(labels: Array) -> Ids:
    return np.unique(labels, return_inverse=True)[1].astype(np.int32)


def linked(networks: Networks, links: sparse.csr_array, compared: Floats) -> Ids:
    """Labels, from the pins onwards. Two groups merge while their mean link is above a half.

    The mean is over the pairs of nodes whose networks were `compared`, which marks those with a 1.
    """
    constraints, labels = networks.constraints, networks.constraints.pins
    while True:
        members = membership_matrix(labels)
        sizes = (members.T @ membership_matrix(networks.network_of)).toarray()
        sums = sparse.triu(members.T @ links @ members, 1).tocoo()
        left, right = sums.row, sums.col
        means = sums.data / np.maximum(np.sum((sizes @ compared)[left] * sizes[right], axis=1), 1)
        if networks.one_per_network:
            means *= ~np.any(sizes[left] * sizes[right], axis=1)
        order = np.argsort(-means, kind="stable")[: np.count_nonzero(means > 0.5)]
        order = order[~constraints.forbid(members, members, left[order], right[order])]
        if not len(order):
            return labels
        # Each two that are one another's best merge at once, as they would in their turn.
        ends, places = np.array([left[order], right[order]]), np.arange(len(order))
        firsts, merged = np.full(len(sizes), len(order)), np.arange(len(sizes))
        np.minimum.at(firsts, ends.ravel(), np.tile(places, 2))
        kept, gone = ends[:, (firsts[ends] == places).all(axis=0)]
        merged[gone] = kept
        labels = renumbered(merged)[labels]
