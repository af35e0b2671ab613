"""The tables of groups that can be exported. Names are given as text."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..api.groups.result import Groups
from ..errors import InputError
from ..workspace.groups.state import GroupWorkspace


class GroupExport(NamedTuple):
    label: str
    table: Callable[[GroupWorkspace], pd.DataFrame]
    formats: tuple[str, ...] = ("tsv", "csv", "xlsx")


def groups_of(workspace: GroupWorkspace) -> Groups:
    if workspace.result is None:
        raise InputError("Nothing has been grouped yet. Run it first.")
    return workspace.result


def _wide(table: pd.DataFrame, heading: str) -> pd.DataFrame:
    """A network may itself be called `heading`."""
    return table.rename_axis(heading).reset_index(allow_duplicates=True)


def _pins(workspace: GroupWorkspace) -> pd.DataFrame:
    """The present ones, even those made since the result. A group is named by its first node."""
    networks, pins = workspace.networks, workspace.networks.constraints.pins
    nodes = np.flatnonzero(networks.constraints.pinned)
    nodes = nodes[np.argsort(pins[nodes], kind="stable")]
    names = {pins[node]: networks.describe(node) for node in nodes[::-1]}
    for edit in networks.edits:
        names |= {pins[n[0]]: name for n, name in zip(edit.sets, edit.names, strict=False) if name}
    homes, own = networks.network_of, networks.node_names
    rows = [(names[pins[node]], networks.names[homes[node]], own[node]) for node in nodes]
    return pd.DataFrame(rows, columns=["group", "network", "node"], dtype=object)


GROUP_EXPORTS = {
    "groups": GroupExport("Groups, a row for each member", lambda work: groups_of(work).table),
    "by-network": GroupExport(
        "Groups, a column for each network",
        lambda work: _wide(groups_of(work).by_network(), "group"),
    ),
    "alone": GroupExport("Nodes in no group", lambda work: groups_of(work).alone),
    "edges": GroupExport("Edges between groups", lambda work: groups_of(work).edges()),
    "agreement": GroupExport(
        "Agreement of each two networks", lambda work: _wide(groups_of(work).agreement(), "network")
    ),
    "pins": GroupExport("Pins (for --pin)", _pins),
}
"""The first is the default."""
