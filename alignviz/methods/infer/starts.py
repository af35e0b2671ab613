"""The ways in which an inference can begin, in the order that suits a problem."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...evidence.edges import Edges
from ...evidence.registry import gather
from ...model.arrays import Ids
from ...model.candidates import Candidates
from ...model.problem import Problem
from ...model.settings import Settings
from ...objective.kept_squares import trimmed
from ...runtime.control import Control
from ...runtime.threads import Team
from .beliefs import Beliefs
from .consensus import Consensus, by_conserving
from .hidden_pins import HiddenPins, folds_of
from .lead import choose_leads
from .model import Model
from .provisional_pins import ProvisionalPins, likely_pairs, well_conserved
from .resampling import Resampling, affordable_starts
from .teachers import Agreement, OwnPairs, Teacher

# With fewer pins, or with a lead that finds many more pairs, the model's own pairs teach it better.
MANY_PINS, LEAD_PAIRS_PER_PIN = 60, 10
FEWEST_PINS = 6
# A lead that pairs a smaller share of the nodes only helps the search by edges.
LEAD_COVERAGE = 0.1
MOST_CANDIDATES = 4_000_000
# Learning from pins holds four copies of the pairs. This counts nodes.
MOST_RELEARNED = 100_000


class Start(NamedTuple):
    teacher: Teacher
    """Trained."""
    origin: str
    rival: Ids | None = None
    is_hopeful: bool = False
    """Whether it took most nodes to have a partner, and so misleads unless it found many."""


class Starts:
    def __init__(self, problem: Problem, settings: Settings, team: Team, control: Control) -> None:
        self._evidence, notices = gather(problem, settings, team, control)
        if problem.candidates and (settings.top_k or len(problem.candidates) > MOST_CANDIDATES):
            most = settings.top_k or max(MOST_CANDIDATES // problem.shape[0], 10)
            problem = trimmed(problem, most)
        self._problem, self._settings, self._team, self._control = problem, settings, team, control
        self._rng = np.random.default_rng(settings.seed)
        control.report("Testing the evidence")
        self._leads, rejected = choose_leads(problem, self._evidence, team, control)
        if self._leads:
            control.so_far = self._leads[0].likely
        self.notices = notices + [
            f"The pairs that {each.evidence.name!r} suggests conserve no more edges than chance "
            "would, so it is not trusted. If it is the edges that mislead, give --ignore edges."
            for each in rejected
        ]

    def __iter__(self) -> Iterator[Start]:
        problem, lead = self._problem, next(iter(self._leads), None)
        pins, led_pairs = problem.constraints.pins, lead.pairs if lead else 0
        pinned = np.count_nonzero(pins >= 0)
        edges = [each for each in self._evidence if isinstance(each, Edges)]
        affordable = affordable_starts(self._evidence, problem.shape) > 0
        anneals = affordable and led_pairs < LEAD_COVERAGE * min(problem.shape)
        if pinned >= max(MANY_PINS, led_pairs / LEAD_PAIRS_PER_PIN):
            yield self._from_pins(self._annealed if anneals else self._given)
        elif (lead and not anneals) or not edges:
            model, origin = self._model(), repr(lead.evidence.name) if lead else "the pins"
            beliefs = self._given(pins, problem.start)
            leading = model.columns(lambda each: any(each is t.evidence for t in self._leads))
            yield Start(self._trained(OwnPairs(model, beliefs, self._rng, leading)), origin)
        else:
            # On plain edges `auto` searches better, but it is blind to everything else.
            detailed = len(edges) > 1 or edges[0].has_details or lead is not None
            if anneals and detailed:
                yield self._from_annealing()
            if pinned >= FEWEST_PINS:
                yield self._from_pins(self._given)
            yield from self._from_searches()
            if anneals and not detailed and not all(e.follows_matching for e in self._evidence):
                yield self._from_annealing()
        if edges and pinned < MANY_PINS and led_pairs < LEAD_COVERAGE * min(problem.shape):
            teacher = self._provisional().from_rare_values(self._team, self._control)
            if teacher is not None:
                yield Start(teacher, "the pairs that rare values single out", is_hopeful=True)

    def _trained(self, teacher: Teacher) -> Teacher:
        teacher.train(self._settings, self._team, self._control)
        return teacher

    def _provisional(self) -> ProvisionalPins:
        # What grows from pins that may yet prove false is no answer to a stop.
        aside = self._control.for_side_job(self._control.should_stop, timed=False)
        how = self._settings, self._team, aside
        return ProvisionalPins(self._problem, self._evidence, self._rng, lambda t: t.train(*how))

    def _model(self) -> Model:
        trusted = self._leads[0].evidence if self._leads else None
        return Model(self._evidence, lambda each: each.follows_matching or each is trusted)

    def _from_consensus(self, found: Consensus) -> Start:
        beliefs = Beliefs(self._problem, self._problem.constraints.pins, found.chances)
        teacher = self._trained(Agreement(self._model(), beliefs, self._rng))
        self.notices += found.notices
        return Start(teacher, found.summary, found.rival)

    def _from_searches(self) -> Iterator[Start]:
        """Searches match every node, and agree even on pairs for nodes that have no partner.

        So where they found enough, the model is learned again with their best pairs as pins.
        """
        problem, control = self._problem, self._control
        start = self._from_consensus(by_conserving(problem, self._settings, control))
        searched, size = start.teacher.beliefs, min(problem.shape)
        likely, enough = likely_pairs(start.teacher), max(2 * MANY_PINS, LEAD_COVERAGE * size)
        can_relearn = size <= MOST_RELEARNED and not control.should_stop()
        if can_relearn and np.count_nonzero(likely >= 0) >= enough:
            best = well_conserved(problem, likely)
            best = best if np.count_nonzero(best >= 0) >= enough / 2 else likely
            teacher = self._provisional().from_samples(best, control, searched)
            is_surer = teacher.beliefs.sureness > searched.sureness
            if not control.should_stop():
                yield start._replace(teacher=teacher, is_hopeful=is_surer)
                if not is_surer:
                    return
        yield start

    def _from_pins(self, begin: Callable[[Ids, Ids | None], Beliefs]) -> Start:
        pins = self._problem.constraints.pins
        copies = [begin(each, None) for each in folds_of(pins, self._rng)]
        beliefs = begin(pins, self._problem.start)
        teacher = self._trained(HiddenPins(self._model(), beliefs, self._rng, copies))
        return Start(teacher, "the pins")

    def _given(self, pins: Ids, start: Ids | None) -> Beliefs:
        if start is None:
            return Beliefs(self._problem, pins)
        pairs = np.flatnonzero(start >= 0), start[start >= 0]
        return Beliefs(self._problem, pins, Candidates.from_pairs(self._problem.shape, *pairs))

    def _annealed(self, pins: Ids, _: Ids | None) -> Beliefs:
        return Beliefs(self._problem, pins, self._resampling(pins).from_pins())

    def _from_annealing(self) -> Start:
        constraints, start = self._problem.constraints, self._problem.start
        start = None if start is None else constraints.enforce(start)
        return self._from_consensus(self._resampling(constraints.pins).consensus(start))

    def _resampling(self, pins: Ids) -> Resampling:
        beliefs, (rng,) = Beliefs(self._problem, pins), self._rng.spawn(1)
        return Resampling(self._evidence, beliefs, rng, self._team, self._control)
