"""Finding the nodes that a file names."""

import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property

import numpy as np

from ...model.arrays import Ids
from ...model.graph import Graph
from ..reading import Reading, count, quote
from .iris import short_forms
from .spellings import all_folded, folded, standard, without_points

AMBIGUOUS = -2
_FRACTION = re.compile(r"-?[0-9]+(?:\.[0-9]+|(?:\.[0-9]+)?[eE]-[0-9]+)")
_DATABASE_TAGS = {"", "sp", "tr", "gi", "ref", "gb", "emb", "dbj", "pdb", "pir", "lcl", "gnl"}


class Lookup:
    """A name is matched exactly, or else by a part between bars or by another spelling."""

    def __init__(self, graph: Graph, title: str) -> None:
        self.graph, self.title = graph, title
        self.rival: Lookup | None = None
        """The other network. Its names are no misspellings: TP53 is human, and Tp53 is rat."""
        self._respelt: dict[Hashable, int] = {}

    def __call__(self, names: Sequence[Hashable]) -> Ids:
        """Node numbers, with -1 for an unknown name and `AMBIGUOUS` for one that fits several."""
        found = self._exactly(names)
        if found.max(initial=-1) < 0 and (whole := without_points(names)):
            return self._exactly(whole)
        for at in np.flatnonzero(found < 0).tolist():
            found[at] = self._by_alias(names[at])
        guesses = {at: self._by_spelling(names[at]) for at in np.flatnonzero(found == -1).tolist()}
        if guesses := {at: node for at, node in guesses.items() if node >= 0}:
            # A file that has both dl and Dl means two things by them.
            uses = {(node, standard(str(names[at]))) for at, node in guesses.items()}
            taken = np.flatnonzero(np.isin(found, list(guesses.values()))).tolist()
            uses |= {(found[at], standard(str(names[at]))) for at in taken}
            spellings = Counter(node for node, _ in uses)
            for at, node in guesses.items():
                if spellings[node] == 1:
                    found[at] = self._respelt[names[at]] = node
        return found

    def note_spellings(self, names: Iterable[Hashable], reading: Reading) -> None:
        """Say which of `names` were found under another spelling."""
        if self._respelt and (found := [n for n in dict.fromkeys(names) if n in self._respelt]):
            reading.note(
                f"Matched {count(len(found), 'name')} to the only node of {self.title} that is "
                f"spelt nearly so, such as {quote(found[0])} to "
                f"{quote(self.graph.names[self._respelt[found[0]]])}."
            )

    def knows(self, name: Hashable) -> bool:
        return self.has(name) or self._by_alias(name) >= 0 or self._by_spelling(name) >= 0

    def has(self, name: Hashable) -> bool:
        return bool(self._exactly([name])[0] >= 0)

    def _exactly(self, names: Sequence[Hashable]) -> Ids:
        if self._numbers is None:
            return self.graph.locate(names)
        return np.fromiter(map(self._numbers.get, map(str, names), itertools.repeat(-1)), np.int32)

    @cached_property
    def _numbers(self) -> dict[str, int] | None:
        """A quicker index than the graph's, which goes with the reading, if all names are text."""
        names = self.graph.names.tolist()
        return dict(zip(names, itertools.count())) if set(map(type, names)) == {str} else None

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
        labels = self.graph.labels.tolist()
        everything = "".join(labels)
        if "|" not in everything and everything.isascii():
            return {}
        unusual = (each for each in enumerate(labels) if "|" in each[1] or not each[1].isascii())
        return _unless_shared((form, at) for at, label in unusual for form in _forms(label))

    def _by_spelling(self, name: Hashable) -> int:
        # Scores are tried as names too, and are not worth indexing every spelling for.
        if not isinstance(name, str) or _FRACTION.fullmatch(name):
            return -1
        node = self._spellings.get(folded(name), -1)
        if node == -1:
            # Two IRIs that merely end alike are different things, so one side must be short.
            nodes = {*self._exactly(short_forms(name)).tolist()} - {-1} if "://" in name else ()
            node = next(iter(nodes)) if len(nodes) == 1 else self._short_forms.get(name, -1)
        return -1 if node >= 0 and self.rival and self.rival.has(name) else node

    @cached_property
    def _spellings(self) -> dict[str, int]:
        forms = all_folded(self.graph.labels.tolist())
        nodes = dict(zip(forms, itertools.count()))
        return nodes if len(nodes) == len(forms) else _unless_shared(zip(forms, itertools.count()))

    @cached_property
    def _short_forms(self) -> dict[str, int]:
        iris = ((at, label) for at, label in enumerate(self.graph.labels) if "://" in label)
        return _unless_shared((form, at) for at, label in iris for form in short_forms(label))

    @cached_property
    def own_numbers(self) -> Ids | None:
        """The nodes' names as numbers, if that is what they all are."""
        graph = self.graph
        try:
            if graph.origin.format in ("smat", "mtx", "mat"):
                # These formats number their nodes in order, so the first name gives them all.
                numbers = np.arange(graph.n_nodes) + int(graph.names[0])
            else:
                numbers = np.fromiter(map(int, graph.labels), np.int64, graph.n_nodes)
        except (ValueError, OverflowError):
            return None
        return numbers.clip(-2, 2**31 - 1).astype(np.int32)


def _unless_shared(forms: Iterable[tuple[str, int]]) -> dict[str, int]:
    nodes: dict[str, int] = {}
    for form, node in forms:
        if nodes.setdefault(form, node) != node:
            nodes[form] = AMBIGUOUS
    return nodes


def _forms(name: str) -> list[str]:
    """The name with its accents composed, as macOS does not, and its parts."""
    whole = unicodedata.normalize("NFC", name)
    parts = whole.split("|") if "|" in whole else []
    return [whole, *(part for part in parts if part not in _DATABASE_TAGS)]
