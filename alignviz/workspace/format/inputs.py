"""The part of a file that never changes: the graphs, candidates, truth and NSD's prior."""

from dataclasses import replace
from typing import Any

from ...model.candidates import Candidates
from ...model.graph import Graph
from ...model.origin import Origin
from ...model.problem import Problem
from ...model.truth import Truth
from .container import INTEGER, REAL, Reader, Writer
from .fields import Field
from .names import decode_names, encode_names


def write_inputs(writer: Writer, problem: Problem) -> None:
    candidates = problem.candidates
    document = {
        "directed": problem.directed,
        "a": _write_graph(writer, "a", problem.a),
        "b": _write_graph(writer, "b", problem.b),
        "candidates": None if candidates is None else {"origin": encode_origin(candidates.origin)},
        "truth": problem.truth is not None,
        "factors": problem.factors is not None,
    }
    writer.json("inputs.json", document)
    if candidates is not None:
        write_scored_pairs(writer, "inputs/candidates", candidates)
    if problem.truth is not None:
        writer.array("inputs/truth.npy", problem.truth.mate, INTEGER)
    for side, factor in zip("ab", problem.factors or (), strict=False):
        writer.array(f"inputs/factors/{side}.npy", factor, REAL)


def read_inputs(reader: Reader) -> Problem:
    document = reader.json("inputs.json")
    a, b = (_read_graph(reader, side, document) for side in "ab")
    shape = (a.n_nodes, b.n_nodes)
    candidates = truth = factors = None
    if not document["candidates"].absent:
        origin = decode_origin(document["candidates"]["origin"])
        candidates = read_scored_pairs(reader, "inputs/candidates", shape, origin)
    if document["truth"].flag():
        truth = Truth.of_matching(reader.matching("inputs/truth.npy", shape), b.n_nodes)
    if document["factors"].flag():
        left = reader.reals("inputs/factors/a.npy", a.n_nodes, None)
        factors = left, reader.reals("inputs/factors/b.npy", b.n_nodes, left.shape[1])
    return Problem(a, b, candidates, truth=truth, factors=factors)


def write_scored_pairs(writer: Writer, folder: str, pairs: Candidates) -> None:
    writer.array(f"{folder}/a.npy", pairs.pattern.rows, INTEGER)
    writer.array(f"{folder}/b.npy", pairs.pattern.cols, INTEGER)
    writer.array(f"{folder}/score.npy", pairs.weights, REAL)


def read_scored_pairs(
    reader: Reader, folder: str, shape: tuple[int, int], origin: Origin | None = None
) -> Candidates:
    rows = reader.nodes(f"{folder}/a.npy", shape[0])
    cols = reader.nodes(f"{folder}/b.npy", shape[1], len(rows))
    scores = reader.reals(f"{folder}/score.npy", len(rows))
    return Candidates.from_pairs(shape, rows, cols, scores, origin)


def encode_origin(origin: Origin) -> dict[str, Any]:
    return {
        "name": origin.name,
        "format": origin.format,
        "sha256": origin.sha256,
        "options": dict(origin.options),
        "notices": origin.notices,
        "columns": origin.columns,
        "preview": origin.preview,
    }


def decode_origin(field: Field) -> Origin:
    return Origin(
        name=field["name"].text(),
        format=field["format"].text(),
        sha256=field["sha256"].text(),
        options={name: value.scalar() for name, value in field["options"].items()},
        notices=field["notices"].texts(),
        columns=field["columns"].texts(),
        preview=tuple(row.texts() for row in field["preview"]),
    )


def _write_graph(writer: Writer, side: str, graph: Graph) -> dict[str, Any]:
    names, notices = encode_names(graph)
    sources, targets = graph.edges()
    writer.array(f"inputs/{side}/sources.npy", sources, INTEGER)
    writer.array(f"inputs/{side}/targets.npy", targets, INTEGER)
    origin = replace(graph.origin, notices=graph.origin.notices + notices)
    return {"origin": encode_origin(origin), "names": names}


def _read_graph(reader: Reader, side: str, document: Field) -> Graph:
    names, origin = decode_names(document[side]["names"]), decode_origin(document[side]["origin"])
    sources = reader.nodes(f"inputs/{side}/sources.npy", len(names))
    targets = reader.nodes(f"inputs/{side}/targets.npy", len(names), len(sources))
    directed = document["directed"].flag()
    return Graph.from_edges(names, sources, targets, directed=directed, origin=origin)
