"""Reading a table of groups: a row for each member, or for each group as OrthoFinder writes.

The columns are told by what their cells name, so lists of names and tables of pairs are read too.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd
from scipy.cluster.hierarchy import DisjointSet

from ..model.networks import Networks
from ..model.origin import Origin
from .columns import roles
from .detect import open_table
from .formats import objects
from .names.lookup import Lookup
from .options import ReadOptions
from .reading import Reading, count, examples, quote
from .text.numbers import MISSING
from .text.source import File, is_file

_SAMPLE = 2000
_ROLES = ("group", "network", "node")
_REMEDY = "Give the columns group, network and node, or a column for each network."

Rows = list[tuple[int, Sequence[Any]]]


class Group(NamedTuple):
    name: str
    """Empty if the table gives none."""
    nodes: tuple[int, ...]


class _Member(NamedTuple):
    line: int
    group: str
    network: Any
    """Its name, or None if the table does not say."""
    node: Any


def read_groups(
    source: Any, networks: Networks, role: str, options: ReadOptions
) -> tuple[list[Group], Origin]:
    """`role` is "pin" or "truth". Raises `InputError`."""
    reading = Reading(role, options)
    if is_file(source):
        rows: Rows = [*open_table(File(source, reading), "a table of groups").rows(1)]
    else:
        objects.describe(source, reading)
        rows = [*enumerate(_rows_of(source, reading))]
    table = _GroupTable(rows, networks, reading)
    return table.groups(), reading.origin()


def _rows_of(source: Any, reading: Reading) -> list[Sequence[Any]]:
    """The header first, which may be empty."""
    if isinstance(source, Mapping):
        if all(isinstance(each, Mapping) for each in source.values()):
            source = [{"group": name, **members} for name, members in source.items()]
        else:
            return [(), *_listed(source.values(), reading)]
    if not isinstance(source, pd.DataFrame):
        source = [*source] if isinstance(source, Iterable) else [source]
        if not all(isinstance(each, Mapping) for each in source):
            return [(), *_listed(source, reading)]
        source = pd.DataFrame(source, dtype=object)
    source = source.reset_index(drop=source.index.name is None)
    return [[*source.columns], *source.astype(object).where(source.notna(), "").to_numpy().tolist()]


def _listed(groups: Iterable[Any], reading: Reading) -> Iterator[list[Any]]:
    for each in groups:
        if isinstance(each, str) or not isinstance(each, Iterable):
            raise reading.error(
                f"{quote(each)} is not a group", "Give a list of dictionaries, {network: node}."
            )
        yield [*each]


class _GroupTable:
    def __init__(self, rows: Rows, networks: Networks, reading: Reading) -> None:
        self.networks, self.reading = networks, reading
        self.lookups = {
            name: Lookup(graph, name)
            for name, graph in zip(networks.names, networks.graphs, strict=True)
        }
        self.headings, self.rows = self._split(rows)
        reading.show(self.headings, (cells for _, cells in self.rows))
        self.is_long = False

    def groups(self) -> list[Group]:
        named: dict[Hashable, list[int]] = {}
        owners: dict[int, _Member] = {}
        joined, unknown = DisjointSet(), []
        for member in self._members():
            if (node := self._number(member)) is None:
                unknown.append(member.node)
                continue
            first = owners.setdefault(node, member)
            if first.group != member.group:
                raise self.reading.error(
                    f"{self.networks.describe(node)} is in {quote(member.group)}, and already in "
                    f"{quote(first.group)} on {self.reading.unit} {first.line}",
                    "A node can be in one group: remove one of the two.", member.line,
                )  # fmt: skip
            # Rows with no name that share a node are one group, as in a table of pairs.
            joined.add(key := member.group or member.line)
            joined.merge(first.group or first.line, key)
        for node, member in owners.items():
            named.setdefault(joined[member.group or member.line], []).append(node)
        if unknown:
            self.reading.note(
                f"Left out {count(len(unknown), 'member')} that the networks do not have: "
                f"{examples(unknown)}."
            )
        found = [Group(owners[nodes[0]].group, tuple(nodes)) for nodes in named.values()]
        if not any(len(each.nodes) > 1 for each in found):
            raise self.reading.error(
                "no group has two nodes of these networks",
                " ".join([*self.reading.notices, _REMEDY]),
            )
        return found

    def _split(self, rows: Rows) -> tuple[list[str], Rows]:
        """The header is the row that names roles or networks, or else the one above the nodes."""
        for at, (_, cells) in enumerate(rows[:10]):
            headings = [str(cell).strip() for cell in cells]
            named = sum(roles.find(headings, role) is not None for role in _ROLES)
            if named + len(self.lookups.keys() & {*headings}) > 1:
                return headings, rows[at + 1 :]
        knows = (any(self._homes(n) for c in cells for n in self._names(c)) for _, cells in rows)
        first = next((at for at, found in enumerate(knows) if found), 0)
        return [str(cell).strip() for cell in rows[0][1]] if first else [], rows[bool(first) :]

    def _members(self) -> Iterator[_Member]:
        group, network, node = (roles.find(self.headings, role) for role in _ROLES)
        width = max((len(cells) for _, cells in self.rows), default=0)
        samples = {
            at: [name for _, cells in self.rows[:_SAMPLE] for name in self._cell(cells, at)]
            for at in range(width)
        }
        if network is None and not self.lookups.keys() & {*self.headings}:
            fits = (at for at in samples if samples[at] and self._are_networks(samples[at]))
            network = next(fits, None)
        others = {at: names for at, names in samples.items() if at not in (group, network)}
        columns = self._node_columns(others) if node is None else {node: None}
        self.is_long = network is not None or node is not None
        if network is not None and len(columns) > 1:
            columns = {min(columns, key=lambda at: (at < network, at)): None}
        if group is None and (self.is_long or 0 not in columns):
            group = next((at for at in others if at not in columns), None)
        for line, cells in self.rows:
            name, stated = (self._text(cells, at) for at in (group, network))
            if self.is_long and not name and any(self._text(cells, at) for at in columns):
                raise self.reading.error("the group is missing", _REMEDY, line)
            for at, home in columns.items():
                for each in self._cell(cells, at):
                    yield _Member(line, name, stated or home, each)

    def _are_networks(self, names: list[Any]) -> bool:
        return 2 * sum(str(name) in self.lookups for name in names) > len(names)

    def _node_columns(self, samples: Mapping[int, list[Any]]) -> dict[int, str | None]:
        """Each with the network that its heading or its names single out, if any does."""
        headings = dict(enumerate(self.headings))
        columns: dict[int, str | None] = {
            at: headings[at] for at in samples if headings.get(at) in self.lookups
        }
        if len(columns) == len(self.lookups):
            return columns
        for at in samples.keys() - columns.keys():
            homes = [found for name in samples[at] if (found := {*self._homes(name)})]
            # A column of a species that was not loaded may share a name with one that was.
            if (shared := set.intersection(*homes) if homes else None) is not None:
                if not shared:
                    columns[at] = None
                elif free := shared - {*map(headings.get, columns)}:
                    columns[at] = free.pop() if len(free) == 1 else None
        return dict(sorted(columns.items()))

    @staticmethod
    def _text(cells: Sequence[Any], at: int | None) -> str:
        return "" if at is None or at >= len(cells) else str(cells[at]).strip()

    def _cell(self, cells: Sequence[Any], at: int) -> list[Any]:
        return self._names(cells[at]) if at < len(cells) else []

    def _names(self, cell: Any) -> list[Any]:
        if isinstance(cell, list | set) or (isinstance(cell, tuple) and not self._homes(cell)):
            return [*cell]
        if not isinstance(cell, str) or self._homes(cell):
            return [cell]
        names = (name.strip() for name in cell.split(","))
        return [n for n in names if n.lower() not in ("", "*", *MISSING) or self._homes(n)]

    def _homes(self, name: Any) -> list[str]:
        """The networks that have this node. Another spelling counts only if none has it exactly."""
        exact = [home for home, lookup in self.lookups.items() if lookup.has(name)]
        return exact or [home for home, lookup in self.lookups.items() if lookup.knows(name)]

    def _number(self, member: _Member) -> int | None:
        # A table of whole genomes is bound to have other genes. A member's own row is meant.
        is_strict, reading = self.is_long and self.reading.role == "pin", self.reading
        homes = self._homes(member.node) if member.network is None else [member.network]
        if len(homes) > 1:
            problem = f"{quote(member.node)} is a node of both {homes[0]} and {homes[1]}"
            raise reading.error(problem, _REMEDY, member.line)
        lookup = self.lookups.get(homes[0]) if homes else None
        if lookup and (place := int(lookup([member.node])[0])) >= 0:
            return int(self.networks.offsets[self.networks.number(lookup.title)]) + place
        if is_strict and homes and not lookup:
            raise reading.error(
                f"there is no network called {quote(homes[0])}",
                f"Choose {', '.join(self.lookups)}, or remove the row.", member.line,
            )  # fmt: skip
        if is_strict:
            raise reading.error(
                f"{quote(member.node)} is not a node of {homes[0] if homes else 'any network'}",
                "Correct the name, or remove the row.", member.line,
            )  # fmt: skip
        return None
