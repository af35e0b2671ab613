"""NSD's similarity of every node of A to every node of B, held as two thin factors."""

from collections.abc import Hashable, Iterable, Mapping
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np

from ...errors import InputError
from ...model.arrays import Array, Floats, Ids
from ...model.graph import Graph
from ...runtime.control import Control
from ...runtime.memory import require_memory
from ...runtime.threads import Team
from .walks import path_scales, spread

# Imported on use: an MPI rank would spend half a second on it, and never needs it.
if TYPE_CHECKING:
    import pandas as pd


class Similarity:
    """The matrix X = W·Zᵀ, with a row per node of A and a column per node of B.

    X is never stored, so each question costs only the entries that it asks for. Get one from
    `alignviz.nsd_similarity` or from `Alignment.similarity`.

    Example:
        >>> similarity = alignviz.nsd_similarity("yeast.el", "human.el", "blast.tsv")
        >>> similarity.best("CDC28", 5)
    """

    def __init__(
        self, a: Graph, b: Graph, prior: tuple[Floats, Floats], alpha: float, iterations: int
    ) -> None:
        self._a, self._b, self._prior = a, b, prior
        self._alpha, self._iterations = alpha, iterations
        self._computed: tuple[Floats, Floats] | None = None

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of nodes of A and of B."""
        return self._a.n_nodes, self._b.n_nodes

    def score(self, a: Hashable, b: Hashable) -> float:
        """The similarity of a node of A to a node of B."""
        return float(self.block(_numbers(self._a, [a], "A"), _numbers(self._b, [b], "B"))[0, 0])

    def best(self, a: Hashable, k: int = 10) -> "pd.DataFrame":
        """The `k` nodes of B most similar to a node of A, best first: columns `b` and `score`."""
        import pandas as pd

        if not isinstance(k, Integral) or k < 1:
            raise InputError(f"k cannot be {k!r}. Give a whole number of at least 1.")
        left, right = self.factors()
        scores = right @ left[_numbers(self._a, [a], "A")[0]]
        cols = np.argsort(-scores, kind="stable")[:k]
        names = pd.Series(self._b.names[cols], dtype=object)
        return pd.DataFrame({"b": names, "score": scores[cols]})

    def bounds(self) -> tuple[float, float]:
        """A lower and an upper limit on all the scores, which need not be reached."""
        left, right = ((factor.min(axis=0), factor.max(axis=0)) for factor in self.factors())
        corners = np.array([one * other for one in left for other in right])
        return float(corners.min(axis=0).sum()), float(corners.max(axis=0).sum())

    def submatrix(self, a_names: Iterable[Hashable], b_names: Iterable[Hashable]) -> "pd.DataFrame":
        """The scores of some nodes of A (rows) against some nodes of B (columns)."""
        import pandas as pd

        rows, cols = _numbers(self._a, a_names, "A"), _numbers(self._b, b_names, "B")
        require_memory(8 * len(rows) * len(cols), "That submatrix", "Ask for fewer nodes.")
        index = pd.Index(self._a.names[rows], object, name="a", tupleize_cols=False)
        columns = pd.Index(self._b.names[cols], object, name="b", tupleize_cols=False)
        return pd.DataFrame(self.block(rows, cols), index, columns, copy=False)

    def split(self, a: Hashable, b: Hashable) -> "pd.DataFrame":
        """A score's terms: a row per component of the prior, and a column per path length."""
        import pandas as pd

        terms = self.terms(_numbers(self._a, [a], "A")[0], _numbers(self._b, [b], "B")[0])
        index = pd.RangeIndex(1, len(terms) + 1, name="component")
        return pd.DataFrame(terms, index, pd.RangeIndex(terms.shape[1], name="path length"))

    def __repr__(self) -> str:
        return (
            f"<Similarity: {self.shape[0]:,} × {self.shape[1]:,} nodes, "
            f"s = {self._prior[0].shape[1]}, {self._iterations} iterations, α = {self._alpha:g}>"
        )

    # The rest works by node number, for use within alignviz.

    def block(self, rows: Array | slice, cols: Array | slice) -> Floats:
        left, right = self.factors()
        return left[rows] @ right[cols].T

    def terms(self, row: int, col: int) -> Floats:
        """One score by component and path length."""
        left, right = self.factors()
        return (left[row] * right[col]).reshape(self._iterations + 1, -1).T

    def factors(self) -> tuple[Floats, Floats]:
        """W and Z, computed on first use."""
        if self._computed is None:
            needed = 8 * sum(prior.size for prior in self._prior) * (self._iterations + 1)
            require_memory(needed, "NSD's similarity", "Use fewer --components or --iterations.")
            with Team() as team:
                self.compute(team, Control())
        assert self._computed is not None
        return self._computed

    def compute(self, team: Team, control: Control) -> bool:
        """Compute the factors now. False if a stop came first."""
        scales = path_scales(self._alpha, self._iterations)
        factors = spread((self._a, self._b), self._prior, scales, team, control)
        if factors is not None:
            left, right = (
                each.reshape(len(each), each.shape[1] * each.shape[2]) for each in factors
            )
            self._computed = left, right
        return factors is not None

    def to_arrays(self) -> dict[str, Array]:
        """The prior and the parameters. The factors are far larger, and follow from them."""
        return {
            "prior_a": self._prior[0],
            "prior_b": self._prior[1],
            "parameters": np.array([self._alpha, self._iterations], float),
        }

    @classmethod
    def from_arrays(cls, a: Graph, b: Graph, arrays: Mapping[str, Array]) -> "Similarity":
        """The inverse of `to_arrays`. Raises `InputError` if the arrays do not fit the graphs."""
        damaged = InputError("The stored similarity is damaged. Run NSD again.")
        try:
            left, right = (np.asarray(arrays[name], float) for name in ("prior_a", "prior_b"))
            alpha, iterations = map(float, arrays["parameters"])
            count = left.shape[1]
        except (KeyError, TypeError, ValueError, IndexError):
            raise damaged from None
        fits = count > 0 and (left.shape, right.shape) == ((a.n_nodes, count), (b.n_nodes, count))
        finite = np.isfinite(left).all() and np.isfinite(right).all()
        if not (fits and finite and 0 <= alpha <= 1 and 1 <= iterations <= 10**9):
            raise damaged
        return cls(a, b, (left, right), alpha, int(iterations))


def _numbers(graph: Graph, names: Iterable[Hashable], side: str) -> Ids:
    wanted = [names] if isinstance(names, str) else list(names)
    numbers = graph.locate(wanted)
    if (numbers < 0).any():
        unknown = wanted[int(numbers.argmin())]
        raise InputError(f"{unknown!r} is not a node of {side}. Give a name from that network.")
    return numbers
