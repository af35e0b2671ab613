"""Starts for lattices and meshes, in which every neighbourhood looks like every other.

Their lowest Laplacian eigenvectors are coordinates. Two copies get the same ones up to a rotation,
which iterated closest points finds, once for each symmetry.
"""

from itertools import permutations, product

import numpy as np
from scipy.sparse.csgraph import connected_components, laplacian, shortest_path
from scipy.sparse.linalg import eigsh
from scipy.spatial import KDTree

from ....model.arrays import Array, Floats, Ids
from ....model.candidates import Candidates
from ....model.pattern import Pattern
from .rounding import round_scores
from .search import PlacementSearch

FEWEST_NODES, MOST_NODES, LIKE_SIZE = 100, 20_000, 0.9
DIMENSIONS, STEPS, SAMPLE, NEAREST = 3, 10, 150, 8
MOST_STARTS = 4
# Below this share of the bound, the coordinates do not correspond.
LEAST_SHARE = 0.7


def spectral_starts(search: PlacementSearch) -> list[Ids]:
    """The best few that differ. There are none unless both graphs are spread out in space."""
    task, rng = search.task, np.random.default_rng(search.settings.seed)
    if not FEWEST_NODES <= task.shape[0] <= task.shape[1] <= MOST_NODES:
        return []
    guests, hosts = _spread_out(task.guest), _spread_out(task.host)
    if min(len(guests), len(hosts)) < max(LIKE_SIZE * max(len(guests), len(hosts)), FEWEST_NODES):
        return []
    search.control.report("Comparing coordinates")
    points = _coordinates(task.guest, guests, rng)
    tree, starts = KDTree(_coordinates(task.host, hosts, rng)), []
    for rotation in _rotations(rng.permutation(points)[:SAMPLE], tree):
        if search.control.should_stop():
            break
        distances, nearest = tree.query(points @ rotation, NEAREST)
        nearness = 2 * distances.max() ** 2 - distances.ravel() ** 2
        ends = np.repeat(guests, NEAREST), hosts[nearest.ravel()]
        pairs = Candidates.from_pairs(task.shape, *ends, nearness)
        starts.append(round_scores(task, task.pins, pairs, search.control))
    fitting = (each for each in starts if task.value(each) > LEAST_SHARE * search.most_value)
    return sorted(fitting, key=task.value, reverse=True)[:MOST_STARTS]


def _spread_out(graph: Pattern) -> Array:
    """The largest component, if its paths are as long as in three dimensions or fewer."""
    _, labels = connected_components(graph.matrix())
    nodes = np.flatnonzero(labels == np.bincount(labels).argmax())
    hub = nodes[np.diff(graph.indptr)[nodes].argmax()]
    mean = shortest_path(graph.matrix(), unweighted=True, indices=hub)[nodes].mean()
    return nodes if mean**DIMENSIONS >= len(nodes) else nodes[:0]


def _coordinates(graph: Pattern, nodes: Array, rng: np.random.Generator) -> Floats:
    matrix = laplacian(graph.matrix()[nodes][:, nodes]).tocsc()
    values, vectors = eigsh(matrix, DIMENSIONS + 1, sigma=-1e-6, v0=rng.random(len(nodes)))
    kept = np.argsort(values)[1:]
    return vectors[:, kept] * np.sqrt(len(nodes) * values[kept[0]] / values[kept])


def _rotations(points: Floats, tree: KDTree) -> list[Floats]:
    """Those that bring the points closest to the tree's, less repeats.

    They start from every order and sign of the axes, so that no mirror image is missed.
    """
    signs = np.array([*product((1, -1), repeat=DIMENSIONS)])[:, None]
    products = np.concatenate([signs * axes for axes in permutations(np.eye(DIMENSIONS))])
    for _ in range(STEPS):
        left, _, right = np.linalg.svd(products)
        distances, nearest = tree.query(points @ left @ right)
        products = points.T @ tree.data[nearest]
    kept: list[Floats] = []
    for rotation in (left @ right)[np.argsort(np.square(distances).sum(axis=1))]:
        if all(np.abs(rotation - other).max() > 0.25 for other in kept):
            kept.append(rotation)
    return kept[: 2**DIMENSIONS]
