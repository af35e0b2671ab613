"""A sparse matrix H as a few outer products, H ≈ W·Zᵀ."""

import inspect
import weakref
from abc import ABC, abstractmethod

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, eigsh

from ...model.arrays import Floats
from ...runtime.background import unless_stopped
from ...runtime.control import Control
from ...runtime.threads import Team

DENSE_SIDE = 1000
NMF_ROUNDS = 100
NMF_TOLERANCE = 1e-5


class Stopped(Exception):
    """A stop came before there was anything to return."""


class Operator(ABC):
    """H as a decomposition uses it, whether threads or ranks hold its rows."""

    shape: tuple[int, int]

    @abstractmethod
    def transposed(self) -> "Operator": ...

    @abstractmethod
    def times(self, dense: Floats) -> Floats: ...

    @abstractmethod
    def whole(self) -> sparse.csr_array: ...

    def gram_times(self, vector: Floats) -> Floats:
        """H·Hᵀ·v."""
        return self.times(self.transposed().times(vector))


class OnThreads(Operator):
    """Each thread multiplies a block of rows."""

    def __init__(self, matrix: sparse.csr_array, team: Team | None = None) -> None:
        self._matrix, self._team, self.shape = matrix, team or Team(1), matrix.shape
        parts = self._team.split(matrix.indptr)
        self._blocks = [matrix[first:last] for first, last in parts] if len(parts) > 1 else [matrix]
        self._transposed: OnThreads | None = None

    def transposed(self) -> "OnThreads":
        if self._transposed is None:
            self._transposed = OnThreads(self._matrix.T.tocsr(), self._team)
            # A proxy, since a cycle would keep both matrices until the next collection.
            self._transposed._transposed = weakref.proxy(self)
        return self._transposed

    def times(self, dense: Floats) -> Floats:
        return np.concatenate(self._team.map(lambda block: block @ dense, self._blocks))

    def whole(self) -> sparse.csr_array:
        return self._matrix


def uses_dense_solver(side: int, count: int) -> bool:
    return side <= DENSE_SIDE or count > side // 8


def svd(matrix: Operator, count: int, seed: int, control: Control) -> tuple[Floats, Floats]:
    """The `count` leading singular triplets, largest first, with √σ in each factor."""
    if matrix.shape[0] > matrix.shape[1]:
        return svd(matrix.transposed(), count, seed, control)[::-1]
    side, transposed = matrix.shape[0], matrix.transposed()

    control.report("Decomposing the prior")
    if uses_dense_solver(side, count):
        whole, turned = matrix.whole(), transposed.whole()
        # NumPy's solver, unlike SciPy's, lets the other threads run.
        basis = unless_stopped(
            lambda: np.linalg.eigh((whole @ turned).toarray())[1], control.should_stop
        )
        if basis is None:
            raise Stopped
    else:

        def product(vector: Floats) -> Floats:
            if control.should_stop():
                raise Stopped
            return matrix.gram_times(vector)

        rng = np.random.default_rng(seed)
        # Restarts draw random vectors, which SciPy can seed from version 1.17.
        seeded = {"rng": rng} if "rng" in inspect.signature(eigsh).parameters else {}
        gram = LinearOperator((side, side), product, dtype=float)
        basis = eigsh(gram, count, v0=rng.random(side), tol=1e-10, **seeded)[1]
    left = basis[:, ::-1][:, :count]
    right = transposed.times(left)
    values = np.linalg.norm(right, axis=0)
    kept = values > 1e-14 * values.max()
    scales = np.sqrt(values[kept]) * np.where(left[:, kept].sum(axis=0) < 0, -1, 1)
    return left[:, kept] * scales, right[:, kept] / scales


def nmf(matrix: Operator, count: int, seed: int, control: Control) -> tuple[Floats, Floats]:
    """Non-negative factors, by alternating least squares on one component at a time (HALS)."""
    left, right = _positive_parts(*svd(matrix, count, seed, control))
    transposed, total, error = matrix.transposed(), float((matrix.whole().data ** 2).sum()), np.inf
    for done in range(NMF_ROUNDS):
        control.report("Decomposing the prior", done, NMF_ROUNDS)
        _improve(left, right, matrix.times(right.T).T, control)
        target = transposed.times(left.T).T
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
