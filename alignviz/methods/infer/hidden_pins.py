"""Learning from pins: copies of the run each hide some, and the weights must find those."""

import numpy as np

from ...model.arrays import Ids
from .beliefs import Beliefs
from .logit import Choices, fit
from .model import Model
from .teachers import Teacher

FOLDS = 3
# While pairs spread from the pins, nearly every node is taken to have a partner. Caution there
# would silence the votes that the next round needs.
HOPEFUL_SHARE = 0.97
LEAST_SHARE = 0.3
FIRST_BASELINE = -5.0


def folds_of(pins: Ids, rng: np.random.Generator) -> list[Ids]:
    """The pins several times over, each time with another part hidden."""
    folds = np.full(len(pins), -1)
    folds[pins >= 0] = rng.permutation(np.count_nonzero(pins >= 0)) % FOLDS
    return [np.where(folds == fold, -1, pins) for fold in range(FOLDS)]


class HiddenPins(Teacher):
    summary, rounds, proposals = "from the pins, a third hidden at a time", 8, 30

    def __init__(
        self, model: Model, beliefs: Beliefs, rng: np.random.Generator, copies: list[Beliefs]
    ) -> None:
        super().__init__(model, beliefs, rng)
        self._copies, self.all_beliefs = copies, [beliefs, *copies]
        model.weights[-1] = model.prior[-1] = FIRST_BASELINE

    def teach(self, last: bool) -> None:
        model = self.model
        self._weigh_copies()
        for _ in range(2):
            choices = _with_partnerless(self._hidden_choices(), HOPEFUL_SHARE)
            model.weights = fit(choices, model.prior, model.weights)
            self._weigh_copies()
        if last:
            self._lower_baseline()
        self.beliefs.weigh(model)

    def _weigh_copies(self) -> None:
        for copy in self._copies:
            copy.weigh(self.model)

    def _hidden_choices(self) -> Choices:
        pins, parts = self.beliefs.pins, []
        for copy in self._copies:
            taken = (pins[copy.pairs.rows] == copy.pairs.cols).astype(float)
            parts.append(self._choices(copy, taken, copy.free, copy.pins != pins))
        return Choices.joined(parts)

    def _lower_baseline(self) -> None:
        """For the share of nodes that really have a partner."""
        choices = self._hidden_choices()
        unlisted = 1 - choices.taken.sum() / np.count_nonzero(self.beliefs.pins >= 0)
        # The odds that none of a node's pairs is right, as assumed so far and as measured.
        assumed, measured = (unlisted + 1 / share - 1 for share in (HOPEFUL_SHARE, self._share()))
        self.model.weights[-1] -= np.log(measured / assumed)

    def _share(self) -> float:
        """From how much less often the free nodes seem to have a partner than the hidden pins."""
        constraints = self.beliefs.problem.constraints
        free = sum(copy.chances @ constraints.open_a[copy.pairs.rows] for copy in self._copies)
        hidden = sum(copy.chances.sum() for copy in self._copies) - free
        ratio = free / max(hidden, 1e-9) * np.count_nonzero(constraints.pins >= 0) / FOLDS
        nodes = max(min(constraints.open_a.sum(), constraints.open_b.sum()), 1)
        return float(np.clip(ratio / nodes, LEAST_SHARE, HOPEFUL_SHARE))


def _with_partnerless(choices: Choices, share: float) -> Choices:
    """Every pin has a partner, so its node with that one taken away stands for those with none."""
    partnerless = choices.where(choices.taken == 0)
    importance = partnerless.importance * (1 - share) / share
    return Choices.joined([choices, partnerless._replace(importance=importance)])
