"""How firmly the objective holds each pair in place.

A change gives node u another partner v. If v is taken, its owner gets u's old partner in return
where that pair is allowed, and otherwise goes without. With candidates, only candidates are
allowed. A pair's margin is the least objective lost by any such change, or by dropping the pair.
Edges count as the objective weighs them.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..model.arrays import Floats, Ids, Mask, Offsets, invert, offsets_of
from ..model.graph import Graph
from ..model.problem import Problem
from ..model.settings import Settings
from ..runtime.jit import inline, int64, kernel, position
from ..runtime.threads import Team
from .worth import Worth, cast_votes, clear_votes, link_worth, support, typical_worth


class _Allowed(NamedTuple):
    """The pairs that a change may make. With no `scores`, there are no candidates to keep to."""

    indptr: Offsets
    cols: Ids
    scores: Floats
    pruned_indptr: Offsets
    pruned_cols: Ids
    open_b: Mask


def margins(problem: Problem, mate: Ids, settings: Settings) -> Floats:
    """For each node of A. Zero is a tie, and a negative margin is an improvement not taken."""
    examine, margin = _examiner(problem, mate, settings), np.zeros(len(mate))
    links = problem.a.undirected().adjacency
    degrees = np.diff(links.indptr)
    # Most of the work is on the neighbours of hubs, which stay in cache if they come together.
    hubs = np.zeros(len(mate), np.int64)
    np.maximum.at(hubs, links.rows, degrees[links.cols] << 32 | links.cols)
    nodes = np.flatnonzero(mate >= 0).astype(np.int32)
    nodes = nodes[np.argsort(hubs[nodes])]
    work = offsets_of(np.bincount(links.rows, degrees[links.cols], len(mate)).astype(int)[nodes])
    with Team(settings.threads) as team:
        parts = [nodes[slice(*part)] for part in team.pieces(work)]
        # A few at a time, since a program that is ending waits for all that it has handed out.
        for first in range(0, len(parts), team.size):
            team.map(lambda some: examine(some, margin), parts[first : first + team.size])
    return _without_noise(margin, problem, settings)


def alternatives(
    problem: Problem, mate: Ids, settings: Settings, row: int
) -> tuple[Ids, Ids, Floats]:
    """Other partners for one node of A: B's nodes, the edges each would conserve, and the loss."""
    examine = _examiner(problem, mate, settings)
    cols, swaps, loss = examine(np.array([row], np.int32), np.zeros(len(mate)))
    rows, rivals = np.full(len(cols), row), invert(mate, problem.b.n_nodes)[cols]
    with_rival = Worth.of(problem).between(rows, cols, rivals, mate[rows]) * swaps
    conserved = support(problem, mate, settings, rows, cols).edges + with_rival.astype(np.int32)
    return cols, conserved, _without_noise(loss, problem, settings)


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


def _without_noise(losses: Floats, problem: Problem, settings: Settings) -> Floats:
    """Rounded, so that a tie reads as zero on any scale of weights."""
    scale = max(typical_worth(problem, settings), 1e-200)
    if scale > 1 and problem.candidates is not None:
        # A margin may be made of candidate scores alone, however heavy the edges are.
        scale = max(1.0, scale / 1e4)
    return np.round(losses, 9 - round(math.log10(scale))) + 0.0


def _examiner(
    problem: Problem, mate: Ids, settings: Settings
) -> Callable[[Ids, Floats], tuple[Ids, Mask, Floats]]:
    constraints, candidates = problem.constraints, problem.candidates
    pruned = constraints.forbidden
    pairs, scores = (
        (candidates.pattern, candidates.weights) if candidates else (pruned, np.zeros(0))
    )
    allowed = _Allowed(
        pairs.indptr, pairs.cols, scores, pruned.indptr, pruned.cols, constraints.open_b
    )
    worth, owner = Worth.of(problem, settings.objective), invert(mate, problem.b.n_nodes)
    # Worked out when first needed, since one node's changes need only a few.
    held = np.full(len(mate), np.nan)
    fixed = worth, allowed, mate, owner, settings.alpha, settings.beta, held
    # NumPy asks for huge pages and Numba does not, and these are read all over.
    return lambda nodes, margin: _changes(
        *fixed, np.zeros(len(mate)), np.zeros(len(owner)), np.full(len(mate), -1), nodes, margin
    )


@inline
def _on_link(worth: Worth, edge: int, col: int, other_col: int) -> float:
    """The worth of a link of A that is laid between two nodes of B."""
    a, b = worth.a, worth.b
    onto = position(b.indptr, b.cols, col, other_col)
    return link_worth(a.weights, edge, b.weights, onto, worth.takes_smaller) if onto >= 0 else 0


@kernel
def _held(
    node: int, worth: Worth, allowed: _Allowed, mate: Ids, alpha: float, beta: float
) -> float:
    """What the node's pair adds to the objective."""
    home = int64(mate[node])
    if home < 0:
        return 0.0
    found = position(allowed.indptr, allowed.cols, node, home) if len(allowed.scores) else -1
    total = alpha * allowed.scores[found] if found >= 0 else 0.0
    for edge in range(worth.a.indptr[node], worth.a.indptr[node + 1]):
        total += beta * _on_link(worth, edge, home, int64(mate[worth.a.cols[edge]]))
    return total


@kernel
def _changes(
    worth: Worth, allowed: _Allowed, mate: Ids, owner: Ids, alpha: float, beta: float,
    held: Floats, votes_a: Floats, votes_b: Floats, link_to: Offsets, nodes: Ids, margin: Floats,
) -> tuple[Ids, Mask, Floats]:  # fmt: skip
    """Write the margins of some nodes. If there is just one, return all its changes.

    A change is its new partner, whether that one's owner gets the old partner, and its loss.
    """
    a, b, takes_smaller = worth
    l_ptr, l_cols, scores, no_ptr, no_cols, open_b = allowed
    n_a, n_b, inside = len(mate), len(owner), len(scores) > 0
    voted_a, voted_b = np.zeros(n_a + 1, np.int32), np.zeros(n_b + 1, np.int32)
    losses = np.zeros(n_b)
    options, swaps, listed = np.zeros(n_b, np.int32), np.zeros(n_b, np.bool_), 0
    for node in nodes:
        home = int64(mate[node])
        held[node] = _held(int64(node), worth, allowed, mate, alpha, beta)
        count_b = cast_votes(a, b, takes_smaller, node, mate, votes_b, voted_b)
        count_a = cast_votes(b, a, takes_smaller, home, owner, votes_a, voted_a) if home >= 0 else 0
        for edge in range(a.indptr[node], a.indptr[node + 1]):
            link_to[a.cols[edge]] = edge
        margin[node], listed = held[node], 0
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
            rival, is_swap = int64(owner[target]), False
            if not inside and len(nodes) > 1 and rival >= 0 and held[rival] >= 0:
                # Without a link between the two, this is the least that the change can lose.
                least = held[node] - beta * votes_b[target] + held[rival] - beta * votes_a[rival]
                if least >= margin[node] and link_to[rival] < 0:
                    continue
            if target == home or not open_b[target] or position(no_ptr, no_cols, node, target) >= 0:
                continue
            loss = held[node] - beta * votes_b[target]
            if inside:
                loss -= alpha * scores[l_ptr[node] + place]
            if rival >= 0:
                if np.isnan(held[rival]):
                    held[rival] = _held(rival, worth, allowed, mate, alpha, beta)
                # A link between the two counts for both, and a swap turns it round.
                shared = turned = 0.0
                if home >= 0 and link_to[rival] >= 0:
                    shared = _on_link(worth, link_to[rival], home, target)
                    turned = _on_link(worth, link_to[rival], target, home)
                loss += held[rival] - beta * shared
                found = position(l_ptr, l_cols, rival, home) if inside else 0
                is_swap = home >= 0 and found >= 0 and position(no_ptr, no_cols, rival, home) < 0
                if is_swap:
                    regained = beta * (votes_a[rival] + turned)
                    loss -= max(regained + (alpha * scores[found] if inside else 0.0), 0.0)
            margin[node] = min(margin[node], loss)
            options[listed], swaps[listed], losses[listed] = target, is_swap, loss
            listed += 1
        for edge in range(a.indptr[node], a.indptr[node + 1]):
            link_to[a.cols[edge]] = -1
        clear_votes(votes_b, voted_b, count_b)
        clear_votes(votes_a, voted_a, count_a)
    return options[:listed], swaps[:listed], losses[:listed]
