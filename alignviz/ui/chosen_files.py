"""The files chosen so far in the load dialog, and what was read from each."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..api.decisions import with_decisions
from ..api.load import load_problem
from ..io.candidates import read_candidates
from ..io.networks import comparable_graphs, read_graph
from ..io.nodes import read_nodes
from ..io.options import READ_PARAMETERS, ReadOptions
from ..io.parts import parts_of
from ..io.text.source import Upload
from ..model.candidates import Candidates
from ..model.graph import Graph
from ..model.inputs import INPUTS, LABELS
from ..model.origin import Origin
from ..model.problem import Problem
from ..views.formatting import attributes_size, counted, graph_size, input_size
from .background import explain

Source = Path | Upload

ROLES = {role: LABELS[role] for role in ("a", "b", *(r for r in INPUTS if INPUTS[r].in_dialog))}
OWN_OPTIONS = {
    role: tuple(name for name in READ_PARAMETERS if name.rpartition("_")[0] == role)
    for role in ROLES
}
"""The reading options that correct each file."""
OWN_OPTIONS["candidates"] += ("score_kind",)
OWN_OPTIONS["truth"] = OWN_OPTIONS["pin"] = ("pairs_columns",)
SHARED_OPTIONS = tuple(
    name
    for name in READ_PARAMETERS
    # Limits are for whoever starts the server.
    if not name.startswith("max_") and not any(name in own for own in OWN_OPTIONS.values())
)
_DATABASES = ("string", "biogrid", "mitab")
_FORMATS_THAT_USE = {
    "columns": ("edges", "gml", "graphml", "pairs", "blast", *_DATABASES),
    "header": ("edges", "matrix"),
    "organism": _DATABASES,
}


def has_effect(option: str, format: str) -> bool:
    """Whether a correction means anything for a file that was read in this format."""
    return format in _FORMATS_THAT_USE.get(option.partition("_")[2], (format,))


@dataclass(frozen=True, eq=False)
class Choice:
    """A file, and how to read it. One that is chosen again is read again."""

    source: Source
    part: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)
    earlier: tuple[Source, ...] = ()
    """The files chosen before it, for an input that takes several."""

    @property
    def name(self) -> str:
        return ", ".join(each.name for each in (*self.earlier, self.source))

    @property
    def named_part(self) -> Any:
        if self.earlier:
            return [*self.earlier, self.source]
        if not self.part:
            return self.source
        if isinstance(self.source, Upload):
            return replace(self.source, part=self.part)
        return f"{self.source}#{self.part}"


@dataclass(frozen=True)
class FileResult:
    """What was read, with where it came from and how much it holds; or else why not."""

    value: Any = None
    origin: Origin | None = None
    size: str = ""
    error: str = ""
    parts: tuple[str, ...] = ()
    """The file's sheets, members or matrices."""


@dataclass(frozen=True)
class LoadPreview:
    readings: Mapping[str, FileResult]
    problem: Problem | None
    """None until both networks are there and every file has been read."""


class CachingLoader:
    """Reads a file again only when it, its options or the networks that it names have changed."""

    def __init__(self) -> None:
        self._known: dict[str, tuple[object, FileResult]] = {}

    def preview(self, sources: Mapping[str, Choice], given: Mapping[str, Any]) -> LoadPreview:
        """`given` holds the options that the files share."""
        readings: dict[str, FileResult] = {}

        def read(role: str, reader: Callable[..., FileResult], *known: Any) -> Any:
            choice = sources.get(role)
            key = choice, known, given
            if self._known.get(role, (None,))[0] != key:
                try:
                    options = ReadOptions(**given, **(choice.options if choice else {}))
                    reading = reader(role, choice and choice.named_part, options, *known)
                except Exception as error:
                    reading = FileResult(error=explain(error))
                parts = tuple(parts_of(choice.source)) if choice and role != "decisions" else ()
                self._known[role] = key, replace(reading, parts=parts)
            readings[role] = self._known[role][1]
            return readings[role].value

        graphs = {side: read(side, _read_network) for side in "ab" if side in sources}
        for side, graph in graphs.items():
            if graph is not None and f"{side}_nodes" in sources:
                graphs[side] = read(f"{side}_nodes", _read_node_table, graph)
        a, b = graphs.get("a"), graphs.get("b")
        if a is None or b is None:
            return LoadPreview(readings, None)
        (a, b), candidates = comparable_graphs(a, b), None
        if "candidates" in sources or "name_candidates" in given:
            candidates = read("candidates", _read_candidates, a, b)
        parts = {
            role: read(role, _read_other, a, b, candidates)
            for role in ROLES
            if role in sources and role not in readings and role != "decisions"
        }
        if "decisions" in sources:
            # They are merged with the pins, and so stand in for them.
            parts["decisions"] = read("decisions", _read_decisions, a, b, parts.pop("pin", None))
        if any(reading.error for reading in readings.values()):
            return LoadPreview(readings, None)
        origins = {
            role: origin
            for role in ROLES
            if role in readings and role not in ("a", "b", "candidates")
            if (origin := readings[role].origin)
        }
        edits = tuple(edit for part in parts.values() for edit in part.edits)
        held = {role: getattr(part, role) for role, part in parts.items() if hasattr(part, role)}
        held["withheld"] = tuple(each for part in parts.values() for each in part.withheld)
        return LoadPreview(readings, Problem(a, b, candidates, edits, other_inputs=origins, **held))


def _read_network(role: Any, source: Source, options: ReadOptions) -> FileResult:
    graph = read_graph(source, role, options)
    return FileResult(graph, graph.origin, graph_size(graph))


def _read_node_table(role: Any, source: Source, options: ReadOptions, bare: Graph) -> FileResult:
    graph, origin = read_nodes(source, bare, role[0], options)
    return FileResult(graph, origin, attributes_size(graph))


def _read_candidates(
    role: str, source: Source | None, options: ReadOptions, a: Graph, b: Graph
) -> FileResult:
    candidates = read_candidates(source, a, b, options)
    assert candidates is not None
    return FileResult(candidates, candidates.origin, counted(len(candidates), "candidate"))


def _read_decisions(
    role: str, sources: Any, options: ReadOptions, a: Graph, b: Graph, pinned: Problem | None
) -> FileResult:
    problem = with_decisions(pinned or Problem(a, b), sources, options)
    return FileResult(problem, problem.other_inputs[role], input_size(problem, role))


def _read_other(
    role: str, source: Any, options: ReadOptions, a: Graph, b: Graph, listed: Candidates | None
) -> FileResult:
    """The problem with this one further input."""
    problem = load_problem(a, b, listed, options=options, **{role: source})
    return FileResult(problem, problem.other_inputs[role], input_size(problem, role))
