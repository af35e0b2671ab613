"""Aligning, and refining an alignment, when there are no candidates."""

from ....model.arrays import Ids
from ....model.problem import Problem
from ....model.settings import Settings
from ....model.solution import Solution
from ....runtime.control import Control
from ....runtime.memory import require_memory
from ....runtime.threads import Team
from .fresh import FreshPlan
from .percolation import BYTES_PER_CANDIDATE
from .scores import scored_pairs
from .search import PlacementSearch
from .warm import improve

# The edges that a rerun must gain for each pair that it changes.
MIN_GAIN_OF_A_RERUN = 0.05


def solve(problem: Problem, settings: Settings, control: Control) -> Solution:
    _check_memory(problem, settings)
    with Team(settings.threads) as team:
        search = PlacementSearch(problem, problem.start, settings, team, control)
        if problem.start is None:
            plan = FreshPlan(search)
            plan.run()
            stages = plan.stages or ["pairs by degree"]
        else:
            improve(search, MIN_GAIN_OF_A_RERUN, effort=1)
            stages = ["a short local search from the given alignment"]
        task = search.task
        # They only colour the heatmap, which is no reason to hold up a stop for seconds.
        scores = None if task.is_huge and control.stop_asked else scored_pairs(search)
    conserved = task.conserved(search.best) if task.s3 else search.value
    control.report("Finishing", objective=search.objective(conserved))
    line = f"No candidates, so by {'S³' if task.s3 else 'edges alone'}: {', '.join(stages)}"
    return Solution(task.mate_of(search.best), scores, search.bound, line)


def refine(problem: Problem, mate: Ids, settings: Settings, control: Control) -> Ids:
    """A matching that conserves at least as much as `mate` does under the edits."""
    _check_memory(problem, settings)
    with Team(settings.threads) as team:
        search = PlacementSearch(problem, mate, settings, team, control)
        improve(search, min_gain=0.0, effort=4)
    return search.task.mate_of(search.best)


def _check_memory(problem: Problem, settings: Settings) -> None:
    if settings.top_k is not None:
        pairs = min(problem.shape) * min(settings.top_k, max(problem.shape))
        what = f"Keeping {settings.top_k:,} candidates for each node"
        require_memory(BYTES_PER_CANDIDATE * pairs, what, "Give a smaller --top-k.")
