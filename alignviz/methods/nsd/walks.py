"""The random walks that spread a prior over a graph, from which NSD's factors come."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy import sparse

from ...model.arrays import Floats, Ids, Offsets
from ...model.graph import Graph
from ...model.pattern import as_ids
from ...runtime.control import Control
from ...runtime.jit import kernel, prefetch, uint64
from ...runtime.threads import Team


def walk_matrix(graph: Graph) -> sparse.csr_array:
    """Ã: each node divides what it has equally among the nodes that it points to."""
    shares = 1 / np.maximum(graph.degrees, 1)
    if graph.directed:
        return graph.adjacency.matrix(shares[graph.adjacency.rows]).T.tocsr()
    return graph.adjacency.matrix(shares[graph.adjacency.cols])


def path_scales(alpha: float, iterations: int) -> Floats:
    """The square root of each path length's share of the similarity. Both factors carry it."""
    shares = alpha ** np.arange(iterations + 1, dtype=float)
    shares[:-1] *= 1 - alpha
    return np.sqrt(shares)


def advance(
    block: sparse.csr_array, iterate: Floats, scale: float,
    factor: Floats, length: int, first_component: int = 0,
) -> Floats:  # fmt: skip
    """The next iterate on a block of rows of Ã. It also goes to `factor[:, length]`, scaled."""
    following = np.empty((block.shape[0], iterate.shape[1]))
    _advance(
        np.asarray(block.indptr, np.int64), as_ids(block.indices), block.data,
        np.require(iterate, np.float64, ["C", "W"]), following,
        scale, factor, length, first_component,
    )  # fmt: skip
    return following


@kernel
def _advance(
    indptr: Offsets, cols: Ids, shares: Floats, iterate: Floats, following: Floats,
    scale: float, factor: Floats, length: int, first_component: int,
) -> None:  # fmt: skip
    width, last = iterate.shape[1], len(cols) - 1
    for row in range(len(following)):
        soon = ((row + 8) * factor.shape[1] + length) * factor.shape[2] + first_component
        prefetch(factor, soon)
        prefetch(factor, soon + width - 1)
        for component in range(width):
            following[row, component] = 0.0
        for entry in range(indptr[row], indptr[row + 1]):
            soon = cols[min(entry + 24, last)] * width
            prefetch(iterate, soon)
            prefetch(iterate, soon + width - 1)
            col, share = uint64(cols[entry]), shares[entry]
            for component in range(width):
                following[row, component] += share * iterate[col, component]
        for component in range(width):
            place = uint64(first_component + component)
            factor[row, length, place] = following[row, component] * scale


def spread(
    graphs: Sequence[Graph], priors: Sequence[Floats], scales: Floats, team: Team, control: Control
) -> list[Floats] | None:
    """Each graph's factor, by node, path length and component. None if a stop came first."""
    factors = [np.empty((len(prior), len(scales), prior.shape[1])) for prior in priors]

    def follow(side: int, components: slice) -> None:
        iterate, factor = priors[side][:, components], factors[side]
        np.multiply(iterate, scales[0], out=factor[:, 0, components])
        for length in range(1, len(scales)):
            if control.should_stop():
                return
            control.report("Spreading the prior", length, len(scales))
            iterate = advance(
                walks[side], iterate, scales[length], factor, length, components.start
            )

    # Graphs and components are independent, so threads never wait for each other.
    walks, count = team.map(walk_matrix, graphs), priors[0].shape[1]
    width = min(-(-count * len(graphs) // team.size), 64)
    tasks = [
        partial(follow, side, slice(first, first + width))
        for first in range(0, count, width)
        for side in range(len(graphs))
    ]
    team.map(lambda task: task(), tasks)
    return None if control.should_stop() else factors
