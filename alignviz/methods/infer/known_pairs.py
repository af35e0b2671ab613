"""Fitting the weights to given pairs: anchors, or else those on which searches agreed.

Pairs spread from anchors, and would then vouch for them. So copies of the run each hide some
anchors, and the weights must find those.
"""

import numpy as np

from ...model.candidates import Candidates
from .beliefs import Beliefs
from .logit import Choices, fit, with_decoys
from .scorer import Scorer
from .seeds.base import Seeds
from .soft_matching import within_one
from .task import Task

FOLDS = 3
# While pairs spread, nearly every node is taken to have a partner. Caution there would silence
# the votes that the next round needs.
LEAST_SHARE, MOST_SHARE = 0.5, 0.97
FIRST_BASELINE = -5.0


class KnownPairs:
    def __init__(self, task: Task, seeds: Seeds, scorer: Scorer) -> None:
        self._task, self._scorer, self._agreed = task, scorer, seeds.pairs
        self.copies: list[Beliefs] = []
        if seeds.anchors is None:
            self.rounds, self.proposals, self.beliefs = range(2, 3), 20, task.beliefs(seeds.pairs)
            return
        anchored = task.constraints.pinning(seeds.anchors)
        folds = np.full(len(anchored.pins), -1)
        folds[anchored.pins >= 0] = task.rng.permutation(np.sum(anchored.pins >= 0)) % FOLDS
        self.rounds, self.proposals = range(4, 13), 30
        self.beliefs = task.beliefs(seeds.pairs, anchored)
        self.copies = [task.beliefs(None, anchored.releasing(folds == n)) for n in range(FOLDS)]
        scorer.weights[-1] = scorer.prior[-1] = FIRST_BASELINE

    def fit(self) -> None:
        scorer, beliefs = self._scorer, self.beliefs
        if self.copies:
            for _ in range(2):
                choices = with_decoys(self._hidden_choices(), MOST_SHARE)
                scorer.weights = fit(choices, scorer.prior, scorer.weights)
            self._weigh()
        else:
            pairs, agreed = beliefs.pairs, self._agreed or beliefs.probabilities
            taken = agreed.weights_of(pairs.rows, pairs.cols)
            choices = beliefs.choices(taken, np.ones(len(taken)), beliefs.sample(self._task.rng))
            scorer.weights = fit(choices, scorer.prior, scorer.weights, 20)
            beliefs.weigh(scorer)
            beliefs.blend(self._agreed)

    def finish(self) -> tuple[Beliefs, Candidates | None]:
        """Anchors that are not pins are let go, and are as likely as they were while hidden."""
        if not self.copies:
            return self.beliefs, self._agreed
        self._fit_baseline()
        task, own = self._task, self.beliefs
        # A pair that holds only under one choice of the anchors may be holding itself up.
        found = [each.pairs.matrix(each.chances) for each in (own, *self.copies)]
        mean = sum(found[1:], found[0]).tocoo()
        chances = mean.data / np.where(own.pins[mean.row] >= 0, 1, len(found))
        beliefs = task.beliefs(Candidates.from_pairs(own.shape, mean.row, mean.col, chances))
        beliefs.chances = within_one(beliefs.pairs, beliefs.chances)
        agreed = beliefs.probabilities.subset(beliefs.chances > 1e-5)
        beliefs.reconsider(self._scorer, self.proposals, task.team)
        beliefs.weigh(self._scorer)
        beliefs.blend(agreed)
        return beliefs, agreed

    def _weigh(self) -> None:
        for each in (self.beliefs, *self.copies):
            each.weigh(self._scorer)

    def _hidden_choices(self) -> Choices:
        anchors, parts = self.beliefs.pins, []
        for copy in self.copies:
            copy.weigh(self._scorer)
            taken = (anchors[copy.pairs.rows] == copy.pairs.cols).astype(float)
            parts.append(copy.choices(taken, copy.free, copy.pins != anchors))
        return Choices.joined(parts)

    def _fit_baseline(self) -> None:
        """To the share of nodes that really have a partner.

        Free nodes seem matched less often than hidden anchors, and more than the partnerless.
        """
        choices, constraints = self._hidden_choices(), self.beliefs.constraints
        log_odds = choices.offsets + self._scorer.log_odds(choices.features)
        choices = choices._replace(features=choices.features[:, -1:], offsets=log_odds)

        def seeming(choices: Choices) -> float:
            odds = np.bincount(choices.choosers, np.exp(np.minimum(choices.offsets, 50)))
            return float((odds / (1 + odds)).sum() / np.count_nonzero(constraints.pins >= 0))

        found = np.mean([c.chances @ constraints.open_a[c.pairs.rows] for c in self.copies])
        usual = found / max(min(constraints.open_a.sum(), constraints.open_b.sum()), 1)
        high, low = seeming(choices), seeming(choices.where(choices.taken == 0))
        share = float(np.clip((usual - low) / max(high - low, 0.05), LEAST_SHARE, MOST_SHARE))
        self._scorer.weights[-1] += fit(with_decoys(choices, share), np.zeros(1), np.zeros(1))[0]
        self._weigh()
