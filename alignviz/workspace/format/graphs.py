"""A network with all that its input said of its edges and nodes."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...model.arrays import Array, Ids
from ...model.edges import EdgeTable
from ...model.graph import Graph
from ...model.ontology import KINDS, SCOPES, Name, Ontology, Term
from .container import INTEGER, REAL, SINGLE, Reader, Writer
from .fields import Damaged, Field
from .names import decode_names, encode_names
from .origins import decode_origin, encode_origin


def write_graph(writer: Writer, folder: str, graph: Graph) -> dict[str, Any]:
    """The adjacency follows from the table of edges, so only one of the two is written."""
    names, notices = encode_names(graph)
    if graph.table is None:
        _write_ends(writer, folder, *graph.edges())
    if graph.ontology is not None:
        writer.json(f"{folder}/ontology.json", vars(graph.ontology))
    return {
        "origin": encode_origin(replace(graph.origin, notices=graph.origin.notices + notices)),
        "names": names,
        "table": None if graph.table is None else write_edges(writer, folder, graph.table),
        "attributes": [
            {"heading": heading, **_write_attribute(writer, f"{folder}/attributes/{place}", values)}
            for place, (heading, values) in enumerate(graph.attributes.items())
        ],
        "ontology": graph.ontology is not None,
    }


def read_graph(reader: Reader, folder: str, field: Field, directed: bool) -> Graph:
    names, origin = decode_names(field["names"]), decode_origin(field["origin"])
    shape, table = (len(names), len(names)), None
    if field["table"].absent:
        sources, targets = _read_ends(reader, folder, shape)
    else:
        table = read_edges(reader, folder, field["table"], shape)
        sources, targets = table.sources, table.targets
        if (sources == targets).any():
            raise Damaged(f"{folder} has an edge from a node to itself")
    graph = Graph.from_edges(names, sources, targets, directed=directed, origin=origin)
    if reader.version == 1:
        return graph
    attributes = {
        each["heading"].text(): _read_attribute(reader, f"{folder}/attributes/{place}", each, graph)
        for place, each in enumerate(field["attributes"])
    }
    ontology = None
    # Version 2 could set the flag, and stored nothing for it.
    if reader.version > 2 and field["ontology"].flag():
        ontology = _read_ontology(reader.json(f"{folder}/ontology.json"), graph.n_nodes)
    return replace(graph, table=table, attributes=attributes, ontology=ontology)


def write_edges(writer: Writer, folder: str, table: EdgeTable) -> dict[str, Any]:
    _write_ends(writer, folder, table.sources, table.targets)
    if table.weights is not None:
        writer.array(f"{folder}/weights.npy", table.weights, REAL)
    if table.types is not None:
        writer.array(f"{folder}/types.npy", table.types, INTEGER)
    return {
        "weights": table.weights is not None,
        "types": None if table.types is None else table.type_names,
        "directed": bool(table.directed),
    }


def read_edges(reader: Reader, folder: str, field: Field, shape: tuple[int, int]) -> EdgeTable:
    sources, targets = _read_ends(reader, folder, shape)
    weights = types = None
    if field["weights"].flag():
        weights = reader.array(f"{folder}/weights.npy", REAL, len(sources))
    type_names = () if field["types"].absent else field["types"].texts()
    if not field["types"].absent:
        types = reader.nodes(f"{folder}/types.npy", len(type_names), len(sources), noun="type")
    return EdgeTable(sources, targets, weights, types, type_names, field["directed"].flag())


def _write_ends(writer: Writer, folder: str, sources: Ids, targets: Ids) -> None:
    writer.array(f"{folder}/sources.npy", sources, INTEGER)
    writer.array(f"{folder}/targets.npy", targets, INTEGER)


def _read_ends(reader: Reader, folder: str, shape: tuple[int, int]) -> tuple[Ids, Ids]:
    sources = reader.nodes(f"{folder}/sources.npy", shape[0])
    return sources, reader.nodes(f"{folder}/targets.npy", shape[1], len(sources))


def _write_attribute(writer: Writer, stem: str, values: Array) -> dict[str, Any]:
    if values.dtype == object:
        writer.json(f"{stem}.json", values.tolist())
        return {"kind": "text"}
    single = values.dtype == np.float32
    writer.array(f"{stem}.npy", values, SINGLE if single else REAL)
    return {"kind": "vectors" if values.ndim == 2 else "numbers", "single": single}


def _read_attribute(reader: Reader, stem: str, field: Field, graph: Graph) -> Array:
    kind, size = field["kind"].text(), graph.n_nodes
    if kind == "text":
        document = reader.json(f"{stem}.json")
        if len(texts := document.texts()) != size:
            raise document.wrong("a text for each node")
        return np.fromiter(texts, object, size)
    shapes: dict[str, tuple[int | None, ...]] = {"numbers": (size,), "vectors": (size, None)}
    if kind not in shapes:
        raise field["kind"].wrong("text, numbers or vectors")
    return reader.array(f"{stem}.npy", SINGLE if field["single"].flag() else REAL, *shapes[kind])


def _read_ontology(field: Field, size: int) -> Ontology:
    terms = tuple(_read_term(each, size) for each in field["terms"])
    if len(terms) != size:
        raise field["terms"].wrong("a term for each node")
    successors, consider = (
        {former: later.texts() for former, later in field[key].items()}
        for key in ("successors", "consider")
    )
    return Ontology(field["iri"].text(), terms, field["version"].text(), successors, consider)


def _read_term(field: Field, size: int) -> Term:
    if len(parts := list(field)) != len(Term._fields):
        raise field.wrong("a term")
    iri, kind, listed, definition, parents, disjoint = parts
    names = [each.texts() for each in listed]
    if kind.text() not in (*KINDS, "") or any(len(x) != 3 or x[1] not in SCOPES for x in names):
        raise field.wrong("a term")
    return Term(
        iri.text(), kind.text(), tuple(Name(*each) for each in names), definition.text(),
        tuple(parents.indices(size)), tuple(disjoint.indices(size)),
    )  # fmt: skip
