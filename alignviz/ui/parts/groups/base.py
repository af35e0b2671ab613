"""The base of the parts that show groups."""

from ....errors import InputError
from ...group_state import GroupState
from ...page_state import Part


class GroupPart(Part):
    question = ""

    @property
    def groups(self) -> GroupState:
        if self.shared.groups is None:
            raise InputError("The groups are no longer open, so nothing was changed.")
        return self.shared.groups

    def why_unavailable(self) -> str | None:
        return None if self.shared.groups else "This shows groups. Choose the goal Groups first."

    def on_select(self, node: int) -> None:
        self.groups.select(node)
