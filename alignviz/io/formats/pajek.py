"""Pajek's .net: numbered vertices, then edges, arcs, lists of either, or a matrix."""

import re

from ..links import Links
from ..reading import quote
from ..text.blocks import Text
from ..text.numbers import is_whole
from .declared import declared_network, weight_of

_VERTEX = re.compile(r'(\S+)\s*(?:"(.*?)"(?=\s|$)|(\S+))?')
_LINK_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")


def read(text: Text) -> Links:
    reading = text.reading
    nodes: dict[str, dict[str, str]] = {}
    links: list[tuple[str, str, float, bool]] = []
    section, matrix_cells, number = "", 0, 0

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
            if section not in _LINK_SECTIONS and nodes:
                reading.note(f"Stopped at line {number}, {quote(line)}, where the network ends.")
                break
            if section == "*vertices":
                if not words[1:] or not is_whole(words[1]):
                    raise reading.error("*Vertices has no count", "Add it.", number)
                reading.check_size(int(words[1]), number)
                nodes = dict.fromkeys(map(str, range(1, int(words[1]) + 1)), {})  # noqa: RUF024
        elif section == "*vertices":
            vertex = _VERTEX.match(line)
            assert vertex
            nodes[node(vertex[1])] = {"label": vertex[2] or vertex[3] or ""}
        elif section == "*matrix" and nodes:
            for word in words:
                row, column = divmod(matrix_cells % len(nodes) ** 2, len(nodes))
                matrix_cells += 1
                if weight := weight_of(word):
                    links.append((str(row + 1), str(column + 1), weight, True))
        elif section.endswith("list"):
            source = node(words[0])
            links += [(source, node(word), 1.0, section == "*arcslist") for word in words[1:]]
        elif section in _LINK_SECTIONS and len(words) > 1:
            weight = weight_of(words[2] if words[2:] else None)
            links.append((node(words[0]), node(words[1]), weight, section == "*arcs"))
        else:
            raise reading.error(
                f"{quote(line)} is neither a vertex nor an edge",
                f"Correct it, or if this is not Pajek, give {reading.flag('format')}.",
                number,
            )
    if nodes and matrix_cells % len(nodes) ** 2:
        raise reading.truncated("the matrix is not complete", number)
    directed = any(link[3] for link in links)
    if directed:
        links += [
            (target, source, weight, True) for source, target, weight, arc in links if not arc
        ]
    edges, weights = [link[:2] for link in links], [link[2] for link in links]
    return declared_network(
        reading, nodes, edges, "directed" if directed else "undirected", weights
    )
