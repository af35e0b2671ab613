"""Trying the seeders in turn, and keeping the start that explains the edges best.

A start is judged by its audit and not by how sure it is: by how much likelier its pairs make the
edges, less the price of having picked them among so many.
"""

from dataclasses import replace

import numpy as np

from ...model.inference import RETENTIONS
from ...model.problem import Problem
from .calibrate import Calibrated, calibrate
from .seeds.base import Seeds
from .seeds.columns import ColumnAlone
from .seeds.registry import FEWEST_PINS, SEEDERS, anchors_among
from .task import Task
from .train import train

# A factor, and a difference in gain, that are more than noise.
BETTER, SIGNIFICANT = 1.1, 10.0
# With these shares of the nodes confirmed, no other seeder is tried, and no more anchors are drawn.
ENOUGH, GROWN, ALL = 0.5, 0.7, 0.98
ENOUGH_TRUST, LIKE_SIZE = 0.9, 0.8
FEW_EDGES, NEARLY_ALL = 20_000, 0.93
# Training on anchors holds four copies of the pairs. This counts nodes.
MOST_ANCHORED, MOST_REGROWTHS = 100_000, 3


def select(task: Task, columns: list[ColumnAlone]) -> tuple[Calibrated, list[str]]:
    """The best, and where each start came from, with the best first."""
    best: Calibrated | None = None
    history: list[str] = []
    for seeder in SEEDERS:
        if best and (_suffices(task, best, ENOUGH) or task.control.should_stop()):
            break
        if seeds := seeder(task, columns):
            found = _grown(task, seeds)
            is_better = best is None or found.gain > max(best.gain, 0) + SIGNIFICANT
            is_better = is_better and (best is None or _may_replace(task, found, best))
            history.insert(0 if is_better else len(history), found.trained.seeds.origin)
            best = found if is_better else best
    if best is None:
        return calibrate(task, train(task, Seeds("nothing"))), ["nothing"]
    return best, history


def _grown(task: Task, seeds: Seeds) -> Calibrated:
    """Train, and then again with half of the confirmed pairs as anchors, while those multiply."""
    if seeds.leads and np.count_nonzero(task.constraints.pins >= 0) < FEWEST_PINS:
        # A pin of the other mirror image would turn its neighbours and no more. It is heard later.
        task = replace(task, problem=replace(task.problem, imposed=task.constraints.releasing()))
    best = found = calibrate(task, train(task, seeds))
    before = 0.0
    for _ in range(MOST_REGROWTHS if min(task.problem.shape) <= MOST_ANCHORED else 0):
        last, confirmed = found.trained.seeds, _confirmed(task, found)
        # Names that are taken at their word leave out the terms that were renamed.
        is_done = _suffices(task, found, ALL if last.firmness else GROWN) and not last.left_out
        anchors = anchors_among(task, found.above(0.9), 0.5)
        if is_done or confirmed < BETTER * before or anchors is None or task.control.should_stop():
            break
        origin = f"{seeds.origin}, and then from the confirmed pairs"
        # A column that chose the anchors is not fitted to them, but to those of the next turn.
        again = replace(
            last, origin=origin, pairs=None, anchors=anchors, leads=(), left_out=last.leads
        )
        found = calibrate(task, train(task, again))
        before = confirmed * (last.anchors is not None)
        # A search has fitted the edges too well, and hidden anchors have tested the weights.
        was_searched = best.trained.seeds.anchors is None and not best.trained.seeds.leads
        is_better = found.gain > max(best.gain / (BETTER if was_searched else 1), SIGNIFICANT)
        if is_better and _may_replace(task, found, best):
            best = found
    return best


def _confirmed(task: Task, found: Calibrated) -> float:
    """As a share of the open nodes."""
    open_a, open_b = task.constraints.open_a, task.constraints.open_b
    return float(found.chances[open_a].sum() / max(min(open_a.sum(), open_b.sum()), 1))


def _may_be_copies(problem: Problem) -> bool:
    sizes = problem.shape, (problem.a.n_edges, problem.b.n_edges)
    return all(min(each) >= LIKE_SIZE * max(each) for each in sizes)


def _may_replace(task: Task, found: Calibrated, best: Calibrated) -> bool:
    """Any two hierarchies have much in common. So their edges overrule curated names only if the
    one is nearly a copy of the other, such as a translation."""
    conserved = _confirmed(task, found) * found.audit.retention @ RETENTIONS
    return not best.trained.seeds.firmness or bool(conserved >= GROWN)


def _suffices(task: Task, found: Calibrated, share: float) -> bool:
    problem, trained, confirmed = task.problem, found.trained, _confirmed(task, found)
    if trained.seeds.firmness:
        is_plenty = confirmed >= share and found.audit.trust >= ENOUGH_TRUST
        return is_plenty or not _may_be_copies(problem)
    if found.gain < SIGNIFICANT:
        return False
    is_cheap = problem.candidates is None and problem.a.n_edges + problem.b.n_edges < FEW_EDGES
    if not trained.seeds.leads:
        # Searches are blind to columns, and columns may mislead, so each gets its turn.
        has_other_ways = is_cheap and task.columns and not task.has_details
        return task.has_many_pins or confirmed >= (NEARLY_ALL if has_other_ways else share)
    # Row numbers that are a few places off still conserve most edges of a chain or a lattice.
    if is_cheap and trained.seeds.leads[0].is_suspect:
        return bool(confirmed * found.audit.retention @ RETENTIONS >= NEARLY_ALL)
    return problem.candidates is not None or found.audit.trust >= ENOUGH_TRUST
