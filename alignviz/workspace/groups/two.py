"""Two of the grouped networks, as a workspace that the views of pairs can show."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...api.groups.two import problem_of
from ...errors import InputError
from ...model.edits import Edit
from ...model.networks import Two
from ..editing import check_edit
from ..job import Job
from ..requests import prepared
from ..snapshot import Edits, Run
from ..state import Workspace
from .answers import Answer, edit
from .state import GroupSnapshot, GroupWorkspace

_BELONGS_TO_GROUPS = "These two networks are shown as they were grouped. Choose All networks first."


class TwoOfGroups(Workspace):
    """It holds nothing of its own. Its edits and settings are passed on to the groups."""

    def __init__(self, groups: GroupWorkspace, two: Two) -> None:
        super().__init__(problem_of(groups.networks, two), groups.settings)
        self.groups, self.two = groups, two
        self.note: str | None = None
        """What gave way to the last edit."""
        self._followed: GroupSnapshot | None = None

    @property
    def out_of_date(self) -> bool:
        return self.groups.out_of_date

    def follow(self) -> None:
        """Take over the present state of the groups."""
        state, before = self.groups.snapshot, self._followed
        if state is before:
            return
        changes: dict[str, Any] = {"settings": state.settings}
        if before is None or before.edits is not state.edits:
            changes["edits"] = problem_of(self.groups.networks, self.two).edits
        if state.result and not (before and before.result is state.result):
            shown = state.result.pair(*(state.inputs.names[each] for each in self.two))
            history = (*self.snapshot.history[-1:], Run(prepared(shown)))
            previous = 0 if len(history) > 1 else None
            changes |= {"history": history, "current": len(history) - 1, "previous": previous}
        with self._changing():
            self._followed = state
            self._set(**changes)

    def configure(self, **changes: Any) -> None:
        self.groups.configure(**changes)
        with self._changing():
            self.snapshot = replace(self.snapshot, settings=self.groups.settings)

    def rerun_soon(self) -> None:
        """The groups follow every change unasked."""

    def add_edit(self, new: Edit) -> None:
        check_edit(new, self.problem)
        networks, result = self.groups.networks, self.groups.result
        a, b = (np.arange(networks.n_nodes)[networks.nodes_of(each)] for each in self.two)
        rows, cols = a[self.problem.a.locate(new.a)], b[self.problem.b.locate(new.b)]
        if new.effect == "pin":
            # The sets of one edit stay apart, so the pairs of one group go into one set.
            labels = rows if result is None else result.grouping.labels[rows]
            sets = (np.r_[rows[labels == each], cols[labels == each]] for each in np.unique(labels))
            edits = [edit("pin", *sets)]
        elif new.effect == "prune":
            edits = [edit("apart", [row], [col]) for row, col in zip(rows, cols, strict=True)]
        elif new.kind == "prune_block":
            edits = [edit("apart", rows, cols)]
        elif new.kind == "prune_nodes":
            edits = [edit("apart", own, rest) for own, rest in ((rows, b), (cols, a)) if len(own)]
        else:
            raise InputError(_BELONGS_TO_GROUPS)
        self.note = self.groups.answer(Answer(tuple(edits), tuple(rows.tolist())))
        self.follow()

    overrule = add_edit  # type: ignore[assignment]

    def _edit(self, edits: Edits) -> None:
        raise InputError(_BELONGS_TO_GROUPS)

    def _launch(self, job: Job, work: Any) -> Job:
        raise InputError(_BELONGS_TO_GROUPS)

    def _append(self, run: Run) -> int:
        raise InputError(_BELONGS_TO_GROUPS)
