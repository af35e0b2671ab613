"""The edges' audit of a matching, by a model of its own that has only three parameters.

A right pair conserves each edge to another right pair with a chance, its retention, which has a
beta distribution. Any other edge is conserved as often as the degrees make it by chance. Before
the edges are heard, a pair is as likely as the columns make it, times their `trust`. So a pair
that a search picked among a thousand must make up for that. In belief propagation, what a pair
hears from a neighbour leaves out what it told that neighbour, so none can vouch for itself.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import betainc, softmax

from ...evidence.layers import EdgeLayer, aligned
from ...model.arrays import Array, Floats, Ids, Offsets
from ...model.inference import RETENTIONS
from ...model.pattern import as_ids, group_by
from ...runtime.jit import kernel, prefetch

TRUSTS = np.array(
    [0.998, 0.99, 0.97, 0.94, 0.9, 0.85, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0.03]
)
FIRST_TRUST = 7
# The fit and the messages move one another, so the trust takes at most these steps at a time.
STRIDES, MOST_FITTED, LAST_SWEEPS = (3, 3, 2, 2, 1, 1), 3000, 5
# The priors of the trust and of the mean retention are these powers of them. Pairs that are
# believable in themselves are doubted later than the edges are, and others sooner.
BELIEVING, DOUBTING = (4, 0.5), (1, 8)
# The audit is blind to weights and surroundings, so a trusted prior may be this many times more.
LEEWAY = 2


class Claims(NamedTuple):
    """For each node of A."""

    mate: Ids
    chances: Floats
    """What the trained weights make of its pair. The audit lets none vote as surer."""
    prior: Floats
    """Its pair's probability by the columns alone."""
    partnered: Floats
    """Its probability, by the same, of having any partner."""
    pins: Ids


class Audit(NamedTuple):
    chances: Floats
    """For each node of A: no more than was claimed."""
    support: float
    """The logarithm of how much likelier those pairs make the edges than chance does."""
    trust: float
    retention: Floats


def audit(
    layers: list[EdgeLayer], claims: Claims, is_believable: bool = False,
    fitted: tuple[float, Floats] | None = None,
) -> Audit:  # fmt: skip
    """The trust and the retention are those that make the edges likeliest, unless `fitted`.

    If the pairs are believable in themselves, it may be that the edges are unrelated.
    """
    edges, surprises, reverse = _edges(layers, claims.mate)
    pinned, prior = claims.pins >= 0, np.minimum(claims.prior, claims.partnered)
    others, ceilings = claims.partnered - prior, np.where(pinned, 1, claims.chances)
    step = FIRST_TRUST
    trust, retention = fitted or (float(TRUSTS[step]), _BETAS.mean(axis=0))
    heard = (ceilings * np.where(pinned, 1, trust))[edges.indices].astype(np.float32)
    ratios = np.zeros((2, len(prior), len(RETENTIONS)), np.float32)
    sample = np.flatnonzero(np.diff(edges.indptr))
    sample = sample[:: len(sample) // MOST_FITTED + 1]
    graph = edges.indptr.astype(np.int64), surprises, reverse

    def sweep(times: int) -> None:
        priors = np.where(pinned, [[1], [0]], [trust * prior, trust * others])
        for left in reversed(range(times)):
            _sweep(*graph, RETENTIONS, retention, priors, ceilings, heard, ratios, not left)

    for stride in () if fitted else STRIDES:
        sweep(2)
        steps = np.arange(max(step - stride, 0), min(step + stride + 1, len(TRUSTS)))
        seen = ratios[:, sample], prior[sample], others[sample], pinned[sample]
        fits = _likelihoods(TRUSTS[steps], *seen)
        powers = BELIEVING if is_believable else DOUBTING
        fits += powers[0] * np.log(TRUSTS[steps, None]) + powers[1] * np.log(_BETAS @ RETENTIONS)
        best = fits.max(axis=1).argmax()
        step, trust, retention = (
            steps[best],
            float(TRUSTS[steps[best]]),
            softmax(fits[best]) @ _BETAS,
        )
    sweep(LAST_SWEEPS)
    own, other = (np.exp(each, dtype=float) @ retention for each in ratios)
    right = trust * np.minimum((1 + LEEWAY * trust**2) * prior, 1) * own
    found = right / (right + trust * others * other + 1 - trust * claims.partnered)
    chances = np.where(pinned, 1, np.minimum(found, claims.chances))
    # Each edge has two ends.
    return Audit(chances, float(chances @ np.log(own + 1e-300)) / 2, trust, retention)


def _betas() -> Floats:
    """A row for each beta distribution tried. None piles up at 0, which is what wrong pairs do."""
    shapes = [(a, b) for a in (1, 2, 4, 10) for b in (0.1, 0.3, 0.6, 1, 2, 4, 8, 20)] + [
        (1, 60),
        (1, 400),
    ]
    bounds = np.r_[0, (RETENTIONS[1:] + RETENTIONS[:-1]) / 2, 1]
    return np.array([np.diff(betainc(a, b, bounds)) + 1e-9 for a, b in shapes])


_BETAS = _betas()


def _likelihoods(
    trusts: Floats, ratios: Array, prior: Floats, others: Floats, pinned: Array
) -> Floats:
    """Their logarithms, for each trust and each distribution of the retention."""
    own, other = np.exp(ratios, dtype=float) @ _BETAS.T
    gains = (prior * (own.T - 1) + others * (other.T - 1))[:, ~pinned]
    # Pins, too, are sometimes wrong.
    return np.log1p(trusts[:, None, None] * gains).sum(axis=2) + np.log(own[pinned] + 1e-3).sum(
        axis=0
    )


def _edges(layers: list[EdgeLayer], mate: Ids) -> tuple[sparse.csr_array, Array, Array]:
    """The edges between pairs that could be conserved, both ways round. For each: 0 if it is not,
    or else one over its chance of being so; and where its reverse is."""
    # An entry is held as 1 more, since a sparse matrix drops zeros.
    edges = sparse.csr_array((len(mate),) * 2, dtype=np.float32)
    for sides in aligned(layers, mate):
        # The denser network has edges that the other could not have shown.
        listed, other = sorted(sides, key=lambda side: side.arcs.nnz)
        whole, kept = other.whole, (listed.arcs.sign() * other.arcs.sign()).tocoo()
        degrees = np.diff(whole.indptr), np.bincount(whole.indices, minlength=whole.shape[1])
        leaving, arriving = (
            degrees[0][other.row_nodes[kept.row]],
            degrees[1][other.col_nodes[kept.col]],
        )
        kept.data = np.maximum((whole.nnz - leaving) / leaving / arriving, 1).astype(np.float32)
        edges = edges.maximum(listed.arcs.sign() + kept)
    edges = edges.maximum(edges.T).tocsr()
    edges.sort_indices()
    return edges, edges.data - np.float32(1), group_by(as_ids(edges.indices), len(mate))[1]


@kernel
def _sweep(
    indptr: Offsets, surprises: Array, reverse: Array, retentions: Floats, retention: Floats,
    priors: Floats, ceilings: Floats, heard: Array, ratios: Array, is_last: bool,
) -> None:  # fmt: skip
    """At last, `ratios` gets for each retention the logarithm of how much likelier a node's edges
    are if its pair is right, and if it has another partner, which is taken to conserve none."""
    own, other = np.empty(len(retentions)), np.empty(len(retentions))
    for node in range(len(indptr) - 1):
        for step in range(len(retentions)):
            own[step] = other[step] = 1.0
        for edge in range(indptr[node], indptr[node + 1]):
            prefetch(heard, reverse[edge])
            gain = heard[edge] * (surprises[edge] - 1.0)
            for step in range(len(retentions)):
                own[step] = min(max(own[step] * (1 + gain * retentions[step]), 1e-150), 1e150)
                other[step] = max(other[step] * (1 - heard[edge] * retentions[step]), 1e-150)
        wrong = 1 - priors[0, node] - priors[1, node] + 1e-300
        for step in range(len(retentions)):
            if is_last:
                ratios[0, node, step] = np.log(own[step])
                ratios[1, node, step] = np.log(other[step])
            wrong += priors[1, node] * retention[step] * other[step]
        for edge in range(indptr[node], indptr[node + 1]):
            gain, right = heard[edge] * (surprises[edge] - 1.0), 0.0
            for step in range(len(retentions)):
                right += retention[step] * own[step] / (1 + gain * retentions[step])
            right *= priors[0, node]
            heard[reverse[edge]] = min(right / (right + wrong), ceilings[node])
