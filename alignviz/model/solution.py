"""What a method returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from .arrays import Ids
from .candidates import Candidates
from .inference import Inference

if TYPE_CHECKING:
    from ..methods.nsd.similarity import Similarity


@dataclass(frozen=True, eq=False)
class Solution:
    mate: Ids
    """The B node of each A node, or -1. It includes the pins and obeys the prunes."""
    scores: Candidates | None = None
    """The method's own score for the pairs that it weighed; higher is better."""
    upper_bound: float | None = None
    """Set only when proven."""
    plan: str = ""
    """One line on what was run."""
    notices: tuple[str, ...] = ()
    similarity: "Similarity | None" = None
    """NSD's factored similarity, where NSD ran."""
    inference: Inference | None = None
    is_stopgap: bool = False
    """Whether the run ended before the method had any pairs, so that these are not its own."""
