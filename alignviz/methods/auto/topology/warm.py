"""The plan for improving a given alignment."""

import numpy as np

from ....model.arrays import Ids
from .annealing import Chain, Schedule
from .dense import Relaxer
from .fusion import fuse
from .percolation import regrow
from .rounding import fill
from .search import PlacementSearch


def improve(search: PlacementSearch, min_gain: float, effort: float) -> None:
    """Change the best placement only where each guest moved gains more than `min_gain` edges."""
    task, control = search.task, search.control
    work = effort * task.budget(2000, most=2.5e7, least=15)
    focus = _around_changes(search)

    def anneal(starts: list[Ids], hot: float, share: float) -> None:
        chains = [
            search.chain(start, focus)
            if not min_gain
            else Chain(
                search.tables,
                start,
                search.seed(),
                anchor=search.best,
                anchor_bonus=min_gain,
                focus=focus,
            )
            for start in starts
        ]
        for end in search.anneal(
            chains, Schedule("Improving", hot, 0.1, work, share, heaviness=0.5)
        ):
            search.keep(fuse(task, search.best, end, min_gain))

    if not search.finished:
        anneal([search.best] * 2, 0.2, share=0.25)
    if not search.finished:
        rounds = min(int(effort * 5e5 / task.size), 20)
        grown = regrow(search, rounds, share=0.3) if rounds > 1 else search.best
        repaired = Relaxer(search).repair(1, int(effort * 500), share=0.3)
        if not control.should_stop():
            anneal([grown, *(repaired or [search.best])], 0.5, share=0.8)
    if min_gain and not control.should_stop():
        _undo_idle_changes(search)
    # Making room for a guest whose pair was pruned can cost more than leaving it out.
    unforced = fill(task, search.given)
    if task.value(unforced) > search.value:
        search.keep(unforced)


def _around_changes(search: PlacementSearch) -> Ids:
    """The guests that are free to move and were newly placed, or are next to such or a pin."""
    task = search.task
    changed = (search.given != search.best) | (task.pins >= 0)
    near = changed | (task.guest.matrix() @ changed > 0)
    return np.flatnonzero(near & (task.pins < 0)).astype(np.int32)


def _undo_idle_changes(search: PlacementSearch) -> None:
    task, given = search.task, search.given
    strayed = np.flatnonzero((search.best != given) & (given >= 0))
    if len(strayed):
        chain = Chain(
            search.tables,
            search.best,
            search.seed(),
            anchor=given,
            anchor_bonus=0.02,
            focus=strayed,
        )
        chain.quench(task.budget(2000, most=1e7, least=0))
        search.keep(fuse(task, chain.placement, search.best))
