"""Naming the nodes of formats that give them both an id and attributes."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..links import Direction, Links, network
from ..reading import Reading, count, examples, quote

Nodes = Mapping[str, Mapping[str, str]]
"""Each node's attributes, by its id."""

_NAMING = ("label", "name", "shared name", "nodelabel")
_SERIAL = re.compile(r"[nv]?-?\d+")


def declared_network(
    reading: Reading,
    nodes: Nodes,
    edges: Sequence[tuple[str, str]],
    direction: Direction,
    weights: Sequence[float] | None = None,
) -> Links:
    names = _names(reading, nodes)
    known = set(names.values())
    ends = dict.fromkeys(end for edge in edges for end in edge)
    strangers = [end for end in ends if end not in names and end not in known]
    if nodes and strangers:
        reading.note(
            f"Added {count(len(strangers), 'node')} that edges name and the file does not "
            f"declare: {examples(strangers)}."
        )
    named = [(names.get(source, source), names.get(target, target)) for source, target in edges]
    reading.show(["source", "target"], named)
    return replace(network(names.values(), named, direction, weights), may_be_counts=False)


def weight_of(text: str | None) -> float:
    """1 if there is none, and NaN if it is no number: weights are rarely used, so never refused."""
    try:
        return 1.0 if text is None else float(text)
    except ValueError:
        return float("nan")


def _names(reading: Reading, nodes: Nodes) -> dict[str, str]:
    ids = {node: node for node in nodes}
    present = dict.fromkeys(key for each in nodes.values() for key, value in each.items() if value)
    chosen, flag = reading.own("columns"), reading.flag("columns")
    if chosen is not None and chosen.lower() not in ("id", *present):
        raise reading.error(
            f"its nodes have no attribute {quote(chosen)}",
            f"Give {flag} one of {', '.join(['id', *present])}.",
        )
    key = chosen.lower() if chosen else next((key for key in _NAMING if key in present), "id")
    labels = {node: attributes.get(key) or node for node, attributes in nodes.items()}
    if key == "id" or labels == ids:
        return ids
    uses = Counter(labels.values())
    shared = [label for label, times in uses.items() if times > 1]
    is_serial = all(_SERIAL.fullmatch(node) for node in nodes)
    if not chosen and (not is_serial or len(uses) <= len(nodes) / 2):
        reading.note(f"Nodes are named by their ids. To use their {key}, give {flag} {quote(key)}.")
        return ids
    if shared:
        reading.note(
            f"Several nodes have the same {key} ({examples(shared)}), so their ids were added "
            "in brackets."
        )
    elif not chosen and reading.format == "graphml":
        reading.note(f"Nodes are named by their {key}. To use their ids, give {flag} id.")
    return {
        node: label if uses[label] == 1 else f"{label} [{node}]" for node, label in labels.items()
    }
