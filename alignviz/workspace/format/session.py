"""The part of a file that steering changes: settings, edits, undo and runs."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...api.alignment import Alignment
from ...model.edits import Edit
from ...model.inference import Model
from ...model.inputs import LABELS
from ...model.problem import Problem
from ...model.settings import PARAMETERS
from ...model.solution import Solution
from ...runtime.control import TracePoint
from ..requests import effective
from ..snapshot import Run, Snapshot, Sweep
from .container import INTEGER, REAL, Reader, Writer
from .fields import Damaged, Field, finite_or_null
from .inference import read_inference, write_inference
from .inputs import read_scored_pairs, write_scored_pairs
from .models import ModelTable, read_models
from .origins import decode_origin, encode_origin
from .similarity import read_similarity, write_similarity
from .steering import EditTable, check_resolvable, decode_edit, decode_edits, decode_settings


def write_session(writer: Writer, state: Snapshot) -> None:
    table, models, sweep = EditTable(state.inputs), ModelTable(writer), state.sweep
    document = {
        "loaded": _write_request(writer, "loaded", state.inputs, table),
        "settings": state.settings.given(),
        "edits": table.numbers(state.edits),
        "undo": [table.numbers(edits) for edits in state.undo],
        "redo": [table.numbers(edits) for edits in state.redo],
        "runs": [
            _write_run(writer, f"runs/{place}", run, table, models)
            for place, run in enumerate(state.history)
        ],
        "current": state.current,
        "previous": state.previous,
        "sweep": sweep and {"parameter": sweep.parameter, "runs": sweep.runs},
        "edit_table": table.rows,
        "models": models.rows,
    }
    writer.json("session.json", document)


def read_session(reader: Reader, bare: Problem) -> Snapshot:
    document = reader.json("session.json")
    table = [decode_edit(row, bare) for row in document["edit_table"]]
    models = read_models(reader, document["models"], bare.shape)
    history = tuple(
        _read_run(reader, f"runs/{place}", run, bare, table, models)
        for place, run in enumerate(document["runs"])
    )
    current, previous = (
        None if document[key].absent else document[key].index(len(history))
        for key in ("current", "previous")
    )
    state = Snapshot(
        inputs=_read_request(reader, "loaded", document["loaded"], bare, table),
        settings=decode_settings(document["settings"], reader.version),
        edits=decode_edits(document["edits"], table),
        undo=tuple(decode_edits(edits, table) for edits in document["undo"]),
        redo=tuple(decode_edits(edits, table) for edits in document["redo"]),
        history=history,
        current=current,
        previous=previous,
        sweep=_decode_sweep(document["sweep"], len(history)),
    )
    check_resolvable(document["edits"], bare.with_edits(state.edits))
    if (result := state.alignment(current)) and result.problem.edits != state.edits:
        check_resolvable(list(document["runs"])[current or 0]["edits"], result.problem)
    return state


def _write_request(
    writer: Writer, folder: str, problem: Problem, table: EditTable
) -> dict[str, Any]:
    if problem.start is not None:
        writer.array(f"{folder}/start.npy", problem.start, INTEGER)
    return {
        "edits": table.numbers(problem.edits),
        "start": problem.start is not None,
        "answers": problem.answers,
        "factors": problem.factors is not None,
        "origins": {role: encode_origin(each) for role, each in problem.other_inputs.items()},
    }


def _read_request(
    reader: Reader, folder: str, field: Field, bare: Problem, table: list[Edit]
) -> Problem:
    origins, edits = field["origins"].items(), decode_edits(field["edits"], table)
    return replace(
        bare,
        edits=edits,
        answers=None if field["answers"].absent else field["answers"].index(len(edits) + 1),
        start=reader.matching(f"{folder}/start.npy", bare.shape) if field["start"].flag() else None,
        factors=bare.factors if field["factors"].flag() else None,
        other_inputs={role: decode_origin(each) for role, each in origins if role in LABELS},
    )


def _write_run(
    writer: Writer, folder: str, run: Run, table: EditTable, models: ModelTable
) -> dict[str, Any]:
    alignment, solution = run.alignment, run.alignment.solution
    writer.array(f"{folder}/pairs.npy", solution.mate, INTEGER)
    trace = np.array(alignment.trace, float).reshape(-1, 3)
    writer.array(f"{folder}/trace.npy", trace[np.isfinite(trace[:, :2]).all(axis=1)], REAL)
    scores = solution.scores
    if scores is not None:
        write_scored_pairs(writer, f"{folder}/scores", scores.subset(np.isfinite(scores.weights)))
    return {
        **_write_request(writer, folder, alignment.problem, table),
        "settings": alignment.settings.given(),
        "note": run.note,
        "finished": run.finished,
        "alignviz": run.version,
        "plan": solution.plan,
        "notices": solution.notices,
        "stopped": bool(alignment.stopped),
        "imported": alignment.imported,
        "seconds": dict(alignment.seconds),
        "upper_bound": finite_or_null(solution.upper_bound),
        "scores": scores is not None,
        "similarity": write_similarity(writer, f"{folder}/similarity", solution.similarity),
        "inference": write_inference(writer, f"{folder}/inference", solution.inference, models),
    }


def _read_run(
    reader: Reader, folder: str, field: Field, bare: Problem, table: list[Edit], models: list[Model]
) -> Run:
    has_scores = field["scores"].flag()
    solution = Solution(
        mate=reader.matching(f"{folder}/pairs.npy", bare.shape),
        scores=read_scored_pairs(reader, f"{folder}/scores", bare.shape) if has_scores else None,
        upper_bound=None if field["upper_bound"].absent else field["upper_bound"].number(),
        plan=field["plan"].text(),
        notices=field["notices"].texts(),
        similarity=read_similarity(reader, f"{folder}/similarity", field["similarity"], bare),
        inference=read_inference(
            reader, f"{folder}/inference", field["inference"], bare.shape, models
        ),
    )
    alignment = Alignment(
        problem=_read_request(reader, folder, field, bare, table),
        settings=effective(decode_settings(field["settings"], reader.version), bare),
        solution=solution,
        trace=_read_trace(reader, f"{folder}/trace.npy"),
        seconds={stage: seconds.number() for stage, seconds in field["seconds"].items()},
        stopped=field["stopped"].flag(),
        imported=field["imported"].flag(),
    )
    return Run(alignment, field["note"].text(), field["finished"].text(), field["alignviz"].text())


def _read_trace(reader: Reader, name: str) -> tuple[TracePoint, ...]:
    points = reader.array(name, REAL, None, 3)
    if not np.isfinite(points[:, :2]).all():
        raise Damaged(f"{name} holds a number that is not finite")
    # No plot shows more, and each point costs far more as an object than in the file.
    points = points[::-1][:: math.ceil(len(points) / 100_000) or 1][::-1]
    return tuple(TracePoint(at, best, finite_or_null(bound)) for at, best, bound in points.tolist())


def _decode_sweep(field: Field, runs: int) -> Sweep | None:
    if field.absent:
        return None
    if field["parameter"].text() not in PARAMETERS:
        raise field["parameter"].wrong("the name of a setting")
    return Sweep(field["parameter"].text(), tuple(field["runs"].indices(runs)))
