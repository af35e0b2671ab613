"""CX and CX2, the JSON of NDEx and Cytoscape: a list of aspects, each perhaps in fragments."""

from collections import defaultdict
from typing import Any

from ...links import Links
from ...reading import Reading, quote
from ...text.blocks import Text
from ...text.values import as_text
from .declared import Edge, declared_network
from .node_link import load_json, records

Aspects = dict[str, list[dict[str, Any]]]
# The first version's fixed abbreviations.
_SHORT = {"n": "name", "r": "represents", "i": "interaction"}
_USED = ("nodes", "edges", "nodeAttributes", "edgeAttributes", "attributeDeclarations", "status")


def read(text: Text) -> Links:
    reading = text.reading
    aspects: Aspects = defaultdict(list)
    for fragment in records(load_json(text), "aspects", reading):
        for name in fragment.keys() & _USED:
            aspects[name] += records(fragment[name], name, reading)
    for status in aspects["status"]:
        if status.get("success") is False:
            raise reading.truncated(f"its export failed with {quote(status.get('error'))}")
    nodes = dict(_elements(aspects, "node", reading))
    edges = []
    for item, (_, record) in zip(
        aspects["edges"], _elements(aspects, "edge", reading), strict=True
    ):
        if "s" not in item or "t" not in item:
            raise reading.error(f"the edge {quote(item)} lacks its source or target", "Add it.")
        directed = as_text(record.get("directed")).lower() == "true"
        edges.append(Edge(as_text(item["s"]), as_text(item["t"]), directed, record))
    return declared_network(reading, nodes, edges)


def _elements(aspects: Aspects, kind: str, reading: Reading) -> list[tuple[str, dict[str, Any]]]:
    """The id and the attributes of each node or each edge."""
    aliases, defaults = {}, {}
    for declarations in aspects["attributeDeclarations"]:
        for name, declared in _object(declarations.get(kind + "s")).items():
            aliases[as_text(_object(declared).get("a", name))] = name
            if "v" in _object(declared):
                defaults[name] = declared["v"]
    elements = []
    for item in aspects[kind + "s"]:
        if kind == "node" and not item.keys() & {"id", "@id"}:
            raise reading.error(f"the node {quote(item)} has no id", "Add it.")
        record = defaults | {_SHORT[key]: item[key] for key in _SHORT if key in item}
        record |= {aliases.get(key, key): value for key, value in _object(item.get("v")).items()}
        elements.append((as_text(item.get("id", item.get("@id"))), record))
    by_id = dict(elements)
    for item in aspects[kind + "Attributes"]:
        owners = item.get("po")
        for owner in owners if isinstance(owners, list) else [owners]:
            by_id.get(as_text(owner), {}).setdefault(as_text(item.get("n")), item.get("v"))
    return elements


def _object(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}
