"""What linked pages hold beside a workspace of groups."""

from collections import Counter, deque

import numpy as np

from ..api.groups.members import Members
from ..errors import InputError
from ..views.groups.members import group_titles
from ..views.groups.question import Question
from ..workspace.groups.answers import Answer, Edits
from ..workspace.groups.state import GroupWorkspace
from ..workspace.steering import UNDO_DEPTH
from .choices import Choices


class GroupState:
    def __init__(self, workspace: GroupWorkspace, choices: Choices) -> None:
        self.workspace, self._choices = workspace, choices
        self.result = workspace.result
        """As the page last saw it."""
        self.ticked: set[int] = set()
        self.passes: Counter[int] = Counter()
        """How often each node has been asked about."""
        self._question: Question | None = None
        self._answered: deque[tuple[Edits, Question]] = deque(maxlen=UNDO_DEPTH)

    @property
    def members(self) -> Members:
        if self.result is None:
            raise InputError("Nothing has been grouped yet. Wait for the run, or press Run.")
        return self.result.members

    @property
    def selected(self) -> int | None:
        """The parameter `member`, by number."""
        names = self._choices.member
        return None if names is None else self.workspace.networks.locate(*names)

    def select(self, node: int) -> None:
        networks = self.workspace.networks
        if not 0 <= node < networks.n_nodes:
            raise InputError("That node belongs to networks that are no longer loaded.")
        self._choices.member = networks.names[networks.network_of[node]], networks.node_names[node]

    def catch_up(self, is_reviewing: bool) -> None:
        self.result = self.workspace.result
        if self.result is None:
            return
        if self.selected is None:
            first = np.argsort(group_titles(self.members), kind="stable")[:1]
            self.select(int(self.members.of(first[0])[0]) if len(first) else 0)
            if is_reviewing:
                self.ask_next()
        node = self.selected or 0
        self.ticked &= {*self.members.with_(node).tolist()}
        # A question must not change between being read and being answered.
        if not is_reviewing:
            self._question = None
        elif self._question is None or self._question.node != node:
            self.ask(node)

    @property
    def question(self) -> Question | None:
        return self._question

    def ask(self, node: int, other: int | None = None) -> None:
        self.select(node)
        self._question = Question(self.members, self.workspace.networks, node, other)

    def open_nodes(self) -> np.ndarray:
        nodes, constraints = self.members.questions[0], self.workspace.networks.constraints
        return nodes[~(constraints.pinned | constraints.alone)[nodes]]

    def ask_next(self) -> None:
        """Of those that were asked least, the one whose answer corrects most."""
        if self.result is not None and len(nodes := self.open_nodes()):
            self.ask(min(nodes.tolist(), key=self.passes.__getitem__))

    def pass_question(self) -> None:
        if self._question is not None:
            self.passes[self._question.node] += 1
            self.ask(self._question.node)
            self.ask_next()

    def answer(self, answer: Answer) -> str | None:
        """Returns a note on the earlier answers that gave way."""
        note, self.ticked = self.workspace.answer(answer), set()
        if self._question is not None:
            self._answered.append((self.workspace.edits, self._question))
            self.pass_question()
        return note

    def undo(self) -> None:
        """In a review, the question comes back just as it was asked."""
        undone = self.workspace.edits
        self.workspace.undo()
        for edits, question in self._answered if self._question else ():
            if edits is undone and self.workspace.edits is not undone:
                self.select(question.node)
                self._question = question
                del self.passes[question.node]

    def redo(self) -> None:
        self.workspace.redo()
        if any(e is self.workspace.edits and q is self._question for e, q in self._answered):
            self.pass_question()
