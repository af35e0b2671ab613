"""Receiving a file in chunks, under a limit that the server itself enforces."""

import base64
from pathlib import PureWindowsPath

from ..errors import InputError
from ..io.text.source import Upload


class Receiver:
    """Holds one unfinished file at a time."""

    def __init__(self, limit_mb: int) -> None:
        self._limit_mb = limit_mb
        self._data = bytearray()
        self.name: str | None = None
        """Of the file that is arriving."""
        self.share = 0.0

    def take(self, name: str, size: int, offset: int, chunk: str) -> Upload | None:
        """The whole file, once `chunk` completes it. The stated `size` is not trusted."""
        name = PureWindowsPath(name).name or "upload"
        data = self._data if offset else bytearray()
        self.cancel()
        if offset != len(data):
            raise InputError(f"Part of {name} did not arrive. Upload it again.")
        data += base64.b64decode(chunk)
        if max(size, len(data)) > self._limit_mb * 2**20:
            raise InputError(
                f"{name} is larger than the {self._limit_mb:,} MB that can be uploaded. "
                "Compress it, put it in the data folder, or raise --max-upload-mb."
            )
        if len(data) >= size:
            return Upload(name, bytes(data))
        self._data, self.name, self.share = data, name, len(data) / size
        return None

    def cancel(self) -> None:
        self._data, self.name = bytearray(), None
