"""Keeping what was derived from a graph or a result for as long as that lives."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

Source = TypeVar("Source")
Value = TypeVar("Value")


def memoised(derive: Callable[[Source], Value]) -> Callable[[Source], Value]:
    """The value must not refer to its source, or neither is ever freed."""
    known: WeakKeyDictionary[Source, Value] = WeakKeyDictionary()

    @wraps(derive)
    def look_up(source: Source) -> Value:
        if source not in known:
            known[source] = derive(source)
        return known[source]

    return look_up
