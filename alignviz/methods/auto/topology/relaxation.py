"""The dense route: a soft assignment over all pairs, sharpened step by step.

With P the soft assignment, AP and PB say in two ways where the neighbours of each node go. The
sum of √(AP ∘ PB) is twice the conserved edges when P is a matching, and is concave in P, so
ascent does not stop at a poor local optimum. A convex term is then blended in to force a choice.
A directed graph has one such sum for its edges out and one for its edges in.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ....model.arrays import Ids
from ....model.candidates import Candidates
from ....model.pattern import as_ids
from ....runtime.control import Control
from ....runtime.threads import Team
from .pace import pace
from .region import Region, layers
from .relaxation_kernels import TILE, Rows, add_neighbours, balance, compare, reweigh, times_host
from .rounding import round_scores

BYTES_PER_PAIR, BYTES_PER_DIRECTED_PAIR = 16, 24
SCALING_ROUNDS = 2
PAIRS_KEPT_PER_GUEST = 16


class Variant(NamedTuple):
    prior: float
    """How strongly the start favours pairs with like signatures."""
    sharpness: float
    """The convex term's share at the start. It ends at 1."""


def relax(
    region: Region, variant: Variant, steps: int, share: float, seed: int, team: Team,
    control: Control,
) -> Ids | None:  # fmt: skip
    """A placement after `steps`, or after `share` of the time left. None if stopped."""
    relaxation = _SoftAssignment(region, team, control)
    relaxation.start(variant.prior, seed)
    for progress in pace(control, steps, share):
        control.report("Relaxing", int(progress * steps), steps)
        relaxation.step(variant.sharpness + (1 - variant.sharpness) * progress)
    pairs = relaxation.leading_pairs()
    if control.should_stop():
        return None
    return round_scores(region.task, region.fixed, pairs, control)


def _rows(matrix: sparse.csr_array, weighed: bool) -> Rows:
    matrix.sort_indices()
    return Rows(
        matrix.indptr.astype(np.int64), as_ids(matrix.indices), matrix.data if weighed else None
    )


class _SoftAssignment:
    def __init__(self, region: Region, team: Team, control: Control) -> None:
        self._region, self._team, self._control = region, team, control
        task, (guests, hosts) = region.task, region.shape
        weighed, whole = not task.worth.is_plain, layers(task.likeness, task.directed, 2)
        self._layers = [
            (_rows(guest, weighed), _rows(host, weighed))
            for guest, host in map(region.graphs, whole)
        ]
        width = -(-hosts // TILE) * TILE
        self._soft, self._momentum = np.zeros((2, guests, width), np.float32)
        self._by_host, self._by_guest = np.zeros((2, len(whole), guests, width), np.float32)
        self._tiles = [slice(first, first + TILE) for first in range(0, guests, TILE)]
        self._col_sums = np.zeros((len(self._tiles), width), np.float32)
        self._col_scale = np.ones(width, np.float32)
        self._guest_degrees = task.strengths[0][region.guests].astype(np.float32)
        self._host_degrees = np.zeros(width, np.float32)
        self._host_degrees[:hosts] = task.strengths[1][region.hosts]
        pulls = [region.pull(layer) for layer in layers(task.likeness, task.directed, 1)]
        self._pull = _rows(sum(pulls[1:], pulls[0]), True)
        # How far each host stays empty: one more row of P, which stands for all absent guests.
        self._vacancy = np.ones(hosts)

    def start(self, prior: float, seed: int) -> None:
        """Favour pairs with like signatures. A little noise breaks symmetries."""
        region = self._region
        guest_signatures = region.task.signatures[0][region.guests]
        host_columns = region.task.signatures[1][region.hosts].T.copy()

        def fill(tile: slice) -> None:
            soft = self._soft[tile, : region.shape[1]]
            distance = np.zeros_like(soft)
            for own, theirs in zip(guest_signatures[tile].T, host_columns, strict=True):
                distance += np.square(own[:, None] - theirs)
            noise = np.random.default_rng([seed, tile.start]).random(soft.shape, np.float32)
            soft[:] = np.exp(0.1 * noise - np.minimum(prior * np.sqrt(distance), 20))
            self._momentum[tile] = 1

        self._each_tile(fill)
        forbidden = region.forbidden()
        self._soft[forbidden.rows, forbidden.cols] = 0
        self._balance(4 * SCALING_ROUNDS)
        self._col_scale[:] = 1

    def step(self, sharpness: float) -> None:
        soft, by_host, by_guest = self._soft, self._by_host, self._by_guest
        # The slopes go back along the edges, and the transpose of one layer is the other.
        forward, backward = self._layers, self._layers[::-1]
        blend = np.float32(1 / self._region.shape[1]), np.float32(sharpness)

        def slopes(tile: slice) -> None:
            turned = np.zeros((soft.shape[1], TILE), np.float32)
            for way, (guest, host) in enumerate(forward):
                rows = by_host[way, tile]
                times_host(backward[way][1], soft[tile], rows, turned)
                compare(guest, tile.start, soft, rows, by_guest[way, tile], *blend)
                times_host(host, rows, rows, turned)

        def ascend(tile: slice) -> None:
            gradient = by_host[0, tile]
            if len(backward) > 1:
                gradient += by_host[1, tile]
                add_neighbours(backward[1][0], tile.start, by_guest[1], gradient)
            reweigh(
                backward[0][0], tile.start, soft[tile], gradient, by_guest[0],
                self._pull, self._guest_degrees, self._host_degrees, self._momentum[tile],
            )  # fmt: skip

        self._each_tile(slopes)
        self._each_tile(ascend)
        self._balance(SCALING_ROUNDS)

    def leading_pairs(self) -> Candidates:
        guests, hosts = self._region.shape
        count = min(PAIRS_KEPT_PER_GUEST, hosts)
        cols = np.zeros((guests, count), np.int32)

        def choose(tile: slice) -> None:
            cols[tile] = np.argpartition(self._soft[tile, :hosts], -count, axis=1)[:, -count:]

        self._each_tile(choose)
        rows, flat = np.repeat(np.arange(guests), count), cols.ravel()
        pairs = self._region.guests[rows], self._region.hosts[flat]
        return Candidates.from_pairs(self._region.task.shape, *pairs, self._soft[rows, flat])

    def _each_tile(self, work: Callable[[slice], None]) -> None:
        def unless_stopped(tile: slice) -> None:
            if not self._control.should_stop():
                work(tile)

        self._team.map(unless_stopped, self._tiles)

    def _balance(self, rounds: int) -> None:
        """Scale rows and columns until each sums to about 1."""
        guests, hosts = self._region.shape
        # Each step needs much the same scaling as the last.
        scale = self._col_scale = self._col_scale ** np.float32(0.85)

        def sweep(commit: bool) -> None:
            self._each_tile(
                lambda tile: balance(
                    self._soft[tile], scale, self._col_sums[tile.start // TILE], commit
                )
            )

        for _ in range(rounds):
            sweep(commit=False)
            self._vacancy *= (hosts - guests) / max((self._vacancy * scale[:hosts]).sum(), 1e-30)
            sums = self._col_sums.sum(0)[:hosts] + self._vacancy
            scale[:hosts] = 1 / np.clip(sums, 1e-6, 1e6)
        sweep(commit=True)
        self._vacancy = np.maximum(self._vacancy * scale[:hosts], 1e-12)
