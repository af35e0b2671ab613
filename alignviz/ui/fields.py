"""Form fields, derived from declared parameters."""

from dataclasses import dataclass
from typing import Any

from ..model.settings import Parameter


@dataclass(frozen=True)
class FormField:
    parameter: Parameter
    value: Any
    """What is in force; None if that is left to the method or the reader."""
    error: str = ""

    @property
    def text(self) -> str:
        return as_text(self.value)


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
