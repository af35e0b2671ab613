"""How many pairs are right: measured against the truth, or expected from probabilities."""

import numpy as np

from ..model.arrays import Ids, Mask, unmatched
from ..model.candidates import Candidates
from ..model.origin import Origin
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
    rows, cols = _surplus(problem)
    also = (rows >= 0) & truth.holds(np.maximum(rows, 0), cols)
    figures["node_correctness"] = float((right | np.isin(nodes, rows[also]))[truth.known].mean())
    if known := int(free[truth.pairs.rows].sum()):
        hits, found = int((right & free).sum()), int(((mate >= 0) & free).sum())
        asked = free[rows] | (rows < 0)
        hits, found = hits + int((also & asked).sum()), found + int(asked.sum())
        figures["precision"], figures["recall"] = hits / max(found, 1), hits / known
        figures["f1"] = 2 * hits / (found + known)
        if probabilities is not None:
            figures |= _ranking(truth, probabilities, truth.known & free)
    return figures


def _surplus(problem: Problem) -> tuple[Ids, Ids]:
    """The imported pairs beyond the matching. A node's number is -1 if there is no such node."""
    pairs = problem.other_inputs.get("pairs", Origin()).surplus
    if not pairs:
        return unmatched(0), unmatched(0)
    return problem.a.locate(x for x, _ in pairs), problem.b.locate(y for _, y in pairs)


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
