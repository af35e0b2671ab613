"""GraphML, and GEXF and XGMML, whose nodes and edges are written alike. No entity is expanded."""

from xml.parsers.expat.errors import XML_ERROR_NO_ELEMENTS

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import ParseError, XMLParser

from ...links import Links
from ...reading import Reading, count
from ...text.blocks import Text
from .declared import Edge, declared_network

_DIRECTIONS = ("true", "1", "directed", "false", "0", "undirected", "mutual")


class _Collector:
    """A target for the XML parser, which keeps no tree."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.parser = XMLParser(target=self, encoding="utf-8")
        self.nodes: dict[str, dict[str, str]] = {}
        self.edges: list[Edge] = []
        self.hyperedges = self.graphs = 0
        self.root = ""
        self._keys: dict[tuple[str, str], str] = {}
        """The attributes' names, by what they are for and their id."""
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self._declared = ("", "")
        self._open: list[tuple[str, dict[str, str]]] = []
        self._depth = 0
        self._directed = False
        self._key: str | None = None
        self._text: list[str] = []

    @property
    def line(self) -> int:
        return int(self.parser.parser.CurrentLineNumber)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition("}")[2]
        self.root = self.root or tag
        if self.root not in ("graphml", "gexf", "graph"):
            raise self.reading.error(
                f"it is XML of the kind <{tag}>, not GraphML or RDF",
                "Export the network as GraphML or as an edge list.",
                self.line,
            )
        if tag == "graph":
            self.graphs += not self._depth
            self._depth += 1
        if self.graphs > 1:
            return
        if tag == "graph" and self._depth == 1:
            default = attributes.get("edgedefault") or attributes.get("defaultedgetype")
            self._directed = default == "directed" or attributes.get("directed") == "1"
        elif tag in ("node", "edge"):
            self._start_element(tag, attributes)
        elif tag == "hyperedge":
            self.hyperedges += 1
        elif tag in ("key", "attributes", "attribute", "default"):
            self._declare(tag, attributes)
        elif self._open:
            self._start_value(tag, attributes)

    def _start_element(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "node":
            own = {"label": attributes["label"]} if "label" in attributes else {}
            self._open.append(
                (tag, self.nodes.setdefault(self._required(attributes, "id", tag), own))
            )
            return
        source, target = (self._required(attributes, end, tag) for end in ("source", "target"))
        stated = attributes.get("directed") or attributes.get("type")
        directed = stated in ("true", "1", "directed") if stated in _DIRECTIONS else self._directed
        record = {
            key: value for key, value in attributes.items() if key.lower() in ("weight", "kind")
        }
        self.edges.append(Edge(source, target, directed, record))
        self._open.append((tag, record))

    def _declare(self, tag: str, attributes: dict[str, str]) -> None:
        """GraphML declares each attribute in a key; GEXF groups those of nodes and of edges."""
        if tag == "default":
            self._text = []
            self._key = self._declared[1]
        elif tag == "attributes":
            self._declared = attributes.get("class", "node"), ""
        else:
            owner = attributes.get("for", "all") if tag == "key" else self._declared[0]
            key = attributes.get("id", "")
            self._declared = owner, attributes.get("attr.name") or attributes.get("title") or key
            self._keys[owner, key] = self._declared[1]

    def _start_value(self, tag: str, attributes: dict[str, str]) -> None:
        owner, record = self._open[-1]
        key = attributes.get("key") or attributes.get("for") or attributes.get("id") or tag
        name = self._keys.get((owner, key)) or self._keys.get(("all", key)) or key
        if tag in ("data", "NodeLabel"):
            self._key, self._text = name, []
        elif tag in ("attvalue", "att") and "value" in attributes:
            record.setdefault(attributes.get("name", name), attributes["value"])

    def data(self, text: str) -> None:
        if self._key is not None:
            self._text.append(text)

    def end(self, tag: str) -> None:
        tag = tag.rpartition("}")[2]
        self._depth -= tag == "graph"
        if self.graphs > 1:
            return
        if tag in ("data", "NodeLabel", "default") and self._key is not None:
            value = "".join(self._text).strip()
            if tag != "default":
                self._open[-1][1].setdefault(self._key, value)
            for owner, defaults in self._defaults.items() if tag == "default" else ():
                if self._declared[0] in (owner, "all"):
                    defaults[self._key] = value
            self._key = None
        elif tag in ("node", "edge"):
            record = self._open.pop()[1]
            for key, value in self._defaults[tag].items():
                record.setdefault(key, value)
            self._key = None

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
    if found.graphs > 1:
        reading.note(f"Read the first of the file's {found.graphs} graphs.")
    # Gephi leaves out a weight of 1.
    return declared_network(
        reading, found.nodes, found.edges, 1.0 if found.root == "gexf" else np.nan
    )
