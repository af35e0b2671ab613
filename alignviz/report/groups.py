"""What the report of groups says. Whatever is cut is named in `left_out`."""

from typing import Any

import numpy as np

from ..api.groups.result import Groups
from ..io.options import GROUP_OPTIONS, OWN_OPTIONS, READ_PARAMETERS
from ..model.inputs import flag_of
from ..model.settings import GROUPING, PARAMETERS
from ..views.chart import shortened
from ..views.groups import plots
from ..views.groups.figures import describe_edit, figures_of
from ..views.groups.members import caption_of, group_titles
from .command import Command, flags
from .facts import MAX_EDITS, MAX_NAME
from .plots import embedded

MAX_MEMBERS, CHANGING_EDGES = 25_000, 4


def facts_of(groups: Groups, left_out: list[str]) -> dict[str, Any]:
    networks, shared = groups.networks, groups.shared
    if len(networks.edits) > MAX_EDITS:
        left_out.append(f"Only the first {MAX_EDITS} of {len(networks.edits):,} edits are listed.")
    drawing = None
    if shared.components(shared.majority).max(initial=-1) >= 0:
        drawing = embedded(
            plots.SHARED, plots.SharedDrawing(groups, shared.majority, 0).picture(), 480
        )
    return {
        "groups": groups,
        "figures": figures_of(groups),
        "rows": _rows(groups, left_out),
        "drawing": drawing,
        "peculiar": np.bincount(shared.only_in + 1, minlength=len(networks) + 1)[1:],
        "series": [
            embedded(plots.SERIES, plots.series(groups, edge), 220, plots.edge_title(groups, edge))
            for edge in plots.changing_edges(groups)[:CHANGING_EDGES]
        ],
        "edits": [describe_edit(edit, networks) for edit in networks.edits[:MAX_EDITS]],
        "command": _command(groups),
    }


def _rows(groups: Groups, left_out: list[str]) -> list[Any]:
    """For each group: its name, and for each member its network, its name and its probability."""
    members, networks, chances = groups.members, groups.networks, groups.grouping.chances
    count = int(np.searchsorted(members.sizes.sum(axis=1).cumsum(), MAX_MEMBERS, "right"))
    if count < len(members.sizes):
        left_out.append(f"The table lists only the first {count:,} groups.")

    def member(node: int) -> tuple[int, str, float]:
        name = shortened(str(caption_of(networks, node)), MAX_NAME)
        return int(networks.network_of[node]), name, round(float(chances[node]), 2)

    titles = (shortened(title, MAX_NAME) for title in group_titles(members)[:count])
    return [(title, [*map(member, members.of(group))]) for group, title in enumerate(titles)]


def _command(groups: Groups) -> Command | None:
    """None unless the files tell the whole story."""
    networks = groups.networks
    n_pin_files = sum(role == "pin" for role, _ in networks.other_inputs)
    if not all(each.sha256 for each in networks.origins) or len(networks.edits) != n_pin_files:
        return None
    if n_pin_files > 1 or (networks.candidates and not networks.other_inputs):
        return None
    command = Command([["alignviz", "group"]])
    options: dict[str, Any] = {}
    for name, graph in zip(networks.names, networks.graphs, strict=True):
        command.parts.append([f"{name}={graph.origin.name}"])
        own = ((kind, graph.origin.options.get(f"a_{kind}")) for kind in OWN_OPTIONS)
        for kind, value in (each for each in own if each[1] is not None):
            flag = flag_of(kind if value is not False else f"no_{kind}")
            command.parts.append([flag] if kind == "header" else [flag, f"{name}={value}"])
    for role, origin in networks.other_inputs:
        joined = origin.options.get("networks")
        command.parts.append([flag_of(role), f"{joined}={origin.name}" if joined else origin.name])
    for origin in networks.origins:
        options |= {name: value for name, value in origin.options.items() if name in GROUP_OPTIONS}
    options["directed"] = networks.graphs[0].directed
    settings = {
        n: v for n, v in groups.settings.given().items() if n in GROUPING and n != "threads"
    }
    command.parts += [*flags(PARAMETERS, settings), *flags(READ_PARAMETERS, options)]
    command.parts += [["--one-per-network"]] * networks.one_per_network + [["-o", "repeated.tsv"]]
    return command
