"""`--check`: whether the pairs agree on an attribute that was kept out of the evidence."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..errors import InputError
from ..evidence.column import Column
from ..evidence.counts import item_matrix
from ..evidence.pairing import comparable
from ..evidence.products import unit_rows
from ..model.arrays import Array, Ids
from ..model.problem import Problem

SHUFFLES = 199
# Partners are shuffled among this many of the nearest degree, and among all of an equal degree.
LEAST_GROUP = 20


def checked_column(problem: Problem, heading: str) -> Column:
    """Raises `InputError` unless both networks have that attribute, in a like form."""
    sides = []
    for side, graph in (("a", problem.a), ("b", problem.b)):
        found = {name.casefold(): values for name, values in graph.attributes.items()}
        if heading.casefold() not in found:
            others = f", or choose among {', '.join(list(graph.attributes)[:20])}" * bool(found)
            raise InputError(
                f"--check names {heading!r}, and the nodes of {side.upper()} have no such "
                f"attribute. Give --{side}-nodes a table with that column{others}."
            )
        sides.append(found[heading.casefold()])
    values = comparable(sides[0], sides[1])
    if values is None:
        raise InputError(
            f"--check names {heading!r}, whose values have different lengths in A and in B. "
            "Choose another column."
        )
    return Column(heading, values)


def check(problem: Problem, mate: Ids, heading: str) -> dict[str, Any]:
    """Over the unpinned pairs in which both nodes have a value; without any, figures are None."""
    column = checked_column(problem, heading)
    rows = np.flatnonzero((mate >= 0) & (problem.constraints.pins < 0))
    rows = rows[column.present[0][rows] & column.present[1][mate[rows]]]
    figures = dict.fromkeys(("agreement", "shuffled", "p_value"))
    if len(rows):
        agreement, cols = _agreement_in(column, rows, mate[rows]), mate[rows]
        groups, rng = _groups(problem.b.undirected().degrees[cols]), np.random.default_rng(0)
        order, shuffled = np.argsort(groups, kind="stable"), cols.copy()
        found, by_chance = agreement(cols), np.empty(SHUFFLES)
        for turn in range(SHUFFLES):
            shuffled[order] = cols[np.argsort(groups + rng.random(len(cols)))]
            by_chance[turn] = agreement(shuffled)
        figures = {
            "agreement": found,
            "shuffled": float(by_chance.mean()),
            "p_value": float(1 + np.count_nonzero(by_chance >= found - 1e-12)) / (1 + SHUFFLES),
        }
    return {"column": heading, "pairs": len(rows), **figures}


def describe(found: dict[str, Any]) -> str:
    if not found["pairs"]:
        return f"No pair has a value of {found['column']!r} on both sides, so none was checked."
    return (
        f"On {found['column']!r}, {found['pairs']:,} pairs agree {found['agreement']:.3f}, against "
        f"{found['shuffled']:.3f} when shuffled among like degrees (p = {found['p_value']:.3f})."
    )


def _groups(degrees: Array) -> Array:
    values, inverse, counts = np.unique(degrees, return_inverse=True, return_counts=True)
    groups, size = np.zeros(len(values), int), 0
    for place in range(1, len(values)):
        size += counts[place - 1]
        full = size >= LEAST_GROUP and counts[place:].sum() >= LEAST_GROUP
        groups[place], size = groups[place - 1] + full, size * (not full)
    return groups[inverse]


def _agreement_in(column: Column, rows: Array, partners: Array) -> Callable[[Array], float]:
    """The mean agreement of these nodes of A with their partners in any order. It is 1 at most."""
    a, b = column.values
    if column.is_text:
        items, _ = item_matrix(column)
        own, other = items[: len(a)][rows], items[len(a) :]

        def shared_items(cols: Array) -> float:
            common = (own * other[cols]).sum(axis=1)
            either = own.sum(axis=1) + other.sum(axis=1)[cols] - common
            return float(np.mean(common / np.maximum(either, 1)))

        return shared_items
    if a.ndim == 2:
        own, other = unit_rows(a[rows]), unit_rows(np.nan_to_num(b))
        return lambda cols: float(np.mean(np.sum(own * other[cols], axis=1)))
    from scipy.stats import rankdata  # It takes most of a second to import.

    # Among the pairs alone, or a value that one side lacks would shift all the others.
    own, other = rankdata(a[rows]), np.zeros(len(b))
    other[partners] = rankdata(b[partners])
    return lambda cols: float(1 - np.mean(np.abs(own - other[cols])) / len(rows))
