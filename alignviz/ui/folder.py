"""The only folder that the page may read."""

import os
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from ..errors import InputError


class Entry(NamedTuple):
    name: str
    path: str
    """From the top of the data folder."""
    size: int | None
    """None for a folder."""


class DataFolder:
    """Hidden files are out of reach too, since the folder may well be someone's home."""

    def __init__(self, root: str | os.PathLike[str]) -> None:
        self.root = Path(root).expanduser().resolve()
        if not self.root.is_dir():
            raise InputError(f"The data folder {root} is not a folder. Give one that exists.")

    def file(self, path: str) -> Path:
        """Where to read `path`. It is relative if it can be, as reports quote it."""
        real = self._inside(path)
        if real is None or not real.is_file():
            raise _refusal(path)
        return real.relative_to(Path.cwd()) if real.is_relative_to(Path.cwd()) else real

    def entries(self, path: str = "") -> list[Entry]:
        """Folders first."""
        folder = self._inside(path)
        if folder is None or not folder.is_dir():
            raise _refusal(path)
        try:
            names = os.listdir(folder)
        except OSError as error:
            raise InputError(f"{path} cannot be listed: {error.strerror}.") from None
        found = []
        for name in filter(str.isprintable, names):
            below = str(PurePosixPath(path, name))
            real = self._inside(below)
            if real is not None and (real.is_dir() or real.is_file()):
                found.append(Entry(name, below, real.stat().st_size if real.is_file() else None))
        return sorted(found, key=lambda entry: (entry.size is not None, entry.name.casefold()))

    def _inside(self, path: str) -> Path | None:
        try:
            real = (self.root / path).resolve(strict=True)
            parts = (*PurePosixPath(path).parts, *real.relative_to(self.root).parts)
        except (OSError, ValueError, RuntimeError):
            return None
        return None if any(part.startswith(".") for part in parts) else real


def _refusal(path: str) -> InputError:
    # The same words whether or not such a file exists elsewhere.
    return InputError(f"{path} is not in the data folder. Choose from the list, or upload it.")
