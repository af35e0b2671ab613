"""The part of a file that never changes: the graphs and the inputs that go with them."""

from dataclasses import replace

from ...model.arrays import Ids
from ...model.candidates import Candidates
from ...model.edges import CrossEdges
from ...model.origin import Origin
from ...model.pattern import Pattern, pattern_of
from ...model.problem import Problem
from ...model.truth import Truth
from .container import INTEGER, REAL, Reader, Writer
from .decisions import decode_withheld, encode_withheld
from .graphs import read_edges, read_graph, write_edges, write_graph
from .origins import decode_origin, encode_origin

_WAYS = ("a_to_b", "b_to_a")


def write_inputs(writer: Writer, problem: Problem) -> None:
    candidates, cross_edges = problem.candidates, None
    if problem.cross_edges is not None:
        cross_edges = {
            way: write_edges(writer, f"inputs/cross_edges/{way}", getattr(problem.cross_edges, way))
            for way in _WAYS
        }
    document = {
        "directed": problem.directed,
        "a": write_graph(writer, "inputs/a", problem.a),
        "b": write_graph(writer, "inputs/b", problem.b),
        "candidates": None if candidates is None else {"origin": encode_origin(candidates.origin)},
        "cross_edges": cross_edges,
        "truth": problem.truth is not None,
        "factors": problem.factors is not None,
        "withheld": encode_withheld(problem),
    }
    writer.json("inputs.json", document)
    if candidates is not None:
        write_scored_pairs(writer, "inputs/candidates", candidates)
    if problem.truth is not None:
        _write_pairs(writer, "inputs/truth", problem.truth.pairs)
    for side, factor in zip("ab", problem.factors or (), strict=False):
        writer.array(f"inputs/factors/{side}.npy", factor, REAL)


def read_inputs(reader: Reader) -> Problem:
    document = reader.json("inputs.json")
    directed = document["directed"].flag()
    a, b = (read_graph(reader, f"inputs/{side}", document[side], directed) for side in "ab")
    shape = (a.n_nodes, b.n_nodes)
    candidates = cross_edges = truth = factors = None
    if not document["candidates"].absent:
        origin = decode_origin(document["candidates"]["origin"])
        candidates = read_scored_pairs(reader, "inputs/candidates", shape, origin)
    if not (crossing := document["cross_edges"]).absent:
        tables = [
            read_edges(reader, f"inputs/cross_edges/{way}", crossing[way], sizes)
            for way, sizes in zip(_WAYS, (shape, shape[::-1]), strict=True)
        ]
        cross_edges = CrossEdges(*tables)
    if document["truth"].flag():
        truth = _read_truth(reader, shape)
    if document["factors"].flag():
        left = reader.reals("inputs/factors/a.npy", a.n_nodes, None)
        factors = left, reader.reals("inputs/factors/b.npy", b.n_nodes, left.shape[1])
    problem = Problem(a, b, candidates, truth=truth, cross_edges=cross_edges, factors=factors)
    return replace(problem, withheld=decode_withheld(document["withheld"], problem))


def write_scored_pairs(writer: Writer, folder: str, pairs: Candidates) -> None:
    _write_pairs(writer, folder, pairs.pattern)
    writer.array(f"{folder}/score.npy", pairs.weights, REAL)


def read_scored_pairs(
    reader: Reader, folder: str, shape: tuple[int, int], origin: Origin | None = None
) -> Candidates:
    rows, cols = _read_pairs(reader, folder, shape)
    scores = reader.reals(f"{folder}/score.npy", len(rows))
    return Candidates.from_pairs(shape, rows, cols, scores, origin)


def _read_truth(reader: Reader, shape: tuple[int, int]) -> Truth:
    if reader.version == 1:
        return Truth.of_matching(reader.matching("inputs/truth.npy", shape), shape[1])
    return Truth(pattern_of(shape, *_read_pairs(reader, "inputs/truth", shape)))


def _write_pairs(writer: Writer, folder: str, pairs: Pattern) -> None:
    writer.array(f"{folder}/a.npy", pairs.rows, INTEGER)
    writer.array(f"{folder}/b.npy", pairs.cols, INTEGER)


def _read_pairs(reader: Reader, folder: str, shape: tuple[int, int]) -> tuple[Ids, Ids]:
    rows = reader.nodes(f"{folder}/a.npy", shape[0])
    return rows, reader.nodes(f"{folder}/b.npy", shape[1], len(rows))
