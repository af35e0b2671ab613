"""Closing a small gap: drop the candidates that the bound rules out, and let HiGHS do the rest."""

from typing import NamedTuple

import numpy as np

from ....errors import AlignvizError
from ....model.arrays import Floats, Ids
from ....objective.reduced import Reduced
from ....runtime.control import Control
from ...lp.highs import Highs
from ...lp.program import formulate

MOST_VARIABLES, MOST_BRANCHES, MOST_SECONDS = 60_000, 50, 15
# With a good matching in hand, these only cost time.
_HEURISTICS = ("feasibility_jump", "rins", "rens", "root_reduced_cost")
_OPTIONS = {f"mip_heuristic_run_{name}": False for name in _HEURISTICS} | {
    "mip_heuristic_effort": 0.0,
    "presolve": False,
    "node_limit": MOST_BRANCHES,
}


class Proof(NamedTuple):
    chosen: Ids
    bound: float


def prove(reduced: Reduced, chosen: Ids, ceilings: Floats, control: Control) -> Proof | None:
    """The optimum, if it comes cheaply. No matching with a candidate can exceed its ceiling."""
    objective = reduced.objective(chosen)
    kept = ceilings >= objective - 1e-9 * abs(objective)
    kept[chosen[chosen >= 0]] = True
    rest = reduced.among(kept)
    if len(rest.gains) + len(rest.squares) // 2 > MOST_VARIABLES:
        return None
    program, units = formulate(rest, integral=True)
    # A little under the best so far, so that HiGHS always has a matching to find.
    cutoff = -(objective - reduced.offset) / units.unit * (1 - 1e-6) + 1e-4
    stage = "Solving the rest exactly"
    with Highs(program | {"options": _OPTIONS | {"objective_bound": cutoff}}, control) as highs:
        highs.wait(stage, MOST_SECONDS)
        try:
            answer = highs.answer()
        except AlignvizError:
            # The branches ran out, or HiGHS failed. The search has lost nothing by trying.
            return None
    if not answer.optimal or answer.values is None or answer.bound is None:
        return None
    taken, found = np.flatnonzero(kept)[answer.values[: len(rest.gains)] > 0.5], reduced.nothing()
    found[reduced.pattern.rows[taken]] = taken
    bound = reduced.offset + units.bound(answer.bound)
    return Proof(found, max(bound, objective))
