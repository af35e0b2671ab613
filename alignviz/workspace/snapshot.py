"""Everything that a workspace holds at one moment, as a value that threads can share."""

from dataclasses import dataclass, field
from datetime import UTC, datetime

from ..api.alignment import Alignment
from ..model.edits import Edit
from ..model.graph import Graph
from ..model.problem import Problem
from ..model.settings import Settings
from ..version import __version__

Edits = tuple[Edit, ...]


def timestamp() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


@dataclass(frozen=True, eq=False)
class Run:
    alignment: Alignment
    note: str = ""
    """A few words for a list of runs. It may hold a file's name."""
    finished: str = field(default_factory=timestamp)
    version: str = __version__
    """The release of alignviz that made it."""


@dataclass(frozen=True)
class Sweep:
    parameter: str
    runs: tuple[int, ...] = ()
    """Places in the history, in the order of the values."""


@dataclass(frozen=True, eq=False)
class Snapshot:
    inputs: Problem
    """As loaded, with the pins and prunes that came from files."""
    settings: Settings
    edits: Edits = ()
    undo: tuple[Edits, ...] = ()
    """Earlier lists of edits; the last is the next to come back."""
    redo: tuple[Edits, ...] = ()
    history: tuple[Run, ...] = ()
    """Oldest first. A run keeps its place for ever."""
    current: int | None = None
    """The place of the run on show."""
    previous: int | None = None
    """The place of the run that was on show before."""
    sweep: Sweep | None = None
    """The latest sweep."""

    @property
    def graphs(self) -> tuple[Graph, ...]:
        return self.inputs.a, self.inputs.b

    def alignment(self, place: int | None) -> Alignment | None:
        return None if place is None else self.history[place].alignment
