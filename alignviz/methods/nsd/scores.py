"""A similarity matrix as the rounding reads it, whether factored or stored whole."""

from abc import ABC, abstractmethod
from functools import cached_property, partial

import numpy as np

from ...model.arrays import Array, Floats, Ids, Offsets
from ...model.candidates import Candidates
from ...model.pattern import Pattern
from ...runtime.control import Control
from ...runtime.jit import kernel
from ...runtime.threads import Team, balanced_ranges
from .compress import gram, project, projections, to_single
from .top_k import Tile

TILE_COLUMNS = 1024
# Beyond this, finding the narrower factors costs more than it saves.
MAX_COMPRESSED_WIDTH = 1000
PRODUCTS_PER_TASK = 20_000_000


class Scores(ABC):
    """Rows and columns are given as ascending node numbers."""

    @abstractmethod
    def block(self, rows: Ids, cols: Ids) -> Floats: ...

    @abstractmethod
    def on(self, pairs: Pattern, control: Control) -> Candidates:
        """The scores of these pairs, in double precision. A stop may leave some at zero."""

    @abstractmethod
    def sums(self, rows: Ids, cols: Ids) -> tuple[Floats, Floats]:
        """The row sums and the column sums of a block."""

    @abstractmethod
    def tiles(self, cols: Ids) -> list[Tile]: ...

    @abstractmethod
    def transposed(self) -> "Scores": ...


class DenseScores(Scores):
    def __init__(self, matrix: Floats) -> None:
        self.matrix = matrix

    def block(self, rows: Ids, cols: Ids) -> Floats:
        return self.matrix[np.ix_(rows, cols)]

    def on(self, pairs: Pattern, control: Control) -> Candidates:
        return Candidates(pairs, self.matrix[pairs.rows, pairs.cols])

    def sums(self, rows: Ids, cols: Ids) -> tuple[Floats, Floats]:
        in_a, in_b = map(_indicator, (rows, cols), self.matrix.shape)
        return (self.matrix @ in_b)[rows], (in_a @ self.matrix)[cols]

    def tiles(self, cols: Ids) -> list[Tile]:
        return [Tile(cols, lambda rows: self.block(rows, cols).astype(np.float32, order="C"))]

    def transposed(self) -> Scores:
        return DenseScores(self.matrix.T)


class FactoredScores(Scores):
    """X = left·rightᵀ. Pairs are picked in single precision and then scored in double."""

    def __init__(self, left: Floats, right: Floats, team: Team) -> None:
        self.left, self.right, self.team = left, right, team

    @cached_property
    def narrow(self) -> tuple[Array, Array]:
        """Single-precision factors of a multiple of X. If compressed, the leading term is first."""
        left, right, team = self.left, self.right, self.team
        if left.shape[1] > MAX_COMPRESSED_WIDTH:
            return to_single(left), to_single(right)
        to_left, to_right = projections(gram(left, team), gram(right, team), team)
        return project(left, to_left, team), project(right, to_right, team)

    def block(self, rows: Ids, cols: Ids) -> Floats:
        return self.left[rows] @ self.right[cols].T

    def on(self, pairs: Pattern, control: Control) -> Candidates:
        values = np.zeros(len(pairs))
        inputs = (self.left, self.right, pairs.indptr, pairs.cols, values)
        tasks = 1 + len(pairs) * self.left.shape[1] // PRODUCTS_PER_TASK
        self.team.map(
            lambda part: control.should_stop() or score_pairs(*inputs, *part),
            balanced_ranges(pairs.indptr, tasks),
        )
        return Candidates(pairs, values)

    def sums(self, rows: Ids, cols: Ids) -> tuple[Floats, Floats]:
        sides = ((self.left, rows), (self.right, cols))
        totals = self.team.map(lambda side: _indicator(side[1], len(side[0])) @ side[0], sides)
        sums = self.team.map(lambda side: sides[side][0] @ totals[1 - side], (0, 1))
        return sums[0][rows], sums[1][cols]

    def tiles(self, cols: Ids) -> list[Tile]:
        """The longest columns come first, so that a row can tell when no later one matters."""
        left, right = self.narrow
        lead, rest = right[cols, 0], _rest_norms(right)[cols]
        order = np.argsort(-np.hypot(lead, rest), kind="stable")
        own_lead, own_rest = left[:, 0].copy(), _rest_norms(left)
        # Rounding in a tile must not carry a score above its ceiling.
        slack = 1 + 4 * left.shape[1] * np.finfo(np.float32).eps
        later = [
            running.accumulate(values[order][::-1])[::-1] * slack
            for running, values in ((np.minimum, lead), (np.maximum, lead), (np.maximum, rest))
        ]

        def ceiling(first: int, rows: Ids) -> Array:
            low, high, longest = (limit[first] for limit in later)
            leads = own_lead[rows]
            return np.maximum(leads * min(low, 0), leads * max(high, 0)) + own_rest[rows] * longest

        def tile(first: int) -> Tile:
            part = np.sort(cols[order[first : first + TILE_COLUMNS]])
            factor = right[part].T
            return Tile(part, lambda rows: left[rows] @ factor, partial(ceiling, first))

        return [tile(first) for first in range(0, len(cols), TILE_COLUMNS)]

    def transposed(self) -> Scores:
        other = FactoredScores(self.right, self.left, self.team)
        other.narrow = self.narrow[::-1]
        return other


def _indicator(members: Ids, size: int) -> Floats:
    return np.bincount(members, minlength=size).astype(float)


def _rest_norms(factor: Array) -> Array:
    return np.sqrt(np.einsum("ij,ij->i", factor[:, 1:], factor[:, 1:]))


@kernel
def score_pairs(
    left: Floats, right: Floats, indptr: Offsets, cols: Ids, values: Floats, first: int, last: int
) -> None:
    for row in range(first, last):
        for pair in range(indptr[row], indptr[row + 1]):
            values[pair] = np.dot(left[row], right[cols[pair]])
