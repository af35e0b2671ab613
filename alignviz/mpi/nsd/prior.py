"""The prior. The ranks hold H by blocks of rows, and divide every product with it.

The eigensolver's own steps between two products run on rank 0. Dividing them would change the
order of its sums, and the auction turns a change in the last bit into other pairs.
"""

from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from ...methods.nsd.decompose import Operator, Stopped
from ...methods.nsd.prior import Prior
from ...model.arrays import Floats, offsets_of
from ...model.pattern import Pattern, sort_pairs
from ...model.problem import Problem
from ..plan import balanced_cuts, own_range, ranks_of, whole_pattern

if TYPE_CHECKING:
    from ..world import World

_DONE, _WHOLE, _MULTIPLY, _GRAM = range(4)
_ENTRY = np.dtype([("col", "i4"), ("row", "i4"), ("value", "f8")])


def shared_prior(
    prior: Prior, problem: Problem, total: float | None, seed: int, world: "World"
) -> tuple[Floats, Floats] | None:
    """H's two factors on every rank, or None after a stop. `total` is that of `prior_scores`."""
    world.stage = "prior"
    blocks, factors = None if total is None else _Blocks(problem, total, world), None
    if world.is_root:
        scores = None if blocks is None else _Operator(blocks, 0)
        with suppress(Stopped):
            factors = prior.factors(problem, seed, world.control, scores)
        world.each([_DONE, 0, 0])
    elif blocks:
        while blocks.follow() is not None:
            pass
    else:
        world.each([_DONE, 0, 0])
    return world.broadcast_value(factors)


class _Blocks:
    """A rank's rows of H, which is side 0, and of Hᵀ. They give the same bits as the whole."""

    def __init__(self, problem: Problem, total: float, world: "World") -> None:
        assert problem.candidates is not None
        whole, self._world, self.shape = problem.candidates.pattern, world, problem.shape
        row_cuts = balanced_cuts(whole.indptr, world.size)
        first, last = own_range(row_cuts, world)
        indptr, part = whole.indptr[first : last + 1], slice(*whole.indptr[[first, last]])
        own = Pattern((last - first, whole.shape[1]), indptr - indptr[0], whole.cols[part])
        weights = problem.candidates.weights[part]
        keep = (weights > 0) & problem.constraints.allows(own.rows + first, own.cols)
        own, weights = own.subset(keep), weights[keep] / total

        counts = np.bincount(own.cols, minlength=whole.shape[1])
        lengths = world.relay(len(counts), lambda sums: np.add(sums, counts, out=sums))
        col_cuts = balanced_cuts(offsets_of(lengths.astype(np.int64)), world.size)
        low, high = own_range(col_cuts, world)
        entries = np.empty(len(own), _ENTRY)
        entries["col"], entries["row"], entries["value"] = own.cols, own.rows + first, weights
        entries, _ = world.route(entries, ranks_of(own.cols, col_cuts))
        turned = sort_pairs(
            (high - low, whole.shape[0]), entries["col"] - low, entries["row"], entries["value"]
        )
        self._sides = [(own, weights), turned]
        # A share is within the 2³¹ candidates of L, and SciPy is quicker with narrow indices.
        self._matrices = [
            sparse.csr_array((values, rows.cols, rows.indptr.astype(np.int32)), rows.shape)
            for rows, values in self._sides
        ]
        self._counts = np.diff(row_cuts), np.diff(col_cuts)

    def follow(self, order: int = _DONE, side: int = 0, dense: Floats | None = None) -> Any:
        """Carry out rank 0's order, whose result it gets. None if the order was to end."""
        world = self._world
        width = dense.shape[1] if dense is not None and dense.ndim > 1 else 0
        order, side, width = world.each([order, side, width])[0]
        if order == _DONE:
            return None
        if order == _WHOLE:
            pattern, values = self._sides[side]
            return whole_pattern(pattern, world), world.gather(values)
        length = self.shape[side if order == _GRAM else 1 - side]
        dense = np.empty((length, width) if width else length) if dense is None else dense
        dense = world.broadcast(np.ascontiguousarray(dense), arrived=True)
        if order == _GRAM:
            dense = world.all_gather(self._matrices[1 - side] @ dense, self._counts[1 - side])
        return world.gather(self._matrices[side] @ dense, self._counts[side])


class _Operator(Operator):
    """Rank 0's handle on the blocks."""

    def __init__(self, blocks: _Blocks, side: int) -> None:
        self._blocks, self._side = blocks, side
        self.shape = blocks.shape[side], blocks.shape[1 - side]

    def transposed(self) -> "_Operator":
        return _Operator(self._blocks, 1 - self._side)

    def times(self, dense: Floats) -> Floats:
        return self._blocks.follow(_MULTIPLY, self._side, dense)

    def gram_times(self, vector: Floats) -> Floats:
        return self._blocks.follow(_GRAM, self._side, vector)

    def whole(self) -> sparse.csr_array:
        pattern, values = self._blocks.follow(_WHOLE, self._side)
        return pattern.matrix(values)
