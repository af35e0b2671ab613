"""The models that `infer` has learned. The reruns of one share it, and it is written once."""

from typing import Any

import numpy as np

from ...model.candidates import Candidates
from ...model.inference import RETENTIONS, Calibration, Model, Rival
from .container import INTEGER, REAL, SINGLE, Reader, Writer
from .fields import Damaged, Field
from .inputs import read_scored_pairs, write_scored_pairs


class ModelTable:
    def __init__(self, writer: Writer, prefix: str = "") -> None:
        self.rows: list[dict[str, Any]] = []
        self._writer, self._folder = writer, f"{prefix}models"
        self._numbers: dict[Model, int] = {}

    def number(self, model: Model | None) -> int | None:
        if model is not None and model not in self._numbers:
            self._numbers[model] = len(self.rows)
            self.rows.append(_write_model(self._writer, f"{self._folder}/{len(self.rows)}", model))
        return None if model is None else self._numbers[model]


def read_models(
    reader: Reader, field: Field, shape: tuple[int, int], prefix: str = ""
) -> list[Model]:
    rows = () if field.absent else field
    return [
        _read_model(reader, f"{prefix}models/{place}", row, shape) for place, row in enumerate(rows)
    ]


def read_probabilities(reader: Reader, folder: str, shape: tuple[int, int]) -> Candidates:
    pairs = read_scored_pairs(reader, folder, shape)
    _check_probabilities(f"{folder}/score.npy", pairs.weights)
    return pairs


def _write_model(writer: Writer, folder: str, model: Model) -> dict[str, Any]:
    calibration = model.calibration
    for name in ("chances", "agreed", "unpinned"):
        if (pairs := getattr(model, name)) is not None:
            write_scored_pairs(writer, f"{folder}/{name}", pairs)
    writer.array(f"{folder}/coefficients.npy", model.weights, REAL)
    writer.array(f"{folder}/column_log_odds.npy", model.column_log_odds, SINGLE)
    for name in ("prior", "partnered", "retention"):
        writer.array(f"{folder}/{name}.npy", getattr(calibration, name), REAL)
    for place, table in enumerate(model.correspondences):
        writer.array(f"{folder}/correspondences/{place}.npy", table, SINGLE)
    for place, rival in enumerate(model.rivals or ()):
        writer.array(f"{folder}/rivals/{place}/pairs.npy", rival.mate, INTEGER)
        writer.array(f"{folder}/rivals/{place}/parts.npy", rival.parts, INTEGER)
        writer.array(f"{folder}/rivals/{place}/log_odds.npy", rival.log_odds, REAL)
    return {
        "columns": [{"name": name, "kind": kind} for name, kind in model.columns],
        "correspondences": len(model.correspondences),
        "agreed": model.agreed is not None,
        "trust": calibration.trust,
        "beyond_chance": calibration.beyond_chance,
        "rivals": None if model.rivals is None else len(model.rivals),
        "history": model.history,
        "notices": model.notices,
    }


def _read_model(reader: Reader, folder: str, field: Field, shape: tuple[int, int]) -> Model:
    def pairs(name: str) -> Candidates:
        return read_probabilities(reader, f"{folder}/{name}", shape)

    def shares(name: str, length: int) -> Any:
        path = f"{folder}/{name}.npy"
        return _check_probabilities(path, reader.reals(path, length))

    def rival(path: str) -> Rival:
        log_odds = reader.reals(f"{path}/log_odds.npy", None)
        parts = reader.nodes(f"{path}/parts.npy", len(log_odds), shape[0], -1, "part")
        return Rival(reader.matching(f"{path}/pairs.npy", shape), parts, log_odds)

    columns = tuple((each["name"].text(), each["kind"].text()) for each in field["columns"])
    chances, history = pairs("chances"), field["history"].texts()
    if not history:
        raise field["history"].wrong("a list of starts")
    trust, beyond_chance = (
        _check_probabilities(field[key].path, field[key].number())
        for key in ("trust", "beyond_chance")
    )
    rivals = None if field["rivals"].absent else range(field["rivals"].index(30))
    return Model(
        columns=columns,
        weights=reader.reals(f"{folder}/coefficients.npy", None),
        correspondences=tuple(
            reader.reals(f"{folder}/correspondences/{place}.npy", None, None, dtype=SINGLE)
            for place in range(field["correspondences"].index(100))
        ),
        chances=chances,
        column_log_odds=reader.reals(
            f"{folder}/column_log_odds.npy", len(chances), len(columns), dtype=SINGLE
        ),
        agreed=pairs("agreed") if field["agreed"].flag() else None,
        calibration=Calibration(
            shares("prior", len(chances)), shares("partnered", shape[0]), trust,
            shares("retention", len(RETENTIONS)), beyond_chance,
        ),
        unpinned=pairs("unpinned"),
        rivals=None if rivals is None else tuple(rival(f"{folder}/rivals/{n}") for n in rivals),
        history=history,
        notices=field["notices"].texts(),
    )  # fmt: skip


def _check_probabilities(name: str, values: Any) -> Any:
    # The slack is for rounding.
    if np.min(values, initial=0) < -1e-4 or np.max(values, initial=0) > 1.0001:
        raise Damaged(f"{name} holds a number that is not a probability")
    return values
