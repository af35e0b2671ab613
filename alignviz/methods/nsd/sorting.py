"""Matching a rank-one similarity, which needs only two sorts."""

from itertools import compress

import numpy as np

from ...model.arrays import Floats, Ids, invert
from ...model.edits import Constraints
from ...model.pattern import as_ids
from ...model.prunes import Prunes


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
        _match_greedily(ranked_rows, ranked_cols, mate, constraints.prunes)


def _match_greedily(rows: Ids, cols: Ids, mate: Ids, prunes: Prunes) -> None:
    """Each of `rows` in turn takes the first of `cols` that is free and not pruned."""
    ranks, taken = invert(cols, prunes.shape[1]), set[int]()
    # Rows in the same boxes share a queue, so that none walks through a box's columns.
    queues: dict[tuple[bool, ...], list[int]] = {}
    for row in rows.tolist():
        if prunes.all_but is not None:
            own = prunes.all_but.row(row)
            waiting = cols[np.sort(ranks[own][ranks[own] >= 0])][::-1].tolist()
        else:
            inside = tuple(bool(in_a[row]) for in_a, _ in prunes.boxes)
            if inside not in queues:
                boxed = [in_b[cols] for _, in_b in compress(prunes.boxes, inside)]
                queues[inside] = cols[~np.any([cols < 0, *boxed], axis=0)][::-1].tolist()
            waiting = queues[inside]
        banned, place = set(prunes.listed.row(row).tolist()), len(waiting)
        while (place := place - 1) >= 0:
            if waiting[place] in banned or (col := waiting.pop(place)) in taken:
                continue
            mate[row] = col
            taken.add(col)
            break


def _ranked(nodes: Ids, values: Floats) -> Ids:
    positive = nodes[values[nodes] > 0]
    return positive[np.argsort(-values[positive], kind="stable")]
