"""Settings and lists of edits, to JSON and back."""

from typing import Any

from ...errors import InputError
from ...model.edits import MAX_BLOCK_PAIRS, Edit
from ...model.problem import Problem
from ...model.registry import CONSERVING_METHOD
from ...model.settings import PARAMETERS, Settings
from ...runtime.memory import require_memory
from ..editing import check_edit
from ..snapshot import Edits
from .container import VERSION, Newer
from .fields import Field

_BYTES_PER_PRUNED_PAIR = 48
_RECORD = ("author", "time", "note", "source", "change", "justification")


class EditTable:
    """Each edit is written once, and lists of edits refer to it by number."""

    def __init__(self, problem: Problem) -> None:
        self.rows: list[dict[str, Any]] = []
        self._problem = problem
        self._numbers: dict[int, int] = {}

    def numbers(self, edits: Edits) -> list[int]:
        for edit in edits:
            # By identity, because hashing a large edit again for every list is slow.
            if id(edit) not in self._numbers:
                self._numbers[id(edit)] = len(self.rows)
                a, b = self._problem.a.locate(edit.a), self._problem.b.locate(edit.b)
                row: dict[str, Any] = {"kind": edit.kind, "a": a.tolist(), "b": b.tolist()}
                row |= {"threshold": float(edit.threshold), "relation": edit.relation}
                given = (key for key in (*_RECORD, "confidences") if getattr(edit, key))
                self.rows.append(row | {key: getattr(edit, key) for key in given})
        return [self._numbers[id(edit)] for edit in edits]


def decode_edit(field: Field, problem: Problem) -> Edit:
    a = problem.a.names[field["a"].indices(problem.a.n_nodes)]
    b = problem.b.names[field["b"].indices(problem.b.n_nodes)]
    kind: Any = field["kind"].text()
    record: dict[str, Any] = {
        key: field[key].text() for key in ("relation", *_RECORD) if not field[key].absent
    }
    if not field["confidences"].absent:
        record["confidences"] = tuple(
            None if x.absent else x.number() for x in field["confidences"]
        )
    edit = Edit(kind, tuple(a), tuple(b), field["threshold"].number(), **record)
    try:
        check_edit(edit, problem)
    except InputError:
        raise field.wrong("a possible edit") from None
    return edit


def decode_edits(field: Field, table: list[Edit]) -> Edits:
    return tuple(table[number] for number in field.indices(len(table)))


def check_resolvable(field: Field, problem: Problem) -> None:
    """Refuse edits that conflict, or whose few bytes would stand for more pairs than fit."""
    candidates = len(problem.candidates or ())
    pairs = 0
    for edit in problem.edits:
        box = len(edit.a) * len(edit.b)
        sizes = {"prune_block": min(box, MAX_BLOCK_PAIRS + candidates), "prune_below": candidates}
        pairs += sizes.get(edit.kind, len(edit.a) + len(edit.b))
    require_memory(pairs * _BYTES_PER_PRUNED_PAIR, "Applying its edits", "Use a larger machine.")
    try:
        _ = problem.constraints
    except InputError:
        raise field.wrong("a list of edits that can hold together") from None


def decode_settings(field: Field, version: int = VERSION) -> Settings:
    values = {name: value.scalar() for name, value in field.items()}
    for name, value in values.items():
        if name not in PARAMETERS:
            raise Newer(f"it has a setting called {name[:40]!r}")
        choices = PARAMETERS[name].choices
        if choices and isinstance(value, str) and value not in choices:
            raise Newer(f"it sets {name} to {value[:40]!r}")
    if values.get("method") is None:
        # A file that names no method was saved when this one was the default.
        values["method"] = CONSERVING_METHOD
    if version < 3 and values["method"] in PARAMETERS["rounding_steps"].users():
        # Those runs were made without any.
        values["rounding_steps"] = 0
    try:
        return Settings(**values)
    except (InputError, OverflowError):
        raise field.wrong("a set of possible settings") from None
