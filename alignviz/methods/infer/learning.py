"""Learning a model for a problem: find a start, then weigh, fit and widen for a few rounds."""

from dataclasses import dataclass

import numpy as np

from ...evidence.edges import Edges
from ...evidence.registry import gather
from ...model.arrays import Array, Ids
from ...model.candidates import Candidates
from ...model.problem import Problem
from ...model.settings import Settings
from ...objective.kept_squares import trimmed
from ...runtime.control import Control
from ...runtime.threads import Team
from .beliefs import Beliefs
from .consensus import by_conserving
from .hidden_pins import HiddenPins, folds_of
from .lead import choose_lead
from .model import Model
from .resampling import Resampling, affordable_starts
from .teachers import Agreement, OwnPairs, Teacher

# With fewer pins than this, too few can be hidden to fit the weights to.
PINS_TO_LEARN_FROM = 60
# A lead that pairs a smaller share of the nodes only helps the search by edges.
LEAD_COVERAGE = 0.1
MOST_CANDIDATES = 4_000_000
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
    start = _Start(problem, settings, team, control)
    teacher = start.teacher()
    model, beliefs = teacher.model, teacher.beliefs
    for done in range(teacher.rounds):
        control.report("Weighing the evidence", done, teacher.rounds)
        model.learn(beliefs.votes(), team)
        for each in teacher.all_beliefs:
            each.reconsider(model, settings.top_k or teacher.proposals, team)
        last = done + 1 == teacher.rounds or control.should_stop()
        teacher.teach(last)
        if last:
            break
    kept = beliefs.probabilities.places() < KEPT_PER_NODE
    return Learned(
        model, beliefs.probabilities.subset(kept), beliefs.features[kept], teacher.agreed,
        start.rival, f"starting from {start.origin}, with weights {teacher.summary}",
        tuple(start.notices),
    )  # fmt: skip


class _Start:
    def __init__(self, problem: Problem, settings: Settings, team: Team, control: Control) -> None:
        self._evidence, notices = gather(problem, settings, team, control)
        self.notices, self.origin = list(notices), "the pins"
        self.rival: Ids | None = None
        if problem.candidates and (settings.top_k or len(problem.candidates) > MOST_CANDIDATES):
            problem = trimmed(
                problem, settings.top_k or max(MOST_CANDIDATES // problem.shape[0], 10)
            )
        self._problem, self._settings, self._team, self._control = problem, settings, team, control
        self._rng = np.random.default_rng(settings.seed)

    def teacher(self) -> Teacher:
        problem, pins, rng = self._problem, self._problem.constraints.pins, self._rng
        self._control.report("Testing the evidence")
        trial, rejected = choose_lead(problem, self._evidence, self._team, self._control)
        self.notices += [
            f"The pairs that {each.evidence.name!r} suggests conserve no more edges than chance "
            "would, so it is not trusted. If it is the edges that mislead, give --ignore edges."
            for each in rejected
        ]
        lead = trial.evidence if trial else None
        model = Model(self._evidence, lambda each: each.follows_matching or each is lead)
        anneals = self._has_details() and affordable_starts(model, problem.shape) > 0
        if trial and (trial.pairs >= LEAD_COVERAGE * min(problem.shape) or not anneals):
            self.origin, anneals = f"the evidence {trial.evidence.name!r}", False

        if np.count_nonzero(pins >= 0) >= PINS_TO_LEARN_FROM:
            begin = self._annealed if anneals else self._given
            copies = [begin(model, each, None) for each in folds_of(pins, rng)]
            return HiddenPins(model, begin(model, pins, problem.start), rng, copies)
        if anneals:
            return Agreement(model, self._annealed(model, pins, problem.start), rng)
        if trial or not any(isinstance(each, Edges) for each in model.evidence):
            leading = model.columns(lambda each: each is lead)
            return OwnPairs(model, self._given(model, pins, problem.start), rng, leading)
        chances, self.rival, self.origin = by_conserving(problem, self._settings, self._control)
        return Agreement(model, Beliefs(problem, pins, chances), rng)

    def _has_details(self) -> bool:
        """Whether there is more to go by than plain edges, on which `auto` searches better."""
        edges = [each for each in self._evidence if isinstance(each, Edges)]
        attributes = any(not each.follows_matching for each in self._evidence)
        return attributes or len(edges) > 1 or any(each.has_details for each in edges)

    def _given(self, _: Model, pins: Ids, start: Ids | None) -> Beliefs:
        if start is None:
            return Beliefs(self._problem, pins)
        pairs = np.flatnonzero(start >= 0), start[start >= 0]
        return Beliefs(self._problem, pins, Candidates.from_pairs(self._problem.shape, *pairs))

    def _annealed(self, model: Model, pins: Ids, start: Ids | None) -> Beliefs:
        problem = self._problem
        runs = Resampling(model, Beliefs(problem, pins), self._rng, self._team, self._control)
        start = None if start is None else problem.constraints.enforce(start)
        chances, self.rival, self.origin = runs.consensus(start)
        return Beliefs(problem, pins, chances)
