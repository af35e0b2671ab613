"""The edges of the two networks as matrices, a pair for each two relations that correspond."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..model.arrays import Ids, Mask, invert
from .arcs import Arcs
from .base import Evidence
from .edges import Edges

# With more pairs of relations than this, the types are left out.
MOST_LAYERS = 16


class EdgeLayer(NamedTuple):
    """The strengths of the arcs."""

    a: sparse.csr_array
    b: sparse.csr_array
    crosses: bool


def layers_of(evidence: Iterable[Evidence]) -> list[EdgeLayer]:
    layers = []
    for edges in (each for each in evidence if isinstance(each, Edges)):
        agree = edges.agreement > 0.5
        if agree.sum() > MOST_LAYERS:
            agree = edges.a.ways[:, None] == edges.b.ways
        for _, of_b in sorted({row.tobytes(): row for row in agree if row.any()}.items()):
            a, b = (
                _of_relations(arcs, chosen)
                for arcs, chosen in ((edges.a, (agree == of_b).all(axis=1)), (edges.b, of_b))
            )
            layers.append(EdgeLayer(a, b, edges.crosses))
    return layers


def _of_relations(arcs: Arcs, chosen: Mask) -> sparse.csr_array:
    strengths = arcs.arrays.strengths
    if chosen.all() and strengths.all():
        return arcs.matrix(strengths)
    matrix = arcs.matrix(strengths * chosen[arcs.arrays.relations]).copy()
    matrix.eliminate_zeros()
    return matrix


class AlignedSide(NamedTuple):
    """One network's arcs in a layer, with each node numbered as its pair's node of A."""

    arcs: sparse.csr_array
    """Among the matched nodes."""
    whole: sparse.csr_array
    row_nodes: Ids
    col_nodes: Ids
    """For each pair, its row and its column in `whole`."""


def aligned(layers: list[EdgeLayer], mate: Ids) -> Iterator[tuple[AlignedSide, AlignedSide]]:
    own = np.where(mate >= 0, np.arange(len(mate), dtype=np.int32), -1)
    for a, b, crosses in layers:
        yield _side(a, own, mate if crosses else own), _side(b, mate, own if crosses else mate)


def _side(whole: sparse.csr_array, row_nodes: Ids, col_nodes: Ids) -> AlignedSide:
    arcs = whole.tocoo()
    rows = invert(row_nodes, whole.shape[0])[arcs.row]
    cols = invert(col_nodes, whole.shape[1])[arcs.col]
    kept = (rows >= 0) & (cols >= 0) & (rows != cols)
    matched = sparse.csr_array((arcs.data[kept], (rows[kept], cols[kept])), (len(row_nodes),) * 2)
    return AlignedSide(matched, whole, row_nodes, col_nodes)
