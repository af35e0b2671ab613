"""GML. Nodes need not be declared, and values need not be quoted."""

import html
import html.entities
import re
from collections.abc import Iterator

from ...links import Links
from ...reading import Reading, quote
from ...text.blocks import Text
from .declared import Edge, declared_network

_TOKEN = re.compile(r'(?<!\S)#.*|("[^"]*+"?|[\[\]]|[^\s\[\]]+)')
_ENTITY = re.compile(r"&(?:#\d{1,7}|#x[0-9a-fA-F]{1,6}|\w+);")
_KEYWORDS = ("graph", "node", "edge", "id", "label", "source", "target", "directed")


def read(text: Text) -> Links:
    reading = text.reading
    content = text.whole().decode()
    nodes: dict[str, dict[str, str]] = {}
    edges, graphs = [], []
    for path, fields, position in _records(content, reading):
        if path == ["graph"]:
            graphs.append(fields)
        elif graphs:
            continue
        elif path == ["graph", "node"]:
            node = fields.pop("id", fields.get("label"))
            if node is None or node in nodes:
                problem = "a node has no id" if node is None else f"the id {quote(node)} repeats"
                raise reading.error(problem, "Give each its own.", _line(content, position))
            nodes[node] = fields
        elif path == ["graph", "edge"]:
            if "source" not in fields or "target" not in fields:
                line = _line(content, position)
                raise reading.error("an edge lacks its source or target", "Add it.", line)
            edges.append(fields)
    if not graphs:
        raise reading.other_format("it has no graph [ … ] block, as GML has")
    if len(graphs) > 1:
        reading.note(f"Read the first of the file's {len(graphs)} graphs.")
    directed = graphs[0].get("directed", "0").lower() in ("1", "true")
    return declared_network(
        reading, nodes, [Edge(each["source"], each["target"], directed, each) for each in edges]
    )


def _records(content: str, reading: Reading) -> Iterator[tuple[list[str], dict[str, str], int]]:
    """Each block as it closes: the keys that lead to it, its plain fields, and where it ends."""
    path: list[str] = []
    blocks: list[dict[str, str]] = [{}]
    key, has_nodes = None, False
    for match in _TOKEN.finditer(content):
        token = match[1]
        if token is None:
            continue
        if token == "]" and key is None and path:
            yield path, blocks.pop(), match.start()
            path.pop()
        elif token == "]" or (key is None and token[0] in '["'):
            raise reading.error(
                f"{quote(token)} is out of place",
                "GML is keys and values; a value with a space needs quotes.",
                _line(content, match.start()),
            )
        elif key is None:
            key = token.lower() if token.lower() in _KEYWORDS else token
        elif token == "[":
            path.append(key)
            has_nodes |= key == "node"
            blocks.append({})
            key = None
        else:
            value = _unquoted(token) if token[0] == '"' else token
            # A list is written by repeating its key.
            before = None if key in _KEYWORDS else blocks[-1].get(key)
            blocks[-1][key] = (
                value if before in (None, "_networkx_list_start") else f"{before}|{value}"
            )
            key = None
    if path == ["graph"] and key is None and not has_nodes:
        # Some converters write nothing but edges, and never close the graph.
        reading.note("The graph block is not closed. Check that the file was not cut short.")
        yield path, blocks.pop(), len(content)
    elif path:
        line = _line(content, len(content) - 1)
        raise reading.truncated(f"it ends inside a {quote(path[-1])} block", line)


def _unquoted(token: str) -> str:
    return _ENTITY.sub(_character, token[1:-1]) if "&" in token else token[1:-1]


def _character(entity: re.Match[str]) -> str:
    known = entity[0][1] == "#" or entity[0][1:] in html.entities.html5
    return html.unescape(entity[0]) if known else entity[0]


def _line(content: str, position: int) -> int:
    return content.count("\n", 0, position) + 1
