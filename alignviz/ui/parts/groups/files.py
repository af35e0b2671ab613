"""The files chosen so far for a grouping, and what was read from them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from ....api.groups.load import load_networks
from ....api.groups.naming import default_name
from ....errors import InputError
from ....io.options import GROUP_OPTIONS, ReadOptions
from ....model.inputs import GROUP_INPUTS
from ....model.networks import Networks
from ...background import explain
from ...chosen_files import Source

PREFIX = "many:"
"""Of the roles of the boxes that take these files."""
ROLES = {"networks": "Networks", **{role: each.label for role, each in GROUP_INPUTS.items()}}
_SINGLE = ("pin", "truth")


@dataclass(frozen=True, eq=False)
class ChosenFile:
    role: str
    source: Source
    of: tuple[str, ...] = ()
    """A network's name, a node table's network, or the two that a file of pairs joins."""


@dataclass(frozen=True)
class GroupFiles:
    files: tuple[ChosenFile, ...] = ()
    one_per_network: bool = False
    joins: bool = False
    """Whether these networks are to join the groups that are open."""

    @property
    def names(self) -> list[str]:
        return [each.of[0] for each in self.files if each.role == "networks"]

    def adding(self, role: str, source: Source) -> "GroupFiles":
        if role not in ROLES:
            raise InputError("That box is no longer there. Choose the file again.")
        of: tuple[str, ...] = ()
        if role == "networks":
            name = stem = default_name(source) or "network"
            while name in self.names:
                name = f"{stem} ({len(self.names) + 1})" if name == stem else f"{name}+"
            of = (name,)
        kept = (each for each in self.files if each.role != role or role not in _SINGLE)
        return replace(self, files=(*kept, ChosenFile(role, source, of)))

    def changing(self, place: int, of: tuple[str, ...] | None) -> "GroupFiles":
        """None removes the file."""
        files = [*self.files]
        files[place : place + 1] = [
            replace(e, of=of) for e in files[place : place + 1] if of is not None
        ]
        return replace(self, files=tuple(files))

    def moving_up(self, place: int) -> "GroupFiles":
        files = [*self.files]
        for above in [at for at in range(place) if files[at].role == "networks"][-1:]:
            files[above], files[place] = files[place], files[above]
        return replace(self, files=tuple(files))

    def owners(self) -> dict[ChosenFile, str]:
        """Each node table's network: as chosen, or else the one whose name its own begins with."""
        tables = [each for each in self.files if each.role == "nodes"]
        found = {each: each.of[0] for each in tables if each.of and each.of[0] in self.names}
        for table in (each for each in tables if each not in found):
            stem = default_name(table.source)
            fits = (name for name in self.names if stem.startswith(name))
            found[table] = max(fits, key=len, default="")
        return found

    def read(self, options: Mapping[str, Any], earlier: Networks | None) -> Networks | str:
        """The networks, or else why not."""
        try:
            return self._read(options, earlier)
        except Exception as error:
            return explain(error)

    def _read(self, options: Mapping[str, Any], earlier: Networks | None) -> Networks:
        given: dict[str, Any] = {"nodes": {}, "candidates": [], "cross_edges": []}
        for table, owner in self.owners().items():
            if not owner or owner in given["nodes"]:
                raise InputError(f"Choose the network that {table.source.name} describes.")
            given["nodes"][owner] = table.source
        for each in self.files:
            if each.role in _SINGLE:
                given[each.role] = each.source
            elif each.role in ("candidates", "cross_edges"):
                given[each.role].append({each.of: each.source} if any(each.of) else each.source)
        networks = [{each.of[0]: each.source} for each in self.files if each.role == "networks"]
        reading = ReadOptions(**{name: options.get(name) for name in GROUP_OPTIONS})
        one = None if earlier else self.one_per_network
        return load_networks(networks, reading, earlier, one_per_network=one, **given)
