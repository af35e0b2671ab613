"""What the parts of one page share: the run on show, the selection and the open dialog."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..api.alignment import Alignment
from ..errors import InputError
from ..model.arrays import Array
from ..model.edits import Edit
from ..views.formatting import trust_column
from ..views.trust import guesses
from ..workspace.requests import can_go_on, prepared
from ..workspace.state import Workspace
from .background import Background
from .session import Permissions, Session

Pair = tuple[int, int]
"""A node of A and a node of B, by number. The second is -1 for an unmatched node."""


class PageState:
    def __init__(
        self,
        session: Session,
        permissions: Permissions,
        handle: Callable[[Callable[[], Any]], None],
    ) -> None:
        self.session, self.permissions = session, permissions
        self.handle = handle
        """Makes a change and then refreshes the page. For events that come from plots."""
        self.background = Background(self.complain)
        self.workspace: Workspace = session.workspace
        self.result: Alignment | None = None
        """Trails `workspace.result` until that is ready to draw."""
        self.previous: Alignment | None = None
        self.running = self.has_begun = False
        self.selected: Pair | None = None
        self.picks = 0
        """How many times the user has selected a pair; views follow when it changes."""
        self.tab = "similarity"
        self.dialog: str | None = None
        self.complaint: str | None = None
        self._edits = self.workspace.edits
        self._rerun_is_due = False
        self._latest: Alignment | None = None

    @property
    def is_preparing(self) -> bool:
        return self._latest is not None and self._latest is not self.result

    def catch_up(self) -> None:
        """Take one consistent look at what other threads have done."""
        self.background.collect()
        if self.workspace is not self.session.workspace:
            self.workspace = self.session.workspace
            self.result = self.previous = self.selected = None
            self._rerun_is_due = False
        self._rerun_if_due()
        # Read before the result, so that a run cannot end unseen between the two.
        self.running = not self.workspace.wait(0) or self._rerun_is_due
        state = self.workspace.snapshot
        latest = self._latest = state.alignment(state.current)
        if latest is None or not self.is_preparing:
            return
        if self.background.value("result", latest, lambda: guesses(prepared(latest))):
            if self.tab == "review" and not asks_alike(self.result, latest):
                self.selected = None
            self.result, self.previous = latest, state.alignment(state.previous)
            # A question must not change between being read and being answered.
            if self.selected is not None and self.tab != "review":
                self.selected = self.selected[0], int(latest.mate[self.selected[0]])

    def rerun_soon(self) -> None:
        """Bring the result up to date after the run in hand, if a warm start can do that."""
        self._rerun_is_due = True

    def _rerun_if_due(self) -> None:
        workspace = self.workspace
        if self.tab == "review" and workspace.edits is not self._edits:
            # It starts at the next poll, so that it does not hold up the next question.
            self.rerun_soon()
        # A run is left to end, or quick answers would never see their effect.
        elif self._rerun_is_due and workspace.wait(0):
            self._rerun_is_due = False
            if can_go_on(workspace.snapshot):
                workspace.start()
        self._edits = workspace.edits

    def complain(self, text: str) -> None:
        self.complaint = text

    def select(self, pair: Pair | None) -> None:
        if pair is None:
            return
        size_a, size_b = self.workspace.problem.shape
        if not (0 <= pair[0] < size_a and -1 <= pair[1] < size_b):
            raise InputError("That pair belongs to networks that are no longer loaded.")
        self.selected = pair
        self.picks += 1

    def select_node(self, row: int) -> None:
        """A node of A, with its partner."""
        if self.result is not None:
            self.select((row, int(self.result.mate[row])))

    def pin(self, rows: Sequence[int] | Array, cols: Sequence[int] | Array) -> None:
        self.workspace.pin_instead(*self.names(rows, cols))

    def prune(self, rows: Sequence[int] | Array, cols: Sequence[int] | Array) -> None:
        self.workspace.add_edit(Edit("prune", *self.names(rows, cols)))

    def names(
        self, rows: Sequence[int] | Array, cols: Sequence[int] | Array
    ) -> tuple[tuple, tuple]:
        a, b = self.workspace.problem.a, self.workspace.problem.b
        return tuple(a.names[np.asarray(rows, int)]), tuple(b.names[np.asarray(cols, int)])


def asks_alike(earlier: Alignment | None, result: Alignment) -> bool:
    """Whether a review can go on from one result to the other, or should begin again."""
    return earlier is None or trust_column(earlier) == trust_column(result)


class Part:
    """A region of the page. Its `on_…` methods answer the controls in its template.

    One that draws lists its `Plot`s in an attribute `plots`.
    """

    def __init__(self, page: PageState) -> None:
        self.page = page

    def update(self) -> None:
        """Follow the page's state, ask for slow work, and hand the plots their pictures."""

    def render(self) -> str:
        """The HTML, after `update`. It changes nothing."""
        raise NotImplementedError
