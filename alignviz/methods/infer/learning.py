"""Learning a model for a problem: find a start, then weigh, fit and widen for a few rounds."""

from dataclasses import dataclass

from ...model.arrays import Array, Ids
from ...model.candidates import Candidates
from ...model.problem import Problem
from ...model.settings import Settings
from ...runtime.control import Control
from ...runtime.threads import Team
from .model import Model
from .starts import Start, Starts

# A start is good enough if it leaves the model sure of this share of the nodes.
FIRM = 0.35
KEPT_PER_NODE = 15


@dataclass(frozen=True, eq=False)
class Learned:
    """All that a rerun needs. It refers to no graph, so that keeping it keeps none alive."""

    model: Model
    probabilities: Candidates
    features: Array
    agreed: Candidates | None
    rival: Ids | None
    summary: str
    notices: tuple[str, ...]


def learn(problem: Problem, settings: Settings, team: Team, control: Control) -> Learned:
    """Each way of starting is tried only if those before it were not sure of much."""
    starts, constraints = Starts(problem, settings, team, control), problem.constraints
    enough = FIRM * min(constraints.open_a.sum(), constraints.open_b.sum())
    tried = []
    for start in starts:
        sureness = start.teacher.beliefs.sureness
        if sureness >= enough or not start.is_hopeful:
            tried.append((sureness, _learned_from(start, starts.notices)))
        if sureness >= enough or (tried and control.should_stop()):
            break
    return max(tried, key=lambda each: each[0])[1]


def _learned_from(start: Start, notices: list[str]) -> Learned:
    teacher, beliefs = start.teacher, start.teacher.beliefs
    kept = beliefs.probabilities.places() < KEPT_PER_NODE
    return Learned(
        teacher.model, beliefs.probabilities.subset(kept), beliefs.features[kept], teacher.agreed,
        start.rival, f"starting from {start.origin}, with weights {teacher.summary}", (*notices,),
    )  # fmt: skip
