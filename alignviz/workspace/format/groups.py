"""The workspace of groups. Its parts are written as those of two networks are."""

from dataclasses import replace
from typing import Any, get_args

from ...api.groups.result import Groups
from ...errors import InputError
from ...model.edges import CrossEdges
from ...model.group_edits import GroupEdit, GroupEditKind
from ...model.inputs import GROUP_INPUTS
from ...model.networks import Grouping, Networks, PairRun, Two
from ...model.problem import Problem
from ...model.settings import GROUPING, Settings
from ...model.solution import Solution
from ..groups.answers import Edits
from ..groups.state import GroupSnapshot
from .container import INTEGER, REAL, Reader, Writer
from .fields import Field
from .graphs import read_edges, read_graph, write_edges, write_graph
from .inference import read_inference, write_inference
from .inputs import read_scored_pairs, write_scored_pairs
from .models import ModelTable, read_models, read_probabilities
from .origins import decode_origin, encode_origin
from .steering import EditTable, decode_edit, decode_edits, decode_settings

NETWORKS, SESSION = "networks.json", "groups.json"
_WAYS = ("a_to_b", "b_to_a")


def write_networks(writer: Writer, networks: Networks) -> None:
    for (a, b), pairs in networks.candidates.items():
        write_scored_pairs(writer, f"candidates/{a}-{b}", pairs)
    if networks.truth is not None:
        writer.array("truth.npy", networks.truth, INTEGER)
    graphs = enumerate(zip(networks.names, networks.graphs, strict=True))
    document = {
        "directed": networks.graphs[0].directed,
        "one_per_network": networks.one_per_network,
        "networks": [
            {"name": name, **write_graph(writer, f"networks/{place}", graph)}
            for place, (name, graph) in graphs
        ],
        "candidates": [*networks.candidates],
        "cross_edges": [
            {"of": (a, b)}
            | {w: write_edges(writer, f"cross_edges/{a}-{b}/{w}", getattr(each, w)) for w in _WAYS}
            for (a, b), each in networks.cross_edges.items()
        ],
        "truth": networks.truth is not None,
        "origins": [{"role": role, **encode_origin(each)} for role, each in networks.other_inputs],
    }
    writer.json(NETWORKS, document)


def read_networks(reader: Reader) -> Networks:
    document = reader.json(NETWORKS)
    listed, directed = [*document["networks"]], document["directed"].flag()
    names = tuple(each["name"].text() for each in listed)
    if len(set(names)) < max(len(names), 2):
        raise document["networks"].wrong("a list of two networks or more, with distinct names")
    graphs = (read_graph(reader, f"networks/{n}", each, directed) for n, each in enumerate(listed))
    bare, candidates, cross_edges = Networks(names, tuple(graphs)), {}, {}
    for each in document["candidates"]:
        (a, b), shape = _two(each, bare)
        candidates[a, b] = read_scored_pairs(reader, f"candidates/{a}-{b}", shape)
    for each in document["cross_edges"]:
        (a, b), shape = _two(each["of"], bare)
        ways = zip(_WAYS, (shape, shape[::-1]), strict=True)
        tables = (read_edges(reader, f"cross_edges/{a}-{b}/{w}", each[w], s) for w, s in ways)
        cross_edges[a, b] = CrossEdges(*tables)
    size, origins = bare.n_nodes, document["origins"]
    return replace(
        bare, candidates=candidates, cross_edges=cross_edges,
        one_per_network=document["one_per_network"].flag(),
        truth=reader.nodes("truth.npy", size, size, -1) if document["truth"].flag() else None,
        other_inputs=tuple(
            (role, decode_origin(each))
            for each in origins if (role := each["role"].text()) in GROUP_INPUTS
        ),
    )  # fmt: skip


def write_groups(writer: Writer, state: GroupSnapshot) -> None:
    table: dict[int, tuple[int, GroupEdit]] = {}

    def numbers(edits: Edits) -> list[int]:
        return [table.setdefault(id(each), (len(table), each))[0] for each in edits]

    result = state.result
    document = {
        "settings": state.settings.given(),
        "loaded": numbers(state.inputs.edits),
        "edits": numbers(state.edits),
        "undo": [*map(numbers, state.undo)],
        "redo": [*map(numbers, state.redo)],
        "result": result and {"edits": numbers(result.networks.edits), **_write(writer, result)},
    }
    rows = [vars(edit) for _, edit in table.values()]
    writer.json(SESSION, document | {"edit_table": rows})


def read_groups(reader: Reader, bare: Networks) -> GroupSnapshot:
    document = reader.json(SESSION)
    table = [_decode_edit(row, bare.n_nodes) for row in document["edit_table"]]

    def edits(field: Field) -> Edits:
        return tuple(table[number] for number in field.indices(len(table)))

    def edited(field: Field) -> Networks:
        networks = bare.with_edits(edits(field))
        try:
            _ = networks.constraints
        except InputError:
            raise field.wrong("a list of edits that can hold together") from None
        return networks

    result = document["result"]
    return GroupSnapshot(
        edited(document["loaded"]), _settings(document["settings"]),
        edited(document["edits"]).edits,
        tuple(map(edits, document["undo"])), tuple(map(edits, document["redo"])),
        None if result.absent else _read(reader, result, edited(result["edits"])),
    )  # fmt: skip


def _write(writer: Writer, result: Groups) -> dict[str, Any]:
    grouping, runs = result.grouping, []
    writer.array("result/labels.npy", grouping.labels, INTEGER)
    writer.array("result/chances.npy", grouping.chances, REAL)
    writer.array("result/hanging.npy", grouping.hanging, REAL)
    write_scored_pairs(writer, "result/alternatives", grouping.alternatives)
    for (a, b), run in grouping.runs.items():
        folder, solution = f"pairs/{a}-{b}", run.solution
        table, models = EditTable(_bare(result.networks, (a, b))), ModelTable(writer, folder + "/")
        writer.array(f"{folder}/pairs.npy", solution.mate, INTEGER)
        inference = write_inference(writer, f"{folder}/inference", solution.inference, models)
        runs.append({
            "of": (a, b), "edits": table.numbers(run.edits), "edit_table": table.rows,
            "whole": run.is_whole, "notices": solution.notices, "inference": inference,
            "models": models.rows,
        })  # fmt: skip
    return {
        "settings": result.settings.given(),
        "seconds": dict(result.seconds),
        "stopped": bool(result.stopped),
        "notices": grouping.notices,
        "pairs": runs,
    }


def _read(reader: Reader, field: Field, networks: Networks) -> Groups:
    size, runs = networks.n_nodes, {}
    for each in field["pairs"]:
        (a, b), shape = _two(each["of"], networks)
        folder, problem = f"pairs/{a}-{b}", _bare(networks, (a, b))
        models = read_models(reader, each["models"], shape, folder + "/")
        inference = read_inference(reader, f"{folder}/inference", each["inference"], shape, models)
        edits = decode_edits(each["edits"], [decode_edit(e, problem) for e in each["edit_table"]])
        if inference is None or inference.answers > len(edits):
            raise each["inference"].wrong("an inference under these edits")
        mate = reader.matching(f"{folder}/pairs.npy", shape)
        solution = Solution(mate, notices=each["notices"].texts(), inference=inference)
        runs[a, b] = PairRun(edits, solution, each["whole"].flag())
    grouping = Grouping(
        reader.nodes("result/labels.npy", size, size, noun="group"),
        reader.reals("result/chances.npy", size),
        read_probabilities(reader, "result/alternatives", (size, size)),
        reader.reals("result/hanging.npy", size), runs, field["notices"].texts(),
    )  # fmt: skip
    seconds = {stage: each.number() for stage, each in field["seconds"].items()}
    settings = _settings(field["settings"]).resolved(False)
    return Groups(networks, settings, grouping, seconds, field["stopped"].flag())


def _bare(networks: Networks, two: Two) -> Problem:
    return Problem(networks.graphs[two[0]], networks.graphs[two[1]])


def _settings(field: Field) -> Settings:
    settings = decode_settings(field)
    return Settings("infer", **{name: getattr(settings, name) for name in GROUPING})


def _two(field: Field, networks: Networks) -> tuple[Two, tuple[int, int]]:
    """The networks, and their sizes."""
    two = field.indices(len(networks))
    if len(two) != 2 or two[0] >= two[1]:
        raise field.wrong("two networks, the earlier first")
    return (two[0], two[1]), _bare(networks, (two[0], two[1])).shape


def _decode_edit(field: Field, size: int) -> GroupEdit:
    kind: Any = field["kind"].text()
    sets, names = tuple(tuple(each.indices(size)) for each in field["sets"]), field["names"].texts()
    fits = {"pin": len(sets) > 0, "apart": len(sets) == 2, "alone": len(sets) == 1}
    if not (kind in get_args(GroupEditKind) and fits[kind] and all(sets)):
        raise field.wrong("a possible edit")
    return GroupEdit(kind, sets, names, field["author"].text(), field["time"].text())
