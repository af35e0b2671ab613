"""A consensus of annealing runs, each on edge weights that are drawn anew."""

from collections.abc import Callable, Sequence
from functools import partial
from operator import is_
from typing import TypeVar

import numpy as np
from scipy import sparse
from scipy.optimize import linear_sum_assignment

from ...evidence.base import Evidence
from ...evidence.edges import Edges
from ...model.arrays import Array, Ids, Mask, unmatched
from ...model.candidates import Candidates
from ...model.pattern import pattern_of
from ...runtime.control import Control
from ...runtime.threads import Team
from .annealing import Cooling, anneal, chance_cosine, layers_of, overlap, resampled
from .beliefs import LEAST_KEPT, Beliefs
from .consensus import SAME_ALIGNMENT, Consensus, agreement, rival_among
from .logit import Choices, fit
from .model import Model

Result = TypeVar("Result")

COLD, WARM = Cooling(8, 100, 25), Cooling(15, 100, 15)
# Of the factors on the weights: to spread the starts, and to sample when none leads anywhere.
SEARCH_VARIANCE, UNRELATED_VARIANCE = 0.3, 1.0
VARIANCES = (0.01, 0.35)
# In products of an arc and a node: what all the starts may cost together.
WORK = 2.5e10
FEWEST_STARTS, MOST_STARTS, SAMPLES = 4, 48, 32
# Starts come in waves, and one in which all lead to the same alignment is the last.
WAVE = 12
MOST_PAIRS = 2_500_000


def affordable_starts(evidence: Sequence[Evidence], shape: tuple[int, int]) -> int:
    """How many annealing runs over all pairs the budget pays for; 0 if too few."""
    edges = [each for each in evidence if isinstance(each, Edges)]
    arcs = sum(len(arcs.arrays.neighbours) for each in edges for arcs in (each.a, each.b))
    step = arcs * max(shape) + 60 * shape[0] * shape[1]
    starts = int(min(WORK / step / (COLD.steps + WARM.steps), MOST_STARTS))
    return starts if edges and starts >= FEWEST_STARTS and shape[0] * shape[1] <= MOST_PAIRS else 0


class Resampling:
    def __init__(
        self,
        evidence: Sequence[Evidence],
        beliefs: Beliefs,
        rng: np.random.Generator,
        team: Team,
        control: Control,
    ) -> None:
        self._rng, self._team, self._control = rng, team, control
        self._pins, self._shape = beliefs.pins, beliefs.problem.shape
        self._layers = layers_of([each for each in evidence if isinstance(each, Edges)])
        self._starts = affordable_starts(evidence, self._shape)
        rows, cols = np.indices(self._shape).reshape(2, -1)
        allowed, limit = beliefs.allows(rows, cols), beliefs.problem.candidates
        if limit is not None:
            allowed &= limit.pattern.find(rows, cols) >= 0
        self._pairs = pattern_of(self._shape, rows, cols)
        self._bans = np.where(allowed | (self._pins[rows] == cols), 0, -np.inf).astype(np.float32)
        self._nodes = Model([e for e in evidence if not e.follows_matching], lambda _: True)
        self._features = self._nodes.features(self._pairs, beliefs.voters, team)

    def consensus(self, start: Ids | None) -> Consensus:
        """Around `start` if there is one, and otherwise around the best of many starts."""
        count, rival, summary = min(SAMPLES, 2 * self._starts), None, "the given alignment"
        if start is None:
            start, rival = self._search()
            summary = f"{self._starts} annealing runs"
        if start is None:
            found = self._average(count // 2, UNRELATED_VARIANCE, self._bans, self._uniform(), COLD)
        else:
            # The two draws together then add half the variance by which the graphs differ.
            variance = float(np.clip(2 * (1 - overlap(self._layers, start)[1]), *VARIANCES))
            found = self._average(count, variance, self._learned(start), self._hard(start), WARM)
        return Consensus(found, rival, f"{summary}, with the edges resampled")

    def from_pins(self) -> Candidates:
        """Many pins leave no doubt where to look, so there is no need for a search."""
        count = min(SAMPLES // 4, self._starts // 2)
        return self._average(count, self._search_variance, self._bans, self._uniform(), COLD)

    @property
    def _search_variance(self) -> float:
        return SEARCH_VARIANCE * (1 - chance_cosine(self._layers))

    def _average(
        self, count: int, variance: float, log_odds: Array, soft: Array, cooling: Cooling
    ) -> Candidates:
        log_odds, stop = log_odds.reshape(self._shape), self._control.should_stop

        def sample(_: int, rng: np.random.Generator) -> sparse.csr_array:
            found = anneal(resampled(self._layers, variance, rng), log_odds, soft, cooling, stop)
            return sparse.csr_array(np.where(found > LEAST_KEPT, found, 0))

        samples = self._each("Resampling the edges", range(count), count, sample)
        mean = (sum(samples[1:], samples[0]) / len(samples)).tocoo()
        chances = mean.data / np.maximum(mean.sum(axis=1), 1)[mean.row]
        return Candidates.from_pairs(self._shape, mean.row, mean.col, chances)

    def _search(self) -> tuple[Ids | None, Ids | None]:
        """The best alignment if more than one start leads near it, and its rival."""
        variance = self._search_variance
        bans, stop = self._bans.reshape(self._shape), self._control.should_stop
        nodes = self._nodes
        # Attributes guide most of the starts, together and one by one. Only the edges judge them.
        trusted: list[Mask | bool] = [False, True] + [
            nodes.columns(partial(is_, each)) for each in nodes.evidence if len(nodes.evidence) > 1
        ]

        def run(number: int, rng: np.random.Generator) -> tuple[Ids, Ids]:
            guide = nodes.log_odds(self._features, trusted[number % len(trusted)])
            layers = resampled(self._layers, variance, rng)
            soft = anneal(layers, bans + guide.reshape(self._shape), self._uniform(), COLD, stop)
            return _rounded(soft), _rounded(anneal(self._layers, bans, soft, WARM, stop))

        runs: list[tuple[Ids, Ids]] = []
        while len(runs) < self._starts and not (runs and stop()):
            wave = range(len(runs), min(len(runs) + WAVE, self._starts))
            runs += self._each("Annealing", wave, self._starts, run)
            rough, mates = zip(*runs, strict=True)
            fits = [overlap(self._layers, mate)[0] for mate in mates]
            best, free = int(np.argmax(fits)), self._pins < 0
            near = sum(agreement(mates[best], each, free) >= SAME_ALIGNMENT for each in rough)
            if near == len(runs):
                break
        self._starts = len(runs)
        if near < 2 and not stop():
            return None, None
        return mates[best], rival_among(mates, fits, best, free)

    def _learned(self, mate: Ids) -> Array:
        """The log-odds that the nodes' attributes have earned, if `mate` is right."""
        nodes, pairs = Model(self._nodes.evidence, lambda _: False), self._pairs
        matching = sparse.csr_array(self._hard(mate))
        nodes.learn(matching, self._team)
        if not nodes.admitted:
            return self._bans
        features, taken = (
            nodes.features(pairs, matching, self._team),
            mate[pairs.rows] == pairs.cols,
        )
        # Each node chooses between its partner and a sample of the others, and must choose.
        kept = np.flatnonzero(taken | (self._rng.random(len(taken)) * self._shape[1] < 30))
        kept = kept[(mate[pairs.rows[kept]] >= 0) & np.isfinite(self._bans[kept])]
        labels = taken[kept].astype(float), np.full(len(kept), 10.0), np.ones(len(kept))
        choices = Choices(features[kept], pairs.rows[kept], *labels)
        nodes.weights = fit(choices, nodes.prior, nodes.prior)
        return self._bans + nodes.log_odds(features)

    def _each(
        self, stage: str, numbers: range, total: int,
        task: Callable[[int, np.random.Generator], Result],
    ) -> list[Result]:  # fmt: skip
        """After a stop, only the first is sure to be done."""
        generators = dict(zip(numbers, self._rng.spawn(len(numbers)), strict=True))

        def reporting(number: int) -> list[Result]:
            if number != numbers.start and self._control.should_stop():
                return []
            self._control.report(stage, number, total)
            return [task(number, generators[number])]

        return [each for done in self._team.share(reporting, numbers) for each in done]

    def _uniform(self) -> Array:
        allowed = np.isfinite(self._bans).reshape(self._shape)
        counts = np.maximum(allowed.sum(axis=1, keepdims=True), allowed.sum(axis=0))
        return (allowed / np.maximum(counts, 1)).astype(np.float32)

    def _hard(self, mate: Ids) -> Array:
        return (mate[:, None] == np.arange(self._shape[1])).astype(np.float32)


def _rounded(soft: Array) -> Ids:
    rows, cols = linear_sum_assignment(soft, maximize=True)
    mate = unmatched(len(soft))
    mate[rows] = np.where(soft[rows, cols] > 0, cols, -1)
    return mate
