"""The shape of a matcher."""

from abc import ABC, abstractmethod

from ..model.arrays import Array, Ids
from ..model.pattern import Pattern
from ..runtime.control import Control
from ..runtime.threads import Team


class Matcher(ABC):
    """Matches one pattern, as often as wanted, under changing weights.

    A matching need not be perfect, and never takes a pair whose weight is zero or less. It does
    not depend on the size of the team. After a stop, it is valid but may be poor.
    """

    def __init__(
        self, pattern: Pattern, team: Team | None = None, control: Control | None = None
    ) -> None:
        self.pattern = pattern
        self.team = team or Team(1)
        self.control = control or Control()
        self.bound: float | None = None
        """After a call: a proven limit on the weight of any matching, if the matcher has one."""

    @abstractmethod
    def __call__(self, weights: Array) -> Ids:
        """For each row, the position in the pattern of its chosen pair, or -1."""

    def rematch(self, weights: Array, changed: Ids) -> Ids:
        """The same, for weights that differ from those of the last call only at `changed`."""
        return self(weights)
