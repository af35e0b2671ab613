"""Finding the nodes that a file names."""

import unicodedata
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from itertools import count, repeat

import numpy as np

from ...model.arrays import Ids
from ...model.graph import Graph

AMBIGUOUS = -2
_DATABASE_TAGS = {"", "sp", "tr", "gi", "ref", "gb", "emb", "dbj", "pdb", "pir", "lcl", "gnl"}


class Lookup:
    """A name is matched exactly or, failing that, by an unambiguous part between bars."""

    def __init__(self, graph: Graph, title: str) -> None:
        self.graph, self.title = graph, title

    def __call__(self, names: Sequence[Hashable]) -> Ids:
        """Node numbers, with -1 for an unknown name and `AMBIGUOUS` for one that fits several."""
        found = self._exactly(names)
        for at in np.flatnonzero(found < 0).tolist():
            found[at] = self._by_alias(names[at])
        return found

    def knows(self, name: Hashable) -> bool:
        return bool(self._exactly([name])[0] >= 0) or self._by_alias(name) >= 0

    def _exactly(self, names: Sequence[Hashable]) -> Ids:
        if self._numbers is None:
            return self.graph.locate(names)
        return np.fromiter(map(self._numbers.get, map(str, names), repeat(-1)), np.int32)

    @cached_property
    def _numbers(self) -> dict[str, int] | None:
        """A quicker index than the graph's, which goes with the reading, if all names are text."""
        names = self.graph.names.tolist()
        return dict(zip(names, count())) if set(map(type, names)) == {str} else None

    def _by_alias(self, name: Hashable) -> int:
        if not isinstance(name, str):
            return -1
        if "|" not in name and name.isascii():
            return self._aliases.get(name, -1)
        forms = _forms(name)
        nodes = {*self._exactly(forms).tolist()} - {-1}
        # Two full identifiers that merely share a part are different things.
        nodes = nodes or {self._aliases.get(forms[0], -1)}
        return nodes.pop() if len(nodes) == 1 else AMBIGUOUS

    @cached_property
    def _aliases(self) -> dict[str, int]:
        aliases: dict[str, int] = {}
        everything = "".join(self.graph.labels.tolist())
        if "|" not in everything and everything.isascii():
            return aliases
        for number, label in enumerate(self.graph.labels):
            if "|" in label or not label.isascii():
                for form in _forms(label):
                    aliases[form] = number if aliases.get(form, number) == number else AMBIGUOUS
        return aliases

    @cached_property
    def own_numbers(self) -> Ids | None:
        """The nodes' names as numbers, if that is what they all are."""
        graph = self.graph
        try:
            if graph.origin.format in ("smat", "mtx"):
                # These formats number their nodes in order, so the first name gives them all.
                numbers = np.arange(graph.n_nodes) + int(graph.names[0])
            else:
                numbers = np.fromiter(map(int, graph.labels), np.int64, graph.n_nodes)
        except (ValueError, OverflowError):
            return None
        return numbers.clip(-2, 2**31 - 1).astype(np.int32)


def _forms(name: str) -> list[str]:
    """The name with its accents composed, as macOS does not, and its parts."""
    whole = unicodedata.normalize("NFC", name)
    return [whole, *_parts(whole.split("|"))] if "|" in whole else [whole]


def _parts(parts: Iterable[str]) -> list[str]:
    return [part for part in parts if part not in _DATABASE_TAGS]
