"""The plan of an inference: find a start, then weigh, learn and widen for a few rounds."""

from dataclasses import replace

import numpy as np

from ...evidence.edges import Edges
from ...evidence.registry import gather
from ...model.arrays import Ids
from ...model.candidates import Candidates
from ...model.problem import Problem
from ...model.settings import Settings
from ...model.solution import Solution
from ...objective.kept_squares import trimmed
from ...runtime.blas import single_threaded_blas
from ...runtime.control import Control
from ...runtime.threads import Team
from .answer import best_guesses, inference_of
from .beliefs import Beliefs
from .consensus import Consensus, by_conserving
from .lead import choose_lead
from .model import Model
from .resampling import Resampling, affordable_starts
from .hidden_pins import HiddenPins, folds_of
from .teachers import Agreement, OwnPairs, Teacher

# With fewer pins than this, too few can be hidden to fit the weights to.
PINS_TO_LEARN_FROM = 60
# A lead that pairs a smaller share of the nodes only helps the search by edges.
LEAD_COVERAGE = 0.1
MOST_CANDIDATES = 4_000_000
RIVAL = (
    "A quite different alignment fits the edges nearly as well, as a mirror image would. The "
    "probabilities hold only if this one is the right one: pin a few known pairs to settle it."
)


def solve(problem: Problem, settings: Settings, control: Control) -> Solution:
    with Team(settings.threads) as team, single_threaded_blas():
        plan = _Plan(problem, settings, team, control)
        teacher = plan.begin()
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
        mate = best_guesses(beliefs)
        inference = inference_of(model, beliefs, mate, plan.rival, team)
    chances = inference.probabilities.weights_of(np.arange(len(mate)), mate)
    mate[chances < settings.min_probability] = -1
    line = f"Likeliest partners, starting from {plan.origin}, with weights {teacher.summary}"
    notices = (*plan.notices, *[RIVAL] * (plan.rival is not None))
    return Solution(mate, inference.probabilities, plan=line, notices=notices, inference=inference)


class _Plan:
    def __init__(self, problem: Problem, settings: Settings, team: Team, control: Control) -> None:
        self._evidence, notices = gather(problem, settings, team, control)
        self.notices, self.origin = list(notices), "the pins"
        self.rival: Ids | None = None
        if problem.candidates is not None:
            most = settings.top_k or max(MOST_CANDIDATES // problem.shape[0], 10)
            if settings.top_k or len(problem.candidates) > MOST_CANDIDATES:
                problem = trimmed(problem, most)
        self._problem, self._settings, self._team, self._control = problem, settings, team, control
        self._rng = np.random.default_rng(settings.seed)

    def begin(self) -> Teacher:
        problem, pins, rng = self._problem, self._problem.constraints.pins, self._rng
        self._control.report("Testing the evidence")
        lead, rejected = choose_lead(problem, self._evidence, self._team)
        self.notices += [
            f"The pairs that {trial.evidence.name!r} suggests conserve no more edges than chance "
            "would, so it is not trusted. If it is the edges that mislead, give --ignore edges."
            for trial in rejected
        ]
        leading = lead.evidence if lead else None
        model = Model(self._evidence, lambda each: each.follows_matching or each is leading)
        can_resample = affordable_starts(model, problem.shape) > 0
        led = lead is not None and (
            lead.pairs >= LEAD_COVERAGE * min(problem.shape) or not can_resample
        )
        if lead and led:
            self.origin = lead.evidence.name

        if np.count_nonzero(pins >= 0) >= PINS_TO_LEARN_FROM:
            all_beliefs = [Beliefs(problem, each) for each in (pins, *folds_of(pins, rng))]
            if can_resample and not led and self._is_rich():
                all_beliefs = [
                    self._started(each, self._resample(model, each, None)) for each in all_beliefs
                ]
            return HiddenPins(model, all_beliefs[0], rng, all_beliefs[1:])
        beliefs = Beliefs(problem, pins)
        if led or not any(isinstance(each, Edges) for each in model.evidence):
            beliefs = Beliefs(problem, pins, self._given_start())
            return OwnPairs(model, beliefs, rng, model.columns(lambda each: each is leading))
        if can_resample and self._is_rich():
            start = None if problem.start is None else problem.constraints.enforce(problem.start)
            found = self._resample(model, beliefs, start)
        else:
            found = by_conserving(
                replace(problem, start=None), self._settings, _Untimed(self._control)
            )
        return Agreement(model, self._started(beliefs, found), rng)

    def _is_rich(self) -> bool:
        """Whether there is more to go by than plain edges, on which `auto` searches better."""
        problem = self._problem
        details = (each.table is not None for each in (problem.a, problem.b))
        return any(details) or len(self._evidence) > 2

    def _given_start(self) -> Candidates | None:
        start = self._problem.start
        if start is None:
            return None
        return Candidates.from_pairs(
            self._problem.shape, np.flatnonzero(start >= 0), start[start >= 0]
        )

    def _resample(self, model: Model, beliefs: Beliefs, start: Ids | None) -> Consensus:
        return Resampling(model, beliefs, self._rng, self._team, self._control).consensus(start)

    def _started(self, beliefs: Beliefs, found: Consensus) -> Beliefs:
        if beliefs.pins is self._problem.constraints.pins:
            self.origin, self.rival = found.summary, found.rival
        return Beliefs(self._problem, beliefs.pins, found.chances)


class _Untimed(Control):
    """Stops with the run, but does not invite a search to spend all of its time limit."""

    def __init__(self, main: Control) -> None:
        super().__init__(
            lambda progress: main.report(progress.stage, progress.done, progress.total)
        )
        self._main = main

    @property
    def stop_asked(self) -> bool:
        return self._main.should_stop()
