"""An exact search for a copy of the whole guest in the host: a subgraph monomorphism.

Annealing gets within an edge or two of such a copy in many places, if the host looks the same
everywhere, and nothing leads from those to the right one. Backtracking rules each out quickly.
It places next the guest with the fewest hosts left for each dead end that it has caused so far.
"""

from typing import Any, NamedTuple

import numpy as np

from ....model.arrays import Array, Ids, Offsets, invert
from ....objective.rounding import proves
from ....objective.worth import GraphLinks
from ....runtime.control import Control
from ....runtime.jit import borrowing_kernel, by_type, int64, is_none, position
from .task import Task

# A step is one look at a node or a link.
MOST_STEPS = 40_000_000
FIRST_PATIENCE = 2_000
FOUND, IMPOSSIBLE, UNDECIDED = range(3)


class _Rules(NamedTuple):
    guest: GraphLinks
    host: GraphLinks
    forbidden_ptr: Offsets
    forbidden: Ids
    induced: bool
    """Whether the copy may cover no further edges of the host."""


class _State(NamedTuple):
    placement: Ids
    owner: Ids
    placed_near: Ids
    """How many neighbours of each guest are placed."""
    taken_near: Ids
    """How many neighbours of each host are taken."""
    dead_ends: Array
    """For each guest, 1 more than how often it was left without a host."""
    steps: Array
    """The count of steps so far, as its only item."""


def could_fit(task: Task, most_conserved: float) -> bool:
    """Whether the bound leaves room for a copy, and a copy would be the best placement."""
    if task.weighted and not task.worth.takes_smaller:
        # A product gains by a heavier edge, wherever that is.
        return False
    links, own = task.guest_links[0], task.worth._replace(b=task.worth.a)
    return proves(float(own.of_links(links, links).sum()), most_conserved)


def embed(task: Task, control: Control) -> Ids | None:
    """A placement that loses no link but those between pins, if one is found in `MOST_STEPS`."""
    induced = task.s3 and task.chooses_hosts
    rules = _Rules(*task.worth[:2], task.forbidden.indptr, task.forbidden.cols, induced)
    dead_ends, steps = np.ones(task.shape[0]), np.zeros(1, np.int64)
    stack, patience = np.zeros((task.shape[0], 3), np.int64), FIRST_PATIENCE
    while steps[0] < MOST_STEPS and not control.should_stop():
        placement, owner = task.pins.copy(), invert(task.pins, task.shape[1])
        near = (
            (graph.matrix() @ (mate >= 0)).astype(np.int32)
            for graph, mate in ((task.guest, placement), (task.host, owner))
        )
        state = _State(placement, owner, next(near), next(near), dead_ends, steps)
        free = int(np.count_nonzero(placement < 0))
        outcome = _search(rules, state, stack[:free], patience, MOST_STEPS)
        if outcome != UNDECIDED:
            return placement if outcome == FOUND else None
        patience *= 4
    return None


@by_type
def _holds(weights: Any, link: Any, others: Any, onto: Any) -> Any:
    """Whether the second link conserves all of the first, both ways."""
    if is_none(weights):
        return lambda weights, link, others, onto: True
    return lambda weights, link, others, onto: (
        weights[link, 0] <= others[onto, 0] and weights[link, 1] <= others[onto, 1]
    )


@borrowing_kernel
def _fits(rules: _Rules, state: _State, node: int, place: int) -> bool:
    guest, host = rules.guest, rules.host
    first, last = guest.indptr[node], guest.indptr[node + 1]
    placed, taken = state.placed_near[node], state.taken_near[place]
    vacant = host.indptr[place + 1] - host.indptr[place] - taken
    state.steps[0] += 1
    if state.owner[place] >= 0 or taken < placed or vacant < last - first - placed:
        return False
    if rules.induced and taken > placed:
        return False
    for link in range(first, last):
        state.steps[0] += 1
        image = state.placement[guest.cols[link]]
        if image >= 0:
            onto = position(host.indptr, host.cols, place, image)
            if onto < 0 or not _holds(guest.weights, link, host.weights, onto):
                return False
            if rules.induced and not _holds(host.weights, onto, guest.weights, link):
                return False
    return bool(position(rules.forbidden_ptr, rules.forbidden, node, place) < 0)


@borrowing_kernel
def _options(rules: _Rules, state: _State, node: int) -> tuple[int, int]:
    """The shortest range of the host's links that leads to every place for a guest."""
    guest, indptr, first, last = rules.guest, rules.host.indptr, 0, len(rules.host.cols) + 1
    for link in range(guest.indptr[node], guest.indptr[node + 1]):
        state.steps[0] += 1
        image = state.placement[guest.cols[link]]
        if image >= 0 and indptr[image + 1] - indptr[image] < last - first:
            first, last = indptr[image], indptr[image + 1]
    return first, last


@borrowing_kernel
def _choose(rules: _Rules, state: _State) -> tuple[int, int, int]:
    """The next guest and the range of its options: links if it has a placed neighbour, or hosts."""
    choice, lowest, root, hardest = (-1, 0, 0), np.inf, -1, -1.0
    state.steps[0] += len(state.placement)
    for node in range(len(state.placement)):
        if state.placement[node] >= 0:
            continue
        degree = rules.guest.indptr[node + 1] - rules.guest.indptr[node]
        if not state.placed_near[node]:
            if degree * state.dead_ends[node] > hardest:
                root, hardest = node, degree * state.dead_ends[node]
            continue
        (first, last), count = _options(rules, state, node), 0
        for link in range(first, last):
            count += _fits(rules, state, node, int64(rules.host.cols[link]))
        if not count:
            state.dead_ends[node] += 1
            return node, 0, 0
        # A guest with no neighbour left to place narrows nothing down, so it can wait.
        urgency = state.dead_ends[node] * (degree - state.placed_near[node] + 0.01)
        if (count - 1) / urgency < lowest:
            choice, lowest = (node, first, last), (count - 1) / urgency
    return choice if choice[0] >= 0 else (root, 0, len(state.owner))


@borrowing_kernel
def _move(rules: _Rules, state: _State, node: int, place: int, change: int) -> None:
    """Put a guest on a host if `change` is 1, and take it off if that is -1."""
    guest, host = rules.guest, rules.host
    state.placement[node], state.owner[place] = (place, node) if change > 0 else (-1, -1)
    for link in range(guest.indptr[node], guest.indptr[node + 1]):
        state.placed_near[guest.cols[link]] += change
    for link in range(host.indptr[place], host.indptr[place + 1]):
        state.taken_near[host.cols[link]] += change
    state.steps[0] += host.indptr[place + 1] - host.indptr[place]


@borrowing_kernel
def _search(rules: _Rules, state: _State, stack: Array, patience: int, most: int) -> int:
    """Backtrack, giving up on each host of the first guest after `patience` steps.

    `stack` has a row for each guest to place: the guest, its next option and the end of those.
    """
    depth, deeper, deadline, outcome = int64(0), True, 0, IMPOSSIBLE
    while 0 <= depth < len(stack):
        if state.steps[0] > most:
            return UNDECIDED
        if deeper:
            stack[depth, 0], stack[depth, 1], stack[depth, 2] = _choose(rules, state)
        node, deeper = stack[depth, 0], False
        if state.placement[node] >= 0:
            _move(rules, state, node, int64(state.placement[node]), int64(-1))
        if depth == 0:
            deadline = state.steps[0] + patience
        elif state.steps[0] > deadline:
            stack[depth, 1], outcome = stack[depth, 2], UNDECIDED
        while not deeper and stack[depth, 1] < stack[depth, 2]:
            option = stack[depth, 1]
            place = int64(rules.host.cols[option]) if state.placed_near[node] else option
            stack[depth, 1] += 1
            deeper = _fits(rules, state, node, place)
            if deeper:
                _move(rules, state, node, place, int64(1))
        depth += 1 if deeper else -1
    return outcome if depth < 0 else FOUND
