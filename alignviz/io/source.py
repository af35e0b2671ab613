"""Where the bytes come from."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Upload:
    """A file that is held in memory."""

    name: str
    data: bytes = field(repr=False)
