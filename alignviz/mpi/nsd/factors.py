"""NSD's two factors, each divided among the ranks by blocks of rows."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ...methods.nsd.compress import gram_blocks, project, projections, to_single
from ...methods.nsd.scores import MAX_COMPRESSED_WIDTH
from ...methods.nsd.walks import advance, walk_matrix
from ...model.arrays import Array, Floats, Ids, Offsets
from ...model.graph import Graph
from ...runtime.threads import Team
from ..plan import ExchangePlan, even_cuts, own_range, ranks_of

if TYPE_CHECKING:
    from ..world import World


@dataclass(frozen=True, eq=False)
class Factor:
    own: Array
    cuts: Offsets
    world: "World"

    @property
    def size(self) -> int:
        return int(self.cuts[-1])

    @property
    def span(self) -> tuple[int, int]:
        """The nodes whose rows this rank holds."""
        return own_range(self.cuts, self.world)

    def fetch(self, nodes: Ids) -> Array:
        """The rows of these nodes, which ascend. Every rank asks at once, each for its own."""
        return ExchangePlan(nodes, self.cuts, self.world).fetch(self.own)

    def gram(self, team: Team) -> Floats:
        """Summed over the threaded run's blocks and in its order, so as to pick the same top k."""
        world, nodes = self.world, np.arange(self.size, dtype=np.int32)
        blocks = [nodes[block] for block in gram_blocks(self.size)]
        owners = ranks_of(np.array([block[len(block) // 2] for block in blocks]), self.cuts)
        mine = [block for block, owner in zip(blocks, owners, strict=True) if owner == world.rank]
        (first, last), wanted = self.span, np.concatenate([nodes[:0], *mine])
        borrowed = wanted[(wanted < first) | (wanted >= last)]
        rows = self.fetch(borrowed)

        def product(block: Ids) -> Floats:
            start, stop = block[0], block[-1] + 1
            part = self.own[max(start - first, 0) : stop - first]
            if len(part) < len(block):
                low, middle, high = np.searchsorted(borrowed, [start, max(start, first), stop])
                part = np.vstack([rows[low:middle], part, rows[middle:high]])
            return part.T @ part

        width = self.own.shape[1]
        products = world.gather(np.reshape(team.map(product, mine), (len(mine), width, width)))
        return products.sum(axis=0)


def spread(
    graph: Graph, prior: Floats, scales: Floats, world: "World", team: Team
) -> Factor | None:
    """Each rank advances its rows, and then gathers the whole iterate. None after a stop."""
    world.stage = "iterates"
    cuts = even_cuts(graph.n_nodes, world.size)
    first, last = own_range(cuts, world)
    walk = walk_matrix(graph)[first:last]
    parts = [slice(*part) for part in team.split(prior.shape[1] * walk.indptr.astype(np.int64))]
    blocks = [walk[part] for part in parts]
    factor = np.empty((last - first, len(scales), prior.shape[1]))
    np.multiply(prior[first:last], scales[0], out=factor[:, 0])

    def step(iterate: Floats, length: int) -> Floats:
        def own(part: int) -> Floats:
            return advance(blocks[part], iterate, scales[length], factor[parts[part]], length)

        return np.concatenate(team.map(own, range(len(parts))))

    rows = prior[first:last]
    for length in range(1, len(scales)):
        if world.agreed.should_stop():
            return None
        world.control.report("Spreading the prior", length, len(scales))
        rows = step(prior if length == 1 else world.all_gather(rows, np.diff(cuts)), length)
    return Factor(factor.reshape(len(factor), len(scales) * prior.shape[1]), cuts, world)


def narrowed(left: Factor, right: Factor, team: Team) -> tuple[Factor, Factor]:
    """As `FactoredScores.narrow`."""
    world = left.world
    world.stage = "compression"
    if left.own.shape[1] > MAX_COMPRESSED_WIDTH:
        return replace(left, own=to_single(left.own)), replace(right, own=to_single(right.own))
    grams = left.gram(team), right.gram(team)
    found = dict(zip("ab", projections(*grams, team), strict=True)) if world.is_root else {}
    found = world.broadcast_value(found)
    return (
        replace(left, own=project(left.own, found["a"], team)),
        replace(right, own=project(right.own, found["b"], team)),
    )
