"""The files chosen so far in the load dialog, and what was read from each."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..api.load import load_problem
from ..io.candidates import read_candidates
from ..io.networks import read_graph
from ..io.options import ReadOptions
from ..io.text.source import Upload
from ..model.problem import Problem
from .background import explain

Source = Path | Upload

ROLES = {"a": "Network A", "b": "Network B", "candidates": "Candidates", "truth": "True pairs"}
OWN_OPTIONS = {
    "a": ("a_format", "a_columns", "a_header", "a_organism"),
    "b": ("b_format", "b_columns", "b_header", "b_organism"),
    "candidates": ("candidates_format", "candidates_columns", "score_kind"),
    "truth": ("pairs_columns",),
}
_DATABASES = ("string", "biogrid", "mitab")
_FORMATS_THAT_USE = {
    "columns": ("edges", "gml", "graphml", "pairs", "blast", *_DATABASES),
    "header": ("edges", "matrix"),
    "organism": _DATABASES,
}


def has_effect(option: str, format: str) -> bool:
    """Whether a correction means anything for a file that was read in this format."""
    return format in _FORMATS_THAT_USE.get(option.partition("_")[2], (format,))


@dataclass(frozen=True)
class FileResult:
    """A graph, the candidates or, for the truth, the whole problem; or else why not."""

    value: Any = None
    error: str = ""


@dataclass(frozen=True)
class LoadPreview:
    readings: Mapping[str, FileResult]
    problem: Problem | None
    """None until both networks are there and every file has been read."""


class CachingLoader:
    """Reads a file again only when it, its options or the networks that it names have changed."""

    def __init__(self) -> None:
        self._known: dict[str, tuple[object, FileResult]] = {}

    def preview(self, sources: Mapping[str, Source], given: Mapping[str, Any]) -> LoadPreview:
        readings: dict[str, FileResult] = {}

        def read(role: str, reader: Callable[..., Any], *arguments: Any, **more: Any) -> Any:
            foreign = {name for other in ROLES.keys() - {role} for name in OWN_OPTIONS[other]}
            options = {name: value for name, value in given.items() if name not in foreign}
            key = arguments, more, options
            if self._known.get(role, (None,))[0] != key:
                try:
                    reading = FileResult(reader(*arguments, **more, options=ReadOptions(**options)))
                except Exception as error:
                    reading = FileResult(error=explain(error))
                self._known[role] = key, reading
            readings[role] = self._known[role][1]
            return readings[role].value

        a, b = (read(x, read_graph, sources[x], x) if x in sources else None for x in ("a", "b"))
        if a is None or b is None:
            return LoadPreview(readings, None)
        candidates = None
        if "candidates" in sources or "name_candidates" in given:
            candidates = read("candidates", read_candidates, sources.get("candidates"), a, b)
        problem = Problem(a, b, candidates)
        if "truth" in sources:
            problem = read("truth", load_problem, a, b, candidates, truth=sources["truth"])
        failed = any(reading.error for reading in readings.values())
        return LoadPreview(readings, None if failed else problem)

    def forget(self, role: str) -> None:
        """A file that is chosen again may have changed on disk."""
        self._known.pop(role, None)
