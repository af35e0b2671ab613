"""Formats that give their nodes an id and attributes, and their edges attributes too."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...attributes import NodeTable
from ...columns import roles
from ...links import Links, ends_of, network
from ...reading import Reading, count, examples, quote
from ...text.values import as_text

Record = Mapping[str, Any]
Nodes = Mapping[str, Record]
"""Each node's attributes, by its id."""

_NAMING = ("label", "name", "shared name", "shared_name", "nodelabel")
_SERIAL = re.compile(r"[nv]?-?\d+")


class Edge(NamedTuple):
    source: str
    target: str
    directed: bool
    record: Record


def declared_network(
    reading: Reading, nodes: Nodes, edges: Sequence[Edge], default_weight: float = np.nan
) -> Links:
    """`default_weight` is for formats that leave out a weight of 1."""
    names, naming = _names(reading, nodes)
    known = set(names.values())
    ends = dict.fromkeys(end for edge in edges for end in edge[:2])
    strangers = [end for end in ends if end not in names and end not in known]
    if nodes and strangers:
        reading.note(
            f"Added {count(len(strangers), 'node')} that edges name and the file does not "
            f"declare: {examples(strangers)}."
        )
    named = [(names.get(edge[0], edge[0]), names.get(edge[1], edge[1])) for edge in edges]
    reading.show(["source", "target"], named)
    links = network(names.values(), named, "undirected")
    links = replace(links, extra={"one way": ends_of(edge.directed for edge in edges)})
    links = with_edge_records(links, [edge.record for edge in edges], reading, default_weight)
    if (one_way := links.extra["one way"].mapped("True".__eq__)).any():
        links = replace(
            links if one_way.all() else links.with_reverses(~one_way), direction="directed"
        )
    table = NodeTable.of_records((names[node], record) for node, record in nodes.items())
    return replace(links, nodes=table.without_drawing(naming))


def with_edge_records(
    links: Links, records: Sequence[Record], reading: Reading, default: float = np.nan
) -> Links:
    """With the weights and the types among the edges' attributes, and without negated edges."""
    keys = list(dict.fromkeys(key for record in records for key in record))
    headings = list(map(str, keys))
    weight, kind = roles.find(headings, "score", "count"), roles.find(headings, "type")
    given = [] if weight is None else [record.get(keys[weight]) for record in records]
    if weight is not None and any(each is not None for each in given):
        scores = np.array([default if each is None else weight_of(each) for each in given])
        counted = not roles.has(headings[weight], "measure")
        # An edge with no weight counts as 1 in networkx and igraph.
        missing = 1.0 if None in given else np.nan
        links = replace(links, scores=scores, may_be_counts=counted, missing_score=missing)
    if kind is not None:
        links = links.with_types(as_text(record.get(keys[kind])) for record in records)
    if (at := roles.find(headings, "negated")) is not None:
        negated = ends_of(as_text(record.get(keys[at])) for record in records)
        links = links.without(roles.marked(negated, "negated"), reading, "negated edge", "")
    return links


def weight_of(value: Any) -> float:
    """NaN if it is no finite number: only some objectives need weights, so none is refused."""
    try:
        weight = float(value)
    except (TypeError, ValueError, OverflowError):
        return np.nan
    return weight if abs(weight) < np.inf else np.nan


def _names(reading: Reading, nodes: Nodes) -> tuple[dict[str, str], str]:
    """Each id's name, and the attribute that gave it."""
    ids = {node: node for node in nodes}
    filled = (key for each in nodes.values() for key, value in each.items() if as_text(value))
    present = {key.lower(): key for key in reversed(dict.fromkeys(filled))}
    chosen, flag = reading.own("columns"), reading.flag("columns")
    if chosen is not None and chosen.lower() not in ("id", *present):
        raise reading.error(
            f"its nodes have no attribute {quote(chosen)}",
            f"Give {flag} one of {', '.join(['id', *reversed(present)])}.",
        )
    key = chosen.lower() if chosen else next((key for key in _NAMING if key in present), "id")
    if key == "id":
        return ids, ""
    key = present[key]
    labels = {node: as_text(record.get(key)) or node for node, record in nodes.items()}
    if labels == ids:
        return ids, key
    uses = Counter(labels.values())
    shared = [label for label, times in uses.items() if times > 1]
    is_serial = all(_SERIAL.fullmatch(node) for node in nodes)
    if not chosen and (not is_serial or len(uses) <= len(nodes) / 2):
        reading.note(f"Nodes are named by their ids. To use their {key}, give {flag} {quote(key)}.")
        return ids, ""
    if shared:
        reading.note(
            f"Several nodes have the same {key} ({examples(shared)}), so their ids were added "
            "in brackets."
        )
    elif not chosen and reading.format in ("graphml", "json"):
        reading.note(f"Nodes are named by their {key}. To use their ids, give {flag} id.")
    names = {node: each if uses[each] == 1 else f"{each} [{node}]" for node, each in labels.items()}
    return names, key
