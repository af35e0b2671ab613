"""The best matching that a method has come across."""

from ..matching.exact import match_exactly
from ..model.arrays import Array, Ids
from ..model.control import Control
from ..model.reduced import Reduced


class Incumbent:
    def __init__(self, reduced: Reduced) -> None:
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
            self.offer(match_exactly(self._reduced.pattern, self.weights, control))
            control.report("Final exact matching", objective=self.objective)
