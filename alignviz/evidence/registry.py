"""All the evidence that a problem holds."""

from importlib import import_module
from typing import Any

from ..errors import InputError
from ..model.problem import Problem
from ..model.settings import Settings
from ..runtime.control import Control
from ..runtime.threads import Team
from .base import Evidence
from .cross_edges import Crossings
from .hierarchy import are_ontologies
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
    "hierarchy:Hierarchy",
)
"""Each an `Evidence` from the networks, made by its class method `of(a, b, weighted, typed)`.
That gives None where it does not apply."""

_IGNORABLE = ("weights", "edge-types", "edges")


def of_columns(
    problem: Problem, settings: Settings, team: Team, control: Control
) -> tuple[list[Evidence], list[str]]:
    """The evidence from the two nodes of a pair, and notices of columns that cannot be used."""
    graphs, ignored = (problem.a, problem.b), ignored_evidence(problem, settings)
    evidence: list[Evidence] = []
    if problem.candidates is not None:
        evidence.append(CandidateScores(problem.candidates))
    columns, notices = paired_columns(*graphs, ignored, settings.names_as_labels)
    for done, column in enumerate(columns):
        if not control.should_stop():
            control.report("Comparing attributes", done, len(columns))
            kind = next(kind for kind in _classes(COLUMN_KINDS) if kind.suits(column))
            if column.holds_names and are_ontologies(*graphs):
                kind = _classes(("terms:Terms",))[0]
            evidence.append(kind(column, graphs, team))
    return evidence, notices


def of_networks(problem: Problem, settings: Settings) -> list[Evidence]:
    """The evidence from the other pairs."""
    ignored = ignored_evidence(problem, settings)
    details = [each not in ignored for each in _IGNORABLE[:2]]
    kinds = [] if "edges" in ignored else _classes(NETWORK_KINDS)
    evidence = [each for kind in kinds if (each := kind.of(problem.a, problem.b, *details))]
    if problem.cross_edges:
        evidence.append(
            Crossings.between(problem.cross_edges, problem.shape, problem.directed, *details)
        )
    return evidence


def _classes(kinds: tuple[str, ...]) -> list[Any]:
    places = (kind.split(":") for kind in kinds)
    return [getattr(import_module(f".{module}", __package__), name) for module, name in places]


def ignored_evidence(problem: Problem, settings: Settings) -> set[str]:
    """Raises `InputError` if `--ignore` names something that is not there."""
    listed = settings.ignore or ""
    known = dict.fromkeys([*_IGNORABLE, *problem.a.attributes, *problem.b.attributes])
    ignored = {name for part in listed.split(",") if (name := part.strip().casefold())}
    for name in sorted(ignored - {each.casefold() for each in known}):
        raise InputError(
            f"--ignore names {name!r}, and there is no such evidence. "
            f"Choose among {', '.join(list(known)[:30])}."
        )
    return ignored | ({settings.check.casefold()} if settings.check else set())
