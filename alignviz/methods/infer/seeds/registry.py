"""The seeders, in the order in which they are tried. Each gives None where it does not apply."""

from collections.abc import Callable

import numpy as np

from ....model.arrays import Ids, unmatched
from ....model.candidates import Candidates
from ..task import Task
from .annealing import affordable_starts, annealed
from .base import Seeds
from .columns import ColumnAlone, leading
from .searches import searched

Seeder = Callable[[Task, list[ColumnAlone]], Seeds | None]

# With fewer pins, or a column that finds many more pairs, the run's own pairs are better labels.
FEWEST_PINS, PAIRS_PER_PIN, FIRM_PER_PIN = 6, 10, 0.25
# A column that pairs a smaller share of the nodes only helps annealing, where that is affordable.
LEAST_COVERAGE = 0.1
FEWEST_ANCHORS, MOST_ANCHORS = 12, 2000


def from_start(task: Task, columns: list[ColumnAlone]) -> Seeds | None:
    """A leading column would draw the run away from a start before learning how they agree."""
    start, leads = task.problem.start, leading(task, columns)
    if start is None or not leads or leads[0].evidence.firmness:
        return None
    anchors = anchors_among(task, start, 0.5)
    return None if anchors is None else Seeds("the given alignment", anchors=anchors)


def from_leading_columns(task: Task, columns: list[ColumnAlone]) -> Seeds | None:
    leads = leading(task, columns)
    if not leads:
        return None
    pairs, is_firm = leads[0].pairs, leads[0].evidence.firmness > 0
    if task.has_many_pins and pairs < (FIRM_PER_PIN if is_firm else PAIRS_PER_PIN) * _pins(task):
        return None
    if pairs < LEAST_COVERAGE * min(task.problem.shape) and not is_firm and affordable_starts(task):
        return None
    evidence = tuple(each.evidence for each in leads)
    return Seeds(repr(evidence[0].name), _start(task), leads=evidence)


def from_detailed_edges(task: Task, columns: list[ColumnAlone]) -> Seeds | None:
    """On plain edges `auto` searches better, but it is blind to everything else."""
    return annealed(task) if task.has_details and affordable_starts(task) else None


def from_pins(task: Task, columns: list[ColumnAlone]) -> Seeds | None:
    if _pins(task) < FEWEST_PINS:
        return None
    return Seeds("the pins", _start(task), unmatched(task.problem.shape[0]))


def from_edges(task: Task, columns: list[ColumnAlone]) -> Seeds | None:
    return searched(task) if task.layers and not task.has_many_pins else None


def from_edges_and_columns(task: Task, columns: list[ColumnAlone]) -> Seeds | None:
    applies = columns and not task.has_details and affordable_starts(task)
    return annealed(task) if applies else None


def from_rare_values(task: Task, columns: list[ColumnAlone]) -> Seeds | None:
    if not columns or not task.layers or task.has_many_pins:
        return None
    best = max(columns, key=lambda each: np.count_nonzero(each.singled_out >= 0))
    anchors = anchors_among(task, best.singled_out, 1.0)
    if anchors is None:
        return None
    origin = f"the rare values of {best.evidence.name!r}"
    return Seeds(origin, None, anchors)


SEEDERS: tuple[Seeder, ...] = (
    from_start,
    from_leading_columns,
    from_detailed_edges,
    from_pins,
    from_edges,
    from_edges_and_columns,
    from_rare_values,
)


def anchors_among(task: Task, mate: Ids, share: float) -> Ids | None:
    """A sample of these pairs, if there are enough."""
    rows = np.flatnonzero(mate >= 0)
    rows = task.rng.permutation(rows[task.constraints.allows(rows, mate[rows])])
    if len(rows) < FEWEST_ANCHORS:
        return None
    rows = rows[: int(np.clip(share * len(rows), FEWEST_ANCHORS, max(MOST_ANCHORS, len(mate) / 5)))]
    anchors = unmatched(len(mate))
    anchors[rows] = mate[rows]
    return anchors


def _pins(task: Task) -> int:
    return int(np.count_nonzero(task.constraints.pins >= 0))


def _start(task: Task) -> Candidates | None:
    start = task.problem.start
    return None if start is None else Candidates.of_matching(start, task.problem.shape[1])
