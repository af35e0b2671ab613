"""Seeds from the scores or a column: the pairs that it finds alone, or its rare values' pairs."""

from typing import NamedTuple

import numpy as np

from ....evidence.base import Evidence
from ....model.arrays import Floats, Ids
from ....model.candidates import Candidates
from ..audit import Audit, Claims, audit
from ..scorer import Scorer
from ..soft_matching import soft_matching
from ..task import Task

FEWEST_PAIRS, LEAST_CHANCE = 3, 0.1
# A column that finds this share of the best one's pairs may well repeat it, as a label's
# embedding does. The two are then fitted together, so that what they share counts once.
JOINT_SHARE = 0.25
# The best tenth of the nodes' best pairs get these log-odds. One with no equal is then singled out.
RARE_LOG_ODDS, SINGLED_OUT = 3.0, 0.6


class ColumnAlone(NamedTuple):
    evidence: Evidence
    mate: Ids
    chances: Floats
    """Of those best guesses, before their audit."""
    audit: Audit
    singled_out: Ids

    @property
    def pairs(self) -> float:
        return float(self.chances[self.mate >= 0].sum())


def each_alone(task: Task) -> list[ColumnAlone]:
    """The columns, from the one whose pairs the edges bear out best."""
    found: list[ColumnAlone] = []
    for each in task.columns:
        if not (found and task.control.should_stop()):
            found.append(_alone(task, each))
    return sorted(found, key=lambda each: (-each.audit.support, -each.pairs))


def leading(task: Task, columns: list[ColumnAlone]) -> list[ColumnAlone]:
    fewest = min(FEWEST_PAIRS, *task.problem.shape) - 0.5
    kept = [each for each in columns if each.pairs >= fewest]
    # With no edges, the other columns are all that the first can be fitted against.
    kept = kept if task.layers else kept[:1]
    return [each for each in kept if each.pairs >= JOINT_SHARE * kept[0].pairs]


def _alone(task: Task, evidence: Evidence) -> ColumnAlone:
    scorer = Scorer([evidence], lambda _: True)
    # Without the pins, which would lend their support to a useless column.
    beliefs = task.beliefs(under=task.constraints.releasing())
    beliefs.reconsider(scorer, 0, task.team)
    beliefs.weigh(scorer)
    pairs, mate = beliefs.pairs, beliefs.best_guesses()
    chances = beliefs.probabilities.along(mate)
    mate[chances < LEAST_CHANCE] = -1
    partnered = np.minimum(np.bincount(pairs.rows, beliefs.chances, len(mate)), 1)
    claims = Claims(mate, chances, chances, partnered, beliefs.pins)
    audited = audit(task.layers, claims, evidence.stands_alone)

    log_odds = beliefs.log_odds(scorer)
    if len(pairs):
        tops = np.maximum.reduceat(log_odds, np.unique(pairs.indptr)[:-1])
        log_odds += RARE_LOG_ODDS - np.quantile(tops, 0.9)
    rare = Candidates(pairs, soft_matching(pairs, log_odds).chances).above(SINGLED_OUT)
    return ColumnAlone(evidence, mate, chances, audited, rare)
