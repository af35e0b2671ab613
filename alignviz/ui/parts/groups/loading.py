"""The section of the load dialog that takes many networks."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ....model.inputs import GROUP_INPUTS
from ....model.networks import Networks
from ....workspace.groups.goals import with_inputs
from ....workspace.groups.state import GroupWorkspace
from ....workspace.open_work import OpenWork
from ...chosen_files import Source
from ...page_state import PageState, Part
from .files import PREFIX, ROLES, GroupFiles


class ManyFiles(Part):
    def __init__(self, page: PageState) -> None:
        super().__init__(page)
        self.chosen = GroupFiles()
        self._read: Networks | str | None = None

    @property
    def _joined(self) -> GroupWorkspace | None:
        return self.shared.session.groups if self.chosen.joins else None

    def take(self, role: str, source: Source) -> None:
        self.chosen = self.chosen.adding(role.removeprefix(PREFIX), source)

    def follow(self, options: Mapping[str, Any], is_receiving: bool = False) -> None:
        """Read the files, once the last of them has arrived."""
        chosen, options, joined = self.chosen, dict(options), self._joined
        earlier = joined.snapshot.inputs if joined else None
        self._read = ""
        if chosen.files and len(chosen.names) + len(earlier or ()) > 1:
            key, value = (chosen, options, earlier), self.page.background.value
            self._read = (
                None if is_receiving else value("many", key, lambda: chosen.read(options, earlier))
            )

    def values(self) -> dict[str, Any]:
        """For the template."""
        joined, read = self._joined, self._read
        return {
            "chosen": self.chosen, "owners": self.chosen.owners(), "roles": ROLES, "prefix": PREFIX,
            "inputs": GROUP_INPUTS, "can_join": self.shared.session.groups is not None,
            "joins": joined is not None, "is_reading": read is None,
            "names": [*(joined.networks.names if joined else ()), *self.chosen.names],
            "error": read if isinstance(read, str) else "",
            "networks": read if isinstance(read, Networks) else None,
        }  # fmt: skip

    def work(self) -> OpenWork | None:
        """None until the files have been read."""
        if not isinstance(self._read, Networks):
            return None
        if joined := self._joined:
            return OpenWork(with_inputs(joined, self._read))
        settings = replace(self.shared.session.work.workspace.settings, ignore=None)
        return OpenWork(GroupWorkspace.new(self._read, settings))

    def on_remove(self, place: int) -> None:
        self.chosen = self.chosen.changing(place, None)

    def on_up(self, place: int) -> None:
        self.chosen = self.chosen.moving_up(place)

    def on_of(self, place: int, side: int, name: str) -> None:
        """A network's name, a node table's network, or one of the two that pairs join."""
        chosen = self.chosen.files[place]
        of = [*chosen.of] or [""] * (1 if chosen.role == "nodes" else 2)
        of[side] = name.strip() or (of[side] if chosen.role == "networks" else "")
        self.chosen = self.chosen.changing(place, tuple(of))

    def on_flag(self, name: str, wanted: bool) -> None:
        changes: Any = {"joins" if name == "joins" else "one_per_network": bool(wanted)}
        self.chosen = replace(self.chosen, **changes)
