"""How many pairs are right: measured against the truth, or expected from probabilities."""

import numpy as np

from ..model.arrays import Ids, Mask
from ..model.candidates import Candidates
from ..model.problem import Problem
from ..model.truth import Truth

_KEYS = "node_correctness precision recall f1 hits_at_1 hits_at_10 mrr expected_right"


def accuracy(
    problem: Problem, mate: Ids, probabilities: Candidates | None
) -> dict[str, float | None]:
    """None for what cannot be measured. Only `node_correctness` gives credit for pinned nodes."""
    figures: dict[str, float | None] = dict.fromkeys(_KEYS.split())
    nodes, truth = np.arange(len(mate)), problem.truth
    if probabilities is not None:
        figures["expected_right"] = float(probabilities.weights_of(nodes, mate).sum())
    if not truth:
        return figures
    right, free = truth.holds(nodes, mate), problem.constraints.pins < 0
    figures["node_correctness"] = float(right[truth.known].mean())
    if known := int(free[truth.pairs.rows].sum()):
        hits, found = int((right & free).sum()), int(((mate >= 0) & free).sum())
        figures["precision"], figures["recall"] = hits / max(found, 1), hits / known
        figures["f1"] = 2 * hits / (found + known)
        if probabilities is not None:
            figures |= _ranking(truth, probabilities, truth.known & free)
    return figures


def _ranking(truth: Truth, probabilities: Candidates, judged: Mask) -> dict[str, float]:
    rows = probabilities.pattern.rows
    true = truth.holds(rows, probabilities.pattern.cols)
    ranks = np.full(len(judged), np.inf)
    np.minimum.at(ranks, rows[true], probabilities.places()[true] + 1)
    return {
        "hits_at_1": float(np.mean(ranks[judged] <= 1)),
        "hits_at_10": float(np.mean(ranks[judged] <= 10)),
        "mrr": float(np.mean(1 / ranks[judged])),
    }
