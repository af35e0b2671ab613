"""Where a review stands: which nodes it has asked about, and what each answer replied to."""

from collections import Counter, deque
from typing import NamedTuple

import numpy as np

from ..api.alignment import Alignment
from ..model.arrays import Array
from ..views.trust import are_in_doubt
from ..workspace.snapshot import Edits
from ..workspace.steering import UNDO_DEPTH


class Asked(NamedTuple):
    pair: tuple[int, int]
    offered: tuple[int, ...] = ()
    """The nodes of B that the number keys stood for."""


class Review:
    def __init__(self) -> None:
        self.passes: Counter[int] = Counter()
        """How often each node of A was answered or skipped."""
        self.skipped: set[int] = set()
        self.notes: dict[int, str] = {}
        """By node of A, what has been typed to go with its next answer."""
        self._answers: deque[tuple[Edits, Asked]] = deque(maxlen=UNDO_DEPTH)

    def record(self, edits: Edits, asked: Asked) -> None:
        self._answers.append((edits, asked))

    def question_behind(self, edits: Edits) -> Asked | None:
        """The one whose answer made this list of edits."""
        return next((asked for made, asked in self._answers if made is edits), None)

    def next_among(self, rows: Array, result: Alignment) -> int:
        """The first of `rows` that was passed least often.

        It comes round to those in doubt once more before it goes on to the sure ones.
        """
        passes = np.zeros(len(result.mate), int)
        passes[list(self.passes)] = list(self.passes.values())
        last_in_doubt = np.flatnonzero(are_in_doubt(result)[rows]).max(initial=-1)
        is_sure = np.arange(len(rows)) > last_in_doubt
        return int(rows[np.argmin(2 * passes[rows] + 3 * is_sure)])
