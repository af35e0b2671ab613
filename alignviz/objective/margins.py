"""How firmly the objective holds each pair in place.

A change gives node u another partner v. If v is taken, its owner gets u's old partner in return
where that pair is allowed, and otherwise goes without. With candidates, only candidates are
allowed. A pair's margin is the least objective lost by any such change, or by dropping the pair.
"""

import numpy as np

from ..model.arrays import Array, Floats, Ids, Mask, Offsets, invert
from ..model.graph import Graph
from ..model.problem import Problem
from ..model.settings import Settings
from ..runtime.jit import inline, int64, kernel


def margins(problem: Problem, mate: Ids, settings: Settings) -> Floats:
    """For each node of A. Zero is a tie, and a negative margin is an improvement not taken."""
    margin, *_ = _examine(problem, mate, settings, 0, len(mate))
    return np.round(margin, 9) + 0.0


def alternatives(
    problem: Problem, mate: Ids, settings: Settings, row: int
) -> tuple[Ids, Ids, Floats]:
    """Other partners for one node of A: B's nodes, the edges each would conserve, and the loss."""
    _, cols, conserved, loss = _examine(problem, mate, settings, row, row + 1)
    return cols, conserved, np.round(loss, 9) + 0.0


def twins(graph: Graph) -> Mask:
    """Nodes with the same neighbours as another node, each other aside."""
    # Sums of random 64-bit tags stand in for the sets of neighbours.
    tags = np.random.default_rng(0).integers(2**64, size=(2, graph.n_nodes), dtype=np.uint64)
    sources, targets = graph.adjacency.rows, graph.adjacency.cols
    apart = np.zeros(graph.n_nodes, np.uint64)
    np.add.at(apart, sources, tags[0, targets])
    np.add.at(apart, targets, tags[1, sources])
    flags = np.zeros(graph.n_nodes, bool)
    for keys in (apart, apart + tags[0] + tags[1]):
        _, group, sizes = np.unique(keys, return_inverse=True, return_counts=True)
        flags |= sizes[group] > 1
    return flags


def _examine(
    problem: Problem, mate: Ids, settings: Settings, first: int, last: int
) -> tuple[Floats, Ids, Ids, Floats]:
    constraints, candidates = problem.constraints, problem.candidates
    forbidden = constraints.forbidden
    listed, weights = (candidates.pattern, candidates.weights) if candidates else (forbidden, None)
    return _changes(
        first, last, *_neighbours(problem.a), *_neighbours(problem.b),
        listed.indptr, listed.cols, np.zeros(0) if weights is None else weights,
        forbidden.indptr, forbidden.cols, constraints.open_b,
        mate, invert(mate, problem.b.n_nodes), settings.alpha, settings.beta,
    )  # fmt: skip


def _neighbours(graph: Graph) -> tuple[Offsets, Ids]:
    """A row for each node. A directed graph has a second side: as many rows of in-neighbours."""
    out = graph.adjacency
    if not graph.directed:
        return out.indptr, out.cols
    into, _ = out.transpose()
    return np.r_[out.indptr, into.indptr[1:] + len(out)], np.r_[out.cols, into.cols]


@kernel
def _position(indptr: Offsets, cols: Ids, row: int, col: int) -> int:
    low, high = indptr[row], indptr[row + 1]
    while low < high:
        middle = (low + high) >> 1
        if cols[middle] < col:
            low = middle + 1
        else:
            high = middle
    return low if low < indptr[row + 1] and cols[low] == col else -1


@kernel
def _vote(
    indptr: Offsets, cols: Ids, node: int, mate: Ids, other_ptr: Offsets, other_cols: Ids,
    votes: Ids, voted: Ids,
) -> int:  # fmt: skip
    """Count the edges that `node` would conserve with each node of the other graph."""
    count, sides = 0, (len(indptr) - 1) // len(mate)
    for side in range(sides):
        row, opposite = side * len(mate) + node, (sides - 1 - side) * len(votes)
        for edge in range(indptr[row], indptr[row + 1]):
            image = mate[cols[edge]]
            if image >= 0:
                for other in range(other_ptr[opposite + image], other_ptr[opposite + image + 1]):
                    voted[count] = other_cols[other]
                    count += votes[other_cols[other]] == 0
                    votes[other_cols[other]] += 1
    return count


@kernel
def _worth(
    node: int, a_ptr: Offsets, a_cols: Ids, b_ptr: Offsets, b_cols: Ids,
    l_ptr: Offsets, l_cols: Ids, weights: Array, mate: Ids, alpha: float, beta: float,
) -> float:  # fmt: skip
    home = int64(mate[node])
    if home < 0:
        return 0.0
    found = _position(l_ptr, l_cols, node, home) if len(weights) else -1
    worth = alpha * weights[found] if found >= 0 else 0.0
    sides = (len(a_ptr) - 1) // len(mate)
    for side in range(sides):
        row_a, row_b = side * len(mate) + node, side * ((len(b_ptr) - 1) // sides) + home
        for edge in range(a_ptr[row_a], a_ptr[row_a + 1]):
            worth += beta * (_position(b_ptr, b_cols, row_b, int64(mate[a_cols[edge]])) >= 0)
    return worth


@inline
def _clear(votes: Ids, voted: Ids, count: int) -> None:
    for place in range(count):
        votes[voted[place]] = 0


@kernel
def _changes(
    first: int, last: int, a_ptr: Offsets, a_cols: Ids, b_ptr: Offsets, b_cols: Ids,
    l_ptr: Offsets, l_cols: Ids, weights: Array, no_ptr: Offsets, no_cols: Ids, open_b: Mask,
    mate: Ids, owner: Ids, alpha: float, beta: float,
) -> tuple[Floats, Ids, Ids, Floats]:  # fmt: skip
    """The margins of a range of nodes, and the changes that were weighed for the last of them."""
    n_a, n_b, inside = len(mate), len(owner), len(weights) > 0
    # What each pair adds to the objective. One node's changes need only a few of these.
    worth = np.full(n_a, np.nan)
    inputs = (a_ptr, a_cols, b_ptr, b_cols, l_ptr, l_cols, weights, mate, alpha, beta)
    votes_b, voted_b = np.zeros(n_b, np.int32), np.zeros(n_b + 1, np.int32)
    votes_a, voted_a = np.zeros(n_a, np.int32), np.zeros(n_a + 1, np.int32)
    sides = (len(a_ptr) - 1) // n_a
    adjacent = np.zeros(sides * n_a, np.int32)
    margin, losses = np.zeros(n_a), np.zeros(n_b)
    options, conserved, listed = np.zeros(n_b, np.int32), np.zeros(n_b, np.int32), 0
    for node in range(first, last):
        home = int64(mate[node])
        if home < 0 and last - first > 1:
            continue
        worth[node] = _worth(node, *inputs)
        count_b = _vote(a_ptr, a_cols, node, mate, b_ptr, b_cols, votes_b, voted_b)
        count_a = (
            _vote(b_ptr, b_cols, home, owner, a_ptr, a_cols, votes_a, voted_a) if home >= 0 else 0
        )
        for side in range(sides):
            for edge in range(a_ptr[side * n_a + node], a_ptr[side * n_a + node + 1]):
                adjacent[side * n_a + a_cols[edge]] = node + 1
        margin[node], listed = worth[node], 0
        for place in range(l_ptr[node + 1] - l_ptr[node] if inside else count_b + count_a):
            if inside:
                target = int64(l_cols[l_ptr[node] + place])
            elif place < count_b:
                target = int64(voted_b[place])
            else:
                # A swap can pay through the other node alone.
                target = int64(mate[voted_a[place - count_b]])
                if target < 0 or votes_b[target] > 0:
                    continue
            if (
                target == home
                or not open_b[target]
                or _position(no_ptr, no_cols, node, target) >= 0
            ):
                continue
            edges, rival = votes_b[target], int64(owner[target])
            loss = worth[node] - beta * edges
            if inside:
                loss -= alpha * weights[l_ptr[node] + place]
            if rival >= 0:
                if np.isnan(worth[rival]):
                    worth[rival] = _worth(rival, *inputs)
                # An edge between the two is in both worths, and a swap turns it round.
                shared = turned = 0
                for side in range(sides):
                    if home >= 0 and adjacent[side * n_a + rival] == node + 1:
                        opposite = sides - 1 - side
                        shared += _position(b_ptr, b_cols, side * n_b + home, target) >= 0
                        turned += _position(b_ptr, b_cols, opposite * n_b + home, target) >= 0
                loss += worth[rival] - beta * shared
                found = _position(l_ptr, l_cols, rival, home) if inside else 0
                if home >= 0 and found >= 0 and _position(no_ptr, no_cols, rival, home) < 0:
                    regained = beta * (votes_a[rival] + turned)
                    loss -= max(regained + (alpha * weights[found] if inside else 0.0), 0.0)
                    edges += turned
            margin[node] = min(margin[node], loss)
            options[listed], conserved[listed], losses[listed] = target, edges, loss
            listed += 1
        _clear(votes_b, voted_b, count_b)
        _clear(votes_a, voted_a, count_a)
    return margin, options[:listed], conserved[:listed], losses[:listed]
