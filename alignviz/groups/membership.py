"""Each node's probability of belonging to each group, and the groups that follow from those."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import expit, logit

from ..matching.exact import match_exactly
from ..methods.infer.soft_matching import within_one
from ..model.arrays import Array, Floats, Ids, Mask
from ..model.candidates import Candidates
from ..model.networks import Networks
from .linkage import membership_matrix, renumbered

SWEEPS, LEAST_GUESS = 3, 0.05
# A node's links into n networks err together, so they are no n witnesses. These powers of n
# multiply the odds of a partner, and the log-odds of a link that may be to a copy.
PARTNERS_POWER, COPIES_POWER = 0.75, 0.3


class Support(NamedTuple):
    """What speaks for each two nodes' sharing a group."""

    links: sparse.csr_array
    compared: Floats
    """For each two networks, 1 if they were aligned."""
    has_copies: bool
    """If not, a node's links into one network exclude one another."""


def beliefs(networks: Networks, support: Support, labels: Ids, network: int) -> Candidates:
    """A row for each node of the network and a column for each label, given the other networks.

    With two networks and no copies, these are the probabilities of `infer`.
    """
    nodes, heard = networks.nodes_of(network), support.compared[network][networks.network_of] > 0
    members, by_network = membership_matrix(labels, heard), membership_matrix(networks.network_of)
    sizes, sums = (members.T @ by_network).toarray(), (support.links[nodes] @ members).tocoo()
    allowed = _allowed(networks, labels, nodes, sums.row, sums.col)
    rows, cols = sums.row[allowed], sums.col[allowed]
    means, present = sums.data[allowed] / sizes.sum(axis=1)[cols], sizes[cols] > 0
    if support.has_copies:
        chances = expit(logit(means.clip(1e-9, 1 - 1e-4)) * present.sum(axis=1) ** COPIES_POWER)
        is_own = labels[nodes][rows] == cols
        own, others = (np.bincount(rows, chances * each)[rows] for each in (is_own, ~is_own))
        chances = np.where(is_own, own, chances * np.minimum((1 - own) / (others + 1e-12), 1))
    else:
        none = np.maximum(1 - (support.links[nodes] @ by_network).toarray(), 1e-4)
        odds = means * present.sum(axis=1) ** PARTNERS_POWER
        # Having no partner counts only in the networks that its likely groups have members of.
        totals = np.bincount(rows, odds)[rows]
        lacking = np.bincount(rows, odds * np.mean(none[rows], axis=1, where=present))[rows]
        chances = odds / (totals + lacking / totals)
    found = Candidates.from_pairs(sums.shape, rows, cols, chances)
    if support.has_copies:
        return found
    return Candidates(found.pattern, within_one(found.pattern, found.weights))


def settled(networks: Networks, support: Support, labels: Ids) -> Ids:
    """Each network in turn gives its nodes their likeliest groups, doubtful ones too.

    Linkage cannot undo a merger, and so one wrong node would keep the right one out.
    """
    for network in [*range(len(networks))] * SWEEPS:
        nodes, found = networks.nodes_of(network), beliefs(networks, support, labels, network)
        is_free = ~networks.constraints.pinned[nodes]
        found = found.subset((found.weights > LEAST_GUESS) & is_free[found.pattern.rows])
        chosen = match_exactly(found.pattern, found.weights + (found.weights > 0.5))
        own, labels = labels.max() + 1 + np.arange(len(chosen)), labels.copy()
        best = np.where(chosen >= 0, np.append(found.pattern.cols, 0)[chosen], own)
        labels[nodes] = np.where(is_free, best, labels[nodes])
        labels = renumbered(labels)
    return labels


def without(networks: Networks, labels: Ids, leaving: Mask) -> Ids:
    """Less these nodes, and less any group that only one network is left in. Pins hold."""
    fresh = labels.max() + 1 + networks.constraints.pins
    sizes = membership_matrix(labels, ~leaving).T @ membership_matrix(networks.network_of)
    return np.where((np.diff(sizes.tocsr().indptr)[labels] > 1) & ~leaving, labels, fresh)


def _allowed(networks: Networks, labels: Ids, nodes: slice, rows: Array, cols: Array) -> Mask:
    """The network's own nodes may all choose again, but for those that are pinned."""
    constraints, is_staying = networks.constraints, np.ones(len(labels), bool)
    is_staying[nodes] = constraints.pinned[nodes]
    each, staying = (
        sparse.eye_array(len(labels), format="csr"),
        membership_matrix(labels, is_staying),
    )
    allowed = ~constraints.forbid(each, staying, rows + nodes.start, cols)
    if networks.one_per_network:
        allowed &= ~np.isin(cols, labels[nodes][is_staying[nodes]]) | (labels[nodes][rows] == cols)
    return allowed
