"""Carrying a bound from one run to the next, while the edits only grow stricter."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..api.alignment import Alignment
from ..model.problem import Problem
from ..objective.rounding import proves


def with_known_bound(alignment: Alignment, earlier: Iterable[Alignment]) -> Alignment:
    """With the lowest bound that still holds among `earlier`, which ran on the same inputs.

    Only runs with the same settings count, so that no method is credited with another's bound.
    """
    own = alignment.solution.upper_bound
    if own is None:
        return alignment
    lower = [
        (bound, run)
        for run in earlier
        if (bound := run.solution.upper_bound) is not None
        and bound < own
        and run.settings == alignment.settings
        # A file may hold a bound that these very pairs disprove.
        and proves(alignment.metrics.objective, bound)
    ]
    for bound, run in sorted(lower, key=lambda each: each[0]):
        if _narrows(alignment.as_solved, run.as_solved):
            trace = alignment.trace
            ending = [last._replace(bound=bound) for last in trace[-1:]]
            solution = replace(alignment.solution, upper_bound=bound)
            return replace(alignment, solution=solution, trace=(*trace, *ending))
    return alignment


def _narrows(problem: Problem, wider: Problem) -> bool:
    """Whether every alignment that `problem` allows is one that `wider` allows too."""
    now, then = problem.constraints, wider.constraints
    rows = np.flatnonzero(now.pins != then.pins)
    cols = now.pins[rows]
    if (cols < 0).any() or not then.allows(rows, cols).all():
        return False
    # A pin outside the candidates is a pair that the earlier bound did not count on.
    if problem.candidates is not None and (problem.candidates.pattern.find(rows, cols) < 0).any():
        return False
    reopened = (now.open_a & ~then.open_a).any() or (now.open_b & ~then.open_b).any()
    return not reopened and not now.allows(then.forbidden.rows, then.forbidden.cols).any()
