"""The problem as the methods that work inside L see it, with the edits folded in."""

import threading
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from .arrays import Array, Floats, Ids, Mask, Offsets, unmatched
from .candidates import Candidates
from .jit import kernel
from .metrics import objective_of
from .pattern import Pattern
from .problem import Problem
from .settings import Settings
from .squares import Squares
from .threads import Team


@dataclass(frozen=True, eq=False)
class Reduced:
    """Maximise `offset + gains·x + beta·xᵀSx/2` over the matchings x in `pattern`.

    Pruned candidates and those that touch a pin are gone. An edge that a candidate would conserve
    with a pinned pair is part of its gain, and the pins' own worth is `offset`. A matching is
    held as `chosen`: for each node of A, the number of its candidate in `pattern`, or -1.
    """

    problem: Problem
    pattern: Pattern
    gains: Floats
    beta: float
    offset: float
    kept: Mask | None
    """Which of the problem's candidates remain; None if all do."""
    team: Team
    _scratch: threading.local = field(default_factory=threading.local, repr=False)

    @classmethod
    def of(cls, problem: Problem, settings: Settings, team: Team) -> "Reduced":
        candidates, constraints = problem.candidates, problem.constraints
        assert candidates is not None
        kept = None
        if constraints.restricts:
            kept = constraints.allows(candidates.pattern.rows, candidates.pattern.cols)
            candidates = candidates.subset(kept)
        pattern, pins, offset = candidates.pattern, constraints.pins, 0.0
        gains = candidates.weights if settings.alpha == 1 else settings.alpha * candidates.weights
        if (pins >= 0).any():
            gains = gains + settings.beta * support(problem, pins, pattern)
            offset = objective_of(problem, pins, settings)
        return cls(problem, pattern, gains, settings.beta, offset, kept, team)

    @cached_property
    def squares(self) -> Squares:
        whole = self.problem.squares(self.team)
        return whole if self.kept is None else whole.subset(self.kept)

    def objective(self, chosen: Ids) -> float:
        squares = self.squares
        if not hasattr(self._scratch, "flags"):
            self._scratch.flags = np.zeros(len(self.gains), bool)
        entries = count_chosen_squares(
            squares.indptr, squares.partners, chosen, self._scratch.flags
        )
        return self.offset + total_gain(self.gains, chosen) + self.beta * entries / 2

    def mate(self, chosen: Ids) -> Ids:
        """The B node of each A node, pins included."""
        mate = self.problem.constraints.pins.copy()
        mate[chosen >= 0] = self.pattern.cols[chosen[chosen >= 0]]
        return mate

    def chosen(self, mate: Ids) -> Ids:
        """The part of an alignment that lies in `pattern`."""
        return self.pattern.find(np.arange(len(mate)), mate)

    def nothing(self) -> Ids:
        return unmatched(self.pattern.shape[0])

    def scores(self, values: Array) -> Candidates:
        return Candidates(self.pattern, np.asarray(values, np.float64))


def support(problem: Problem, mate: Ids, pairs: Pattern) -> Ids:
    """How many edges each of `pairs` would conserve with the pairs of `mate`."""
    a, b = problem.a.undirected().adjacency, problem.b.undirected().adjacency
    return _support(a.indptr, a.cols, b.indptr, b.cols, mate, pairs.indptr, pairs.cols)


@kernel
def _support(
    a_ptr: Offsets, a_cols: Ids, b_ptr: Offsets, b_cols: Ids, mate: Ids, l_ptr: Offsets, l_cols: Ids
) -> Ids:
    counts = np.zeros(len(l_cols), np.int32)
    votes = np.zeros(len(b_ptr) - 1, np.int32)
    for node in range(len(mate)):
        if l_ptr[node] == l_ptr[node + 1]:
            continue
        for step in (1, -1):
            for edge in range(a_ptr[node], a_ptr[node + 1]):
                image = mate[a_cols[edge]]
                if image >= 0:
                    for other in range(b_ptr[image], b_ptr[image + 1]):
                        votes[b_cols[other]] += step
            if step == 1:
                for candidate in range(l_ptr[node], l_ptr[node + 1]):
                    counts[candidate] = votes[l_cols[candidate]]
    return counts


@kernel
def total_gain(gains: Floats, chosen: Ids) -> float:
    """Summed in the order of A's nodes, so that every back end gets the same bits."""
    total = 0.0
    for candidate in chosen:
        if candidate >= 0:
            total += gains[candidate]
    return total


@kernel
def count_chosen_squares(indptr: Offsets, partners: Ids, chosen: Ids, scratch: Mask) -> int:
    """xᵀSx. `scratch` has a flag for each candidate, and is all False before and after."""
    for candidate in chosen:
        if candidate >= 0:
            scratch[candidate] = True
    entries = 0
    for candidate in chosen:
        if candidate >= 0:
            for entry in range(indptr[candidate], indptr[candidate + 1]):
                entries += scratch[partners[entry]]
    for candidate in chosen:
        if candidate >= 0:
            scratch[candidate] = False
    return entries
