"""The reading options, declared once. Flags and Python keywords derive from `READ_PARAMETERS`."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, fields, replace
from functools import partial
from typing import Any

from ..errors import InputError
from ..model.settings import Parameter, declare
from .registry import NETWORK_FORMATS, PAIR_FORMATS

DELIMITERS = {"tab": "\t", "comma": ",", "semicolon": ";", "space": " ", "pipe": "|"}


_option = partial(declare, group="what to read")
_layout = partial(declare, group="how the files are laid out (detected unless given)")
_limit = partial(declare, group="limits on input")


def _format(whose: str, formats: Iterable[str]) -> Any:
    help = f"How to read {whose}. Unset: detected from the content and the name."
    return _layout(f"Format of {whose}", help, str, choices=tuple(reversed([*formats])))


def _columns(whose: str, meaning: str) -> Any:
    help = f"{meaning}, by heading or by number from 1, such as 2,3."
    return _layout(f"Columns of {whose}", help, str)


def _header(whose: str) -> Any:
    help = f"Whether the first row of {whose} holds headings. Unset: detected."
    return _layout(f"{whose} has a header", help, bool)


def _organism(whose: str) -> Any:
    help = f"The taxonomy id or name to keep, if {whose} is a database download."
    return _option(f"Organism of {whose}", help, str)


@dataclass(frozen=True)
class ReadOptions:
    """None means "not set"; `value` supplies the default."""

    directed: bool | None = _option(
        "Directed",
        "Whether an edge agrees only with one that runs its way. Unset: if both networks declare "
        "a direction.", bool,
    )  # fmt: skip
    a_format: str | None = _format("A", NETWORK_FORMATS)
    b_format: str | None = _format("B", NETWORK_FORMATS)
    candidates_format: str | None = _format("the candidates", PAIR_FORMATS)
    a_columns: str | None = _columns("A", "The two ends of A's edges, then optionally a score")
    b_columns: str | None = _columns("B", "The two ends of B's edges, then optionally a score")
    candidates_columns: str | None = _columns("the candidates", "A's name, B's name and the score")
    pairs_columns: str | None = _columns(
        "pair files", "A's name and B's name in files of pins, prunes, truth or pairs"
    )
    a_header: bool | None = _header("A")
    b_header: bool | None = _header("B")
    delimiter: str | None = _layout(
        "Delimiter", "What separates columns, in the files that contain it. Unset: detected.",
        str, choices=tuple(DELIMITERS),
    )  # fmt: skip
    decimal: str | None = _layout(
        "Decimal mark", "Settles whether 1,234 is about one or about a thousand.",
        str, choices=("point", "comma"),
    )  # fmt: skip
    comment: str | None = _layout(
        "Comment marks", "The characters that start a comment line, or none.", str, default="#%"
    )
    encoding: str | None = _layout(
        "Encoding", "The code page of files that are not Unicode, such as cp1251.", str
    )
    min_edge_score: float | None = _option(
        "Lowest edge score", "Leave out edges that score less, such as 700 for STRING.",
        float, low=-1e9,
    )  # fmt: skip
    a_organism: str | None = _organism("A")
    b_organism: str | None = _organism("B")
    interactions: str | None = _option(
        "Interactions", "Which interactions of a BioGRID or PSI-MITAB file to keep.",
        str, default="physical", choices=("physical", "all"),
    )  # fmt: skip
    score_kind: str | None = _option(
        "Kind of score",
        "Larger similarities are better; smaller E-values and distances are. Unset: detected.",
        str, choices=("similarity", "evalue", "distance"),
    )  # fmt: skip
    scale_scores: bool | None = _option(
        "Scale scores", "If a candidate scores above 1, divide all scores by the largest.",
        bool, default=True,
    )  # fmt: skip
    name_candidates: int | None = _option(
        "Candidates from names", "Give each node of A this many of B's most alike names.",
        int, low=1, high=10_000,
    )  # fmt: skip
    max_file_mb: int | None = _limit(
        "Largest file (MB)",
        "Limit on a file's size once decompressed. Unset: 200 times its stored size, "
        "but at least 256 and at most 8,192.",
        int, low=1,
    )  # fmt: skip
    max_line_mb: int | None = _limit(
        "Longest line (MB)", "Limit on the length of a line.", int, default=16, low=1, high=1024
    )
    max_nodes: int | None = _limit(
        "Most nodes", "Limit on the number of nodes that a file may declare.",
        int, default=10_000_000, low=1, high=2**31 - 2,
    )  # fmt: skip

    def __post_init__(self) -> None:
        for name, parameter in READ_PARAMETERS.items():
            value = getattr(self, name)
            if value is None:
                continue
            if name.endswith("_columns") and isinstance(value, list | tuple):
                value = ",".join(map(str, value))
            elif name.endswith("_organism") and isinstance(value, int):
                value = str(value)
            elif name == "delimiter":
                value = next((word for word, sign in DELIMITERS.items() if sign == value), value)
            object.__setattr__(self, name, parameter.checked(value))
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, ValueError):
                raise InputError(
                    f"--encoding cannot be {self.encoding!r}. "
                    "Give a code page such as cp1252, cp1251, mac-roman or shift-jis."
                ) from None

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value is not None}

    def value(self, name: str) -> Any:
        value = getattr(self, name)
        return READ_PARAMETERS[name].default if value is None else value


READ_PARAMETERS: dict[str, Parameter] = {
    each.name: replace(each.metadata["parameter"], name=each.name) for each in fields(ReadOptions)
}
OWN_OPTIONS = ("format", "columns", "header", "organism")
"""Those that each network has for itself."""
GROUP_OPTIONS = tuple(
    name
    for name in READ_PARAMETERS
    if not name.startswith(("a_", "b_")) and name not in ("pairs_columns", "scale_scores")
)
"""The others that `group` takes."""
