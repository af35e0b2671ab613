"""How firmly the objective holds each pair in place.

A change gives node u another partner v. If v is taken, its owner gets u's old partner in return
where that pair is allowed, and otherwise goes without. With candidates, only candidates are
allowed. A pair's margin is the least objective lost by any such change, or by dropping the pair.
Edges count as the objective weighs them.
"""

import math
from typing import NamedTuple

import numpy as np

from ..model.arrays import Floats, Ids, Mask, Offsets, invert, offsets_of
from ..model.problem import Problem
from ..model.settings import Settings
from ..runtime.jit import (
    awaits_cache,
    borrowing_kernel,
    inline,
    int64,
    kernel,
    position,
    prefetch,
    uint64,
)
from ..runtime.threads import Team
from .worth import Worth, link_worth, opposite, support, typical_worth

# A table has a row for each node of B and a last for none, so that a change reads one cache line:
# what the owner's pair is worth, what the changing node would conserve there, what the owner
# would conserve with the old partner, and one more than the entry of the link between the two.
HELD, GAINED, REGAINED, LINK = range(4)


class _Allowed(NamedTuple):
    """The pairs that a change may make. With no `scores`, there are no candidates to keep to."""

    indptr: Offsets
    cols: Ids
    scores: Floats
    pruned_indptr: Offsets
    pruned_cols: Ids
    open_b: Mask


class _Aligned(NamedTuple):
    """An alignment, and all that the loss of a change depends on."""

    worth: Worth
    allowed: _Allowed
    mate: Ids
    owner: Ids
    alpha: float
    beta: float

    @classmethod
    def of(cls, problem: Problem, mate: Ids, settings: Settings) -> "_Aligned":
        constraints, candidates = problem.constraints, problem.candidates
        pruned = constraints.forbidden
        pairs, scores = (
            (candidates.pattern, candidates.weights) if candidates else (pruned, np.zeros(0))
        )
        allowed = _Allowed(
            pairs.indptr, pairs.cols, scores, pruned.indptr, pruned.cols, constraints.open_b
        )
        worth, owner = Worth.of(problem, settings.objective), invert(mate, problem.b.n_nodes)
        return cls(worth, allowed, mate, owner, settings.alpha, settings.beta)

    def new_table(self) -> Floats:
        # NumPy asks for huge pages and Numba does not, and this is read all over.
        return np.zeros((len(self.owner) + 1, 4))


def margins(problem: Problem, mate: Ids, settings: Settings) -> Floats:
    """For each node of A. Zero is a tie, and a negative margin is an improvement not taken."""
    aligned, margin = _Aligned.of(problem, mate, settings), np.zeros(len(mate))
    graph, nodes = problem.a.undirected(), np.flatnonzero(mate >= 0).astype(np.int32)
    links, degrees = graph.adjacency, graph.degrees
    # Most of the work is on the neighbours of hubs, which stay in cache if they come together.
    hubs = np.zeros(len(mate), np.int64)
    np.maximum.at(hubs, links.rows, (degrees << 32 | np.arange(len(mate)))[links.cols])
    nodes = nodes[np.argsort(hubs[nodes])]
    work = offsets_of((links.matrix() @ degrees)[nodes])
    blank = aligned.new_table()
    blank[mate[nodes], HELD] = _all_held(aligned)[nodes]
    with Team(settings.threads) as team:
        parts = [nodes[slice(*part)] for part in team.pieces(work)]
        # A few at a time, since a program that is ending waits for all that it has handed out.
        for first in range(0, len(parts), team.size):
            wave = parts[first : first + team.size]
            team.map(lambda some: _changes(aligned, blank.copy(), some, margin), wave)
    return _without_noise(margin, problem, settings)


def alternatives(
    problem: Problem, mate: Ids, settings: Settings, row: int
) -> tuple[Ids, Ids, Floats]:
    """Other partners for one node of A: B's nodes, the edges each would conserve, and the loss."""
    aligned, node = _Aligned.of(problem, mate, settings), np.array([row], np.int32)
    cols, swaps, loss = _changes(aligned, aligned.new_table(), node, np.zeros(len(mate)))
    rows, rivals = np.full(len(cols), row), aligned.owner[cols]
    with_rival = Worth.of(problem).between(rows, cols, rivals, mate[rows]) * swaps
    conserved = support(problem, mate, settings, rows, cols).edges + with_rival.astype(np.int32)
    return cols, conserved, _without_noise(loss, problem, settings)


def are_uncompiled() -> bool:
    """Every table of pairs needs margins, so this tells a first use."""
    return awaits_cache(_changes)


def _without_noise(losses: Floats, problem: Problem, settings: Settings) -> Floats:
    """Rounded, so that a tie reads as zero on any scale of weights."""
    scale = max(typical_worth(problem, settings), 1e-200)
    if scale > 1 and problem.candidates is not None:
        # A margin may be made of candidate scores alone, however heavy the edges are.
        scale = max(1.0, scale / 1e4)
    return np.round(losses, 9 - round(math.log10(scale))) + 0.0


@inline
def _on_link(worth: Worth, edge: int, col: int, other_col: int) -> float:
    """The worth of a link of A that is laid between two nodes of B."""
    a, b = worth.a, worth.b
    onto = position(b.indptr, b.cols, col, other_col)
    return link_worth(a.weights, edge, b.weights, onto, worth.takes_smaller) if onto >= 0 else 0


@borrowing_kernel
def _held(aligned: _Aligned, node: int) -> float:
    """What the node's pair adds to the objective."""
    worth, allowed, mate, _, alpha, beta = aligned
    home = int64(mate[node])
    if home < 0:
        return 0.0
    found = position(allowed.indptr, allowed.cols, node, home) if len(allowed.scores) else -1
    total = alpha * allowed.scores[found] if found >= 0 else 0.0
    for edge in range(worth.a.indptr[node], worth.a.indptr[node + 1]):
        total += beta * _on_link(worth, edge, home, int64(mate[worth.a.cols[edge]]))
    return total


@kernel
def _all_held(aligned: _Aligned) -> Floats:
    held = np.zeros(len(aligned.mate))
    for node in range(len(held)):
        held[node] = _held(aligned, node)
    return held


@borrowing_kernel
def _vote(aligned: _Aligned, node: int, side: int, table: Floats, voted: Ids, count: int) -> int:
    """Add up the column GAINED for a node of A, or REGAINED for its partner.

    Rows that get their first vote are listed in `voted` from `count` on. Returns the new count.
    """
    (a, b, takes_smaller), _, mate, owner, _, _ = aligned
    own, other, images = (a, b, mate) if side == GAINED else (b, a, owner)
    (indptr, cols, weights), (other_ptr, other_cols, other_weights) = own, other
    for edge in range(indptr[node], indptr[node + 1]):
        prefetch(other_cols, other_ptr[images[cols[edge]]])
    for edge in range(indptr[node], indptr[node + 1]):
        image = images[cols[edge]]
        if image < 0:
            continue
        back = opposite(indptr, cols, weights, node, edge)
        entries = range(uint64(other_ptr[image]), uint64(other_ptr[image + 1]))
        for entry in entries:
            end = np.uint32(other_cols[entry])
            prefetch(table, 4 * (int64(end) if side == GAINED else int64(mate[end])))
        for entry in entries:
            end = np.uint32(other_cols[entry])
            col = int64(end) if side == GAINED else int64(mate[end])
            vote = link_worth(weights, back, other_weights, entry, takes_smaller)
            voted[uint64(count)] = col
            count += (table[col, GAINED] + table[col, REGAINED] == 0) & (vote > 0)
            table[col, side] += vote
    return count


@kernel
def _changes(
    aligned: _Aligned, table: Floats, nodes: Ids, margin: Floats
) -> tuple[Ids, Mask, Floats]:
    """Write the margins of some nodes. If there is just one, return all its changes.

    A change is its new partner, whether that one's owner gets the old partner, and its loss.
    For several nodes, the table must have its column HELD.
    """
    worth, (l_ptr, l_cols, scores, no_ptr, no_cols, open_b), mate, owner, alpha, beta = aligned
    a, n_b, inside, is_alone = worth.a, len(owner), len(scores) > 0, len(nodes) == 1
    voted, losses = np.empty(n_b + 2, np.int32), np.empty(n_b)
    options, swaps, listed = np.empty(n_b, np.int32), np.empty(n_b, np.bool_), 0
    for node in nodes:
        home = int64(mate[node])
        held = least = _held(aligned, int64(node))
        count = _vote(aligned, int64(node), int64(GAINED), table, voted, int64(0))
        # A swap can pay through the other node alone.
        if home >= 0:
            count = _vote(aligned, home, int64(REGAINED), table, voted, count)
        for edge in range(a.indptr[node], a.indptr[node + 1]):
            table[mate[a.cols[edge]], LINK] = edge + 1
        listed = 0
        for place in range(l_ptr[node + 1] - l_ptr[node] if inside else count):
            target = int64(l_cols[l_ptr[node] + place] if inside else voted[place])
            loss, link = held - beta * table[target, GAINED], int64(table[target, LINK]) - 1
            # With no score and no link between the two, a swap loses this, and no change less.
            at_best = loss + table[target, HELD] - beta * table[target, REGAINED]
            if (at_best >= least and link < 0 and not (inside or is_alone)) or target < 0:
                continue
            if target == home or not open_b[target] or position(no_ptr, no_cols, node, target) >= 0:
                continue
            if inside:
                loss -= alpha * scores[l_ptr[node] + place]
            rival, is_swap = int64(owner[target]), False
            if rival >= 0:
                # A link between the two counts for both, and a swap turns it round.
                shared = turned = 0.0
                if home >= 0 and link >= 0:
                    shared = _on_link(worth, link, home, target)
                    turned = _on_link(worth, link, target, home)
                loss += (_held(aligned, rival) if is_alone else table[target, HELD]) - beta * shared
                found = position(l_ptr, l_cols, rival, home) if inside else 0
                is_swap = home >= 0 and found >= 0 and position(no_ptr, no_cols, rival, home) < 0
                if is_swap:
                    regained = beta * (table[target, REGAINED] + turned)
                    loss -= max(regained + (alpha * scores[found] if inside else 0.0), 0.0)
            least = min(least, loss)
            options[listed], swaps[listed], losses[listed] = target, is_swap, loss
            listed += 1
        margin[node] = least
        for edge in range(a.indptr[node], a.indptr[node + 1]):
            table[mate[a.cols[edge]], LINK] = 0
        for place in range(count):
            table[voted[place], GAINED] = table[voted[place], REGAINED] = 0
    return options[:listed], swaps[:listed], losses[:listed]
