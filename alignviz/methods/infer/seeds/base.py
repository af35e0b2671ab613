"""What a seeder proposes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from ....evidence.base import Evidence
from ....model.arrays import Ids
from ....model.candidates import Candidates
from ..task import Task


class Search(NamedTuple):
    run: Callable[[Task], Ids]
    usual: Ids
    """What it found when the answer was allowed, which may be better or worse than that."""


@dataclass(frozen=True, eq=False)
class Seeds:
    origin: str
    """For the user, after "starting from"."""
    pairs: Candidates | None = None
    """A share for each pair that searches agreed on, or that training is to begin from."""
    anchors: Ids | None = None
    """Pairs to take for right while training, and to hide in turn."""
    leads: tuple[Evidence, ...] = ()
    """Columns that go on choosing pairs while training."""
    left_out: tuple[Evidence, ...] = ()
    """Evidence that gets no weight, since it chose the anchors or does not apply."""
    search: Callable[[Ids], Search] | None = None
    """Given the answer, a way to look for others like it. Without one, the columns look."""

    @property
    def firmness(self) -> float:
        """That of the first leading column, which holds for all the weights."""
        return self.leads[0].firmness if self.leads else 0.0
