"""Weights on the scales that the search needs. All of this leaves plain links as they are."""

from typing import NamedTuple

import numpy as np

from ....model.arrays import Array, Floats, Ids
from ....objective.worth import GraphLinks, Worth
from ..scales import heavy_and_light

# In dense graphs, what a node gains in one place or another is a sum of many random terms. This
# share of its spread plays the part that one edge does in sparse graphs.
DENSE_SCALE = 0.5


class Rescaled(NamedTuple):
    worth: Worth
    """With a light conserved edge worth about 1, as the search's constants assume."""
    unit: float
    """The worth that 1 stands for."""
    heavy: float
    """What a heavy conserved edge is worth."""


def rescaled(worth: Worth, dense: bool) -> Rescaled:
    a, b = worth.a.weights, worth.b.weights
    if a is None or b is None or not a.any() or not b.any():
        return Rescaled(worth, 1.0, 1.0)
    if worth.takes_smaller:
        a, b = np.minimum(a, b.max()), np.minimum(b, a.max())
    ranked = [_descending(_contrast(worth.a, a)), _descending(_contrast(worth.b, b))]
    count = min(map(len, ranked))
    heavy, light = heavy_and_light(worth.combine(ranked[0][:count], ranked[1][:count]))
    if dense:
        spreads = _spreads(worth.a, a), _spreads(worth.b, b)
        most, least = DENSE_SCALE * np.sqrt(len(worth.a.indptr)) * worth.combine(*spreads)
        if most > 0:
            heavy, light = most, max(least, most / 1e4)
    # Powers of two leave ties exact.
    unit = for_a = for_b = _power_of_two(light)
    if not worth.takes_smaller:
        for_a = _power_of_two(np.sqrt(unit) * np.sqrt(a.max() / b.max()))
        for_b = unit / for_a
    links = worth.a._replace(weights=a / for_a), worth.b._replace(weights=b / for_b)
    return Rescaled(Worth(*links, worth.takes_smaller), unit, heavy / unit)


def is_dense(worth: Worth) -> bool:
    """Whether so many pairs of nodes are linked that links are no guide to a good move."""
    return all(len(each.cols) > 0.2 * (len(each.indptr) - 1) ** 2 for each in (worth.a, worth.b))


def likeness(worth: Worth) -> Worth:
    """A worth for judging how alike two neighbourhoods are, in which no edge drowns the rest.

    Weights become the square roots of their ratios to their graph's mean, and are multiplied.
    """

    def evened(links: GraphLinks) -> GraphLinks:
        if links.weights is None:
            return links
        weights = _contrast(links, links.weights)
        mean = weights.sum() / max(np.count_nonzero(weights), 1)
        return links._replace(weights=np.sqrt(weights / (mean or 1)))

    return Worth(evened(worth.a), evened(worth.b), False)


def edge_counts(links: GraphLinks) -> Array | None:
    """How many edges each link stands for."""
    return None if links.weights is None else np.count_nonzero(links.weights, axis=1)


def squared(links: GraphLinks) -> Floats | None:
    """Each link's likeness to itself."""
    return None if links.weights is None else np.square(links.weights).sum(axis=1)


def node_sums(links: GraphLinks, values: Floats) -> Floats:
    """For each node and each of the two ways, the sum of its links' `values`."""
    pattern = links.pattern
    return np.column_stack([np.bincount(pattern.rows, way, pattern.shape[0]) for way in values.T])


def stakes(worth: Worth, links: GraphLinks) -> Array:
    if links.weights is None:
        return np.diff(links.indptr)
    return node_sums(links, worth.combine(links.weights, links.weights)).sum(axis=1)


def heaviest_first(links: GraphLinks) -> Ids:
    """The neighbours of each node, in the order of their links' weights."""
    assert links.weights is not None
    return links.cols[np.lexsort((-links.weights.sum(axis=1), links.pattern.rows))]


def ceilings(links: GraphLinks, takes_smaller: bool) -> Floats:
    """A row for each node, and for one more with no links, in the form of a link's weights.

    Two nodes' rows are together worth at least all that the pair could conserve.
    """
    assert links.weights is not None
    power = 1 if takes_smaller else 2
    return np.vstack([node_sums(links, links.weights**power) ** (1 / power), [0, 0]])


def _contrast(links: GraphLinks, weights: Floats) -> Floats:
    """In a complete graph, only what an edge has above the lightest tells placements apart."""
    size = len(links.indptr) - 1
    if len(weights) < max(size * (size - 1), 1):
        return weights
    above = weights - weights.min(axis=0)
    return above if above.any() else weights


def _spreads(links: GraphLinks, weights: Floats) -> Floats:
    """How far weights vary over the other nodes: around an uneven node, and an even one."""
    others, rows = max(len(links.indptr) - 2, 1), links.pattern.rows
    means = node_sums(links, weights) / others
    absent, gaps = (others - np.diff(links.indptr))[:, None], abs(weights - means[rows])
    standard = np.sqrt((node_sums(links, gaps**2) + absent * means**2).sum(axis=1) / others)
    absolute = (node_sums(links, gaps) + absent * means).sum(axis=1) / others
    return np.array([standard.max(), min(np.quantile(absolute, 0.1), standard.min() or np.inf)])


def _descending(weights: Floats) -> Floats:
    return np.sort(weights[weights[:, 0] > 0, 0])[::-1]


def _power_of_two(value: float) -> float:
    return float(2.0 ** np.round(np.log2(value)))
