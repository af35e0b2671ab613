"""GraphML, and GEXF and XGMML, whose nodes and edges are written alike. No entity is expanded."""

from xml.parsers.expat.errors import XML_ERROR_NO_ELEMENTS

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import ParseError, XMLParser

from ..links import Direction, Links
from ..reading import Reading, count
from ..text.blocks import Text
from .declared import declared_network, weight_of


class _Collector:
    """A target for the XML parser, which keeps no tree."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.parser = XMLParser(target=self, encoding="utf-8")
        self.nodes: dict[str, dict[str, str]] = {}
        self.edges: list[tuple[dict[str, str], bool]] = []
        self.hyperedges = 0
        self._keys: dict[str, str] = {}
        self._open: list[dict[str, str]] = []
        self._directed = False
        self._key: str | None = None
        self._text: list[str] = []
        self._root = ""

    @property
    def line(self) -> int:
        return int(self.parser.parser.CurrentLineNumber)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition("}")[2]
        self._root = self._root or tag
        if self._root not in ("graphml", "gexf", "graph"):
            raise self.reading.error(
                f"it is XML of the kind <{tag}>, not GraphML",
                "Export the network as GraphML or as an edge list.",
                self.line,
            )
        if tag == "key":
            self._keys[attributes.get("id", "")] = attributes.get("attr.name", "").lower()
        elif tag == "graph":
            default = attributes.get("edgedefault") or attributes.get("defaultedgetype")
            self._directed = default == "directed" or attributes.get("directed") == "1"
        elif tag == "node":
            node = self._required(attributes, "id", tag)
            own = {"label": attributes["label"]} if "label" in attributes else {}
            self._open.append(self.nodes.setdefault(node, own))
        elif tag == "edge":
            edge = {end: self._required(attributes, end, tag) for end in ("source", "target")}
            stated = attributes.get("directed", str(self._directed).lower())
            self.edges.append((edge, stated in ("true", "1")))
            self._open.append({"weight": attributes["weight"]} if "weight" in attributes else {})
        elif tag == "hyperedge":
            self.hyperedges += 1
        elif tag in ("data", "NodeLabel") and self._open:
            key = attributes.get("key", tag)
            self._key, self._text = self._keys.get(key) or key.lower(), []

    def data(self, text: str) -> None:
        if self._key is not None:
            self._text.append(text)

    def end(self, tag: str) -> None:
        tag = tag.rpartition("}")[2]
        if tag in ("data", "NodeLabel") and self._key is not None and self._open:
            self._open[-1].setdefault(self._key, "".join(self._text).strip())
            self._key = None
        elif tag in ("node", "edge"):
            found = self._open.pop()
            if tag == "edge" and "weight" in found:
                self.edges[-1][0]["weight"] = found["weight"]

    def close(self) -> None:
        pass

    def _required(self, attributes: dict[str, str], name: str, tag: str) -> str:
        if name not in attributes:
            raise self.reading.error(f"this <{tag}> has no {name}", "Add it.", self.line)
        return attributes[name]


def read(text: Text) -> Links:
    reading, found = text.reading, _Collector(text.reading)
    at_end = False
    try:
        for number, block in enumerate(text.blocks()):
            found.parser.feed(block.data if number else block.data.lstrip())
        at_end = True
        found.parser.close()
    except DefusedXmlException:
        raise reading.error(
            "it declares XML entities, which are never expanded",
            "Remove its DOCTYPE, and write the text out.",
            found.line,
        ) from None
    except ParseError as error:
        cause, line = str(error).partition(":")[0], error.position[0]
        if not at_end:
            raise reading.error(
                f"the XML is malformed ({cause})", "Correct it, or export it again.", line
            ) from None
        if cause != XML_ERROR_NO_ELEMENTS or found.nodes or not found.edges:
            raise reading.truncated("the XML ends early", line) from None
        # Some converters write nothing but edges, and never close the graph.
        reading.note("The graph element is not closed. Check that the file was not cut short.")
    if found.hyperedges:
        reading.note(f"Left out {count(found.hyperedges, 'hyperedge')}.")
    directed = any(is_directed for _, is_directed in found.edges)
    edges, weights = [], []
    for edge, is_directed in found.edges:
        ends = edge["source"], edge["target"]
        for each in [ends, ends[::-1]] if directed and not is_directed else [ends]:
            edges.append(each)
            weights.append(weight_of(edge.get("weight")))
    direction: Direction = "directed" if directed else "undirected"
    return declared_network(reading, found.nodes, edges, direction, weights)
