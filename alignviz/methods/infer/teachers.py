"""Sources of the labels to which the model's weights are fitted."""

from abc import ABC, abstractmethod
from copy import copy

import numpy as np

from ...model.arrays import Array, Floats, Mask
from ...model.candidates import Candidates
from ...model.settings import Settings
from ...runtime.control import Control
from ...runtime.threads import Team
from .beliefs import Beliefs, likely_among
from .logit import Choices, fit, with_decoys
from .model import Model
from .soft_matching import soft_matching

MOST_OPTIONS = 100_000
GROWTH = 1.01
RESTARTS, RESTART_ROUNDS, SILENT_SHARE, MOST_RESTARTED_PAIRS = 8, 4, 0.4, 100_000


class Teacher(ABC):
    summary: str
    rounds: range
    """From the fewest to the most. In between, they go on while the likely pairs multiply."""
    proposals: int
    """How many partners the edges propose for each node in a round."""
    agreed: Candidates | None = None
    """How often searches found each pair, if that is to be blended into the probabilities."""

    def __init__(self, model: Model, beliefs: Beliefs, rng: np.random.Generator) -> None:
        self.model, self.beliefs, self._rng = model, beliefs, rng
        self.all_beliefs = [beliefs]

    def train(self, settings: Settings, team: Team, control: Control) -> None:
        model, beliefs, most = self.model, self.beliefs, 0.0
        for done in range(1, self.rounds.stop):
            control.report("Weighing the evidence", done - 1, max(done, self.rounds.start))
            model.learn(beliefs.votes(), team)
            for each in self.all_beliefs:
                each.reconsider(model, settings.top_k or self.proposals, team)
            self.teach()
            control.so_far = likely_among(beliefs.probabilities)
            if control.should_stop() or (done in self.rounds and beliefs.sureness < GROWTH * most):
                break
            most = max(most, beliefs.sureness)
        self.finish(team, control)

    @abstractmethod
    def teach(self) -> None:
        """Fit the weights to fresh features, and weigh the pairs with them."""

    def finish(self, team: Team, control: Control) -> None:  # noqa: B027 (most have nothing left to do)
        """After the last round."""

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


class OwnPairs(Teacher):
    """Expectation-maximisation, in which the lead and the rest of the evidence teach each other.

    One joint fit to the model's own probabilities would only give its weights back. So the rest
    is fitted without the lead's features, to tell likely pairs from the rivals that the lead
    finds plausible; and the lead is fitted without the rest's.
    """

    summary, rounds, proposals = "from the likeliest pairs", range(4, 16), 12

    def __init__(
        self, model: Model, beliefs: Beliefs, rng: np.random.Generator, leading: Mask
    ) -> None:
        super().__init__(model, beliefs, rng)
        self._leading, self._rest = leading, np.append(~leading[:-1], True)
        self._baselines = np.zeros(2)

    def teach(self) -> None:
        model, beliefs = self.model, self.beliefs
        beliefs.weigh(model)
        for _ in range(2 if beliefs.voters.nnz else 0):
            lead = self._lead()
            if self._rest[:-1].any():
                self._fit(1, self._rest, self._against_rivals(lead), 10)
            free = soft_matching(beliefs.pairs, lead).free
            self._fit(0, self._leading, self._choices(beliefs, beliefs.chances, free), 2)

    def finish(self, team: Team, control: Control) -> None:
        self._calibrate()
        self._restart(team, control)

    def _calibrate(self) -> None:
        """Self-training grows too sure, and cannot tell a partner from a lone node's best rival.

        So the scale and the baseline are refitted, with likely pairs' nodes as decoys.
        """
        model, beliefs, rows = self.model, self.beliefs, self.beliefs.pairs.rows
        partnered = np.bincount(rows, beliefs.chances)
        share = partnered.sum() / max(np.count_nonzero(np.bincount(rows)), 1)
        if not 0 < share < 1:
            return
        taken = beliefs.chances / np.maximum(partnered[rows], 1e-300)
        choices = self._choices(beliefs, taken, beliefs.free)
        evidence = model.log_odds(choices.features) - model.weights[-1]
        choices = choices._replace(
            features=np.c_[evidence, np.ones(len(evidence))],
            importance=partnered[choices.choosers].astype(float),
        )
        start = np.array([1.0, model.weights[-1]])
        scale, baseline = fit(with_decoys(choices, share), start, start, 20)
        model.weights *= scale
        self._baselines *= scale
        self._baselines[0] += baseline - model.weights[-1]
        model.weights[-1] = baseline
        beliefs.weigh(model)

    def _restart(self, team: Team, control: Control) -> None:
        """Wrong pairs can hold one another up, so begin anew a few times with some nodes silent."""
        model, beliefs = self.model, self.beliefs
        if len(beliefs.pairs) > MOST_RESTARTED_PAIRS or not beliefs.voters.nnz:
            return
        first = soft_matching(beliefs.pairs, self._lead()).chances
        found = [beliefs.chances]
        for done in range(RESTARTS):
            if control.should_stop():
                break
            control.report("Testing the pairs", done, RESTARTS)
            again, heard = copy(beliefs), self._rng.random(beliefs.pairs.shape[0]) >= SILENT_SHARE
            again.chances = first
            for turn in range(RESTART_ROUNDS):
                if turn < RESTART_ROUNDS - 1:
                    again.chances = again.chances * heard[again.pairs.rows]
                again.recount(model, team)
                again.weigh(model)
            found.append(again.chances)
        beliefs.chances = np.mean(found, axis=0)
        self.agreed = beliefs.probabilities.subset(beliefs.chances > 1e-5)

    def _lead(self) -> Array:
        return self.model.log_odds(self.beliefs.features, self._leading) - self._baselines[1]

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

    summary, rounds, proposals = "from the pairs on which the searches agree", range(2, 3), 20

    def __init__(self, model: Model, beliefs: Beliefs, rng: np.random.Generator) -> None:
        super().__init__(model, beliefs, rng)
        self.agreed = beliefs.probabilities

    def teach(self) -> None:
        model, beliefs = self.model, self.beliefs
        assert self.agreed is not None
        taken = self.agreed.weights_of(beliefs.pairs.rows, beliefs.pairs.cols)
        choices = self._choices(beliefs, taken, np.ones(len(taken)))
        model.weights = fit(choices, model.prior, model.weights, 20)
        beliefs.weigh(model)
        beliefs.blend(self.agreed)
