"""What has been said of a pair, and what speaks against pinning it."""

from typing import NamedTuple

import numpy as np

from ..api.decision_table import labelled
from ..model.coherence import conflicts_among, conflicts_of
from ..model.decisions import INEXACT, Decision
from ..model.problem import Problem
from ..model.standing import all_decisions, numbers_of
from .memo import memoised
from .naming import Caption, caption


class Card(NamedTuple):
    """A decision, as a page shows it."""

    decision: Decision
    a: Caption | None
    b: Caption | None
    pairs: list[tuple[int, int]]
    """The nodes that it is about, or may be about, by number. -1 is for no node."""
    is_open: bool


@memoised
def cards(problem: Problem) -> list[Card]:
    """Those that wait for an answer come first, with the sides of a conflict together."""
    found = []
    for each in labelled(all_decisions(problem), problem):
        a, b = (
            None if name is None else Caption(label or str(name), _unless(str(name), label))
            for name, label in zip(each.pair, each.labels, strict=True)
        )
        is_placed = each.status in ("applied", "moved")
        pairs = [numbers_of(x, problem) for x in ([each.pair] if is_placed else each.options)]
        found.append(Card(each, a, b, pairs, bool(each.options) or each.status == "moved"))
    return found


@memoised
def states(problem: Problem) -> dict[tuple[int, int], str]:
    """A word for the pairs that wait for an answer, and for those that are related inexactly."""
    if not problem.withheld and not any(x.change or x.relation != "exact" for x in problem.edits):
        return {}
    return {
        pair: each.decision.status if each.is_open else each.decision.answer
        for each in reversed(cards(problem))
        if each.is_open or each.decision.answer in INEXACT
        for pair in each.pairs
    }


def cards_about(problem: Problem, row: int, col: int) -> list[Card]:
    """Those on this node of A, with any that wait on `col` and the other sides of a conflict."""

    def is_about(card: Card) -> bool:
        return any(x == row or (card.is_open and y == col >= 0) for x, y in card.pairs)

    disputes = {each.decision.conflict for each in cards(problem) if is_about(each)} - {0}
    return [
        each
        for each in cards(problem)
        if is_about(each) or (each.is_open and each.decision.conflict in disputes)
    ]


def objections(problem: Problem, row: int, col: int) -> list[str]:
    """Why the ontologies rule out this pair as an exact match, given the other pins."""
    if col < 0:
        return []
    pins = problem.constraints.pins
    return [each.reason for each in conflicts_of(problem.a, problem.b, (row, col), pins)]


@memoised
def incoherent_pins(problem: Problem) -> dict[int, str]:
    """By node of A, the first reason."""
    found = conflicts_among(problem.a, problem.b, problem.constraints.pins)
    return {row: each.reason for each in reversed(found) for row, _ in each.pairs}


def new_objection(before: Problem, after: Problem) -> str | None:
    """What is incoherent about a pin that was just made."""
    old, new = before.constraints.pins, after.constraints.pins
    for row in np.flatnonzero((old != new) & (new >= 0)).tolist():
        if reason := incoherent_pins(after).get(row):
            return f"The pin of {caption(after.a, row).title} is kept, but incoherent. {reason}"
    return None


def option_captions(problem: Problem, card: Card) -> list[str]:
    """For each pair that an ambiguous decision may be about, the nodes that are in question."""
    sides = [
        [caption(graph, node).title for node in nodes]
        for graph, name, nodes in zip(
            (problem.a, problem.b), card.decision.pair, zip(*card.pairs, strict=True), strict=True
        )
        if name is not None and set(graph.labels[list(nodes)]) != {str(name)}
    ]
    return [" ↔ ".join(titles) for titles in zip(*sides, strict=True)]


def _unless(name: str, label: str) -> str:
    return name if label and label != name else ""
