"""All that linked pages hold beside their workspace. The parts read it here, and keep no copy."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import compress
from typing import Any, Protocol

import numpy as np

from ..api.alignment import Alignment
from ..errors import InputError
from ..model.arrays import Array
from ..model.decisions import Answer, Decision, edit_of
from ..model.edits import Edit, EditKind
from ..views.decisions import new_objection, open_pairs
from ..views.formatting import trust_column
from ..views.naming import what_gave_way
from ..views.trust import guesses
from ..workspace.groups.two import TwoOfGroups
from ..workspace.requests import prepared
from ..workspace.state import Workspace
from .background import Background
from .choices import Choices, Names, names_of, threshold_of
from .fields import Form
from .group_state import GroupState
from .listing import Listing
from .review import Asked, Review
from .session import Session

Pair = tuple[int, int]
"""A node of A and a node of B, by number. The second is -1 for an unmatched node."""


class LinkedPage(Protocol):
    def shows(self, tab: str) -> bool: ...

    def wake(self) -> None: ...

    def complain(self, text: str) -> None: ...


class SharedState:
    def __init__(self, session: Session, choices: Choices | None = None) -> None:
        self.session, self.choices = session, choices or Choices(session)
        self.pages: set[LinkedPage] = set()
        """Those on show."""
        self.background = Background(self._complain)
        self.running = False
        self.picks = self._paged_picks = 0
        """How many times the user has selected a pair; views follow when it changes."""
        self._acting: LinkedPage | None = None
        # A notebook's cells, its views and the tabs of a server may each have a thread.
        self._lock = threading.RLock()
        self.groups: GroupState | None = None
        self._open(session.workspace)
        self.choices.param.watch(self._chosen, [name for name in Choices.param if name != "name"])

    def _open(self, workspace: Workspace) -> None:
        """Whatever belongs to one piece of work starts afresh here."""
        self.workspace = workspace
        self.snapshot = workspace.snapshot
        """The workspace as the page last saw it."""
        self._is_catching_up = False
        self.result: Alignment | None = None
        """Trails `workspace.result` until that is ready to draw."""
        self.previous: Alignment | None = None
        self.offered: tuple[int, ...] = ()
        """The partners that a review offers for the selected node, by their keys."""
        self.ticked: dict[int, int] = {}
        self.listing, self.review, self.form = Listing(self.choices), Review(), Form()
        self.background.forget()
        self._reviewed_edits = workspace.edits
        self._latest: Alignment | None = None
        self._selected_in: Alignment | None = None
        self._own_selection: Names | None = None
        """The last that a page made, to tell it from one that was set in Python."""
        self.choices.param.update(selection=None, search="", filter="all")
        groups = self.session.groups
        if groups is not (self.groups and self.groups.workspace):
            self.groups = GroupState(groups, self.choices) if groups else None
            self.choices.param.update(member=None, networks=groups and groups.networks.names[:2])
        self.wake_others()

    # Linked pages

    @contextmanager
    def acting(self, page: LinkedPage) -> Iterator[None]:
        """One page at a time changes the state, and draws itself afterwards."""
        with self._lock:
            before, self._acting = self._acting, page
            try:
                yield
            finally:
                self._acting = before

    def wake_others(self) -> None:
        for page in self.pages - {self._acting}:
            page.wake()

    def _chosen(self, *events: Any) -> None:
        changed = {event.name for event in events}
        with self._lock:
            if changed & {"search", "filter"}:
                self.listing.pager.first = 0
                if "selection" not in changed:
                    self._keep_selection_listed()
            if "threshold" in changed:
                self.form.refused.pop("min_probability", None)
            if self.choices.selection != self._own_selection:
                self._own_selection, self.offered = self.choices.selection, ()
                self._selected_in = self.workspace.result
                self.picks += 1
            self.wake_others()

    def _complain(self, text: str) -> None:
        if self._acting is not None:
            self._acting.complain(text)

    # Following the workspace

    @property
    def is_preparing(self) -> bool:
        return self._latest is not None and self._latest is not self.result

    @property
    def is_settled(self) -> bool:
        """Whether the result on show will stay until the user asks for another."""
        return not (self.is_preparing or self._is_catching_up)

    @property
    def is_reviewing(self) -> bool:
        return any(page.shows("review") for page in list(self.pages))

    def catch_up(self, shows_two: bool = True) -> None:
        """Take one consistent look at what other threads have done.

        Two of the grouped networks are brought up to date only for a page that `shows_two`.
        """
        self.background.collect()
        if self.workspace is not self.session.workspace:
            self._open(self.session.workspace)
        if self.choices.threshold != (threshold := threshold_of(self.session)):
            self.choices.threshold = threshold
        self._rerun_if_due()
        # Read before the result, so that a run cannot end unseen between the two.
        steered = self.session.work.workspace
        is_busy = not steered.wait(0)
        job, is_due = steered.job, steered.rerun_is_due
        self.running = is_due or is_busy
        self._is_catching_up = is_due or bool(job and job.is_catching_up)
        if self.groups is not None:
            self.groups.catch_up(any(page.shows("membership") for page in list(self.pages)))
        if isinstance(self.workspace, TwoOfGroups) and shows_two:
            self.workspace.follow()
        state = self.snapshot = self.workspace.snapshot
        latest = self._latest = state.alignment(state.current)
        if latest is not None and self.is_preparing:
            self._show_when_ready(latest, state.alignment(state.previous))
        if self.result is not None:
            self._follow(self.result)

    def _show_when_ready(self, latest: Alignment, previous: Alignment | None) -> None:
        if self.background.value("result", latest, lambda: guesses(prepared(latest))):
            if self.result and trust_column(self.result) != trust_column(latest):
                # With the other goal, the review begins again.
                self.review, self.listing.held = Review(), 0
                self.selected = None if self.is_reviewing else self.selected
            self.result, self.previous = latest, previous
            self.wake_others()

    def _follow(self, result: Alignment) -> None:
        listing = self._arranged()
        # A question must not change between being read and being answered.
        if not self.is_reviewing:
            self.offered = ()
            if self.selected and self._selected_in is not result:
                self.selected = self.selected[0], int(listing.partners[self.selected[0]])
            self._selected_in = result
        if self.selected is None and len(listing.rows):
            # Not a pick, so the views still open on the whole.
            self.selected, self.offered = self._listed_pair(int(listing.rows[0])), ()
        if self._paged_picks != self.picks and self.selected:
            self._paged_picks = self.picks
            if (place := listing.place_of(self.selected[0])) is not None:
                listing.pager.turn_to(place)
        self.ticked = {row: col for row, col in self.ticked.items() if listing.partners[row] == col}
        listing.fill_page(result, self.previous, self.workspace.problem)

    def _arranged(self) -> Listing:
        if self.result is not None:
            problem = self.workspace.problem
            self.listing.arrange(self.result, self.previous, problem, hold=self.is_reviewing)
        return self.listing

    # Runs

    def require_valid_settings(self) -> None:
        workspace = self.workspace
        self.form.require_valid(workspace.settings.usable(workspace.problem.candidates is not None))

    def _rerun_if_due(self) -> None:
        workspace = self.workspace
        if self.is_reviewing and workspace.edits is not self._reviewed_edits:
            # It starts at the next poll, so that it does not hold up the next question.
            self._reviewed_edits = workspace.edits
            workspace.rerun_soon()
        else:
            self.session.work.workspace.catch_up()

    # The selection

    @property
    def selected(self) -> Pair | None:
        """The parameter `selection`, by numbers. To set it is not a pick."""
        if self.choices.selection is None:
            return None
        problem, (a, b) = self.workspace.problem, self.choices.selection
        return int(problem.a.locate([a])[0]), -1 if b is None else int(problem.b.locate([b])[0])

    @selected.setter
    def selected(self, pair: Pair | None) -> None:
        if pair != self.selected:
            self._own_selection = pair and names_of(self.session, pair)
            self.choices.selection = self._own_selection

    def select(self, pair: Pair | None) -> None:
        if pair is None:
            return
        size_a, size_b = self.workspace.problem.shape
        if not (0 <= pair[0] < size_a and -1 <= pair[1] < size_b):
            raise InputError("That pair belongs to networks that are no longer loaded.")
        if self.selected is None or self.selected[0] != pair[0]:
            self.offered = ()
        self.selected, self._selected_in = pair, self.result
        self.picks += 1

    def select_node(self, row: int) -> None:
        """A node of A, with its partner."""
        if self.result is not None:
            self.select((row, int(self.result.mate[row])))

    def select_listed(self, row: int) -> None:
        """A node of A, with the partner that the table gives it."""
        if self.result is not None:
            self.select(self._listed_pair(row))

    def _keep_selection_listed(self) -> None:
        """Otherwise a key would act on a pair that the search or the filter has hidden."""
        if self.result and self.selected and self._arranged().place_of(self.selected[0]) is None:
            self.selected = None

    def _listed_pair(self, row: int) -> Pair:
        rows, constraints = np.array([row]), self.workspace.problem.constraints
        if self.is_reviewing:
            for pair in open_pairs(self.workspace.problem):
                if pair[0] == row:
                    return pair
        cols = self.listing.partners[rows]
        # If answers have ruled its partner out, the review proposes another.
        is_ruled_out = self.is_reviewing and not constraints.allows(rows, cols)[0]
        return row, -1 if is_ruled_out else int(cols[0])

    # The review

    def open_rows(self) -> Array:
        """The listed nodes that are neither pinned nor known to have no partner."""
        return self.listing.rows[self.workspace.problem.constraints.open_a[self.listing.rows]]

    def waiting_pairs(self) -> list[Pair]:
        """Earlier decisions to settle or confirm, but for those that were skipped or not listed."""
        pairs = [x for x in open_pairs(self.workspace.problem) if x[0] not in self.review.skipped]
        return list(compress(pairs, np.isin([row for row, _ in pairs], self.listing.rows)))

    def ask_next(self, past: int = -1) -> None:
        listing, rows = self._arranged(), self.open_rows()
        if first := self.waiting_pairs():
            self.select(first[0])
            row, self.offered = first[0][0], ()
        elif self.result is not None and len(rows):
            row = self.review.next_among(rows[rows != past] if len(rows) > 1 else rows, self.result)
            self.select_listed(row)
        else:
            return
        listing.held = max(listing.held, (listing.place_of(row) or 0) + 1)

    def pass_question(self) -> None:
        if self.selected:
            self.review.passes[self.selected[0]] += 1
            self.ask_next(past=self.selected[0])

    # Edits

    def edit(
        self, kind: EditKind, rows: Sequence[int] | Array, cols: Sequence[int] | Array
    ) -> str | None:
        """Returns a note on the earlier answers that gave way."""
        problem = self.workspace.problem
        a, b = problem.a.names[np.asarray(rows, int)], problem.b.names[np.asarray(cols, int)]
        return self._add(Edit(kind, tuple(a), tuple(b)))

    def answer(self, answer: Answer, row: int, col: int) -> str | None:
        """As `edit`, with the note that was typed for this node of A."""
        problem = self.workspace.problem
        a, b = (None if x < 0 else g.names[x] for x, g in ((row, problem.a), (col, problem.b)))
        said = self._add(edit_of(Decision(a, b, answer, note=self.review.notes.get(row, ""))))
        self.review.notes.pop(row, None)
        return said

    def _add(self, edit: Edit) -> str | None:
        workspace, before = self.workspace, self.workspace.problem
        # To call one partner wrong says nothing against a pin to another.
        add = workspace.overrule if edit.effect in ("pin", "prune_nodes") else workspace.add_edit
        add(edit)
        if isinstance(workspace, TwoOfGroups):
            return workspace.note
        said = [what_gave_way(before, workspace.problem), new_objection(before, workspace.problem)]
        return " ".join(filter(None, said)) or None

    def undo(self) -> None:
        """In a review, the question comes back just as it was asked."""
        undone, problem = self.workspace.edits, self.workspace.problem
        self.workspace.undo()
        if not (self.is_reviewing and undone) or self.workspace.edits is undone:
            return
        asked, last = self.review.question_behind(undone), undone[-1]
        if asked is None and len(last.a) == 1 and last not in self.workspace.edits:
            # It was not answered on this page, so the edit is all that is known of the question.
            cols = problem.b.locate(last.b).tolist()
            asked = Asked((int(problem.a.locate(last.a)[0]), cols[0] if cols else -1))
        if asked is not None:
            self.select(asked.pair)
            self.offered = asked.offered
            del self.review.passes[asked.pair[0]]
            self.review.skipped.discard(asked.pair[0])
            if last.note and not last.source:
                self.review.notes[asked.pair[0]] = last.note

    def redo(self) -> None:
        self.workspace.redo()
        asked = self.review.question_behind(self.workspace.edits)
        if self.is_reviewing and asked and asked.pair == self.selected:
            self.pass_question()
