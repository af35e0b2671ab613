"""All the evidence that a problem holds."""

from importlib import import_module
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary, ref

from ..errors import InputError
from ..model.graph import Graph
from ..model.problem import Problem
from ..model.settings import Settings
from ..runtime.control import Control
from ..runtime.threads import Team
from .base import Evidence
from .cross_edges import Crossings
from .pairing import paired_columns
from .scores import CandidateScores

COLUMN_KINDS = (
    "vectors:Vectors",
    "numbers:Numbers",
    "counts:Counts",
    "labels:Labels",
    "categories:Categories",
    "sets:Sets",
)
"""Each a module here and a `ColumnEvidence` in it. A column is of the first kind that suits it."""

NETWORK_KINDS = (
    "edges:Edges",
    "surroundings:Surroundings",
)
"""Each an `Evidence` from the networks, made by its class method `of(a, b, weighted, typed)`."""

_IGNORABLE = ("weights", "edge-types", "edges")


class Gathered(NamedTuple):
    evidence: list[Evidence]
    notices: list[str]


# Preparing labels takes longer than a warm rerun, so the last evidence for each graph is kept.
_kept: WeakKeyDictionary[Graph, tuple[object, Gathered]] = WeakKeyDictionary()


def gather(problem: Problem, settings: Settings, team: Team, control: Control) -> Gathered:
    """Raises `InputError` if `--ignore` names something that is not there."""
    ignored = _ignored(problem, settings.ignore or "")
    if settings.check:
        ignored.add(settings.check.casefold())
    inputs = [ref(each) for each in (problem.b, problem.candidates, problem.cross_edges) if each]
    key = inputs, ignored, settings.names_as_labels
    last_key, gathered = _kept.get(problem.a, (None, None))
    if gathered is None or last_key != key:
        gathered = _gather(problem, ignored, settings.names_as_labels, team, control)
        if not control.should_stop():
            _kept[problem.a] = key, gathered
    return gathered


def _gather(
    problem: Problem, ignored: set[str], names_as_labels: bool, team: Team, control: Control
) -> Gathered:
    graphs, details = (problem.a, problem.b), [each not in ignored for each in _IGNORABLE[:2]]
    evidence: list[Evidence] = []
    if problem.candidates is not None:
        evidence.append(CandidateScores(problem.candidates))
    columns, notices = paired_columns(*graphs, ignored, names_as_labels)
    for done, column in enumerate(columns):
        if not control.should_stop():
            control.report("Comparing attributes", done, len(columns))
            kind = next(kind for kind in _classes(COLUMN_KINDS) if kind.suits(column))
            evidence.append(kind(column, graphs, team))
    if "edges" not in ignored:
        evidence += [kind.of(*graphs, *details) for kind in _classes(NETWORK_KINDS)]
    if problem.cross_edges:
        evidence.append(
            Crossings.between(problem.cross_edges, problem.shape, problem.directed, *details)
        )
    return Gathered(evidence, notices)


def _classes(kinds: tuple[str, ...]) -> list[Any]:
    places = (kind.split(":") for kind in kinds)
    return [getattr(import_module(f".{module}", __package__), name) for module, name in places]


def _ignored(problem: Problem, listed: str) -> set[str]:
    known = dict.fromkeys([*_IGNORABLE, *problem.a.attributes, *problem.b.attributes])
    ignored = {name for part in listed.split(",") if (name := part.strip().casefold())}
    for name in sorted(ignored - {each.casefold() for each in known}):
        raise InputError(
            f"--ignore names {name!r}, and there is no such evidence. "
            f"Choose among {', '.join(list(known)[:30])}."
        )
    return ignored
