"""One choice for all the networks, where pairs of them have rival alignments such as mirror images.

Each network in turn labels its nodes after one outcome of one of its pairs: the outcome under
which all its pairs are likeliest. The labels then say which outcome each pair is to take.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import shortest_path
from scipy.special import logsumexp
from scipy.stats import mode

from ..model.arrays import Floats, Ids, invert
from ..model.networks import Networks, PairRun, Two
from .pairwise import inference_of

# The log-odds of an outcome that agrees wholly with the labels, against one that never does.
FULL_AGREEMENT = 8.0
SWEEPS = 3


class Outcomes(NamedTuple):
    """Of one pair of networks: an alignment, and any rival."""

    mates: list[Ids]
    shares: Floats
    at_stake: Floats
    """For each node of A: the probability that the rival has there, and the first lacks."""

    @classmethod
    def of(cls, run: PairRun) -> "Outcomes":
        inference, mate = inference_of(run.solution), run.solution.mate
        if inference.rival is None or inference.hanging is None:
            return cls([mate], np.ones(1), np.zeros(len(mate)))
        own = inference.probabilities.along(mate)[inference.hanging > 0].sum()
        shares = np.array([own, inference.hanging.sum()])
        return cls([mate, inference.rival], shares / shares.sum(), inference.hanging)

    def turned(self, run: PairRun) -> "Outcomes":
        own = inference_of(run.solution).probabilities.along(self.mates[0])
        return Outcomes(self.mates[::-1], self.shares[::-1], own * np.not_equal(*self.mates))

    def agreements(self, left: Ids, right: Ids) -> Floats:
        """For each outcome, the share of its pairs that have one label."""
        return np.array(
            [np.mean((left == right[m])[m >= 0]) if m.max() >= 0 else 0 for m in self.mates]
        )

    def fits(self, left: Ids, right: Ids) -> Floats:
        return np.log(self.shares + 1e-9) + FULL_AGREEMENT * self.agreements(left, right)


def common_choice(networks: Networks, runs: Mapping[Two, PairRun]) -> dict[Two, Outcomes]:
    """The outcomes of each pair, with the one that suits the other pairs first."""
    outcomes = {two: Outcomes.of(run) for two, run in runs.items()}
    if any(len(each.mates) > 1 for each in outcomes.values()):
        labels = _common_labels(networks, outcomes)
        for (a, b), each in outcomes.items():
            if each.agreements(labels[a], labels[b]).argmax():
                outcomes[a, b] = each.turned(runs[a, b])
    return outcomes


def _common_labels(networks: Networks, pairs: Mapping[Two, Outcomes]) -> list[Ids]:
    """For each network, a label for each node. Those that have the same are one thing."""
    views: list[dict[int, Outcomes]] = [{} for _ in networks.graphs]
    for (a, b), outcomes in pairs.items():
        views[a][b] = outcomes
        size = networks.graphs[b].n_nodes
        views[b][a] = outcomes._replace(mates=[invert(mate, size) for mate in outcomes.mates])
    labels: dict[int, Ids] = {}

    def relabel(network: int) -> None:
        own = np.arange(networks.n_nodes, dtype=np.int32)[networks.nodes_of(network)]
        known = [(each, labels[other]) for other, each in views[network].items() if other in labels]

        def after(mate: Ids, theirs: Ids) -> Ids:
            return np.where(mate >= 0, theirs[mate], own)

        options = [after(mate, theirs) for each, theirs in known for mate in each.mates] or [own]
        best = max(options, key=lambda o: sum(logsumexp(each.fits(o, t)) for each, t in known))
        # A vote keeps the errors of single pairs from adding up along a series.
        votes = [after(each.mates[each.agreements(best, t).argmax()], t) for each, t in known]
        labels[network] = mode([best, *votes]).mode

    def certainty(network: int) -> float:
        return sum(
            -np.log(1.001 - o.shares.max()) for n, o in views[network].items() if n in labels
        )

    while waiting := [each for each in range(len(networks)) if each not in labels]:
        relabel(max(waiting, key=certainty))
    for network in [*labels] * SWEEPS:
        relabel(network)
    return [labels[network] for network in range(len(networks))]


def doubts(
    networks: Networks, runs: Mapping[Two, PairRun], chosen: Mapping[Two, Outcomes], labels: Ids
) -> Floats:
    """For each node, the chance that it is in its group only by a wrong choice among rivals.

    It is a mean over its pairs of networks, which are misled by the same edges and so are no
    separate votes.
    """
    sums, totals = np.zeros((2, networks.n_nodes))
    for (a, b), left in _still_open(len(networks), runs, chosen).items():
        outcomes, rows = chosen[a, b], np.flatnonzero(chosen[a, b].mates[0] >= 0)
        own, other = (outcomes.mates[at][rows] for at in (0, -1))
        ends = np.r_[rows + networks.offsets[a], own + networks.offsets[b]]
        at_stake, theirs = outcomes.at_stake[rows], labels[networks.nodes_of(b)]
        given = inference_of(runs[a, b].solution).probabilities.weights_of(rows, own) + at_stake
        # A choice between two copies in one group changes nothing.
        matters = (other < 0) | (theirs[own] != theirs[other])
        sums += np.bincount(ends, np.tile(at_stake * matters * left, 2), len(sums))
        totals += np.bincount(ends, np.tile(given, 2), len(sums))
    return sums / (totals + 1e-9)


def _still_open(
    count: int, runs: Mapping[Two, PairRun], chosen: Mapping[Two, Outcomes]
) -> dict[Two, float]:
    """The share of each pair's doubt that is left by pins to other networks."""
    lengths = np.zeros((count, count))
    for two, outcomes in chosen.items():
        # A pair with neither a pin nor a rival may only have missed the rival.
        is_known = len(outcomes.mates) > 1 or any(edit.kind == "pin" for edit in runs[two].edits)
        lengths[two] = 1 - outcomes.shares[0] + 1e-6 if is_known else 1
    least = shortest_path(sparse.csr_array(lengths), directed=False)
    return {two: least[two] / lengths[two] for two in chosen}
