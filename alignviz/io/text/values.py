"""Any value as the text of a cell."""

from collections.abc import Mapping, Set
from numbers import Integral, Real
from typing import Any

import numpy as np


def as_text(value: Any) -> str:
    """Collections are written x|y, and counts id:count|…"""
    if isinstance(value, str):
        return value
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, Mapping):
        return "|".join(f"{key}:{as_text(each)}" for key, each in value.items())
    if isinstance(value, Set):
        return "|".join(sorted(map(as_text, value)))
    if isinstance(value, list | tuple | np.ndarray):
        return "|".join(map(as_text, np.ravel(value) if isinstance(value, np.ndarray) else value))
    if isinstance(value, Real) and not isinstance(value, Integral):
        return "" if value != value else repr(float(value)).removesuffix(".0")
    return str(value)
