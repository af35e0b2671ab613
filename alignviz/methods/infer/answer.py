"""From the final beliefs to pairs, alternatives and reasons."""

import numpy as np

from ...matching.exact import match_exactly
from ...model.arrays import Ids
from ...model.candidates import Candidates
from ...model.inference import Inference, Weighed
from ...model.pattern import pattern_of
from ...runtime.threads import Team
from .beliefs import Beliefs
from .model import Model

ALTERNATIVES = 10


def best_guesses(beliefs: Beliefs) -> Ids:
    """The matching with the most pairs right in expectation, among those that keep every pair
    that is more likely than not."""
    chances, mate = beliefs.chances, beliefs.pins.copy()
    chosen = match_exactly(beliefs.pairs, chances + (chances > 0.5) + 1e-9)
    mate[chosen >= 0] = beliefs.pairs.cols[chosen[chosen >= 0]]
    return mate


def inference_of(model: Model, beliefs: Beliefs, mate: Ids, team: Team) -> Inference:
    pairs, pinned = beliefs.pairs, np.flatnonzero(beliefs.pins >= 0)
    kept = (beliefs.probabilities.places() < ALTERNATIVES) | (mate[pairs.rows] == pairs.cols)
    rows, cols = np.r_[pairs.rows[kept], pinned], np.r_[pairs.cols[kept], beliefs.pins[pinned]]
    chances = np.r_[beliefs.chances[kept], np.ones(len(pinned))]
    probabilities = Candidates.from_pairs(pairs.shape, rows, cols, chances)
    pins = pattern_of(pairs.shape, pinned, beliefs.pins[pinned])
    features = np.r_[beliefs.features[kept], model.features(pins, beliefs.voters, team)]
    terms = model.terms(features[np.argsort(probabilities.pattern.find(rows, cols))])
    # Each term has an arbitrary zero. Put it at the typical rival, and the rest in the baseline.
    rivals = 1 - probabilities.weights
    typical = (rivals @ terms[:, :-1] / max(rivals.sum(), 1.0)).astype(np.float32)
    terms -= np.append(typical, -typical.sum())
    weights = probabilities.weights @ terms / max(probabilities.weights.sum(), 1e-9)
    names = [(each.name, each.kind) for each in model.evidence] + [("baseline", "baseline")]
    evidence = tuple(
        Weighed(*name, round(float(weight), 4)) for name, weight in zip(names, weights, strict=True)
    )
    return Inference(probabilities, terms, evidence)
