"""Why pairs of terms cannot all be equivalences, given what the two ontologies say."""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from .arrays import Ids, invert
from .graph import Graph
from .ontology import Ontology

Pair = tuple[int, int]


class Conflict(NamedTuple):
    pairs: tuple[Pair, ...]
    """One pair that cannot hold, or two that cannot both."""
    reason: str
    """A sentence with the terms' labels, which are the user's own text."""


def conflicts_of(a: Graph, b: Graph, pair: Pair, pins: Ids) -> list[Conflict]:
    """Why a pair, pinned or not, is incoherent in itself or with the pins of other nodes.

    `pins` has B's node, or -1, for each node of A. Empty unless both graphs are ontologies.
    """
    if a.ontology is None or b.ontology is None:
        return []
    sides = _Side(a.ontology, "A"), _Side(b.ontology, "B")
    others = [each for each in _pairs(pins) if each[0] != pair[0] and each[1] != pair[1]]
    couples = (couple for other in others for couple in ((pair, other), (other, pair)))
    return [*_of_kinds(sides, [pair]), *_of_couples(sides, couples)]


def conflicts_among(a: Graph, b: Graph, pins: Ids) -> list[Conflict]:
    """All the conflicts of a matching, each once."""
    if a.ontology is None or b.ontology is None:
        return []
    sides, pairs = (_Side(a.ontology, "A"), _Side(b.ontology, "B")), _pairs(pins)
    owners = invert(pins, b.n_nodes)

    def above(pair: Pair) -> Iterator[Pair]:
        yield from ((row, int(pins[row])) for row in sides[0].above(pair[0]) if pins[row] >= 0)
        yield from ((int(owners[col]), col) for col in sides[1].above(pair[1]) if owners[col] >= 0)

    couples = ((pair, other) for pair in pairs for other in above(pair) if other != pair)
    return [*_of_kinds(sides, pairs), *_of_couples(sides, couples)]


class _Side:
    def __init__(self, ontology: Ontology, title: str) -> None:
        self.terms, self.title, self.above = ontology.terms, title, cache(ontology.ancestors)
        self._stated = cache(
            lambda node: [(x, y) for x in self.above(node) for y in self.terms[x].disjoint]
        )

    def is_below(self, node: int, other: int) -> bool:
        """Classes that are each below the other are equivalent."""
        return other in self.above(node) and node not in self.above(other)

    def disjoint(self, node: int, other: int) -> Pair | None:
        """The nearest classes, at or above the two, that are stated to be disjoint."""
        return next((pair for pair in self._stated(node) if pair[1] in self.above(other)), None)

    def say(self, node: int) -> str:
        return f"“{self.terms[node].label}”"


def _pairs(mate: Ids) -> list[Pair]:
    return [(row, int(mate[row])) for row in np.flatnonzero(mate >= 0).tolist()]


def _of_kinds(sides: tuple[_Side, _Side], pairs: list[Pair]) -> Iterator[Conflict]:
    for pair in pairs:
        kinds = [side.terms[node].kind for side, node in zip(sides, pair, strict=True)]
        if all(kinds) and kinds[0] != kinds[1]:
            own, other = (f"{'an' if kind[0] in 'io' else 'a'} {kind}" for kind in kinds)
            reason = f"{sides[0].say(pair[0])} is {own}, but {sides[1].say(pair[1])} is {other}."
            yield Conflict((pair,), reason)


def _of_couples(sides: tuple[_Side, _Side], couples: Iterable[tuple[Pair, Pair]]) -> list[Conflict]:
    """In each couple, the first pair may lie below the second on either side."""
    found: dict[frozenset[Pair], Conflict] = {}
    for low, high in couples:
        for here, there in ((0, 1), (1, 0)):
            if sides[here].is_below(low[here], high[here]) and (
                objection := _objection(sides[there], low[there], high[there])
            ):
                side = sides[here]
                fact = f"In {side.title}, {side.say(low[here])} is below {side.say(high[here])}"
                reason = f"{fact}, but in {sides[there].title}, {objection}."
                found.setdefault(frozenset((low, high)), Conflict((low, high), reason))
    return list(found.values())


def _objection(side: _Side, low: int, high: int) -> str:
    if side.is_below(high, low):
        return f"{side.say(low)} is above {side.say(high)}"
    if stated := side.disjoint(low, high):
        why = f", since {side.say(stated[0])} and {side.say(stated[1])} are"
        return f"{side.say(low)} and {side.say(high)} are disjoint{why * (stated != (low, high))}"
    return ""
