"""JSON with nodes and edges: from networkx, D3, Cytoscape, graphology, vis.js and KGX."""

import json
import re
from typing import Any

from ...columns.roles import are_one_way
from ...links import Links
from ...reading import Reading, quote
from ...text.blocks import Text
from ...text.values import as_text
from .declared import Edge, declared_network

_ENDS = (("source", "target"), ("from", "to"), ("subject", "object"))
_ONE_WAY = {ends: are_one_way(*ends) for ends in _ENDS}
_NESTED = ("data", "attributes", "metadata")


def load_json(text: Text) -> Any:
    """JSON Lines give a list."""
    data = text.whole()
    if text.file.suffix == ".jsonl" or re.match(rb"\s*\{[^\n]*\}\s*\n\{", data):
        data = b"[" + re.sub(rb"\}(?=\s*\n\{)", b"},", data) + b"]"
    try:
        return json.loads(data, strict=False)
    except json.JSONDecodeError as error:
        if not error.doc[error.pos :].strip() or error.msg.startswith("Unterminated"):
            raise text.reading.truncated("the JSON ends early", error.lineno) from None
        problem, line = f"the JSON is malformed ({error.msg})", error.lineno
    except (RecursionError, ValueError):
        problem, line = "the JSON is nested too deeply, or holds an endless number", None
    raise text.reading.error(problem, "Correct it, or export it again.", line)


def records(items: Any, what: str, reading: Reading) -> list[dict[str, Any]]:
    if not isinstance(items, list) or not all(isinstance(each, dict) for each in items):
        raise reading.error(
            f"its {what} are not a list of JSON objects", "Export it again, or as GraphML."
        )
    return items


def read(text: Text) -> Links:
    reading = text.reading
    graph = _graph(load_json(text), reading)
    listed = graph.get("nodes", [])
    if isinstance(listed, dict):
        listed = [{**_flat(each), "id": node} for node, each in listed.items()]
    elif isinstance(listed, list):
        listed = [each if isinstance(each, dict) else {"id": each} for each in listed]
    listed = list(map(_flat, records(listed, "nodes", reading)))
    options = graph["options"] if isinstance(graph.get("options"), dict) else {}
    directed = graph.get("directed") is True or options.get("type") in ("directed", "mixed")
    edges = [_edge(each, directed, reading) for each in _edge_records(graph, listed, reading)]
    return declared_network(reading, *_identified(listed, edges, reading))


def _graph(document: Any, reading: Reading) -> dict[str, Any]:
    """The object that holds the nodes and the edges, wherever the tool puts it."""
    graph = {"elements": document} if isinstance(document, list) else document
    if isinstance(graph, dict) and isinstance(graph.get("elements"), list):
        elements = records(graph["elements"], "elements", reading)
        is_edge = [any(set(ends) <= _flat(each).keys() for ends in _ENDS) for each in elements]
        nodes = [each for each, edge in zip(elements, is_edge, strict=True) if not edge]
        edges = [each for each, edge in zip(elements, is_edge, strict=True) if edge]
        graph = {**graph, "elements": {"nodes": nodes, "edges": edges} if edges else {}}
    for key in ("", "elements", "graph") if isinstance(graph, dict) else ():
        inner = graph.get(key) if key else graph
        if isinstance(inner, dict) and inner.keys() & {"links", "edges", "adjacency"}:
            return {**graph, **inner}
    first = document[0] if isinstance(document, list) and document else document
    if isinstance(first, dict) and first.keys() & {"@context", "@graph", "@id"}:
        raise reading.error("it is JSON-LD", "Convert it to Turtle, as Jena's riot does.")
    raise reading.error(
        "it is JSON, but has no list of edges or links",
        "Give node-link, Cytoscape, CX, KGX or OBO Graphs JSON, or export it as a table.",
    )


def _edge_records(graph: dict[str, Any], nodes: list[Any], reading: Reading) -> list[Any]:
    if "adjacency" not in graph:
        edges = graph.get("links", graph.get("edges"))
        if isinstance(edges, list):
            edges = [_from_pair(each) if isinstance(each, list) else each for each in edges]
        return list(map(_flat, records(edges, "edges", reading)))
    lists = graph["adjacency"]
    if not isinstance(lists, list) or len(lists) != len(nodes):
        raise reading.error("its adjacency lacks a list for each node", "Export it again.")
    return [
        {**each, "source": node.get("id"), "target": each.get("id")}
        for node, neighbours in zip(nodes, lists, strict=True)
        for each in records(neighbours, "neighbours", reading)
    ]


def _from_pair(row: list[Any]) -> dict[str, Any]:
    return dict(zip(("source", "target", "weight"), row, strict=False))


def _flat(item: Any) -> dict[str, Any]:
    if not isinstance(item, dict):
        return {}
    inner = [item[key] for key in _NESTED if isinstance(item.get(key), dict)]
    if "data" in item and inner and "id" not in item and "source" not in item:
        # What Cytoscape has beside the data is all about drawing.
        return dict(inner[0])
    outer = {key: value for key, value in item.items() if key not in _NESTED or not inner}
    return {key: value for each in inner for key, value in each.items()} | outer


def _edge(record: dict[str, Any], directed: bool, reading: Reading) -> Edge:
    for ends in _ENDS:
        if all(record.get(end) is not None for end in ends):
            source, target = (_id(record[end]) for end in ends)
            one_way = record.get("directed", directed or _ONE_WAY[ends]) is True
            return Edge(source, target, one_way and not record.get("undirected"), record)
    raise reading.error(f"the edge {quote(record)} lacks its source or target", "Add it.")


def _id(value: Any) -> str:
    if isinstance(value, dict):
        # D3 puts the node itself in place of its id once it has run.
        value = value.get("id", value.get("index"))
    return str(tuple(value)) if isinstance(value, list) else as_text(value)


def _identified(
    listed: list[dict[str, Any]], edges: list[Edge], reading: Reading
) -> tuple[dict[str, dict[str, Any]], list[Edge]]:
    """The nodes by whatever the edges call them: an id, a name, or a place in the list."""
    used = {end for edge in edges for end in edge[:2]}
    keys = [key for key in ("id", "key", "name", "label") if all(key in each for each in listed)]
    choices = {key: [_id(each[key]) for each in listed] for key in keys}
    choices[""] = list(map(str, range(len(listed))))
    key = max(choices, key=lambda each: len(used.intersection(choices[each])))
    if not key and keys[:1] == ["id"]:
        if len(used.intersection(choices["id"])) > len(used) / 2:
            reading.note("The edges were taken to give their nodes' places in the list, from 0.")
        place = dict(zip(choices[""], choices["id"], strict=True))
        edges = [
            each._replace(source=place.get(each[0], each[0]), target=place.get(each[1], each[1]))
            for each in edges
        ]
        key = "id"
    nodes: dict[str, dict[str, Any]] = {}
    for node, record in zip(choices[key], listed, strict=True):
        # Merged knowledge graphs list a node once for each of its sources.
        if node in nodes and (record.get("name") or 0) != nodes[node].get("name"):
            raise reading.error(f"the {key} {quote(node)} repeats", "Give each node its own.")
        nodes[node] = record
    return nodes, edges
