"""A sparse matrix H as a few outer products, H ≈ W·Zᵀ."""

import inspect
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import LinearOperator, eigsh

from ...model.arrays import Floats
from ...runtime.control import Control
from ...runtime.threads import Team

DENSE_SIDE = 1000
NMF_ROUNDS = 100
NMF_TOLERANCE = 1e-5


class Stopped(Exception):
    """A stop came before there was anything to return."""


Product = Callable[[Floats], Floats]
Multiplier = Callable[[sparse.csr_array, sparse.csr_array], Product]
"""Given H and Hᵀ, a way to multiply a vector by H·Hᵀ."""


def on_threads(team: Team, matrix: sparse.csr_array, transposed: sparse.csr_array) -> Product:
    """A `Multiplier`, once it has its team, that gives each thread a block of rows."""

    def by_blocks(whole: sparse.csr_array) -> Product:
        blocks = [whole[first:last] for first, last in team.split(whole.indptr)]
        return lambda vector: np.concatenate(team.map(lambda block: block @ vector, blocks))

    inner, outer = by_blocks(transposed), by_blocks(matrix)
    return lambda vector: outer(inner(vector))


def uses_dense_solver(side: int, count: int) -> bool:
    return side <= DENSE_SIDE or count > side // 8


def svd(
    matrix: sparse.csr_array,
    count: int,
    seed: int,
    control: Control,
    multiplier: Multiplier | None = None,
) -> tuple[Floats, Floats]:
    """The `count` leading singular triplets, largest first, with √σ in each factor."""
    if matrix.shape[0] > matrix.shape[1]:
        return svd(matrix.T.tocsr(), count, seed, control, multiplier)[::-1]
    side, transposed = matrix.shape[0], matrix.T.tocsr()

    control.report("Decomposing the prior")
    if uses_dense_solver(side, count):
        basis = linalg.eigh((matrix @ transposed).toarray(), overwrite_a=True, driver="evd")[1]
    else:
        multiply = (multiplier or partial(on_threads, Team(1)))(matrix, transposed)

        def product(vector: Floats) -> Floats:
            if control.should_stop():
                raise Stopped
            return multiply(vector)

        rng = np.random.default_rng(seed)
        # Restarts draw random vectors, which SciPy can seed from version 1.17.
        seeded = {"rng": rng} if "rng" in inspect.signature(eigsh).parameters else {}
        gram = LinearOperator((side, side), product, dtype=float)
        basis = eigsh(gram, count, v0=rng.random(side), tol=1e-10, **seeded)[1]
    left = basis[:, ::-1][:, :count]
    right = transposed @ left
    values = np.linalg.norm(right, axis=0)
    kept = values > 1e-14 * values.max()
    scales = np.sqrt(values[kept]) * np.where(left[:, kept].sum(axis=0) < 0, -1, 1)
    return left[:, kept] * scales, right[:, kept] / scales


def nmf(
    matrix: sparse.csr_array,
    count: int,
    seed: int,
    control: Control,
    multiplier: Multiplier | None = None,
) -> tuple[Floats, Floats]:
    """Non-negative factors, by alternating least squares on one component at a time (HALS)."""
    left, right = _positive_parts(*svd(matrix, count, seed, control, multiplier))
    transposed, total, error = matrix.T.tocsr(), float((matrix.data**2).sum()), np.inf
    for done in range(NMF_ROUNDS):
        control.report("Decomposing the prior", done, NMF_ROUNDS)
        _improve(left, right, (matrix @ right.T).T, control)
        target = (transposed @ left.T).T
        _improve(right, left, target, control)
        fitted = ((left @ left.T) * (right @ right.T)).sum()
        previous, error = error, total - 2 * (target * right).sum() + fitted
        if previous - error < NMF_TOLERANCE * total:
            break
    return left.T, right.T


def _positive_parts(left: Floats, right: Floats) -> tuple[Floats, Floats]:
    """Of each singular pair's positive and negative parts the heavier, a component to a row."""

    def weight(sign: int) -> Floats:
        norms = [np.linalg.norm(np.maximum(sign * side, 0), axis=0) for side in (left, right)]
        return norms[0] * norms[1]

    signs = np.where(weight(1) >= weight(-1), 1, -1)
    return np.maximum(left * signs, 0).T.copy(), np.maximum(right * signs, 0).T.copy()


def _improve(own: Floats, other: Floats, target: Floats, control: Control) -> None:
    gram = other @ other.T
    for component in np.flatnonzero(gram.diagonal() > 0):
        if control.should_stop():
            raise Stopped
        step = (target[component] - gram[component] @ own) / gram[component, component]
        own[component] = np.maximum(own[component] + step, 0)
