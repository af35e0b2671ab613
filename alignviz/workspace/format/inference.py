"""The probabilities of an inferred run, and the evidence behind them."""

from typing import Any

from ...model.inference import Inference, Model, Weighed
from .container import INTEGER, REAL, SINGLE, Reader, Writer
from .fields import Field
from .inputs import write_scored_pairs
from .models import ModelTable, read_probabilities


def write_inference(
    writer: Writer, folder: str, inference: Inference | None, models: ModelTable
) -> dict[str, Any] | None:
    if inference is None:
        return None
    write_scored_pairs(writer, folder, inference.probabilities)
    if inference.log_odds is not None:
        writer.array(f"{folder}/log_odds.npy", inference.log_odds, SINGLE)
    if inference.rival is not None:
        writer.array(f"{folder}/rival.npy", inference.rival, INTEGER)
    if inference.hanging is not None:
        writer.array(f"{folder}/hanging.npy", inference.hanging, REAL)
    return {
        "evidence": [
            each._asdict() | {"weight": float(each.weight)} for each in inference.evidence
        ],
        "log_odds": inference.log_odds is not None,
        "rival": inference.rival is not None,
        "answers": inference.answers,
        "hanging": inference.hanging is not None,
        "contradicted": inference.contradicted,
        "model": models.number(inference.model),
    }


def read_inference(
    reader: Reader, folder: str, field: Field, shape: tuple[int, int], models: list[Model]
) -> Inference | None:
    if field.absent:
        return None
    probabilities = read_probabilities(reader, folder, shape)
    evidence = tuple(
        Weighed(each["name"].text(), each["kind"].text(), each["weight"].number())
        for each in field["evidence"]
    )
    log_odds = rival = hanging = None
    if field["log_odds"].flag():
        size = len(probabilities), len(evidence)
        log_odds = reader.reals(f"{folder}/log_odds.npy", *size, dtype=SINGLE)
    if field["rival"].flag():
        rival = reader.matching(f"{folder}/rival.npy", shape)
    answers = 0 if field["answers"].absent else field["answers"].index(2**31)
    if not field["hanging"].absent and field["hanging"].flag():
        hanging = reader.reals(f"{folder}/hanging.npy", shape[0])
    model = None if field["model"].absent else models[field["model"].index(len(models))]
    pins = () if field["contradicted"].absent else tuple(field["contradicted"].indices(shape[0]))
    return Inference(probabilities, log_odds, evidence, rival, answers, hanging, model, pins)
