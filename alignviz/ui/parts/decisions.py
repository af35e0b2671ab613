"""Every answer with its author and note, beginning with those that wait to be settled."""

from itertools import groupby

from ...errors import InputError
from ...model.decisions import ANSWERS, Answer, Decision
from ...model.standing import may_have_open
from ...views.decisions import card_of, decisions_in, incoherent_pins, option_captions
from ..html_pane import render
from ..page_state import RIGHT, PageState, Part
from ..paging import Pager


def _row_of(decision: Decision) -> int:
    return decision.conflict if decision.status == "conflict" else id(decision)


class DecisionsTab(Part):
    title = "Decisions"
    question = RIGHT

    def __init__(self, page: PageState) -> None:
        super().__init__(page)
        self._pager = Pager()
        self._rows: list[list[Decision]] = []

    def why_unavailable(self) -> str | None:
        problem = self.shared.workspace.problem
        if self.shared.session.groups:
            return "Decisions are about two networks, and these are grouped."
        if problem.edits or problem.withheld:
            return None
        return "There are no decisions yet. Review some pairs, or load earlier answers."

    def count(self) -> int | None:
        """How many wait for an answer, if any do. A conflict counts once."""
        problem = self.shared.workspace.problem
        if not may_have_open(problem):
            return None
        return len({_row_of(each) for each in decisions_in(problem) if each.is_open}) or None

    def update(self) -> None:
        rows = groupby(decisions_in(self.shared.workspace.problem), _row_of)
        self._rows = [list(row) for _, row in rows]
        self._pager.fit(len(self._rows))

    def render(self) -> str:
        problem = self.shared.workspace.problem
        rows = [[card_of(each, problem) for each in row] for row in self._rows[self._pager.page]]
        return render(
            "decisions", rows=rows, pager=self._pager,
            waiting=self.count(), incoherent=incoherent_pins(problem),
            captions=lambda card: option_captions(problem, card),
        )  # fmt: skip

    def on_turn(self, pages: int) -> None:
        self._pager.turn(pages)

    def on_agree(self, answer: Answer, row: int, col: int) -> None:
        """Give the same answer as one's own. A node is -1 if the other has no partner."""
        if answer not in ANSWERS:
            raise InputError(f"{answer!r} is not an answer.")
        self.page.answer(answer, row, col)
