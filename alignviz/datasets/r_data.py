"""The data frames in an xz-compressed `.rda` file, the form in which R packages ship tables.

Only the kinds of object that plain data frames need are read. General readers make a Python object
of every cell, and take minutes on the one file that is read here.
"""

import lzma
import struct
from typing import Any

_SYMBOL, _PAIRS, _CHARACTERS, _NIL, _REFERENCE = 1, 2, 9, 254, 255
_NUMBERS = {10: "i", 13: "i", 14: "d"}
_LISTS = (16, 19)
_HAS_ATTRIBUTES = 1 << 9


def read_data_frames(stored: bytes) -> dict[str, dict[str, list[Any]]]:
    """Each frame's columns, by name. Missing text is None."""
    return _Reader(lzma.decompress(stored)).saved()


class _Reader:
    def __init__(self, content: bytes) -> None:
        self.content, self.at = content, len(b"RDX2\nX\n")
        self.symbols: list[str] = []

    def saved(self) -> Any:
        version, _, _ = self.numbers("i", 3)
        if version == 3:
            self.text()  # The writer's encoding.
        return self.item()

    def numbers(self, code: str, count: int = 1) -> tuple[Any, ...]:
        values = struct.unpack_from(f">{count}{code}", self.content, self.at)
        self.at += count * struct.calcsize(code)
        return values

    def text(self) -> str | None:
        start = self.at + 4
        length = int.from_bytes(self.content[self.at : start], signed=True)
        self.at = start + max(length, 0)
        return None if length < 0 else self.content[start : self.at].decode()

    def item(self) -> Any:
        flags = int.from_bytes(self.content[self.at : self.at + 4])
        self.at += 4
        kind = flags & 0xFF
        if kind == _CHARACTERS:
            return self.text()
        if kind == _NIL:
            return {}
        if kind == _REFERENCE:
            return self.symbols[(flags >> 8) - 1]
        if kind == _SYMBOL:
            self.symbols.append(self.item())
            return self.symbols[-1]
        if kind == _PAIRS:
            name, value = self.item(), self.item()
            return {name: value} | self.item()
        (count,) = self.numbers("i")
        if kind in _LISTS:
            values = [self.item() for _ in range(count)]
        else:
            values = list(self.numbers(_NUMBERS[kind], count))
        names = self.item().get("names") if flags & _HAS_ATTRIBUTES else None
        return dict(zip(names, values, strict=True)) if names else values
