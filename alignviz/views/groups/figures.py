"""The headline figures of groups, which the dashboard and the report share."""

from typing import NamedTuple

from ...api.groups.result import Groups
from ...model.group_edits import GroupEdit
from ...model.networks import Networks
from .members import caption_of

_DESCRIPTIONS = {
    "groups": ("Groups", "Sets of nodes that belong together."),
    "members": ("Members", "The nodes that are in a group."),
    "expected_right": ("Expected right", "The sum of the members' probabilities."),
    "complete": ("In every network", "The groups that have a member of every network."),
    "core_edges": ("Core edges", "The edges between groups that every network has."),
    "precision": ("Precision", "Of the pairs of nodes that share a group, those that truly do."),
    "recall": ("Recall", "Of the pairs of nodes that truly share a group, those that do here."),
}


class Figure(NamedTuple):
    name: str
    label: str
    meaning: str
    value: str


def figures_of(groups: Groups | None) -> list[Figure]:
    if groups is None:
        return [Figure(name, *words, "–") for name, words in [*_DESCRIPTIONS.items()][:5]]
    return [
        Figure(name, *words, format(value, ".1%" if name in ("precision", "recall") else ",.0f"))
        for name, words in _DESCRIPTIONS.items()
        if (value := groups.metrics.get(name)) is not None
    ]


def describe_edit(edit: GroupEdit, networks: Networks) -> str:
    """`GroupEdit.describe`, with labels in place of names."""
    homes = networks.network_of
    text = edit.describe(lambda n: f"{caption_of(networks, n).title} of {networks.names[homes[n]]}")
    return f"{text} ({edit.author}, {edit.time[:10]})" if edit.author else text
