"""A job or a result: named arrays, patterns and JSON values. Nothing is ever pickled."""

import json
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..model.arrays import Array
from ..model.pattern import Pattern
from ..model.solution import Solution

Payload = dict[str, Any]
Unpack = Callable[[Payload], Solution]
JOB, RESULT = "job", "result"


def take_apart(payload: Payload) -> tuple[str, dict[str, Array]]:
    """A JSON description, and the arrays that it names."""
    values, patterns = {}, {}
    arrays: dict[str, Array] = {}
    for name, value in payload.items():
        if isinstance(value, Pattern):
            patterns[name] = [int(size) for size in value.shape]
            arrays |= {f"{name}.indptr": value.indptr, f"{name}.cols": value.cols}
        elif isinstance(value, np.ndarray):
            arrays[name] = np.ascontiguousarray(value)
        else:
            values[name] = value
    layouts = {name: (array.shape, array.dtype.str) for name, array in arrays.items()}
    return json.dumps({"values": values, "patterns": patterns, "arrays": layouts}), arrays


def layouts_in(description: str) -> dict[str, tuple[list[int], str]]:
    """Each array's shape and type."""
    return json.loads(description)["arrays"]


def put_together(description: str, arrays: dict[str, Array]) -> Payload:
    parts = json.loads(description)
    payload = parts["values"] | arrays
    for name, shape in parts["patterns"].items():
        indptr, cols = payload.pop(f"{name}.indptr"), payload.pop(f"{name}.cols")
        payload[name] = Pattern(tuple(shape), indptr, cols)
    return payload


def save(payload: Payload, folder: Path, stem: str) -> None:
    description, arrays = take_apart(payload)
    for name, array in arrays.items():
        np.save(folder / f"{stem}.{name}.npy", array, allow_pickle=False)
    (folder / f"{stem}.json").write_text(description)


def load(folder: Path, stem: str, mapped: bool = False) -> Payload:
    """If `mapped`, a rank reads only the pages that it uses, and a node's ranks share them."""
    description = (folder / f"{stem}.json").read_text()
    # Copy-on-write, since a read-only array would make Numba compile every kernel again.
    arrays = {
        name: np.asarray(np.load(folder / f"{stem}.{name}.npy", "c" if mapped else None))
        for name in layouts_in(description)
    }
    return put_together(description, arrays)


def discard(folder: Path) -> None:
    """Remove the payloads, and the folder if it held nothing else."""
    with suppress(OSError):
        for path in [*folder.glob(f"{JOB}.*"), *folder.glob(f"{RESULT}.*")]:
            path.unlink(missing_ok=True)
        folder.rmdir()
