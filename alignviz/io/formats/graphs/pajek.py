"""Pajek's .net: numbered vertices, then edges, arcs, lists of either, or a matrix."""

import re

from ...links import Links
from ...reading import quote
from ...text.blocks import Text
from ...text.numbers import is_number, is_whole
from .declared import Edge, declared_network, weight_of

_VERTEX = re.compile(r'(\S+)\s*(?:"(.*?)"(?=\s|$)|(\S+))?')
_LINK_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")


def read(text: Text) -> Links:
    reading = text.reading
    nodes: dict[str, dict[str, str]] = {}
    edges: list[Edge] = []
    section, relation, matrix_cells, number = "", "", 0, 0
    # The rows of a two-mode matrix are the first vertices, and its columns the others.
    first_mode = height = width = 0

    def add(source: str, target: str, weight: object, directed: bool) -> None:
        edges.append(Edge(source, target, directed, {"weight": weight, "type": relation}))

    def node(word: str) -> str:
        if word not in nodes and word.lstrip("0") not in nodes:
            raise reading.error(
                f"{quote(word)} is not a vertex number from 1 to {len(nodes):,}",
                "Correct it, or the count after *Vertices.",
                number,
            )
        return word.lstrip("0")

    for number, line in text.lines():
        words = line.split()
        if line[0] in "%#":
            continue
        if line[0] == "*":
            section = words[0].lower()
            relation = (
                line.partition(":")[2].split(maxsplit=1)[-1].strip('" ') if ":" in line[:-1] else ""
            )
            if section not in _LINK_SECTIONS and nodes:
                reading.note(f"Stopped at line {number}, {quote(line)}, where the network ends.")
                break
            if section == "*vertices":
                if not words[1:] or not is_whole(words[1]):
                    raise reading.error("*Vertices has no count", "Add it.", number)
                reading.check_size(int(words[1]), number)
                nodes = dict.fromkeys(map(str, range(1, int(words[1]) + 1)), {})  # noqa: RUF024
                first_mode = (
                    int(words[2]) % max(len(nodes), 1) if is_whole("".join(words[2:3])) else 0
                )
                height, width = first_mode or len(nodes), len(nodes) - first_mode
        elif section == "*vertices":
            vertex = _VERTEX.match(line)
            assert vertex
            nodes[node(vertex[1])] = {"label": vertex[2] or vertex[3] or ""}
        elif section == "*matrix" and nodes:
            for word in words:
                row, column = divmod(matrix_cells % (height * width), width)
                matrix_cells += 1
                if value := weight_of(word):
                    add(str(row + 1), str(first_mode + column + 1), value, False)
        elif section.endswith("list"):
            source = node(words[0])
            for word in words[1:]:
                add(source, node(word), None, section == "*arcslist")
        elif section in _LINK_SECTIONS and len(words) > 1:
            weight = words[2] if words[2:] and is_number(words[2]) else None
            add(node(words[0]), node(words[1]), weight, section == "*arcs")
        else:
            raise reading.other_format(f"{quote(line)} is no vertex or edge of Pajek", number)
    if nodes and matrix_cells % (height * width):
        raise reading.truncated("the matrix is not complete", number)
    if matrix_cells and not first_mode:
        entries = {(edge[0], edge[1], edge.record["weight"]) for edge in edges}
        if any((target, source, weight) not in entries for source, target, weight in entries):
            edges = [edge._replace(directed=True) for edge in edges]
    return declared_network(reading, nodes, edges, default_weight=1.0)
