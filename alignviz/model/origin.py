"""Where an input came from, and what was understood of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Origin:
    name: str = ""
    """The file's name as the user gave it, or a description of an object in memory."""
    format: str = ""
    sha256: str = ""
    """Of the file's bytes as stored; empty for an object in memory."""
    options: Mapping[str, object] = field(default_factory=dict)
    """The reading options that the user set, by their keyword in `alignviz.align`."""
    notices: tuple[str, ...] = ()
    """Whole sentences about anything dropped, guessed, scaled or left unused."""
    columns: tuple[str, ...] = ()
    """Headings for `preview`."""
    preview: tuple[tuple[str, ...], ...] = ()
    """The first few rows."""
    used: tuple[int | None, ...] = field(default=(), compare=False)
    """Which of `columns` gave the two names and the score, if there was a choice. Not saved."""
    surplus: tuple[tuple[str, str], ...] = ()
    """Of imported pairs: those that a matching cannot hold, since a node has another partner or a
    name is no node. They count in precision and recall."""
