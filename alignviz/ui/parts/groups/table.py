"""The table of groups by networks, and the card of the selected node's group."""

from typing import Any

import numpy as np

from ....api.groups.members import SURE, Members
from ....model.arrays import Array
from ....views.groups.members import described, found_by, group_titles, node_named, title_of
from ....workspace.groups import answers
from ...html_pane import render
from ...page_state import PageState
from ...paging import Pager
from .base import GroupPart

FILTERS = {
    "all": "All groups",
    "doubtful": "With a doubtful member",
    "incomplete": "Lacking a network",
    "copies": "With copies",
    "alone": "Nodes in no group",
}


class GroupsTab(GroupPart):
    """A row is known by one of its nodes."""

    title = "Groups"

    def __init__(self, page: PageState) -> None:
        super().__init__(page)
        self._filter, self._pager = "all", Pager()
        self._key: Any = None
        self._rows: Array = np.zeros(0, int)
        self._followed: int | None = None

    def update(self) -> None:
        if self.groups.result is None:
            return
        members, query, node = self.groups.members, self.shared.choices.search, self.groups.selected
        if self._key != (members, query, self._filter):
            if self._key and self._key[1:] != (query, self._filter):
                self._pager.first = 0
            self._key, self._rows = (members, query, self._filter), self._listed(members, query)
        if node is not None and node != self._followed:
            self._followed, labels = node, members.grouping.labels
            for place in np.flatnonzero(labels[self._rows] == labels[node]):
                self._pager.turn_to(int(place))
        self._pager.fit(len(self._rows))

    def render(self) -> str:
        groups = self.groups
        if groups.result is None:
            return render("groups/table", rows=None, running=self.shared.running)
        members, networks = groups.members, groups.workspace.networks
        rows = [
            (first, title_of(members, first), described(members, networks, members.with_(first)))
            for first in self._rows[self._pager.page].tolist()
        ]
        return render(
            "groups/table", rows=rows, names=networks.names, selected=groups.selected, sure=SURE,
            pager=self._pager, filters=FILTERS, filter=self._filter, result=groups.result,
            query=self.shared.choices.search,
        )  # fmt: skip

    def on_search(self, query: str) -> None:
        self.shared.choices.search = query

    def on_filter(self, name: str) -> None:
        self._filter = name if name in FILTERS else self._filter

    def on_turn(self, pages: int) -> None:
        self._pager.turn(pages)

    def _listed(self, members: Members, query: str) -> Array:
        found, sizes = found_by(members, query), members.sizes
        alone = np.flatnonzero(found & (members.group_of < 0))
        if self._filter == "alone" or not len(sizes):
            return alone if self._filter == "alone" or query else alone[:0]
        passes = {
            "doubtful": members.lowest < SURE,
            "incomplete": ~sizes.all(axis=1),
            "copies": sizes.max(axis=1) > 1,
        }.get(self._filter, True)
        groups = np.flatnonzero(np.isin(np.arange(len(sizes)), members.group_of[found]) & passes)
        groups = groups[np.argsort(group_titles(members)[groups], kind="stable")]
        firsts = np.array([members.of(group)[0] for group in groups], np.int64)
        return np.r_[firsts, alone] if query and self._filter == "all" else firsts


class GroupCard(GroupPart):
    """In a review, it shows the group that is asked about."""

    def render(self) -> str:
        groups, node = self.groups, self.groups.selected
        if groups.result is None or node is None:
            return render("groups/card", members=None)
        question, networks = groups.question, groups.workspace.networks
        members = question.members if question else groups.members
        shown = question.asked.other if question and question.asked else node
        others, chances = (each.tolist() for each in members.runners_up(node))
        return render(
            "groups/card", title=title_of(members, shown), node=node, ticked=groups.ticked,
            members=described(members, networks, members.with_(shown)), names=networks.names,
            about=described(members, networks, np.array([node]))[0], reviewing=bool(question),
            others=[(o, title_of(members, o), c) for o, c in zip(others, chances, strict=True)],
            is_settled=not self.shared.running,
        )  # fmt: skip

    def on_tick(self, node: int, ticked: bool) -> None:
        (self.groups.ticked.add if ticked else self.groups.ticked.discard)(node)

    def on_confirm(self, node: int) -> None:
        self._answer(answers.is_right(self.groups.members, node))

    def on_split(self) -> None:
        self._answer(answers.split(self.groups.members, sorted(self.groups.ticked)))

    def on_merge(self, node: int, network: str, name: str) -> None:
        members = self.groups.members
        self._answer(answers.merge(members, node, node_named(members, name, network)))

    def on_move(self, node: int, other: int) -> None:
        self._answer(answers.belongs(self.groups.members, node, other))

    def on_alone(self, node: int) -> None:
        self._answer(answers.is_alone(node))

    def _answer(self, answer: answers.Answer) -> None:
        self.page.note = self.groups.answer(answer)
