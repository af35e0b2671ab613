"""The exact matcher beside SciPy's sparse solver and `lap.lapmod`.

Those two need a perfect matching, so the inputs are square, contain one, and have weights close
enough together that the heaviest matching is all but perfect.
"""

import timeit
from functools import partial

import lap
import numpy as np
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from alignviz.matching.exact import match_exactly
from alignviz.model.pattern import sort_pairs

CEILING = 2000


def main() -> None:
    print("| nodes a side | pairs a node | alignviz (s) | SciPy | lapmod |\n|---|---|---|---|---|")
    rng = np.random.default_rng(0)
    for size, degree in ((1000, 10), (2000, 500), (10_000, 10), (10_000, 100), (50_000, 20)):
        rows = np.repeat(np.arange(size), degree)
        cols = rng.integers(size, size=(size, degree))
        cols[:, 0] = rng.permutation(size)
        # Whole numbers: SciPy's solver can hang on floating-point costs.
        values = rng.integers(CEILING // 2, CEILING, len(rows))
        pattern, weights = sort_pairs((size, size), rows, cols.ravel(), values)
        costs = pattern.matrix(CEILING - weights)
        indices = costs.indptr.astype(np.int32), costs.indices.astype(np.int32)
        solvers = (
            partial(match_exactly, pattern, weights),
            partial(min_weight_full_bipartite_matching, costs),
            partial(lap.lapmod, size, costs.data, *indices),
        )
        chosen, perfect = solvers[0](), pattern.find(*solvers[1]())
        assert weights[chosen[chosen >= 0]].sum() >= weights[perfect].sum()
        own, *others = (min(timeit.repeat(solver, number=1, repeat=2)) for solver in solvers)
        ratios = " | ".join(f"{seconds / own:.1f}× as long" for seconds in others)
        print(f"| {size:,} | {degree} | {own:.3f} | {ratios} |", flush=True)


if __name__ == "__main__":
    main()
