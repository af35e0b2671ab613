"""NSD's similarity, stored as the prior and the two parameters from which it follows."""

from typing import Any

import numpy as np

from ...errors import InputError
from ...methods.nsd.similarity import Similarity
from ...model.problem import Problem
from .container import REAL, Reader, Writer
from .fields import Field


def write_similarity(
    writer: Writer, folder: str, similarity: Similarity | None
) -> dict[str, Any] | None:
    if similarity is None:
        return None
    arrays = similarity.to_arrays()
    for side in "ab":
        writer.array(f"{folder}/{side}.npy", arrays[f"prior_{side}"], REAL)
    alpha, iterations = arrays["parameters"]
    return {"alpha": float(alpha), "iterations": int(iterations)}


def read_similarity(
    reader: Reader, folder: str, field: Field, problem: Problem
) -> Similarity | None:
    if field.absent:
        return None
    arrays = {f"prior_{side}": reader.reals(f"{folder}/{side}.npy", None, None) for side in "ab"}
    arrays["parameters"] = np.array([field["alpha"].number(), field["iterations"].number()])
    try:
        return Similarity.from_arrays(problem.a, problem.b, arrays)
    except InputError:
        raise field.wrong("a similarity of these graphs") from None
