"""The problem as the methods that work inside L see it, with the edits folded in."""

import threading
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..model.arrays import Array, Floats, Ids, Mask, Offsets, unmatched
from ..model.candidates import Candidates
from ..model.pattern import Pattern
from ..model.problem import Problem
from ..model.settings import Settings
from ..runtime.jit import kernel, prefetch
from ..runtime.threads import Team
from .kept_squares import squares_of
from .squares import Squares
from .worth import Worth, objective_of


@dataclass(frozen=True, eq=False)
class Reduced:
    """Maximise `offset + gains·x + beta·xᵀSx/2` over the matchings x in `pattern`.

    An entry of S is the worth of its square.
    Pruned candidates and those that touch a pin are gone. An edge that a candidate would conserve
    with a pinned pair is part of its gain, and the pins' own worth is `offset`. A matching is
    held as `chosen`: for each node of A, the number of its candidate in `pattern`, or -1.
    """

    problem: Problem
    objective_name: str
    pattern: Pattern
    gains: Floats
    beta: float
    offset: float
    kept: Mask | None
    """Which of the problem's candidates remain; None if all do."""
    team: Team
    _last_counted: threading.local = field(default_factory=threading.local, repr=False)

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
            gains = gains + settings.beta * Worth.of(problem, settings.objective).beside(
                pins, pattern
            )
            offset = objective_of(problem, pins, settings)
        return cls(
            problem,
            settings.objective or "edges",
            pattern,
            gains,
            settings.beta,
            offset,
            kept,
            team,
        )

    @cached_property
    def squares(self) -> Squares:
        whole = squares_of(self.problem, self.team, self.objective_name)
        return whole if self.kept is None else whole.subset(self.kept)

    def among(self, kept: Mask) -> "Reduced":
        """The same problem with fewer candidates."""
        pattern, gains = self.pattern.subset(kept), self.gains[kept]
        other = replace(self, pattern=pattern, gains=gains, _last_counted=threading.local())
        vars(other)["squares"] = self.squares.subset(kept)
        return other

    def anchored(self, chosen: Ids, price: float) -> "Reduced":
        """The same problem, in which giving up a pair of `chosen` costs `price`."""
        gains, held = self.gains.copy(), chosen[chosen >= 0]
        gains[held] += price
        other = replace(self, gains=gains, offset=self.offset - price * len(held))
        vars(other)["squares"] = self.squares
        return other

    def objective(self, chosen: Ids) -> float:
        if self.squares.worths is not None:
            return self._summed_afresh(chosen, self.squares.worths)
        # Each thread counts from the matching that it saw last, which is seldom far away.
        last, squares = self._last_counted, self.squares
        if not hasattr(last, "chosen"):
            last.chosen, last.squares = self.nothing(), 0
            last.bits = np.zeros(len(self.gains) // 8 + 1, np.uint8)
        last.squares += _squares_gained(
            squares.indptr, squares.partners, last.chosen, last.bits, chosen
        )
        return self.offset + total_gain(self.gains, chosen) + self.beta * last.squares

    def _summed_afresh(self, chosen: Ids, worths: Floats) -> float:
        """A running sum of worths would round differently on each thread and each rank."""
        squares, values, total = self.squares, np.empty((1, len(chosen))), np.zeros(1)
        flags = np.zeros(len(self.gains), np.uint8)
        flags[chosen[chosen >= 0]] = 1
        value_chosen(
            squares.indptr, squares.partners, worths, self.gains, self.beta,
            chosen, flags, 1, values[0],
        )  # fmt: skip
        add_in_order(values, total)
        return self.offset + float(total[0])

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


@kernel
def total_gain(gains: Floats, chosen: Ids) -> float:
    """Summed in the order of A's nodes, so that every back end gets the same bits."""
    total = 0.0
    for candidate in chosen:
        if candidate >= 0:
            total += gains[candidate]
    return total


@kernel
def value_chosen(
    indptr: Offsets, partners: Ids, worths: Floats, gains: Floats, beta: float,
    chosen: Ids, flags: Array, bit: int, values: Floats,
) -> None:  # fmt: skip
    """Some rows' gains and half their squares, where `flags & bit` marks all chosen candidates."""
    for row in range(len(chosen)):
        if row + 16 < len(chosen) and len(partners):
            prefetch(indptr, chosen[row + 16])
            prefetch(gains, chosen[row + 16])
            prefetch(partners, indptr[chosen[row + 8]])
            soon = max(chosen[row + 3], 0)
            for entry in range(indptr[soon], indptr[soon + 1]):
                prefetch(flags, partners[entry])
        candidate, conserved = chosen[row], 0.0
        values[row] = 0.0
        if candidate >= 0:
            for entry in range(np.uint64(indptr[candidate]), np.uint64(indptr[candidate + 1])):
                conserved += worths[entry] * (flags[np.uint32(partners[entry])] & bit != 0)
            values[row] = gains[candidate] + beta / 2 * conserved


@kernel
def add_in_order(values: Floats, sums: Floats) -> None:
    """Add each row of `values` to its sum, in an order that ranks can continue."""
    for place in range(len(sums)):
        total = sums[place]
        for row in range(values.shape[1]):
            total += values[place, row]
        sums[place] = total


@kernel
def _squares_gained(indptr: Offsets, partners: Ids, held: Ids, bits: Array, chosen: Ids) -> int:
    """Change `held`, and its bit for each candidate, to `chosen`, a candidate at a time."""
    changes, count = np.zeros(2 * len(held) + 16, np.int32), 0
    for node in range(len(held)):
        if held[node] != chosen[node]:
            for candidate in (held[node], chosen[node]):
                changes[count] = candidate
                count += candidate >= 0
            held[node] = chosen[node]
    changes[count] = gained = 0
    for place in range(count):
        prefetch(indptr, changes[place + 16])
        prefetch(partners, indptr[changes[place + 8]])
        candidate, squares = np.uint32(changes[place]), 0
        for entry in range(np.uint64(indptr[candidate]), np.uint64(indptr[candidate + 1])):
            partner = np.uint32(partners[entry])
            squares += (bits[partner >> 3] >> (partner & 7)) & 1
        bits[candidate >> 3] ^= 1 << (candidate & 7)
        gained += squares if (bits[candidate >> 3] >> (candidate & 7)) & 1 else -squares
    return gained
