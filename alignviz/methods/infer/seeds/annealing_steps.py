"""A search over all pairs of a small problem: a soft matching that is sharpened step by step."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ....evidence.layers import EdgeLayer
from ....evidence.products import Rows, arrays_of, sum_rows
from ....model.arrays import Array, Ids
from ....runtime.jit import kernel

BALANCING_ROUNDS = 10


class Cooling(NamedTuple):
    """From and to what multiple of the cosine of two nodes' arcs their log-odds grow."""

    first: float
    last: float
    steps: int


def resampled(
    layers: list[EdgeLayer], variance: float, rng: np.random.Generator
) -> list[EdgeLayer]:
    """With each weight multiplied by a gamma draw of mean 1, as if measured again."""

    def again(matrix: sparse.csr_array) -> sparse.csr_array:
        draws = np.sqrt(rng.gamma(1 / variance, variance, matrix.nnz), dtype=np.float32)
        return sparse.csr_array((matrix.data * draws, matrix.indices, matrix.indptr), matrix.shape)

    return [EdgeLayer(again(a), again(b), crosses) for a, b, crosses in layers]


def masses(layers: list[EdgeLayer]) -> tuple[Array, Array]:
    """Each node's summed squared strengths."""
    own = np.sum([a.power(2).sum(axis=1) for a, _, _ in layers], axis=0)
    return own + 1e-3, np.sum([b.power(2).sum(axis=1) for _, b, _ in layers], axis=0) + 1e-3


def chance_cosine(layers: list[EdgeLayer]) -> float:
    """The cosine of the two graphs under a random matching. It is near 1 for full matrices."""
    shared = sum(
        a.sum() * b.sum() / np.sqrt(np.prod([*a.shape, *b.shape], dtype=float))
        for a, b, _ in layers
    )
    return min(float(shared / np.sqrt(np.prod([side.sum() for side in masses(layers)]))), 0.999)


def overlap(layers: list[EdgeLayer], mate: Ids) -> tuple[float, float]:
    """The summed products of matched arcs, and their cosine among the matched nodes."""
    rows = np.flatnonzero(mate >= 0)
    cols, sums = mate[rows], np.full(3, 1e-9)
    for a, b, crosses in layers:
        own, other = a[rows][:, cols if crosses else rows], b[cols][:, rows if crosses else cols]
        sums += (own * other).sum(), own.power(2).sum(), other.power(2).sum()
    return sums[0], sums[0] / np.sqrt(sums[1] * sums[2])


def anneal(
    layers: list[EdgeLayer], log_odds: Array, soft: Array, cooling: Cooling,
    should_stop: Callable[[], bool],
) -> Array:  # fmt: skip
    """From the soft matching `soft`. `log_odds` holds the other evidence, and -inf for a ban."""
    own, other = masses(layers)
    # Between a count of shared arcs, which favours hubs, and a cosine, which favours leaves.
    scale = np.outer(own**-0.25, other**-0.25) / (own.mean() * other.mean()) ** 0.25
    scale = (scale / (1 - chance_cosine(layers))).astype(np.float32)
    allowed = np.isfinite(log_odds)
    log_odds = np.maximum(log_odds, np.float32(-1e6))
    turn = len(own) > len(other)
    prices = np.ones(max(soft.shape), np.float32)
    arcs = [(arrays_of(a), arrays_of(b), crosses) for a, b, crosses in layers]
    for sharpness in np.geomspace(*cooling, dtype=np.float32):
        if should_stop():
            break
        turned = np.ascontiguousarray(soft.T)
        odds = np.zeros_like(soft)
        for a, b, crosses in arcs:
            _add_votes(a, b, soft if crosses else turned, odds)
        odds *= scale
        odds *= sharpness
        odds += log_odds
        odds -= odds.max(axis=int(not turn), keepdims=True)
        np.exp(np.maximum(odds, -40, out=odds), out=odds)
        odds *= allowed
        prices = _balance(odds.T if turn else odds, prices ** np.float32(0.9))
        odds += soft
        soft = np.maximum(odds / 2, np.float32(1e-20), out=odds)
    return soft * allowed


# SciPy and NumPy can do the next two, but their many short calls keep threads waiting for the GIL.
@kernel
def _add_votes(a: Rows, b: Rows, soft: Array, odds: Array) -> None:
    """`odds += a @ (b @ soft).T`"""
    halfway = np.empty((soft.shape[1], odds.shape[1]), np.float32)
    total = np.empty(soft.shape[1], np.float32)
    for col in range(odds.shape[1]):
        sum_rows(b, col, soft, total)
        for row in range(len(total)):
            halfway[row, col] = total[row]
    total = np.empty(odds.shape[1], np.float32)
    for row in range(len(odds)):
        sum_rows(a, row, halfway, total)
        for col in range(len(total)):
            odds[row, col] += total[col]


@kernel
def _balance(odds: Array, prices: Array) -> Array:
    """Sinkhorn scaling in place: rows sum to 1, and the columns, of which there are no fewer,
    to at most 1."""
    tiny, most = np.float32(1e-25), np.float32(1e15 if odds.shape[0] == odds.shape[1] else 1)
    one, least, shares = np.float32(1), np.float32(1e-15), prices
    for _ in range(BALANCING_ROUNDS):
        shares = odds @ prices
        for row in range(len(shares)):
            shares[row] = one / (shares[row] + tiny)
        prices = shares @ odds
        for col in range(len(prices)):
            prices[col] = min(max(one / (prices[col] + tiny), least), most)
    for row in range(len(shares)):
        for col in range(len(prices)):
            odds[row, col] = odds[row, col] * shares[row] * prices[col]
    return prices
