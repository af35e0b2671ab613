"""What is known about one input while it is read: its options, its notices and its errors."""

import re
from collections.abc import Iterable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from ..errors import InputError
from ..model.decisions import Decision
from ..model.origin import Origin
from ..runtime.memory import require_memory
from .options import READ_PARAMETERS, ReadOptions

PREVIEW_ROWS = 5
_PREVIEW_COLUMNS = 50
# A name and its place in the index take 300, and two networks are read side by side.
_BYTES_PER_NODE = 600
NETWORK_ROLES = ("a", "b", "cross_edges")
PAIR_ROLES = ("pin", "forbid", "truth", "start", "pairs")
MAY_LEAVE_UNMATCHED = ("truth", "start", "pairs")
NO_FLAG = "--(none)"
"""In place of a flag that an input lacks. A sentence that advises it is left out."""


@dataclass
class Reading:
    role: str
    """The input's keyword in `alignviz.align`."""
    options: ReadOptions
    name: str = ""
    format: str = ""
    sha256: Future[str] | None = None
    """A file's checksum, which is worked out while it is parsed."""
    unit: str = "line"
    """What positions in the input are called."""
    columns: tuple[str, ...] = ()
    preview: tuple[tuple[str, ...], ...] = ()
    used: tuple[int | None, ...] = ()
    members: tuple[str, ...] = ()
    """The files in it, if it is an archive."""
    notices: list[str] = field(default_factory=list)
    decisions: list[Decision] = field(default_factory=list)
    """All that a file of pins or prunes says of them, if it is more than their names."""

    def own(self, kind: str) -> Any:
        """This input's value of an option that each has for itself, such as "columns"."""
        return getattr(self.options, self._keyword(kind), None)

    def flag(self, kind: str) -> str:
        """The flag that `own` reads, or `NO_FLAG` if this input has none."""
        parameter = READ_PARAMETERS.get(self._keyword(kind))
        return parameter.flag if parameter else NO_FLAG

    def _keyword(self, kind: str) -> str:
        return f"{'pairs' if self.role in PAIR_ROLES else self.role}_{kind}"

    def note(self, sentence: str) -> None:
        sentence = _followable(sentence)
        if sentence not in self.notices:
            self.notices.append(sentence)

    def error(self, problem: str, remedy: str, line: Any = None) -> InputError:
        place = "" if line is None else f", {self.unit} {int(line)}"
        remedy = _followable(remedy) or "Save it as a plain table, with a header."
        return InputError(f"{self.name}{place}: {problem}. {remedy}")

    def truncated(self, problem: str, line: Any = None) -> InputError:
        return self.error(problem, "The file looks cut short: download or save it again.", line)

    def other_format(self, problem: str, line: Any = None) -> InputError:
        remedy = f"Correct it, or name another format with {self.flag('format')}."
        return self.error(problem, remedy, line)

    def check_size(self, nodes: int, line: int | None = None) -> None:
        """Refuse a declared number of nodes before anything is allocated for it."""
        limit = self.options.value("max_nodes")
        if not 0 <= nodes <= limit:
            raise self.error(
                f"it declares {nodes:,} nodes, and the limit is {limit:,}",
                "If that is right, raise --max-nodes.",
                line,
            )
        require_memory(
            nodes * _BYTES_PER_NODE,
            f"{self.name} declares {nodes:,} nodes, and so",
            "Correct that number, or use a machine or a limit with more memory.",
        )

    def show(self, headings: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
        """Keep a preview. Columns with no heading go by their number."""
        shown = [list(map(str, row[:_PREVIEW_COLUMNS])) for row in islice(rows, PREVIEW_ROWS)]
        titles = list(map(str, headings[:_PREVIEW_COLUMNS]))
        width = max(map(len, [titles, *shown]))
        titles += [""] * (width - len(titles))
        self.columns = tuple(title[:200] or str(i) for i, title in enumerate(titles, 1))
        self.preview = tuple(
            (*(cell[:200] for cell in row), *[""] * (width - len(row))) for row in shown
        )

    def origin(self) -> Origin:
        sha256 = self.sha256.result() if self.sha256 else ""
        return Origin(
            self.name, self.format, sha256, self.options.given(),
            tuple(self.notices), self.columns, self.preview, self.used,
        )  # fmt: skip


def _followable(advice: str) -> str:
    return " ".join(each for each in re.split(r"(?<=\.) ", advice) if NO_FLAG[1:] not in each)


def quote(value: object) -> str:
    """A user's text for a message: short, on one line, with control characters made visible."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "…")


def examples(values: Iterable[object]) -> str:
    first = list(islice(values, 4))
    return ", ".join(map(quote, first[:3])) + (" and more" if len(first) > 3 else "")


def count(number: Any, noun: str, plural: str = "") -> str:
    return f"{int(number):,} {noun if number == 1 else plural or noun + 's'}"
