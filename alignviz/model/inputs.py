"""Every input beside the two networks, declared once.

Python keywords, flags, the load dialog, reports and saved workspaces derive from `INPUTS`.
"""

from typing import NamedTuple


class Input(NamedTuple):
    label: str
    help: str
    metavar: str = "FILE"
    for_scoring: bool = False
    """Whether `score` takes it too."""
    in_dialog: bool = True
    """Whether the dashboard's load dialog takes it."""
    repeats: bool = False
    """Whether it may be given several files."""


INPUTS = {
    "candidates": Input("Candidates", "the pairs that may be matched, with scores", "L", True),
    "a_nodes": Input("Nodes of A", "a table of A's nodes: a name, then attributes", "FILE", True),
    "b_nodes": Input("Nodes of B", "a table of B's nodes: a name, then attributes", "FILE", True),
    "cross_edges": Input("Cross edges", "edges between A's nodes and B's, either way"),
    "truth": Input("True pairs", "the right pairs, used only to measure the answer", "FILE", True),
    "pin": Input("Pins", "pairs that must be matched"),
    "forbid": Input("Prunes", "pairs that must not be matched", in_dialog=False),
    "decisions": Input(
        "Decisions", "earlier answers, from workspaces or SSSOM files", repeats=True
    ),
    "start": Input(
        "Start", "an alignment for auto or infer to improve on", "PAIRS", in_dialog=False
    ),
    "factors": Input("NSD's prior", "NSD's prior, as factors", in_dialog=False),
}

GROUP_INPUTS = {
    "nodes": Input("Node tables", "a table of nodes, once for each network and in their order"),
    "candidates": Input(
        "Candidates", "scored pairs of any two networks, or as A,B=FILE of those two; repeatable"
    ),
    "cross_edges": Input("Cross edges", "edges between two networks, as A,B=FILE; repeatable"),
    "truth": Input("True groups", "the right groups, used only to measure the answer"),
    "pin": Input("Pins", "a table of groups that must hold"),
}

LABELS = {
    "a": "Network A",
    "b": "Network B",
    **{role: each.label for role, each in INPUTS.items()},
    "pairs": "Imported pairs",
}
"""For every key of `Problem.origins`."""


def flag_of(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")
