"""The alignment graph as CX2, which Cytoscape and NDEx open with its layout and style."""

import json
from typing import Any, BinaryIO

import pandas as pd

from ..api.alignment import Alignment
from .network import COLOURS, edge_table, node_table, records

_TYPES = {"b": "boolean", "i": "integer", "f": "double", "O": "string"}
_BLUE = "#0B66A8"


def write_cx2(alignment: Alignment, file: BinaryIO) -> None:
    nodes, edges = node_table(alignment), edge_table(alignment)
    points = nodes.pop("x").tolist(), nodes.pop("y").tolist()
    ends = edges.pop("source").tolist(), edges.pop("target").tolist()
    # Cytoscape has one space of ids for nodes and edges.
    edge_ids = range(len(alignment.mate), len(alignment.mate) + len(edges))
    about = {"name": "alignviz alignment", "description": alignment.headline()}
    aspects: dict[str, list[Any]] = {
        "attributeDeclarations": [
            {
                "networkAttributes": {name: {"d": "string"} for name in about},
                "nodes": _declared(nodes),
                "edges": _declared(edges),
            }
        ],
        "networkAttributes": [about],
        "nodes": [
            {"id": row, "x": x, "y": y, "v": values}
            for row, x, y, values in zip(nodes.index.tolist(), *points, records(nodes), strict=True)
        ],
        "edges": [
            {"id": number, "s": source, "t": target, "v": values}
            for number, source, target, values in zip(edge_ids, *ends, records(edges), strict=True)
        ],
        "visualProperties": [_style(alignment.problem.directed, "probability" in nodes)],
        "visualEditorProperties": [
            {"properties": {"nodeSizeLocked": False, "arrowColorMatchesEdge": True}}
        ],
    }
    document = [
        {"CXVersion": "2.0", "hasFragments": False},
        {"metaData": [{"name": name, "elementCount": len(each)} for name, each in aspects.items()]},
        *({name: each} for name, each in aspects.items()),
        {"status": [{"error": "", "success": True}]},
    ]
    file.write(json.dumps(document, allow_nan=False, separators=(",", ":")).encode())


def _declared(table: pd.DataFrame) -> dict[str, Any]:
    return {name: {"d": _TYPES[column.dtype.kind]} for name, column in table.items()}


def _style(directed: bool, has_probabilities: bool) -> dict[str, Any]:
    """Edges differ in dash as well as in colour, and a doubtful pair is pale."""

    def mapping(kind: str, attribute: str, type: str, **definition: Any) -> dict[str, Any]:
        return {"type": kind, "definition": {"attribute": attribute, "type": type, **definition}}

    def by_network(*looks: Any) -> dict[str, Any]:
        pairs = [{"v": name, "vp": look} for name, look in zip(COLOURS, looks, strict=True)]
        return mapping("DISCRETE", "found_in", "string", map=pairs)

    of_nodes = {"NODE_LABEL": mapping("PASSTHROUGH", "label", "string")}
    if has_probabilities:
        low, high = {"min": 0.0, "minVPValue": "#FFFFFF"}, {"max": 1.0, "maxVPValue": _BLUE}
        ranges = [
            {"max": 0.0, "maxVPValue": "#FFFFFF", "includeMin": False, "includeMax": False},
            {**low, **high, "includeMin": True, "includeMax": True},
            {"min": 1.0, "minVPValue": _BLUE, "includeMin": False, "includeMax": False},
        ]
        of_nodes["NODE_BACKGROUND_COLOR"] = mapping(
            "CONTINUOUS", "probability", "double", map=ranges
        )
    below = {
        "HORIZONTAL_ALIGN": "center", "VERTICAL_ALIGN": "top", "HORIZONTAL_ANCHOR": "center",
        "VERTICAL_ANCHOR": "bottom", "MARGIN_X": 0, "MARGIN_Y": 2, "JUSTIFICATION": "center",
    }  # fmt: skip
    node = {
        "NODE_SHAPE": "ellipse", "NODE_WIDTH": 22, "NODE_HEIGHT": 22, "NODE_BORDER_WIDTH": 1,
        "NODE_BACKGROUND_COLOR": _BLUE, "NODE_BORDER_COLOR": _BLUE, "NODE_LABEL_FONT_SIZE": 11,
        "NODE_LABEL_COLOR": "#1F2937", "NODE_LABEL_POSITION": below, "NODE_LABEL_MAX_WIDTH": 120,
    }  # fmt: skip
    return {
        "default": {
            "network": {"NETWORK_BACKGROUND_COLOR": "#FFFFFF"},
            "node": node,
            "edge": {"EDGE_TARGET_ARROW_SHAPE": "triangle" if directed else "none"},
        },
        "nodeMapping": of_nodes,
        "edgeMapping": {
            "EDGE_LINE_COLOR": by_network(*COLOURS.values()),
            "EDGE_LINE_STYLE": by_network("solid", "dashed", "dotted"),
            "EDGE_WIDTH": by_network(2.5, 1.0, 1.0),
            "EDGE_OPACITY": by_network(1.0, 0.5, 0.5),
        },
    }
