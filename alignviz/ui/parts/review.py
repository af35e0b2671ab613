"""The review: one question at a time, answered with one key, while the model learns."""

from ...errors import InputError
from ...model.decisions import INEXACT, Answer
from ...views.chart import Window
from ...views.naming import node_called
from ...views.neighbourhoods import CHART, Neighbourhoods
from ...views.question import Question
from ..html_pane import render
from ..listing import REVIEW_ORDER
from ..page_state import RIGHT, PageState, Part, Saved
from ..plot import Plot
from ..review import Asked
from .inspector import neighbourhoods_of


class ReviewTab(Part):
    title = "Review"
    question = RIGHT
    steers = True
    height = 620

    def __init__(self, page: PageState) -> None:
        super().__init__(page)
        self.plot = Plot(page, "question", CHART, self._tapped)
        self.plots = [self.plot]
        self._question: Question | None = None
        self._near: Neighbourhoods | None = None
        self._key: object = None

    def update(self) -> None:
        shared, result, problem = self.shared, self.shared.result, self.shared.workspace.problem
        if result is None or shared.selected is None:
            self._question = self._near = self._key = None
            return
        if self._key != (result, problem, shared.selected, shared.offered):
            self._question = question = Question(result, problem, *shared.selected, shared.offered)
            self._near = Neighbourhoods(result, question.row, question.col, wide=True)
            shared.selected = question.row, question.col
            shared.offered = tuple(each.col for each in question.options)
            self._key = result, problem, shared.selected, shared.offered
        self.plot.show(self._near.picture() if self._near else None)

    def picture(self) -> Saved | None:
        return neighbourhoods_of(self.shared) if self._near else None

    def render(self) -> str:
        shared, state = self.shared, self.shared.workspace.snapshot
        from_files = set(map(id, state.inputs.edits))
        waiting = {row for row, _ in shared.waiting_pairs()}
        return render(
            "review", question=self._question, near=self._near, page=self.page,
            answers=sum(id(edit) not in from_files for edit in state.edits),
            waiting=len(waiting), is_over=not (waiting or len(shared.open_rows())),
            note=shared.review.notes.get(shared.selected[0], "") if shared.selected else "",
            is_again=shared.selected and shared.review.passes[shared.selected[0]],
        )  # fmt: skip

    def on_begin(self) -> None:
        """List the pairs in the order of review. One that is under way goes on."""
        shared, listing = self.shared, self.shared.listing
        if not (self.page.tab == "review" and listing.in_review_order and not listing.query):
            self.page.tab = "review"
            self.shared.choices.param.update(search="", filter=REVIEW_ORDER)
            shared.ask_next()

    def on_pin(self, row: int, col: int) -> None:
        self._answer("exact", row, col)

    def on_pin_by_name(self, row: int, name: str) -> None:
        self.on_pin(row, node_called(self.shared.workspace.problem.b, "B", name))

    def on_prune(self, row: int, col: int) -> None:
        self._answer("wrong", row, col)

    def on_no_partner(self, row: int) -> None:
        self._answer("no partner", row, -1)

    def on_relate(self, row: int, col: int, relation: Answer) -> None:
        if relation not in INEXACT:
            raise InputError(f"{relation!r} is not a relation.")
        self._answer(relation, row, col)

    def on_note(self, row: int, text: str) -> None:
        self.shared.review.notes[row] = " ".join(text.split())

    def on_skip(self) -> None:
        if self.shared.selected:
            self.shared.review.skipped.add(self.shared.selected[0])
        self.shared.pass_question()

    def _answer(self, answer: Answer, row: int, col: int) -> None:
        shared = self.shared
        # A second key may be sent before the browser has shown the next question.
        if shared.selected and row == shared.selected[0]:
            self.page.answer(answer, row, col)
            shared.review.record(shared.workspace.edits, Asked(shared.selected, shared.offered))
            shared.pass_question()

    def _tapped(self, x: float, y: float, window: Window) -> None:
        if self._near is not None:
            self.shared.select(self._near.pair_at(x, y))
