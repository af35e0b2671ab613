"""Reading JSON that cannot be trusted."""

import math
from collections.abc import Iterator
from typing import Any


class Damaged(Exception):
    """Something in a file breaks the format. The message is a clause that says what."""


class Field:
    """A JSON value, and the path to it for messages. A missing key reads as null."""

    def __init__(self, value: Any, path: str) -> None:
        self.value, self.path = value, path

    def __getitem__(self, key: str) -> "Field":
        return Field(self.of(dict, "an object").get(key), f"{self.path}/{key[:40]}")

    def __iter__(self) -> Iterator["Field"]:
        values = self.of(list, "a list")
        return (Field(value, f"{self.path}/{place}") for place, value in enumerate(values))

    @property
    def absent(self) -> bool:
        return self.value is None

    def items(self) -> list[tuple[str, "Field"]]:
        return [(key, self[key]) for key in self.of(dict, "an object")]

    def wrong(self, wanted: str) -> Damaged:
        return Damaged(f"{self.path} is not {wanted}")

    def of(self, kind: type, wanted: str) -> Any:
        if type(self.value) is not kind:
            raise self.wrong(wanted)
        return self.value

    def text(self) -> str:
        return self.of(str, "text")

    def texts(self) -> tuple[str, ...]:
        if {*map(type, self.of(list, "a list"))} - {str}:
            raise self.wrong("a list of texts")
        return tuple(self.value)

    def flag(self) -> bool:
        return self.of(bool, "true or false")

    def number(self) -> float:
        if type(self.value) not in (int, float) or not abs(self.value) < 1e308:
            raise self.wrong("a finite number")
        return float(self.value)

    def scalar(self) -> Any:
        return self.value if type(self.value) in (str, bool, int) else self.number()

    def index(self, size: int) -> int:
        if type(self.value) is not int or not 0 <= self.value < size:
            raise self.wrong(f"a whole number from 0 to {size - 1}")
        return self.value

    def indices(self, size: int) -> list[int]:
        values = self.of(list, "a list")
        if not all(type(value) is int and 0 <= value < size for value in values):
            raise self.wrong(f"a list of whole numbers from 0 to {size - 1}")
        return values


def finite_or_null(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
