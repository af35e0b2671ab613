"""`alignviz group`."""

import sys
from threading import Event
from typing import Any

from ..api.groups.group import group
from ..api.groups.naming import for_each_network, named_networks, split_name
from ..errors import Terminated
from ..export.files import export_bytes
from ..io.options import OWN_OPTIONS
from ..model.inputs import GROUP_INPUTS
from ..workspace.file import load
from ..workspace.kinds import AnyWorkspace
from .outputs import Outputs, say


def run(sources: list[str], given: dict[str, Any], terminated: Event) -> None:
    listed = [given[name] for name in GROUP_INPUTS if name in given]
    paths = [path for each in listed for path in (each if isinstance(each, list) else [each])]
    # A workspace may be saved in place, with the networks that have joined it.
    earlier: list[AnyWorkspace] = [load(sources.pop(0))] if sources[0].endswith(".alignviz") else []
    outputs = Outputs.take(given, [split_name(each)[1] for each in sources + paths], "groups")
    for name in OWN_OPTIONS:
        # Given once, it is for all the networks.
        if isinstance(values := given.get(name), list):
            is_for_all = len(values) == 1 and not split_name(values[0])[0]
            names = [*named_networks(sources)]
            given[name] = values[0] if is_for_all else for_each_network(values, names, f"--{name}")
    result = group(*earlier, *sources, **given)

    networks = result.networks
    edges = "directed edges" if networks.graphs[0].directed else "edges"
    for name, graph in zip(networks.names, networks.graphs, strict=True):
        say(f"{name}: {graph.origin.format}, {graph.n_nodes:,} nodes, {graph.n_edges:,} {edges}")
    say(*result.notices, result.headline())
    outputs.write(result)
    if not outputs.pairs and not outputs.as_json:
        sys.stdout.buffer.write(export_bytes(result))
    if terminated.is_set() and result.stopped:
        sys.stdout.flush()
        raise Terminated("Stopped early by SIGTERM. The groups so far have been written.")
