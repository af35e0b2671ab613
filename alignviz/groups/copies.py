"""The probability that two nodes share a group although `infer` gave them other partners.

Two views judge each other, so that neither is fitted to pairs that it chose. How alike true pairs
are is learned from the pairs of `infer`, against decoys that share no neighbour. Then, among the
other links, the share that look like true pairs says what shared neighbours are worth. Where nodes
have no copies that share is nil, and nothing is added.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import minimize
from scipy.special import expit

from ..methods.infer.logit import PRIOR_PRECISION, Choices, fit
from ..model.arrays import Floats, Ids
from ..model.networks import Networks
from .linkage import membership_matrix
from .links import Links

# Of sure pairs, and of decoys. With fewer there is nothing to learn from.
FEWEST, MOST_FITTED = 20, 100_000


def with_copies(networks: Networks, links: Links, labels: Ids, before: Floats) -> Floats | None:
    """For each link, its chance of being in one group. None if there is too little to learn from.

    `labels` and `before` are the groups and the chances of the round before.
    """
    known = np.isfinite(links.likeness)
    some, chances = Links(*(each[known] for each in links)), links.chances.copy()
    if not known.any():
        return None
    neighbours = _shared_neighbours(networks, some, labels)
    decoys = (1 - some.chances) * (neighbours[:, 0] == 0)
    if min(some.chances[some.chances > 0.5].sum(), decoys.sum()) < FEWEST:
        return None
    alike = np.c_[
        some.likeness, np.arcsinh(some.likeness),
        _shortfall(some, before[known], networks.n_nodes), np.ones(len(decoys)),
    ]  # fmt: skip
    sample = slice(None, None, len(decoys) // MOST_FITTED + 1)
    ratios = alike @ _log_ratio(alike[sample], some.chances[sample], decoys[sample])
    priors = neighbours @ _mixture(neighbours[sample], ratios[sample], 1 - some.chances[sample])
    chances[known] += (1 - some.chances) * expit(priors + ratios)
    return chances


def _shared_neighbours(networks: Networks, links: Links, labels: Ids) -> Floats:
    """Features from the groups that both ends are next to, of which a rare one counts for more."""
    edges = sparse.block_diag([g.undirected().adjacency.matrix() for g in networks.graphs], "csr")
    near = (edges @ membership_matrix(labels, np.bincount(labels)[labels] > 1)).sign()
    counts = near.sum(axis=0)
    rarities = np.log((networks.n_nodes + 1) / (1 + counts))
    rarities *= counts.sum() / max(rarities @ counts, 1e-9)
    blocks = np.array_split(np.arange(len(links.rows)), len(links.rows) // MOST_FITTED + 1)
    shared = np.concatenate(
        [(near[links.rows[b]] * near[links.cols[b]]) @ rarities for b in blocks]
    )
    fewer, more = np.sort((near @ rarities)[[links.rows, links.cols]], axis=0)
    return np.c_[np.log1p([shared, fewer, more]).T, shared / (fewer + 1), np.ones(len(shared))]


def _shortfall(links: Links, chances: Floats, size: int) -> Floats:
    """How much less alike a link's ends are than each is to the other members of its group."""
    ends, found = np.array([links.rows, links.cols]), chances * links.likeness
    totals, sums = (
        np.bincount(ends.ravel(), np.tile(v, 2), size)[ends] - v for v in (chances, found)
    )
    return np.minimum((links.likeness * totals - sums) / (totals + 0.1), 0).sum(axis=0)


def _log_ratio(features: Floats, true: Floats, false: Floats) -> Floats:
    """Weights that give the logarithm of how much likelier a true link is to look so."""
    counts, zeros = true + false + 1e-9, np.zeros(features.shape[1])
    choices = Choices(features, np.arange(len(true)), true / counts, 0 * true, counts)
    weights = fit(choices, zeros, zeros)
    return np.r_[weights[:-1], weights[-1] - np.log((true.sum() + 1) / (false.sum() + 1))]


def _mixture(features: Floats, ratios: Floats, counts: Floats) -> Floats:
    """Weights for the log-odds of being true, under which the `ratios` are likeliest."""
    start = np.r_[np.zeros(features.shape[1] - 1), -2]

    def loss(weights: Floats) -> tuple[float, Floats]:
        priors, moved = features @ weights, (weights - start) * PRIOR_PRECISION
        gain = counts @ (np.logaddexp(0, priors + ratios) - np.logaddexp(0, priors))
        slope = features.T @ (counts * (expit(priors + ratios) - expit(priors)))
        return moved @ (weights - start) / 2 - gain, moved - slope

    return minimize(loss, start, jac=True, method="L-BFGS-B").x
