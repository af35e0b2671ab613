"""The review of groups: one question at a time, whose answer reaches all the networks."""

from collections.abc import Callable

from ....api.groups.members import Members
from ....views.groups.members import node_named
from ....workspace.groups import answers
from ...html_pane import render
from .base import GroupPart


class MembershipTab(GroupPart):
    title = "Review"
    height = 620

    def render(self) -> str:
        groups = self.groups
        state, question = groups.workspace.snapshot, groups.question
        return render(
            "groups/review", question=question, names=state.inputs.names, page=self.page,
            answers=len({*state.edits} - {*state.inputs.edits}), result=groups.result,
            is_over=question and not len(groups.open_nodes()),
            is_again=question and groups.passes[question.node],
        )  # fmt: skip

    def on_begin(self) -> None:
        if self.page.tab != "membership" or self.groups.question is None:
            self.page.tab = "membership"
            self.groups.ask_next()

    def on_look(self, node: int, other: int) -> None:
        self.groups.ask(node, other)

    def on_yes(self, node: int, other: int) -> None:
        self._answer(node, lambda members: answers.belongs(members, node, other))

    def on_by_name(self, node: int, network: str, name: str) -> None:
        self._answer(node, lambda m: answers.belongs(m, node, node_named(m, name, network)))

    def on_no(self, node: int, other: int) -> None:
        self._answer(node, lambda members: answers.does_not_belong(members, node, other))

    def on_alone(self, node: int) -> None:
        self._answer(node, lambda _: answers.is_alone(node))

    def on_whole(self, node: int) -> None:
        self._answer(node, lambda members: answers.is_right(members, node))

    def on_skip(self) -> None:
        self.groups.pass_question()

    def _answer(self, node: int, answer: Callable[[Members], answers.Answer]) -> None:
        question = self.groups.question
        # A second key may be sent before the browser has shown the next question.
        if question is not None and node == question.node:
            self.page.note = self.groups.answer(answer(question.members))
