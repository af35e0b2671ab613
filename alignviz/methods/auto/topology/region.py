"""The part of a task that a relaxation decides, while the other pairs stand still."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ....model.arrays import Array, Ids, invert
from ....model.pattern import Pattern
from ....objective.worth import GraphLinks, Worth
from .task import Task

Layer = tuple[sparse.csr_array, sparse.csr_array]
"""The guest's and the host's weights of the edges out, or of the edges in."""


@dataclass(frozen=True, eq=False)
class Region:
    """Matrices are numbered by place in `guests` and `hosts`. There are no fewer hosts."""

    task: Task
    fixed: Ids
    """The placement of the guests outside."""
    guests: Array
    hosts: Array

    @classmethod
    def whole(cls, task: Task) -> "Region":
        return cls(task, task.pins, np.flatnonzero(task.pins < 0), np.flatnonzero(task.open_hosts))

    @classmethod
    def strongest(cls, task: Task, size: int) -> "Region":
        """The `size` guests with the most at stake, and up to half as many more of such hosts."""
        guests, hosts = (np.argsort(-stakes, kind="stable") for stakes in task.stakes)
        guests, hosts = guests[task.pins[guests] < 0], hosts[task.open_hosts[hosts]]
        return cls(task, task.pins, guests[:size], hosts[: size + size // 2])

    @classmethod
    def doubtful(cls, task: Task, placement: Ids, size: int, rng: np.random.Generator) -> "Region":
        """About `size` guests where most edges are lost, with their hosts and some vacant ones."""
        occupied = invert(placement, task.shape[1]) >= 0
        near = task.likeness_matrices[1] @ occupied
        kept, doubt = task.kept_by_guest(placement, task.likeness), np.zeros(len(placement))
        for edges in (task.strengths[0], np.where(placement >= 0, near[placement], 0)):
            # Each graph by its own standard: one of them may have many edges that the other lacks.
            lost = np.maximum(edges - kept, 0) / (edges + 1)
            doubt += lost / (lost.mean() + 1e-3)
        for _ in range(2):
            doubt = (doubt + task.guest.matrix() @ doubt) / (task.guest_degrees + 1)
        doubt = (doubt + 1e-3) * rng.uniform(0.8, 1, len(doubt))
        movable = np.flatnonzero((task.pins < 0) & (placement >= 0))
        guests = movable[np.argsort(-doubt[movable], kind="stable")[:size]]

        fixed = placement.copy()
        fixed[guests] = -1
        vacant = np.flatnonzero(~occupied)
        priority = task.host_degrees[vacant] * rng.random(len(vacant))
        vacant = vacant[np.argsort(-priority, kind="stable")[: 2 * size]]
        return cls(task, fixed, guests, np.r_[placement[guests], vacant])

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.guests), len(self.hosts)

    @property
    def step_cost(self) -> float:
        """The work of one step of a relaxation, in pairs of two sparse graphs."""
        mean_degrees = self.task.guest_degrees.mean() + self.task.host_degrees.mean()
        return (self.shape[0] + 64) * (self.shape[1] + 64) * (1 + mean_degrees / 80)

    def graphs(self, layer: Layer) -> Layer:
        """The part of a layer that lies in the region."""
        return layer[0][self.guests][:, self.guests], layer[1][self.hosts][:, self.hosts]

    def forbidden(self) -> Pattern:
        return self.task.forbidden.among(self.guests, self.hosts)[0]

    def pull(self, layer: Layer) -> sparse.csr_array:
        """The summed products of the edges that each pair would conserve with the fixed pairs."""
        placed, (guest, host) = np.flatnonzero(self.fixed >= 0), layer
        return guest[self.guests][:, placed] @ host[self.hosts][:, self.fixed[placed]].T.tocsr()


def layers(worth: Worth, directed: bool, power: float) -> list[Layer]:
    """The weights, to a power, in single precision."""

    def matrix(links: GraphLinks, way: int) -> sparse.csr_array:
        weights = np.ones(len(links.cols)) if links.weights is None else links.weights[:, way]
        # Smaller weights would add nothing but slow subnormal products.
        kept = weights**power > 1e-6
        return links.pattern.subset(kept).matrix((weights[kept] ** power).astype(np.float32))

    guest, host, _ = worth
    return [(matrix(guest, way), matrix(host, way)) for way in range(1 + directed)]
