"""Form fields, derived from declared parameters."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from ..model.settings import Parameter


@dataclass(frozen=True)
class FormField:
    key: str
    """What its control sends with the value."""
    parameter: Parameter
    value: Any
    """What is in force; None if that is left to the method or the reader."""
    text: str
    error: str = ""


class Form:
    """Keeps a refused entry on show until it is corrected, and stops work that would need it."""

    def __init__(self) -> None:
        self.refused: dict[str, tuple[str, str]] = {}
        """What was entered, and why it will not do."""

    @contextmanager
    def entering(self, key: str, entered: str | bool) -> Iterator[None]:
        self.refused.pop(key, None)
        try:
            yield
        except InputError as error:
            self.refused[key] = str(entered), str(error)

    def field(self, key: str, parameter: Parameter, value: Any) -> FormField:
        return FormField(key, parameter, value, *self.refused.get(key, (as_text(value), "")))

    def require_valid(self, keys: Iterable[str]) -> None:
        for key in self.refused.keys() & keys:
            raise InputError(f"Nothing was started. {self.refused[key][1]}")


def as_text(value: Any) -> str:
    if value is None:
        return ""
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def parse(parameter: Parameter, entered: str | bool) -> Any:
    """The value that was typed or chosen, or None for an empty field."""
    value: Any = entered.strip() if isinstance(entered, str) else entered
    if value == "":
        return None
    if parameter.kind is bool:
        value = {"True": True, "False": False}.get(value, value)
    elif parameter.kind in (int, float):
        try:
            value = parameter.kind(value)
        except ValueError:
            value = str(value)
    return parameter.checked(value)
