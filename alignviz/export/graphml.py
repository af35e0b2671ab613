"""The alignment graph as GraphML, for Cytoscape and Gephi."""

import io
import re
from typing import Any, BinaryIO

from ..api.alignment import Alignment
from .network import COLOURS, edge_table, node_table, records

_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def write_graphml(alignment: Alignment, file: BinaryIO) -> None:
    """GraphML has no styles, so the positions and the edges' colours are columns."""
    import networkx as nx

    graph = nx.MultiDiGraph() if alignment.problem.directed else nx.MultiGraph()
    nodes, edges = node_table(alignment), edge_table(alignment)
    for row, record in zip(nodes.index, records(nodes), strict=True):
        graph.add_nodes_from([(f"n{row}", _for_xml(record))])
    for number, record in enumerate(records(edges.assign(color=edges["found_in"].map(COLOURS)))):
        ends = f"n{record.pop('source')}", f"n{record.pop('target')}"
        graph.add_edge(*ends, f"e{number}", **_for_xml(record))
    nx.write_graphml_xml(graph, document := io.BytesIO(), named_key_ids=True)
    # Gephi takes a key `b` for the blue of a node's colour, but only if it is declared for nodes.
    file.write(document.getvalue().replace(b'<key id="b" for="node"', b'<key id="b" for="all"', 1))


def _for_xml(record: dict[str, Any]) -> dict[str, Any]:
    def escaped(text: str) -> str:
        return _NOT_IN_XML.sub(lambda match: ascii(match[0])[1:-1], text)

    return {escaped(k): escaped(v) if isinstance(v, str) else v for k, v in record.items()}
