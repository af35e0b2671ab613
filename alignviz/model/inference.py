"""What a method that gives probabilities knows beyond its pairs."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .arrays import Array, Floats, Ids
from .candidates import Candidates

RETENTIONS = np.array([0.002, 0.04, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.98])
"""The shares of its edges that a right pair may conserve."""


class Weighed(NamedTuple):
    """One piece of evidence, and how much it was found to count."""

    name: str
    """Such as `edges` or a column's heading. It may be the user's own text."""
    kind: str
    weight: float
    """The log-odds by which it favours a node's likeliest partner over its other candidates."""


@dataclass(frozen=True, eq=False)
class Calibration:
    """What the edges' audit of the pairs needs."""

    prior: Floats
    """For each of the model's pairs: its probability by the columns and scores alone."""
    partnered: Floats
    """For each node of A: its probability, by the same, of having any partner."""
    trust: float
    """The share of those probabilities that the edges bear out."""
    retention: Floats
    """How many of the right pairs have each of `RETENTIONS`."""
    beyond_chance: float
    """The probability that the alignment as a whole is more than a search finds by chance."""


@dataclass(frozen=True, eq=False)
class Rival:
    """Another alignment that fits about as well, in parts that stand or fall apart."""

    mate: Ids
    parts: Ids
    """For each node of A: its part, or -1 where this is no rival."""
    log_odds: Floats
    """For each part: against the model's own alignment, with the pins left out of account."""


@dataclass(frozen=True, eq=False)
class Model:
    """All that was learned. A rerun lets its probabilities settle under further edits."""

    columns: tuple[tuple[str, str], ...]
    """The name and kind of each piece of evidence that comes from the two nodes themselves."""
    weights: Floats
    """For each feature of the evidence that comes from the other pairs, and then the baseline."""
    correspondences: tuple[Array, ...]
    """For each piece of that evidence, such as which edge types go together."""
    chances: Candidates
    """Before the calibration."""
    column_log_odds: Array
    """For each of those pairs and each of `columns`."""
    agreed: Candidates | None
    """How often searches or restarts found each pair."""
    calibration: Calibration
    unpinned: Candidates
    """The likely pairs if the pins are heard but not obeyed."""
    rivals: tuple[Rival, ...] | None
    """None if the run ended before they were sought."""
    history: tuple[str, ...]
    """What was tried, with the start that was kept first."""
    notices: tuple[str, ...]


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
    hanging: Floats | None = None
    """With a rival. For each node of A: the chance that its pair is wrong for that reason alone."""
    model: Model | None = None
    """None once a history has stripped the run."""
    contradicted: tuple[int, ...] = ()
    """The nodes of A whose pins the other evidence speaks against."""

    @property
    def open_choice(self) -> str:
        """With a rival: a sentence on what hangs on it."""
        pairs = "Many" if self.hanging is None else f"{np.count_nonzero(self.hanging):,}"
        return (
            f"{pairs} pairs depend on a choice between alignments that fit about equally well, "
            "such as which side is left."
        )
