"""Fitting the weights by expectation-maximisation, where columns or scores find pairs alone.

One joint fit to the run's own probabilities would only give its weights back. So the rest of the
evidence is fitted without the leading columns, to tell likely pairs from the others that those
find plausible; and the leading columns are fitted without the rest.
"""

from copy import copy

import numpy as np

from ...model.arrays import Array, Mask
from ...model.candidates import Candidates
from .beliefs import MOST_OPTIONS, Beliefs
from .logit import Choices, fit, with_decoys
from .scorer import Scorer
from .seeds.base import Seeds
from .soft_matching import soft_matching
from .task import Task

RESTARTS, RESTART_ROUNDS, SILENT_SHARE = 8, 4, 0.4
ENOUGH_PAIRS = 400


class OwnPairs:
    rounds, proposals = range(4, 16), 12
    copies: tuple[Beliefs, ...] = ()

    def __init__(self, task: Task, seeds: Seeds, scorer: Scorer) -> None:
        self._rng, self._scorer, self.beliefs = task.rng, scorer, task.beliefs(seeds.pairs)
        self._task = task
        self._leading = scorer.mask(lambda each: each in seeds.leads)
        self._rest = np.append(~self._leading[:-1], True)
        self._baselines = np.zeros(2)
        self._firmness = seeds.firmness

    def fit(self) -> None:
        beliefs = self.beliefs
        beliefs.weigh(self._scorer)
        for _ in range(2 if beliefs.voters.nnz else 0):
            lead = self._lead()
            if self._rest[:-1].any():
                self._fit(1, self._rest, self._against_others(lead), 10)
            free = soft_matching(beliefs.pairs, lead).free
            choices = beliefs.choices(beliefs.chances, free, beliefs.sample(self._rng))
            self._fit(0, self._leading, choices, 2)

    def finish(self) -> tuple[Beliefs, Candidates | None]:
        """Self-training grows too sure, and cannot tell a partner from a lone node's look-alike.

        So the scale and the baseline are refitted, with likely pairs' nodes as decoys.
        """
        scorer, beliefs, rows = self._scorer, self.beliefs, self.beliefs.pairs.rows
        partnered = np.bincount(rows, beliefs.chances)
        share = partnered.sum() / max(np.count_nonzero(np.bincount(rows)), 1)
        if 0 < share < 1:
            taken = beliefs.chances / np.maximum(partnered[rows], 1e-300)
            choices = beliefs.choices(taken, beliefs.free, beliefs.sample(self._rng))
            evidence = scorer.log_odds(choices.features) - scorer.weights[-1]
            choices = choices._replace(
                features=np.c_[evidence, np.ones(len(evidence))],
                importance=partnered[choices.choosers].astype(float),
            )
            start = np.array([1.0, scorer.weights[-1]])
            scale, baseline = fit(with_decoys(choices, share), start, start, 20)
            scale, baseline = (scale, baseline) + self._unlearned * (start - (scale, baseline))
            self._baselines[1] *= scale
            scorer.weights = np.append(scale * scorer.weights[:-1], baseline)
            beliefs.weigh(scorer)
        return beliefs, self._restarted()

    def _restarted(self) -> Candidates | None:
        """Wrong pairs can hold one another up, so begin anew a few times with some nodes silent."""
        scorer, beliefs, task = self._scorer, self.beliefs, self._task
        if len(beliefs.pairs) > MOST_OPTIONS or not beliefs.voters.nnz:
            return None
        first, found = soft_matching(beliefs.pairs, self._lead()).chances, [beliefs.chances]
        while len(found) <= RESTARTS and not task.control.should_stop():
            task.control.report("Testing the pairs", len(found) - 1, RESTARTS)
            again, heard = copy(beliefs), self._rng.random(beliefs.shape[0]) >= SILENT_SHARE
            again.chances, again.features = first, beliefs.features.copy()
            for left in reversed(range(RESTART_ROUNDS)):
                again.chances = again.chances * (heard[again.pairs.rows] | (left == 0))
                again.recount()
                again.weigh(scorer)
            found.append(again.chances)
        beliefs.chances = np.mean(found, axis=0)
        return beliefs.probabilities.subset(beliefs.chances > 1e-5)

    @property
    def _unlearned(self) -> float:
        """How far firm defaults still hold, from 1 while there are few pairs to 0 with many."""
        return 1 / (1 + (self.beliefs.chances.sum() / ENOUGH_PAIRS) ** 2) if self._firmness else 0

    def _lead(self) -> Array:
        return self.beliefs.log_odds(self._scorer, self._leading) - self._baselines[1]

    def _fit(self, part: int, mask: Mask, choices: Choices, steps: int) -> None:
        scorer, choices = self._scorer, choices._replace(features=choices.features[:, mask])
        weights = np.append(scorer.weights[mask][:-1], self._baselines[part])
        scorer.weights[mask] = fit(
            choices, scorer.prior[mask], weights, steps, self._firmness * self._unlearned
        )
        self._baselines[part] = scorer.weights[-1]
        scorer.weights[-1] = self._baselines.sum()
        self.beliefs.weigh(scorer)

    def _against_others(self, lead: Array) -> Choices:
        """Both classes weigh the same, so that the fitted log-odds are a likelihood ratio."""
        right = self.beliefs.chances
        wrong = (1 - right) * np.exp(np.minimum(lead, 0) / 2)
        total = right + wrong * right.sum() / max(wrong.sum(), 1.0) + 1e-300
        del wrong
        sampled = np.minimum(total / total.sum() * MOST_OPTIONS, 1)
        kept = self._rng.random(len(total)) < sampled
        total, places = total[kept], np.flatnonzero(kept)
        labels = right[kept] / total, np.zeros(len(places)), total / sampled[kept]
        return Choices(self.beliefs.features[kept], places, *labels)
