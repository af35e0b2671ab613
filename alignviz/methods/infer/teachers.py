"""Three sources of the labels to which the model's weights are fitted."""

from abc import ABC, abstractmethod

import numpy as np

from ...model.arrays import Array, Floats, Mask
from .beliefs import Beliefs
from .logit import Choices, fit
from .model import Model
from .soft_matching import soft_matching

MOST_OPTIONS = 100_000


class Teacher(ABC):
    summary: str
    rounds: int
    proposals: int
    """How many partners the edges propose for each node in a round."""

    def __init__(self, model: Model, beliefs: Beliefs, rng: np.random.Generator) -> None:
        self.model, self.beliefs, self._rng = model, beliefs, rng
        self.all_beliefs = [beliefs]

    @abstractmethod
    def teach(self, last: bool) -> None:
        """Fit the weights to fresh features, and weigh the pairs with them."""

    def _choices(
        self, beliefs: Beliefs, taken: Floats, free: Floats, nodes: Mask | None = None
    ) -> Choices:
        """Some nodes of A, or a sample of all, each choosing among its pairs."""
        pairs = beliefs.pairs
        if nodes is None:
            nodes = self._rng.random(pairs.shape[0]) * len(pairs) < MOST_OPTIONS
        kept = np.flatnonzero(nodes[pairs.rows])
        options = beliefs.features[kept], pairs.rows[kept], taken[kept], np.log(free[kept])
        return Choices(*options, np.ones(len(kept)))


class HiddenPins(Teacher):
    """Copies of the run each hide a third of the pins, and the weights are fitted to find those."""

    summary, rounds, proposals = "from the pins, a third hidden at a time", 8, 30

    def __init__(
        self, model: Model, beliefs: Beliefs, rng: np.random.Generator, copies: list[Beliefs]
    ) -> None:
        super().__init__(model, beliefs, rng)
        self.all_beliefs += copies
        model.weights[-1] = model.prior[-1] = -5.0

    def teach(self, last: bool) -> None:
        for copy in self.all_beliefs[1:]:
            copy.weigh(self.model)
        for _ in range(2):
            self._fit(self._hidden_choices())
        if last:
            # Every pin has a partner, so pins alone do not show what having none looks like.
            choices = self._hidden_choices()
            bereft = choices.where(choices.taken == 0)
            share = self._share_with_partner(choices, bereft)
            bereft = bereft._replace(importance=bereft.importance * (1 - share) / share)
            self._fit(Choices.joined([choices, bereft]))
        self.beliefs.weigh(self.model)

    def _fit(self, choices: Choices) -> None:
        self.model.weights = fit(choices, self.model.prior, self.model.weights)
        for copy in self.all_beliefs[1:]:
            copy.weigh(self.model)

    def _hidden_choices(self) -> Choices:
        pins, parts = self.beliefs.pins, []
        for copy in self.all_beliefs[1:]:
            taken = (pins[copy.pairs.rows] == copy.pairs.cols).astype(float)
            parts.append(self._choices(copy, taken, copy.free, copy.pins != pins))
        return Choices.joined(parts)

    def _share_with_partner(self, choices: Choices, bereft: Choices) -> float:
        """The other nodes seem matched less often than hidden pins, and more than the bereft."""

        def seeming(choices: Choices) -> float:
            log_odds = self.model.log_odds(choices.features) + choices.offsets
            odds = np.bincount(choices.choosers, np.exp(np.minimum(log_odds, 50)))
            return float((odds / (1 + odds)).sum() / np.count_nonzero(self.beliefs.pins >= 0))

        others = self.beliefs.problem.constraints.open_a
        found = [np.bincount(c.pairs.rows, c.chances, len(others)) for c in self.all_beliefs[1:]]
        usual = np.sum(np.array(found) * others) / max(len(found) * others.sum(), 1)
        high, low = seeming(choices), seeming(bereft)
        return float(np.clip((usual - low) / max(high - low, 0.05), 0.2, 1))


class OwnPairs(Teacher):
    """Expectation-maximisation, in which the lead and the rest of the evidence teach each other.

    One joint fit to the model's own probabilities would only give its weights back. So the rest
    is fitted without the lead's features, to tell likely pairs from the rivals that the lead
    finds plausible; and the lead is fitted without the rest's.
    """

    summary, rounds, proposals = "from the likeliest pairs", 6, 12

    def __init__(
        self, model: Model, beliefs: Beliefs, rng: np.random.Generator, leading: Mask
    ) -> None:
        super().__init__(model, beliefs, rng)
        self._leading, self._rest = leading, np.append(~leading[:-1], True)
        self._baselines = np.zeros(2)

    def teach(self, last: bool) -> None:
        model, beliefs = self.model, self.beliefs
        beliefs.weigh(model)
        for _ in range(2 if beliefs.voters.nnz else 0):
            lead = model.log_odds(beliefs.features, self._leading) - self._baselines[1]
            if self._rest[:-1].any():
                self._fit(1, self._rest, self._against_rivals(lead), 10)
            free = soft_matching(beliefs.pairs, lead).free
            self._fit(0, self._leading, self._choices(beliefs, beliefs.chances, free), 2)

    def _fit(self, part: int, columns: Mask, choices: Choices, steps: int) -> None:
        model, choices = self.model, choices._replace(features=choices.features[:, columns])
        weights = np.append(model.weights[columns][:-1], self._baselines[part])
        model.weights[columns] = fit(choices, model.prior[columns], weights, steps)
        self._baselines[part] = model.weights[-1]
        model.weights[-1] = self._baselines.sum()
        self.beliefs.weigh(model)

    def _against_rivals(self, lead: Array) -> Choices:
        """Both classes weigh the same, so that the fitted log-odds are a likelihood ratio."""
        right = self.beliefs.chances
        wrong = (1 - right) * np.exp(np.minimum(lead, 0) / 2)
        total = right + wrong * right.sum() / max(wrong.sum(), 1.0) + 1e-300
        sampled = np.minimum(total / total.sum() * MOST_OPTIONS, 1)
        kept = np.flatnonzero(self._rng.random(len(total)) < sampled)
        labels = right[kept] / total[kept], np.zeros(len(kept)), total[kept] / sampled[kept]
        return Choices(self.beliefs.features[kept], kept, *labels)


class Agreement(Teacher):
    """The weights are fitted to how often independent searches agreed on each pair."""

    summary, rounds, proposals = "from the pairs on which the searches agree", 3, 20

    def __init__(self, model: Model, beliefs: Beliefs, rng: np.random.Generator) -> None:
        super().__init__(model, beliefs, rng)
        self._agreed = beliefs.probabilities

    def teach(self, last: bool) -> None:
        model, beliefs = self.model, self.beliefs
        taken = self._agreed.weights_of(beliefs.pairs.rows, beliefs.pairs.cols)
        choices = self._choices(beliefs, taken, np.ones(len(taken)))
        model.weights = fit(choices, model.prior, model.weights, 20)
        beliefs.weigh(model)
        beliefs.chances = (1 - MIX) * beliefs.chances + MIX * taken


MIX = 0.0
