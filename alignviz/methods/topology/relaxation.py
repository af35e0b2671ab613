"""The dense route: a soft assignment over all pairs, sharpened step by step.

With P the soft assignment, AP and PB say in two ways where the neighbours of each node go. The
sum of √(AP ∘ PB) is twice the conserved edges when P is a matching, and is concave in P, so
ascent does not stop at a poor local optimum. A convex term is then blended in to force a choice.
"""

from collections.abc import Callable

import numpy as np

from ...model.arrays import Array
from ...model.candidates import Candidates
from ...model.control import Control
from ...model.pattern import Pattern
from ...model.threads import Team
from .pace import pace
from .relaxation_kernels import TILE, balance, compare, reweigh, times_host

BYTES_PER_PAIR = 12
K = dict(sink=3, s0=0.0, s1=1.0, eps=1.0, off=0.5, prior=1.0, noise=0.1, warm=0.0, pw=1.0)


class Relaxation:
    def __init__(
        self, guest: Pattern, host: Pattern, team: Team, control: Control, rng: np.random.Generator
    ) -> None:
        self._guest, self._host, self._team, self._control = guest, host, team, control
        self._rng = rng
        rows, self._hosts = guest.shape[0], host.shape[0]
        width = -(-self._hosts // TILE) * TILE
        self._padded = np.zeros((rows, width), np.float32)
        self.soft = self._padded[:, : self._hosts]
        self._by_host, self._by_guest = np.empty((2, rows, width), np.float32)
        self._tiles = [slice(first, first + TILE) for first in range(0, rows, TILE)]
        self._col_sums = np.zeros((len(self._tiles), width), np.float32)
        self._host_degrees = np.zeros(width, np.float32)
        self._host_degrees[: self._hosts] = np.diff(host.indptr)
        self._vacancy = np.ones(self._hosts)
        """How far each host stays empty: one more row of P, standing for all the absent guests."""
        self._scale = np.ones(width, np.float32)

    def start_from(self, guest_signatures: Array, host_signatures: Array) -> None:
        """Favour pairs with like signatures. A little noise breaks symmetries."""
        seed = int(self._rng.integers(2**63))
        columns = np.ascontiguousarray(host_signatures.T)

        def fill(tile: slice) -> None:
            distance = np.zeros_like(self.soft[tile])
            for own, theirs in zip(guest_signatures[tile].T, columns, strict=True):
                distance += np.square(own[:, None] - theirs)
            noise = np.random.default_rng([seed, tile.start]).random(distance.shape, np.float32)
            self.soft[tile] = np.exp(
                K["noise"] * noise - np.minimum(K["prior"] * np.sqrt(distance), 20)
            )

        self._each_tile(fill)

    def run(self, steps: int, share: float, stage: str) -> None:
        self._balance(2 * K["sink"])
        for progress in pace(self._control, steps, share):
            self._control.report(stage, int(progress * steps), steps)
            self._step(K["s0"] + (K["s1"] - K["s0"]) * progress ** K["pw"])
            self._balance(K["sink"])

    def leading_pairs(self, count: int) -> Candidates:
        """The heaviest pairs of each guest."""
        count = min(count, self._hosts)
        cols = np.zeros((len(self.soft), count), np.int32)

        def choose(tile: slice) -> None:
            cols[tile] = np.argpartition(self.soft[tile], -count, axis=1)[:, -count:]

        self._team.map(choose, self._tiles)
        rows, flat = np.repeat(np.arange(len(cols)), count), cols.ravel()
        return Candidates.from_pairs(self.soft.shape, rows, flat, self.soft[rows, flat])

    def _each_tile(self, work: Callable[[slice], None]) -> None:
        def unless_stopped(tile: slice) -> None:
            if not self._control.should_stop():
                work(tile)

        if self._team.parts_for(self.soft.size / 4) > 1:
            self._team.map(unless_stopped, self._tiles)
        else:
            for tile in self._tiles:
                unless_stopped(tile)

    def _step(self, sharpness: float) -> None:
        guest, host = (self._guest.indptr, self._guest.cols), (self._host.indptr, self._host.cols)
        soft, by_host, by_guest = self._padded, self._by_host, self._by_guest
        offset = np.float32(K["eps"] / self._hosts)

        def slopes(tile: slice) -> None:
            turned = np.zeros((soft.shape[1], TILE), np.float32)
            times_host(*host, soft[tile], by_host[tile], turned)
            compare(
                *guest,
                tile.start,
                soft,
                by_host[tile],
                by_guest[tile],
                offset,
                np.float32(sharpness),
            )
            times_host(*host, by_host[tile], by_host[tile], turned)

        def ascend(tile: slice) -> None:
            reweigh(
                *guest,
                tile.start,
                soft[tile],
                by_host[tile],
                by_guest,
                self._host_degrees,
                np.float32(K["off"]),
            )

        self._each_tile(slopes)
        self._each_tile(ascend)

    def _balance(self, rounds: int) -> None:
        """Scale rows and columns until each sums to about 1."""
        hosts, absent = self._hosts, self._hosts - len(self.soft)
        scale = self._scale = self._scale ** np.float32(K["warm"])

        def sweep(commit: bool) -> None:
            self._each_tile(
                lambda tile: balance(
                    self._padded[tile], scale, self._col_sums[tile.start // TILE], commit
                )
            )

        for _ in range(rounds):
            sweep(commit=False)
            self._vacancy *= absent / max((self._vacancy * scale[:hosts]).sum(), 1e-30)
            sums = self._col_sums.sum(0)[:hosts] + self._vacancy
            scale[:hosts] = 1 / np.clip(sums, 1e-6, 1e6)
        sweep(commit=True)
        self._vacancy = np.maximum(self._vacancy * scale[:hosts], 1e-12)
