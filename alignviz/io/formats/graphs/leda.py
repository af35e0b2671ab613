"""LEDA's .gw. An edge is "source target reversal |{label}|", with nodes counted from 1."""

import re

from ...links import Links
from ...reading import quote
from ...text.blocks import Text
from ...text.numbers import is_number, is_whole
from .declared import Edge, declared_network

_LABEL = re.compile(r"\|\{(.*)\}\|")


def read(text: Text) -> Links:
    reading = text.reading
    lines = ((number, line) for number, line in text.lines() if not line.startswith("#"))
    number = 0

    def take(what: str) -> str:
        nonlocal number
        number, line = next(lines, (number, ""))
        if not line:
            raise reading.truncated(f"it ends where {what} should be", number or None)
        return line

    def require(holds: object, line: str, what: str) -> None:
        if not holds:
            if number == text.unfinished_line:
                raise reading.truncated(f"{quote(line)} is not {what}", number)
            raise reading.error(f"{quote(line)} is not {what}", "Correct the line.", number)

    line = take("the header")
    require(line.startswith("LEDA.GRAPH"), line, "the header LEDA.GRAPH")
    take("the type of the nodes")
    take("the type of the edges")
    line = flag = take("the number of nodes")
    if flag in ("-1", "-2", "-"):
        line = take("the number of nodes")
    require(is_whole(line), line, "the number of nodes")
    size = int(line)
    reading.check_size(size, number)
    nodes = {}
    for node in range(1, size + 1):
        line = take(f"node {node:,} of {size:,}")
        label = _LABEL.search(line)
        require(label, line, f"node {node:,} of {size:,}, written |{{name}}|")
        nodes[str(node)] = {"label": label[1].strip() if label else ""}

    line = take("the number of edges")
    require(is_whole(line), line, "the number of edges")
    edges, total = [], int(line)
    what = f"an edge between nodes from 1 to {size:,}"
    for edge in range(1, total + 1):
        line = take(f"edge {edge} of {total}")
        ends, label = line.split()[:2], _LABEL.search(line)
        complete = label or number != text.unfinished_line or "|" not in line
        require(complete and len(ends) == 2 and all(end in nodes for end in ends), line, what)
        value = label[1].strip() if label else ""
        record = {"weight" if is_number(value) else "type": value} if value else {}
        edges.append(Edge(ends[0], ends[1], flag == "-1", record))
    for number, _ in lines:
        raise reading.error(
            f"there are more than the {total:,} edges declared", "Correct the count.", number
        )
    return declared_network(reading, nodes, edges)
