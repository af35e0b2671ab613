"""Node names of any type, to JSON and back."""

from collections.abc import Hashable
from numbers import Integral
from typing import Any

import numpy as np

from ...errors import InputError
from ...model.graph import Graph
from .fields import Field

_PLAIN = (str, int)


def encode_names(graph: Graph) -> tuple[list[Any], tuple[str, ...]]:
    """The names, and a notice if any is of a type that can be kept only as its text."""
    lossy: set[str] = set()
    encoded = [name if type(name) in _PLAIN else _encode(name, lossy) for name in graph.names]
    if not lossy:
        return encoded, ()
    types = ", ".join(sorted(lossy))
    if len(set(map(_decode, encoded))) < len(encoded):
        raise InputError(
            f"Node names of type {types} are saved as text, and two of them print alike. "
            "Rename the nodes to strings, numbers or tuples."
        )
    return encoded, (f"Node names of type {types} were saved as text.",)


def decode_names(field: Field) -> list[Hashable]:
    try:
        names = [x if type(x) in _PLAIN else _decode(x) for x in field.of(list, "a list")]
    except (ValueError, TypeError, RecursionError):
        raise field.wrong("a list of names") from None
    if not names or len(set(names)) < len(names):
        raise field.wrong("a list of distinct names")
    return names


def _encode(name: Any, lossy: set[str]) -> Any:
    if name is None or isinstance(name, str):
        return name
    if isinstance(name, bool | np.bool_):
        return bool(name)
    if isinstance(name, Integral) and not isinstance(name, np.timedelta64):
        return int(name)
    if isinstance(name, float | np.floating):
        return {"float": repr(float(name))}
    if isinstance(name, bytes):
        return {"bytes": name.hex()}
    if isinstance(name, tuple):
        return [_encode(part, lossy) for part in name]
    if isinstance(name, frozenset):
        return {"set": sorted((_encode(part, lossy) for part in name), key=repr)}
    lossy.add(type(name).__name__)
    return str(name)


def _decode(value: Any) -> Hashable:
    match value:
        case str() | int() | None:
            return value
        case list():
            return tuple(map(_decode, value))
        case {"float": str(text)}:
            return float(text)
        case {"bytes": str(digits)}:
            return bytes.fromhex(digits)
        case {"set": list(parts)}:
            return frozenset(map(_decode, parts))
    raise ValueError
