"""What the command line must know of pictures, without the libraries that draw them."""

from typing import Any

FORMATS = ("svg", "pdf", "png")

PICTURE_OPTIONS: dict[str, dict[str, Any]] = {
    "width": {"type": float, "metavar": "MM", "help": "the width on paper, in millimetres"},
    "order": {"help": "adjacency, heatmap: the order of the rows"},
    "panels": {"help": "adjacency, types: the panels to draw"},
    "type": {"help": "adjacency, types, weights, series: only edges of this type"},
    "by": {"metavar": "COLUMN", "help": "types: the category to sum by"},
    "shares": {"action": "store_true", "help": "types: as shares of each network's total"},
    "branch": {"metavar": "TERM", "help": "hierarchy: only what lies below this term of A"},
    "source": {"help": "heatmap: the scores to show"},
    "component": {"type": int, "metavar": "N", "help": "components, shared: the one to draw"},
    "colour": {"metavar": "COLUMN", "help": "components: the attribute that colours the pairs"},
    "nodes": {"nargs": "+", "metavar": "NAME", "help": "components: draw just these, of A or B"},
    "node": {"metavar": "NAME", "help": "neighbourhoods: a node of A"},
    "partner": {"metavar": "NAME", "help": "neighbourhoods: a node of B, if not its partner"},
    "runs": {"help": "stability: all, or sweep"},
    "module": {"type": int, "metavar": "N", "help": "modules: draw just this one"},
    "networks": {"type": int, "metavar": "N", "help": "shared: the fewest that have each edge"},
    "edge": {"nargs": 2, "metavar": "GROUP", "help": "series: the edge's source and target"},
}
"""For argparse. Each is a keyword of the pictures that its help names."""
