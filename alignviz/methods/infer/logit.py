"""Fitting weights to choices: the conditional logit, with a Gaussian prior.

Each chooser takes one of its options, or none, which has log-odds 0. With one option each, this
is logistic regression. scikit-learn's has no choosers, offsets or prior mean, and all matter.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...model.arrays import Array, Floats

PRIOR_PRECISION, BASELINE_PRECISION = 0.5, 0.01
# The fit ends when a step gains less log-likelihood than this.
SMALL_GAIN = 0.05


class Choices(NamedTuple):
    """A row for each option. Those of one chooser are adjacent."""

    features: Array
    """The last is constant: the baseline."""
    choosers: Array
    taken: Floats
    """The probability that the option was the choice."""
    offsets: Floats
    """Log-odds that the option has whatever the weights."""
    importance: Floats
    """How many observations its chooser stands for."""

    def where(self, keep: Array) -> "Choices":
        return Choices(*(each[keep] for each in self))

    @classmethod
    def joined(cls, parts: Sequence["Choices"]) -> "Choices":
        apart = (p._replace(choosers=p.choosers * len(parts) + n) for n, p in enumerate(parts))
        return cls(*map(np.concatenate, zip(*apart, strict=True)))


def with_decoys(choices: Choices, share: float) -> Choices:
    """For choosers that each take an option, where only `share` of all choosers do.

    A chooser with its likeliest option taken away stands for those that take none.
    """
    likeliest = np.zeros(choices.choosers.max(initial=0) + 1)
    np.maximum.at(likeliest, choices.choosers, choices.taken)
    rest = choices.where((choices.taken == 0) | (choices.taken < likeliest[choices.choosers]))
    decoys = rest._replace(taken=0 * rest.taken, importance=rest.importance * (1 - share) / share)
    return Choices.joined([choices, decoys])


def fit(
    choices: Choices, prior: Floats, weights: Floats, steps: int = 10, firmness: float = 0
) -> Floats:
    """Up to `steps` of Newton's method from `weights`, towards the most probable ones.

    `firmness` adds to the precision of the prior.
    """
    features, choosers, taken, offsets, importance = choices
    if not len(features):
        return weights
    features, opens = features.astype(float), np.diff(choosers, prepend=-1) != 0
    starts, chooser = np.flatnonzero(opens), np.cumsum(opens) - 1
    precision = np.r_[np.full(len(prior) - 1, PRIOR_PRECISION), BASELINE_PRECISION] + firmness

    def evaluate(weights: Floats) -> tuple[float, Floats]:
        log_odds = features @ weights + offsets
        tops = np.maximum(np.maximum.reduceat(log_odds, starts), 0)
        odds = np.exp(log_odds - tops[chooser])
        totals = np.add.reduceat(odds, starts) + np.exp(-tops)
        likelihood = (importance * taken) @ log_odds - importance[starts] @ (np.log(totals) + tops)
        return likelihood - precision @ (weights - prior) ** 2 / 2, odds / totals[chooser]

    value, chances = evaluate(weights)
    for _ in range(steps):
        slope = features.T @ (importance * (taken - chances)) - precision * (weights - prior)
        by_chooser = (chances, np.arange(len(chances)), np.r_[starts, len(chances)])
        means = sparse.csr_array(by_chooser) @ features
        curvature = (features.T * (importance * chances)) @ features + np.diag(precision)
        step = np.linalg.solve(curvature - (means.T * importance[starts]) @ means, slope)
        for _ in range(30):
            better, next_chances = evaluate(weights + step)
            if better >= value:
                break
            step /= 2
        else:
            break
        weights, gain, value, chances = weights + step, better - value, better, next_chances
        if gain < SMALL_GAIN:
            break
    return weights
