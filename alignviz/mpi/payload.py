"""A job or a result: arrays, JSON values and the model's records. Nothing is ever pickled."""

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, is_dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from ..model.arrays import Array
from ..model.solution import Solution

Payload = dict[str, Any]
Unpack = Callable[[Payload], Solution]
JOB, RESULT = "job", "result"
_MODEL = f"{__name__.split('.')[0]}.model."


@dataclass(frozen=True)
class Divided:
    """An entry of a payload that no rank is to hold whole.

    In a job, each rank takes its range with `World.own_part`. In a result, each rank gives its
    part, and the caller gets them end to end, as a plain array.
    """

    array: Array


def take_apart(value: Any) -> tuple[str, list[Array]]:
    """A JSON description, and the arrays that it numbers."""
    arrays: list[Array] = []
    described = _describe(value, arrays)
    layouts = [(array.shape, array.dtype.str) for array in arrays]
    return json.dumps({"value": described, "arrays": layouts}), arrays


def layouts_in(description: str) -> list[tuple[list[int], str]]:
    """Each array's shape and type."""
    return json.loads(description)["arrays"]


def put_together(description: str, arrays: Sequence[Array]) -> Any:
    return _build(json.loads(description)["value"], arrays)


def divided_in(payload: Payload) -> Payload:
    return {name: value for name, value in payload.items() if isinstance(value, Divided)}


def save(payload: Payload, folder: Path, stem: str) -> None:
    description, arrays = take_apart(payload)
    for number, array in enumerate(arrays):
        np.save(folder / f"{stem}.{number}.npy", array, allow_pickle=False)
    (folder / f"{stem}.json").write_text(description)


def load(folder: Path, stem: str, mapped: bool = False) -> Payload:
    """If `mapped`, a rank reads only the pages that it uses, and a node's ranks share them."""
    description = (folder / f"{stem}.json").read_text()
    paths = [folder / f"{stem}.{number}.npy" for number in range(len(layouts_in(description)))]
    # Copy-on-write, since a read-only array would make Numba compile every kernel again.
    payload = put_together(description, [np.load(path, "c" if mapped else None) for path in paths])
    for name, value in divided_in(payload).items() if mapped else ():
        # A writable mapping counts against a limit on memory even where it is never read.
        payload[name] = Divided(np.load(value.array.filename, "r"))
    return payload


def save_result(result: Payload, folder: Path, rank: int) -> None:
    """Every rank calls this."""
    save(divided_in(result) if rank else result, folder, f"{RESULT}.rank-{rank}")


def load_result(folder: Path, ranks: int) -> Payload:
    parts = [load(folder, f"{RESULT}.rank-{rank}") for rank in range(ranks)]
    for name in divided_in(parts[0]):
        parts[0][name] = np.concatenate([part.pop(name).array for part in parts])
    return parts[0]


def discard(folder: Path) -> None:
    """Remove the payloads, and the folder if it held nothing else."""
    with suppress(OSError):
        for path in [*folder.glob(f"{JOB}.*"), *folder.glob(f"{RESULT}.*")]:
            path.unlink(missing_ok=True)
        folder.rmdir()


def _describe(value: Any, arrays: list[Array]) -> Any:
    """A plain JSON value stays as it is. Anything else becomes a list that starts with its kind."""

    def each(values: Any) -> list[Any]:
        return [_describe(one, arrays) for one in values]

    kind = type(value)
    if isinstance(value, np.ndarray) and value.dtype == object:
        return ["texts", *map(str, value)]
    if isinstance(value, np.ndarray | np.generic | Divided):
        arrays.append(np.asarray(value.array if isinstance(value, Divided) else value, order="C"))
        name = "divided" if kind is Divided else "number" if np.isscalar(value) else "array"
        return [name, len(arrays) - 1]
    if isinstance(value, sparse.csr_array):
        return ["matrix", *each([(value.data, value.indices, value.indptr), value.shape])]
    if kind.__module__.startswith(_MODEL):
        parts = [getattr(value, f.name) for f in fields(value)] if is_dataclass(value) else value
        return ["record", kind.__module__.removeprefix(_MODEL), kind.__name__, *each(parts)]
    if isinstance(value, dict):
        return ["dict", *each(value.items())]
    if isinstance(value, tuple | list):
        return ["tuple" if isinstance(value, tuple) else "list", *each(value)]
    return value


def _build(described: Any, arrays: Sequence[Array]) -> Any:
    if not isinstance(described, list):
        return described
    kind, *parts = described
    if kind == "texts":
        return np.array(parts, object)
    parts = [_build(part, arrays) for part in parts]
    match kind:
        case "array":
            return np.asarray(arrays[parts[0]])
        case "number":
            return arrays[parts[0]][()]
        case "divided":
            return Divided(arrays[parts[0]])
        case "matrix":
            return sparse.csr_array(*parts)
        case "record":
            record = getattr(import_module(_MODEL + parts[0]), parts[1])
            assert record.__module__.startswith(_MODEL)
            return record(*parts[2:])
    return {"dict": dict, "tuple": tuple, "list": list}[kind](parts)
