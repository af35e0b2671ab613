"""The prior, which rank 0 works out. The others share the sparse products of a decomposition."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from ...methods.nsd.decompose import Stopped
from ...methods.nsd.prior import Prior
from ...model.arrays import Floats, offsets_of
from ...model.problem import Problem
from ..plan import balanced_cuts

if TYPE_CHECKING:
    from ..world import World

_DONE, _DIVIDE, _MULTIPLY = range(3)


def shared_prior(
    prior: Prior, problem: Problem, seed: int, world: "World"
) -> tuple[Floats, Floats] | None:
    """H's two factors, on every rank. None if a stop came first."""
    world.stage = "prior"
    products, factors = _Products(world), {}
    if world.is_root:
        try:
            left, right = prior.factors(problem, seed, world.control, products.multiplier)
            factors = {"left": left, "right": right}
        except Stopped:
            pass
        world.each(_DONE)
    else:
        products.serve()
    factors = world.broadcast_payload(factors)
    return (factors["left"], factors["right"]) if factors else None


class _Products:
    """H·Hᵀ·v by blocks of rows, which gives the same bits as one process would."""

    def __init__(self, world: "World") -> None:
        self._world = world
        self._blocks: list[sparse.csr_array] = []

    def multiplier(
        self, matrix: sparse.csr_array, transposed: sparse.csr_array
    ) -> Callable[[Floats], Floats]:
        def product(vector: Floats) -> Floats:
            self._world.each(_MULTIPLY)
            return self._multiply(np.ascontiguousarray(vector))

        self._world.each(_DIVIDE)
        self._blocks = [self._own_rows(each) for each in (transposed, matrix)]
        return product

    def serve(self) -> None:
        while (order := self._world.each(_DONE)[0]) != _DONE:
            if order == _DIVIDE:
                self._blocks = [self._own_rows(sparse.csr_array((0, 0))) for _ in range(2)]
            else:
                self._multiply(np.empty(self._blocks[0].shape[1]))

    def _multiply(self, vector: Floats) -> Floats:
        world, (first, second) = self._world, self._blocks
        return world.gather(second @ world.all_gather(first @ world.broadcast(vector)))

    def _own_rows(self, matrix: sparse.csr_array) -> sparse.csr_array:
        """Of rank 0's matrix."""
        world, indptr = self._world, matrix.indptr.astype(np.int64)
        cuts, width = balanced_cuts(indptr, world.size), int(world.each(matrix.shape[1])[0])
        own_indptr = offsets_of(world.scatter(np.diff(indptr), cuts))
        cols = world.scatter(matrix.indices.astype(np.int32), indptr[cuts])
        values = world.scatter(matrix.data, indptr[cuts])
        # A share is within the 2³¹ candidates of L, and SciPy is quicker with narrow indices.
        parts = (values, cols, own_indptr.astype(np.int32))
        return sparse.csr_array(parts, shape=(len(own_indptr) - 1, width))
