"""Matching a rank-one similarity, which needs only two sorts."""

import numpy as np

from ...model.arrays import Floats, Ids
from ...model.edits import Constraints
from ...model.pattern import as_ids


def free_nodes(mate: Ids, constraints: Constraints) -> tuple[Ids, Ids]:
    """The nodes of A, and of B, that have no partner and may take one."""
    open_b = constraints.open_b.copy()
    open_b[mate[mate >= 0]] = False
    return as_ids(np.flatnonzero(constraints.open_a & (mate < 0))), as_ids(np.flatnonzero(open_b))


def match_by_sorting(left: Floats, right: Floats, mate: Ids, constraints: Constraints) -> None:
    """Extend `mate` over the free nodes, under the scores `left[row] * right[col]`.

    Largest goes with largest, which is optimal. Where that pair is forbidden the row takes the
    next free column, as the greedy matcher would.
    """
    rows, cols = free_nodes(mate, constraints)
    for sign in (1, -1):
        ranked_rows, ranked_cols = _ranked(rows, sign * left), _ranked(cols, sign * right)
        size = min(len(ranked_rows), len(ranked_cols))
        if constraints.allows(ranked_rows[:size], ranked_cols[:size]).all():
            mate[ranked_rows[:size]] = ranked_cols[:size]
            continue
        waiting = ranked_cols[::-1].tolist()
        for row in ranked_rows.tolist():
            banned = set(constraints.forbidden.row(row).tolist())
            place = len(waiting) - 1
            while place >= 0 and waiting[place] in banned:
                place -= 1
            if place >= 0:
                mate[row] = waiting.pop(place)


def _ranked(nodes: Ids, values: Floats) -> Ids:
    positive = nodes[values[nodes] > 0]
    return positive[np.argsort(-values[positive], kind="stable")]
