"""The best matching that a method has come across."""

from typing import Protocol

from ..model.arrays import Array, Ids
from ..model.pattern import Pattern
from ..runtime.control import Control
from .exact import match_exactly


class Scorer(Protocol):
    """A `Reduced` problem, or an MPI rank's share of one."""

    @property
    def pattern(self) -> Pattern: ...

    @property
    def offset(self) -> float: ...

    def nothing(self) -> Ids: ...

    def objective(self, chosen: Ids) -> float: ...


class Incumbent:
    def __init__(self, reduced: Scorer) -> None:
        self._reduced = reduced
        self.chosen = reduced.nothing()
        self.objective = reduced.offset
        self.weights: Array | None = None
        """The iterate that was rounded to `chosen`, if the method gave it."""

    def offer(self, chosen: Ids, objective: float | None = None) -> bool:
        """Keep `chosen` if it is strictly better, so that the earliest of equals stays."""
        objective = self._reduced.objective(chosen) if objective is None else objective
        if objective <= self.objective:
            return False
        self.chosen, self.objective = chosen, objective
        return True

    def round_exactly(self, control: Control) -> None:
        """Match the best iterate once more, exactly, in case that scores higher."""
        if self.weights is not None and not control.should_stop():
            control.report("Final exact matching")
            self.offer(self._match_exactly(self.weights, control))
            control.report("Final exact matching", objective=self.objective)

    def _match_exactly(self, weights: Array, control: Control) -> Ids:
        return match_exactly(self._reduced.pattern, weights, control)
