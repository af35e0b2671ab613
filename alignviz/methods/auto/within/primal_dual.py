"""Multipliers for Klau's bound, from a first-order solve of the linear programme that `lp` states.

Klau's subgradient moves only the multipliers of the matched candidates, so it crawls where S is
dense. The primal-dual hybrid gradient method (Chambolle and Pock, 2011) moves them all at once.
Its own numbers prove nothing: the bound is Klau's relaxation, evaluated at these multipliers.
"""

from typing import NamedTuple

import numpy as np

from ....matching.exact import ExactMatcher
from ....model.arrays import Array, Ids, Offsets, owners_of
from ....objective.reduced import Reduced
from ....runtime import memory
from ....runtime.control import Control
from ....runtime.jit import borrowing_kernel, float32, kernel, larger, smaller
from ...klau.solve import Relaxation, StepSize

# Primal steps are this much shorter, and dual steps longer, than the sizes of the rows suggest.
BALANCE = np.float32(0.15)
BYTES_PER_ITEM = 80


class _Candidates(NamedTuple):
    nodes: Array
    """Its node of A, and its node of B, numbered after A's."""
    gains: Array
    steps: Array
    values: Array
    ahead: Array
    """The value one step further on, to which the prices respond."""
    income: Array
    """The gain, and the prices of its groups."""


class _Entries(NamedTuple):
    """Of S. Each square has two, so that a thread writes only to its own."""

    indptr: Offsets
    transposed: Ids
    worths: Array
    groups: Array
    values: Array


class _Groups(NamedTuple):
    """A group is the squares of one candidate whose other candidates share a node."""

    indptr: Offsets
    owners: Ids
    steps: Array
    prices: Array
    loads: Array


class PrimalDual:
    """Gains are in units of the average square."""

    def __init__(self, reduced: Reduced) -> None:
        pattern, squares, self._reduced = reduced.pattern, reduced.squares, reduced
        worths = np.ones(len(squares)) if squares.worths is None else squares.worths
        nodes = np.column_stack([pattern.rows, pattern.cols + pattern.shape[0]]).astype(np.uint32)
        group_ptr, groups = _group(squares.indptr, nodes[squares.partners], sum(pattern.shape))
        gains = _single(np.clip(reduced.gains / (reduced.beta * worths.mean()), -1e6, 1e6))
        steps = _single(BALANCE / (2 + np.diff(group_ptr)))
        self._candidates = _Candidates(nodes, gains, steps, 0 * steps, 0 * steps, gains.copy())
        worths = _single(worths / worths.mean())
        self._entries = _Entries(squares.indptr, squares.transposed, worths, groups, 0 * worths)
        steps = _single(1 / BALANCE / (1 + np.bincount(groups.ravel())))
        self._groups = _Groups(group_ptr, owners_of(group_ptr), steps, 0 * steps, 0 * steps)
        self._paid = 0 * worths
        """What the two groups of each entry pay for its square."""
        sizes = np.bincount(nodes.ravel(), minlength=sum(pattern.shape))
        self._node_steps = _single(1 / BALANCE / np.maximum(sizes, 1))
        self._node_prices = 0 * self._node_steps

    @staticmethod
    def suits(reduced: Reduced) -> bool:
        """Whether there are squares to divide, and memory for it."""
        entries = len(reduced.squares)
        needed = BYTES_PER_ITEM * (entries + len(reduced.gains))
        return reduced.beta > 0 and entries > 0 and needed < memory.available_bytes() / 2

    def advance(self, iterations: int, control: Control) -> None:
        team, candidates, prices = self._reduced.team, self._candidates, self._node_prices
        ranges = team.split(4 * (self._entries.indptr + np.arange(len(candidates.gains) + 1)))
        paid_next = 0 * self._paid

        def step(part: tuple[int, int]) -> None:
            _step(*part, candidates, self._entries, self._groups, prices, self._paid, paid_next)

        for _ in range(iterations):
            if control.should_stop():
                break
            team.map(step, ranges)
            _price_nodes(candidates.nodes, candidates.ahead, self._node_steps, prices, 0 * prices)
            self._paid, paid_next = paid_next, self._paid

    def bound(self, control: Control) -> float:
        """Klau's, where each square is divided as its two candidates pay for it."""
        reduced, excess = self._reduced, self._paid - self._paid[self._entries.transposed]
        excess = np.clip(excess / np.maximum(self._entries.worths, 1e-20), -1, 1)
        matcher = ExactMatcher(reduced.pattern, control=control)
        relaxation = Relaxation(reduced, matcher, StepSize(0, 1))
        relaxation.rows.shares[:] = excess * np.float32(reduced.beta / 2)
        relaxation.iterate()
        assert relaxation.bound is not None
        return relaxation.bound


def _single(values: Array) -> Array:
    return values.astype(np.float32)


@kernel
def _group(indptr: Offsets, ends: Array, nodes: int) -> tuple[Offsets, Array]:
    group_ptr, groups = np.zeros(len(indptr), np.int64), np.zeros(ends.shape, np.uint32)
    latest, count = np.zeros(nodes, np.int64), 0
    for candidate in range(len(indptr) - 1):
        for entry in range(indptr[candidate], indptr[candidate + 1]):
            for side in range(2):
                if latest[ends[entry, side]] <= group_ptr[candidate]:
                    count += 1
                    latest[ends[entry, side]] = count
                groups[entry, side] = latest[ends[entry, side]] - 1
        group_ptr[candidate + 1] = count
    return group_ptr, groups


@borrowing_kernel
def _step(
    first: int, last: int, candidates: _Candidates, entries: _Entries, groups: _Groups,
    node_prices: Array, paid: Array, paid_next: Array,
) -> None:  # fmt: skip
    """Flat passes, because a loop over each candidate's few squares would mispredict its end."""
    nodes, gains, steps, values, ahead, income = candidates
    zero, one, prices, loads = float32(0), float32(1), groups.prices, groups.loads
    for own in range(np.uint64(first), np.uint64(last)):
        slope = income[own] - node_prices[nodes[own, 0]] - node_prices[nodes[own, 1]]
        value = smaller(larger(values[own] + steps[own] * slope, zero), one)
        ahead[own], values[own], income[own] = value + value - values[own], value, gains[own]

    own_entries = range(np.uint64(entries.indptr[first]), np.uint64(entries.indptr[last]))
    for entry in own_entries:
        slope = entries.worths[entry] - (paid[entry] + paid[np.uint32(entries.transposed[entry])])
        value = smaller(larger(entries.values[entry] + BALANCE / float32(4) * slope, zero), one)
        load, entries.values[entry] = value + value - entries.values[entry], value
        loads[entries.groups[entry, 0]] += load
        loads[entries.groups[entry, 1]] += load
    for group in range(np.uint64(groups.indptr[first]), np.uint64(groups.indptr[last])):
        owner = np.uint32(groups.owners[group])
        price = larger(prices[group] + groups.steps[group] * (loads[group] - ahead[owner]), zero)
        prices[group], loads[group] = price, zero
        income[owner] += price
    for entry in own_entries:
        paid_next[entry] = prices[entries.groups[entry, 0]] + prices[entries.groups[entry, 1]]


@borrowing_kernel
def _price_nodes(nodes: Array, ahead: Array, steps: Array, prices: Array, loads: Array) -> None:
    for candidate in range(len(ahead)):
        if ahead[candidate] != 0:
            loads[nodes[candidate, 0]] += ahead[candidate]
            loads[nodes[candidate, 1]] += ahead[candidate]
    for node in range(len(prices)):
        prices[node] = larger(prices[node] + steps[node] * (loads[node] - float32(1)), float32(0))
