"""What has been said of a pair, and what speaks against pinning it."""

from typing import NamedTuple

import numpy as np

from ..model.coherence import conflicts_among, conflicts_of
from ..model.decisions import INEXACT, Decision
from ..model.problem import Problem
from ..model.standing import all_decisions, first_questions, may_have_open, numbers_of
from .memo import memoised
from .naming import Caption, caption

MOST_CARDS = 12

decisions_in = memoised(all_decisions)


class Card(NamedTuple):
    """A decision, as a page shows it."""

    decision: Decision
    a: Caption | None
    b: Caption | None
    pairs: list[tuple[int, int]]
    """Its `places`, by number. -1 is for no node."""


def card_of(decision: Decision, problem: Problem) -> Card:
    captions: list[Caption | None] = []
    sides = zip(decision.pair, decision.labels, (problem.a, problem.b), strict=True)
    for name, label, graph in sides:
        if name is None:
            captions.append(None)
        elif decision.status in ("lost", "ambiguous"):
            captions.append(Caption(label, str(name)) if label else Caption(str(name), ""))
        else:
            captions.append(caption(graph, graph.locate([name])[0]))
    pairs = [numbers_of(pair, problem) for pair in decision.places]
    return Card(decision, captions[0], captions[1], pairs)


def cards_about(problem: Problem, row: int, col: int) -> list[Card]:
    """Those on this node of A, with any that wait on `col` and the other sides of a conflict."""
    a, b = problem.a.names[row], problem.b.names[col]

    def is_about(each: Decision) -> bool:
        return any(x == a or (col >= 0 and y == b and each.is_open) for x, y in each.places)

    found = list(filter(is_about, decisions_in(problem)))
    if disputes := {each.conflict for each in found if each.status == "conflict"}:
        sides = (x for x in decisions_in(problem) if x.is_open and x.conflict in disputes)
        found = list(dict.fromkeys((*sides, *found)))
    return [card_of(each, problem) for each in found[:MOST_CARDS]]


@memoised
def open_pairs(problem: Problem) -> list[tuple[int, int]]:
    return first_questions(decisions_in(problem), problem) if may_have_open(problem) else []


@memoised
def states(problem: Problem) -> dict[tuple[int, int], str]:
    """A word for the pairs that wait for an answer, and for those that are related inexactly."""
    if not may_have_open(problem) and all(edit.relation == "exact" for edit in problem.edits):
        return {}
    return {
        numbers_of(pair, problem): each.status if each.is_open else each.answer
        for each in reversed(decisions_in(problem))
        if each.is_open or each.answer in INEXACT
        for pair in each.places
    }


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
