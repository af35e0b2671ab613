"""Learning from pins: copies of the run each hide some, and the weights must find those."""

import numpy as np

from ...model.arrays import Ids
from ...runtime.control import Control
from ...runtime.threads import Team
from .beliefs import Beliefs
from .logit import Choices, fit, with_decoys
from .model import Model
from .teachers import Teacher

FOLDS = 3
# While pairs spread from the pins, nearly every node is taken to have a partner. Caution there
# would silence the votes that the next round needs.
HOPEFUL_SHARE = 0.97
LEAST_SHARE = 0.5
FIRST_BASELINE = -5.0


def folds_of(pins: Ids, rng: np.random.Generator) -> list[Ids]:
    """The pins several times over, each time with another part hidden."""
    folds = np.full(len(pins), -1)
    folds[pins >= 0] = rng.permutation(np.count_nonzero(pins >= 0)) % FOLDS
    return [np.where(folds == fold, -1, pins) for fold in range(FOLDS)]


class HiddenPins(Teacher):
    summary, rounds, proposals = "from the pins, a third hidden at a time", range(4, 13), 30

    def __init__(
        self, model: Model, beliefs: Beliefs, rng: np.random.Generator, copies: list[Beliefs]
    ) -> None:
        super().__init__(model, beliefs, rng)
        self._copies, self.all_beliefs = copies, [beliefs, *copies]
        model.weights[-1] = model.prior[-1] = FIRST_BASELINE

    def teach(self) -> None:
        model = self.model
        self._weigh_copies()
        for _ in range(2):
            choices = with_decoys(self._hidden_choices(), HOPEFUL_SHARE)
            model.weights = fit(choices, model.prior, model.weights)
            self._weigh_copies()
        self.beliefs.weigh(model)

    def finish(self, team: Team, control: Control) -> None:
        """Move the baseline to the share of nodes that really have a partner."""
        choices = self._hidden_choices()
        log_odds = choices.offsets + self.model.log_odds(choices.features)
        choices = choices._replace(features=choices.features[:, -1:], offsets=log_odds)
        choices = with_decoys(choices, self._share_with_partner(choices))
        self.model.weights[-1] += fit(choices, np.zeros(1), np.zeros(1))[0]
        self._weigh_copies()
        beliefs = self.beliefs
        beliefs.weigh(self.model)
        # A pair that holds only under one choice of the pins may be holding itself up.
        ends = beliefs.pairs.rows, beliefs.pairs.cols
        found = [each.probabilities.weights_of(*ends) for each in self.all_beliefs]
        beliefs.chances = np.mean(found, axis=0)
        self.agreed = beliefs.probabilities.subset(beliefs.chances > 1e-5)

    def _weigh_copies(self) -> None:
        for copy in self._copies:
            copy.weigh(self.model)

    def _hidden_choices(self) -> Choices:
        pins, parts = self.beliefs.pins, []
        for copy in self._copies:
            taken = (pins[copy.pairs.rows] == copy.pairs.cols).astype(float)
            parts.append(self._choices(copy, taken, copy.free, copy.pins != pins))
        return Choices.joined(parts)

    def _share_with_partner(self, choices: Choices) -> float:
        """Free nodes seem matched less often than hidden pins, and more than the partnerless."""
        constraints = self.beliefs.problem.constraints

        def seeming(choices: Choices) -> float:
            odds = np.bincount(choices.choosers, np.exp(np.minimum(choices.offsets, 50)))
            return float((odds / (1 + odds)).sum() / np.count_nonzero(constraints.pins >= 0))

        found = np.mean([c.chances @ constraints.open_a[c.pairs.rows] for c in self._copies])
        usual = found / max(min(constraints.open_a.sum(), constraints.open_b.sum()), 1)
        high, low = seeming(choices), seeming(choices.where(choices.taken == 0))
        return float(np.clip((usual - low) / max(high - low, 0.05), LEAST_SHARE, HOPEFUL_SHARE))
