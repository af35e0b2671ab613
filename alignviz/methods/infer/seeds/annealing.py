"""Seeds for small networks: a consensus of annealing runs, on edge weights that are drawn anew."""

from collections.abc import Callable
from functools import partial
from itertools import cycle
from operator import is_
from typing import TypeVar

import numpy as np
from scipy import sparse
from scipy.optimize import linear_sum_assignment

from ....model.arrays import Array, Ids, Mask, unmatched
from ....model.candidates import Candidates
from ....model.pattern import pattern_of
from ..beliefs import LEAST_KEPT
from ..logit import Choices, fit
from ..scorer import Scorer
from ..task import Task
from .annealing_steps import Cooling, anneal, chance_cosine, overlap, resampled
from .base import Search, Seeds
from .searches import SAME_ALIGNMENT, agreement, search_once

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


def affordable_starts(task: Task) -> int:
    """How many annealing runs over all pairs the budget pays for; 0 if too few."""
    shape, arcs = task.problem.shape, sum(a.nnz + b.nnz for a, b, _ in task.layers)
    step = arcs * max(shape) + 60 * shape[0] * shape[1]
    starts = int(min(WORK / step / (COLD.steps + WARM.steps), MOST_STARTS))
    return starts if arcs and starts >= FEWEST_STARTS and shape[0] * shape[1] <= MOST_PAIRS else 0


def annealed(task: Task) -> Seeds:
    start = task.problem.start
    return _Annealing(task).consensus(None if start is None else task.constraints.enforce(start))


class _Annealing:
    def __init__(self, task: Task) -> None:
        self._rng, self._team, self._control = task.rng, task.team, task.control
        self._pins, self._shape, self._layers = (
            task.constraints.pins,
            task.problem.shape,
            task.layers,
        )
        self._starts, self._has_details = affordable_starts(task), task.has_details
        self._found: tuple[Ids, ...] = ()
        rows, cols = np.indices(self._shape).reshape(2, -1)
        allowed, limit = task.constraints.allows(rows, cols), task.problem.candidates
        if limit is not None:
            allowed &= limit.pattern.find(rows, cols) >= 0
        self._pairs = pattern_of(self._shape, rows, cols)
        self._bans = np.where(allowed | (self._pins[rows] == cols), 0, -np.inf).astype(np.float32)
        self._nodes = Scorer(task.columns, lambda _: True)
        self._features = self._nodes.features(self._pairs, None, task.team)

    def consensus(self, start: Ids | None) -> Seeds:
        """Around `start` if there is one, and otherwise around the best of many starts."""
        count, origin, repeated = min(SAMPLES, 2 * self._starts), "the given alignment", True
        if start is None:
            start, repeated = self.search(self._starts)
            origin = f"{self._starts} annealing runs"
        if repeated:
            # The two draws together then add half the variance by which the graphs differ.
            variance = float(np.clip(2 * (1 - overlap(self._layers, start)[1]), *VARIANCES))
            found = self._average(count, variance, self._learned(start), self._hard(start), WARM)
        else:
            found = self._average(count // 2, UNRELATED_VARIANCE, self._bans, self._uniform(), COLD)
        # On plain edges, annealing drops some that `auto` keeps, and `auto` is blind to columns.
        both: list[Callable[[Task], Ids]] = [self._search_again, partial(search_once, False)]
        ways = cycle(both[:1] if self._has_details else both)
        return Seeds(origin, found, search=lambda _: Search(lambda task: next(ways)(task), start))

    def _search_again(self, task: Task) -> Ids:
        """The first runs are many, and may have come upon a rival already."""
        forbidden, rows = task.constraints.forbidden, np.arange(self._shape[0])
        found = [
            mate
            for mate in self._found
            if np.mean(forbidden.find(rows, mate) >= 0) < SAME_ALIGNMENT
        ]
        found.append(_Annealing(task).search(WAVE // 2)[0])
        return max(found, key=lambda mate: overlap(self._layers, mate)[0])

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

    def search(self, most: int) -> tuple[Ids, bool]:
        """The best alignment, and whether more than one start leads near it."""
        variance = self._search_variance
        bans, stop = self._bans.reshape(self._shape), self._control.should_stop
        nodes = self._nodes
        # Attributes guide most of the starts, together and one by one. Only the edges judge them.
        trusted: list[Mask | bool] = [False, True] + [
            nodes.mask(partial(is_, each)) for each in nodes.evidence if len(nodes.evidence) > 1
        ]

        def run(number: int, rng: np.random.Generator) -> tuple[Ids, Ids]:
            guide = nodes.log_odds(self._features, trusted[number % len(trusted)])
            layers = resampled(self._layers, variance, rng) if number else self._layers
            soft = anneal(layers, bans + guide.reshape(self._shape), self._uniform(), COLD, stop)
            return _rounded(soft), _rounded(anneal(self._layers, bans, soft, WARM, stop))

        runs: list[tuple[Ids, Ids]] = []
        while len(runs) < most and not (runs and stop()):
            wave = range(len(runs), min(len(runs) + WAVE, most))
            runs += self._each("Annealing", wave, most, run)
            rough, mates = zip(*runs, strict=True)
            fits = [overlap(self._layers, mate)[0] for mate in mates]
            best, free = int(np.argmax(fits)), self._pins < 0
            near = sum(agreement(mates[best], each, free) >= SAME_ALIGNMENT for each in rough)
            if near == len(runs):
                break
        self._starts, self._found = len(runs), mates
        return mates[best], near > 1 or stop()

    def _learned(self, mate: Ids) -> Array:
        """The log-odds that the nodes' attributes have earned, if `mate` is right."""
        nodes, pairs = Scorer(self._nodes.evidence, lambda _: False), self._pairs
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
