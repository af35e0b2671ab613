"""The probabilities of an inferred run, and the evidence behind them."""

from typing import Any

import numpy as np

from ...model.inference import Inference, Weighed
from .container import INTEGER, SINGLE, Reader, Writer
from .fields import Damaged, Field
from .inputs import read_scored_pairs, write_scored_pairs


def write_inference(
    writer: Writer, folder: str, inference: Inference | None
) -> dict[str, Any] | None:
    if inference is None:
        return None
    write_scored_pairs(writer, folder, inference.probabilities)
    if inference.log_odds is not None:
        writer.array(f"{folder}/log_odds.npy", inference.log_odds, SINGLE)
    if inference.rival is not None:
        writer.array(f"{folder}/rival.npy", inference.rival, INTEGER)
    return {
        "evidence": [
            each._asdict() | {"weight": float(each.weight)} for each in inference.evidence
        ],
        "log_odds": inference.log_odds is not None,
        "rival": inference.rival is not None,
        "answers": inference.answers,
    }


def read_inference(
    reader: Reader, folder: str, field: Field, shape: tuple[int, int]
) -> Inference | None:
    if field.absent:
        return None
    probabilities = read_scored_pairs(reader, folder, shape)
    # The slack is for rounding.
    if (np.abs(probabilities.weights - 0.5) > 0.5001).any():
        raise Damaged(f"{folder}/score.npy holds a number that is not a probability")
    evidence = tuple(
        Weighed(each["name"].text(), each["kind"].text(), each["weight"].number())
        for each in field["evidence"]
    )
    log_odds = rival = None
    if field["log_odds"].flag():
        size = len(probabilities), len(evidence)
        log_odds = reader.reals(f"{folder}/log_odds.npy", *size, dtype=SINGLE)
    if field["rival"].flag():
        rival = reader.matching(f"{folder}/rival.npy", shape)
    answers = 0 if field["answers"].absent else field["answers"].index(2**31)
    return Inference(probabilities, log_odds, evidence, rival, answers)
