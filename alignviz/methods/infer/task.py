"""What every step of an inference works with."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...evidence.base import Evidence
from ...evidence.dense import thinned
from ...evidence.edges import Edges
from ...evidence.layers import EdgeLayer, layers_of
from ...evidence.registry import ignored_evidence, of_networks
from ...model.candidates import Candidates
from ...model.edits import Constraints
from ...model.kinds import with_kinds_apart
from ...model.problem import Problem
from ...model.settings import Settings
from ...runtime.control import Control
from ...runtime.threads import Team
from .beliefs import Beliefs

MANY_PINS = 60


@dataclass(frozen=True, eq=False)
class Task:
    problem: Problem
    settings: Settings
    evidence: list[Evidence]
    """As it is before anything is learned, with that of the columns first."""
    team: Team
    control: Control
    rng: np.random.Generator

    @classmethod
    def of(cls, problem: Problem, settings: Settings, team: Team, control: Control) -> "Task":
        """With only the evidence of the networks."""
        problem = with_kinds_apart(problem)
        if "weights" not in ignored_evidence(problem, settings):
            a, b = thinned(problem.a, problem.b)
            problem = replace(problem, a=a, b=b, imposed=problem.constraints)
        rng = np.random.default_rng(settings.seed)
        return cls(problem, settings, of_networks(problem, settings), team, control, rng)

    @property
    def constraints(self) -> Constraints:
        return self.problem.constraints

    @property
    def has_many_pins(self) -> bool:
        """Enough to fit the weights to, and to calibrate them."""
        return bool(np.count_nonzero(self.constraints.pins >= 0) >= MANY_PINS)

    @cached_property
    def has_details(self) -> bool:
        """Whether the edges have weights, types or a direction, or some cross."""
        edges = (each for each in self.evidence if isinstance(each, Edges))
        return any(each.has_details or each.crosses for each in edges)

    @property
    def columns(self) -> list[Evidence]:
        return [each for each in self.evidence if not each.follows_matching]

    @cached_property
    def layers(self) -> list[EdgeLayer]:
        return layers_of(self.evidence)

    def under(self, constraints: Constraints) -> "Task":
        return replace(self, problem=replace(self.problem, imposed=constraints, start=None))

    def beliefs(self, start: Candidates | None = None, under: Constraints | None = None) -> Beliefs:
        return Beliefs(under or self.constraints, self.problem.candidates, start)
