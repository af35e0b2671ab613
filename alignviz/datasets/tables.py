"""Writing converted tables so that neither order nor numbering gives the right answer away."""

import hashlib
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

from ..io.output.tables import tsv_cell

Files = dict[str, bytes]
"""The contents of some files, by name."""
T = TypeVar("T")


def shuffled(items: Iterable[T], salt: str) -> list[T]:
    """Ordered by a hash, which unlike a seeded generator is the same in every release."""
    return sorted(items, key=lambda item: hashlib.sha256(f"{salt} {item}".encode()).digest())


def renamed(nodes: Iterable[T], prefix: str) -> dict[T, str]:
    return {node: f"{prefix}{number}" for number, node in enumerate(shuffled(set(nodes), prefix))}


def rows_of(content: bytes, delimiter: str | None = None) -> list[list[str]]:
    return [line.split(delimiter) for line in content.decode().splitlines() if line.strip()]


def table(name: str, header: str, rows: Iterable[Sequence[Any]]) -> Files:
    """Tab-separated, with each row once. `header` holds the headings, if any, between spaces."""
    lines = shuffled({"\t".join(map(_cell, row)) for row in rows}, name)
    headings = ["\t".join(header.split())] if header else []
    return {name: "".join(f"{line}\n" for line in headings + lines).encode()}


def _cell(value: Any) -> str:
    return "" if value == "" else tsv_cell(str(value))
