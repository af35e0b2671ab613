"""What a method that gives probabilities knows beyond its pairs."""

from dataclasses import dataclass
from typing import NamedTuple

from .arrays import Array, Ids
from .candidates import Candidates


class Weighed(NamedTuple):
    """One piece of evidence, and how much it was found to count."""

    name: str
    """Such as `edges` or a column's heading. It may be the user's own text."""
    kind: str
    weight: float
    """The log-odds by which it favours a node's likeliest partner over its other candidates."""


@dataclass(frozen=True, eq=False)
class Inference:
    probabilities: Candidates
    """The pairs worth naming. What a node's pairs lack of 1 is its chance of having none."""
    log_odds: Array | None
    """A row for each of those pairs and a column for each of `evidence`, in single precision.
    None once a history has stripped the run, when `probabilities` lacks the alternatives too."""
    evidence: tuple[Weighed, ...]
    rival: Ids | None = None
    """A quite different alignment that fits nearly as well, such as a mirror image."""
    answers: int = 0
    """How many of the last edits came after the weights were learned."""
