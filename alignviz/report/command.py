"""The command line that repeats a run."""

import shlex
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import mslex

from ..api.alignment import Alignment
from ..io.options import READ_PARAMETERS
from ..io.reading import PAIR_ROLES
from ..model.inputs import INPUTS, flag_of
from ..model.origin import Origin
from ..model.problem import Problem
from ..model.settings import PARAMETERS, SCORING, Parameter

_LINE_LENGTH = 88
_EXPORTED_AS = {"pin": "pins", "forbid": "prunes", "start": "start", "pairs": "pairs"}
_STAND_INS = {"a": "A_FILE", "b": "B_FILE"}


@dataclass
class Command:
    parts: list[list[str]] = field(default_factory=list)
    """The arguments, in groups that belong on one line."""
    exports: dict[str, str] = field(default_factory=dict)
    """The files that must be exported first: each one's name, and its key in `EXPORTS`."""
    stand_ins: list[str] = field(default_factory=list)
    """Words that stand for inputs which never were files."""

    @property
    def text(self) -> str:
        """Quoted for this machine's shell, as its paths are this machine's."""
        return self.quoted(windows=sys.platform == "win32")

    def quoted(self, *, windows: bool) -> str:
        if windows:
            # On one line, since cmd and PowerShell continue a line in different ways.
            return " ".join(map(mslex.join, self.parts))
        lines = [""]
        for part in map(shlex.join, self.parts):
            if lines[-1] and len(lines[-1]) + len(part) >= _LINE_LENGTH:
                lines.append("   ")
            lines[-1] += f" {part}" if lines[-1] else part
        return " \\\n".join(lines)


def command_for(alignment: Alignment) -> Command:
    problem, imported = alignment.problem, alignment.imported
    command = Command([["alignviz", "score" if imported else "align"]])
    options = {
        name: value
        for origin in problem.origins.values()
        for name, value in origin.options.items()
        if name in READ_PARAMETERS
    }
    options["directed"] = problem.directed

    origins = {role: problem.origins.get(role, Origin()) for role in _roles(problem, imported)}
    if "decisions" in problem.other_inputs:
        # They are among the pins and prunes, which then are no longer those of any file.
        origins |= dict.fromkeys(origins.keys() & {"pin", "forbid"}, Origin())
    exported = origins.keys() & _EXPORTED_AS
    columns = {origins[role].options.get("pairs_columns") for role in origins.keys() & PAIR_ROLES}
    if "pairs_columns" in options and (
        len(columns) > 1 or not all(origins[role].sha256 for role in exported)
    ):
        # That option would misread one of the files. The truth has no effect on the pairs.
        del options["pairs_columns"]
        origins.pop("truth", None)
        origins |= dict.fromkeys(exported, Origin())

    for role, origin in origins.items():
        if role == "candidates" and "name_candidates" in options and not origin.sha256:
            continue
        if origin.sha256:
            path = f"./{origin.name}" if origin.name.startswith("-") else origin.name
        elif role in _EXPORTED_AS:
            path = f"{_EXPORTED_AS[role]}.tsv"
            command.exports[path] = _EXPORTED_AS[role]
        else:
            path = _STAND_INS.get(role, f"{role.upper()}_FILE")
            command.stand_ins.append(path)
        command.parts.append([path] if role in ("a", "b", "pairs") else [flag_of(role), path])

    settings = {
        name: value
        for name, value in alignment.settings.given().items()
        # The number of threads never changes the answer, and suits only the original machine.
        if (name in SCORING if imported else name != "threads")
    }
    command.parts += [*flags(PARAMETERS, settings), *flags(READ_PARAMETERS, options)]
    command.parts.append(["--json"] if imported else ["-o", "repeated.tsv"])
    return command


def _roles(problem: Problem, imported: bool) -> list[str]:
    kinds = set() if imported else {edit.effect for edit in problem.edits}
    # Steering adds and removes these, so that their origins do not tell.
    steered = {
        "pin": "pin" in kinds and (problem.constraints.pins >= 0).any(),
        "forbid": kinds - {"pin"} and _prunes_anything(problem),
        "start": problem.start is not None,
        "decisions": False,
    }
    given = [
        role
        for role, each in INPUTS.items()
        if steered.get(role, role in problem.given) and (each.for_scoring or not imported)
    ]
    return ["a", "b", *["pairs"] * imported, *given]


def _prunes_anything(problem: Problem) -> bool:
    constraints = problem.constraints
    closed = (~constraints.open_a).sum() + (~constraints.open_b).sum()
    return bool(constraints.prunes or closed > 2 * (constraints.pins >= 0).sum())


def flags(parameters: Mapping[str, Parameter], values: Mapping[str, Any]) -> Iterator[list[str]]:
    """Defaults are spelt out too, since a later release may change them."""
    for name, value in values.items():
        parameter = parameters[name]
        if parameter.kind is not bool:
            text = str(value).removesuffix(".0") if parameter.kind is float else str(value)
            yield [f"{parameter.flag}={text}"] if text.startswith("-") else [parameter.flag, text]
        elif value:
            yield [parameter.flag]
        elif parameter.default is not False or parameter.by_method:
            yield [parameter.flag.replace("--", "--no-", 1)]
