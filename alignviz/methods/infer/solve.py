"""An inference: learn a model, and let the probabilities settle under the edits.

A rerun after some answers is the model that was learned before them, settled under them all. So
it depends only on the edits, and not on the reruns in between.
"""

from dataclasses import replace
from weakref import WeakKeyDictionary, ref

import numpy as np

from ...model.graph import Graph
from ...model.problem import Problem
from ...model.settings import Settings
from ...model.solution import Solution
from ...runtime.blas import single_threaded_blas
from ...runtime.control import Control
from ...runtime.threads import Team
from .answer import best_guesses, inference_of
from .beliefs import Beliefs, likely_among
from .large import stoppable
from .learning import Learned, learn

SETTLING_ROUNDS = 2
# A model that is sure of a smaller share of the nodes is better learned again from new pins.
FIRM_SHARE = 0.1
RIVAL = (
    "A quite different alignment fits the edges nearly as well, as a mirror image would. The "
    "probabilities hold only if this one is the right one: pin a few known pairs to settle it."
)

_kept: WeakKeyDictionary[Graph, tuple[object, Learned]] = WeakKeyDictionary()


def solve(problem: Problem, settings: Settings, control: Control) -> Solution:
    return stoppable(_infer, problem, settings, control)


def _infer(problem: Problem, settings: Settings, team: Team, control: Control) -> Solution:
    with single_threaded_blas():
        answers = problem.answers or 0
        before = problem.with_edits(problem.edits[: len(problem.edits) - answers])
        learned = _learned(before, settings, team, control)
        if answers and _is_overturned(learned, problem, before):
            afresh = replace(problem, answers=None)
            answers, learned = 0, _learned(afresh, settings, team, control)
        control.so_far = likely_among(learned.probabilities)
        beliefs = _settled(learned, problem, team, control)
        mate = best_guesses(beliefs)
        inference = inference_of(learned.model, beliefs, mate, team)

    chances = inference.probabilities.weights_of(np.arange(len(mate)), mate)
    mate[chances < settings.min_probability] = -1
    pins, rival = problem.constraints.pins, learned.rival
    if rival is not None and (rival != pins)[pins >= 0].sum() > (rival == pins)[pins >= 0].sum():
        rival = None
    rival = None if rival is None else problem.constraints.enforce(rival)
    return Solution(
        mate,
        inference.probabilities,
        plan=f"Likeliest partners, {learned.summary}",
        notices=(*learned.notices, *([] if rival is None else [RIVAL])),
        inference=replace(inference, rival=rival, answers=answers),
    )


def _learned(problem: Problem, settings: Settings, team: Team, control: Control) -> Learned:
    """For a rerun, the last model is used again if learning would only repeat it."""
    inputs = [ref(each) for each in (problem.b, problem.candidates, problem.cross_edges) if each]
    start = None if problem.start is None else problem.start.tobytes()
    key = inputs, start, problem.edits, replace(settings, threads=None, min_probability=0)
    last_key, learned = _kept.get(problem.a, (None, None))
    if learned is None or problem.answers is None or last_key != key:
        learned = learn(problem, settings, team, control)
        if not control.stop_asked:
            _kept[problem.a] = key, learned
    return learned


def _is_overturned(learned: Learned, problem: Problem, before: Problem) -> bool:
    """Whether new pins favour the rival, or the model had too little to go by without them."""
    pins, probabilities = problem.constraints.pins, learned.probabilities
    new = np.flatnonzero(pins != before.constraints.pins)
    if learned.rival is not None:
        expected = probabilities.weights_of(new, pins[new]).sum()
        if np.count_nonzero(learned.rival[new] == pins[new]) > expected + 0.5:
            return True
    sure = np.count_nonzero(probabilities.weights > 0.5) + np.count_nonzero(pins >= 0) - len(new)
    return bool(len(new) > 0 and sure < FIRM_SHARE * min(problem.shape))


def _settled(learned: Learned, problem: Problem, team: Team, control: Control) -> Beliefs:
    model, pairs = learned.model, learned.probabilities.pattern
    beliefs = Beliefs(problem, problem.constraints.pins, learned.probabilities)
    beliefs.features = learned.features[beliefs.allows(pairs.rows, pairs.cols)]
    for done in range(SETTLING_ROUNDS):
        if control.should_stop():
            break
        control.report("Settling", done, SETTLING_ROUNDS)
        beliefs.recount(model, team)
        beliefs.weigh(model)
        beliefs.blend(learned.agreed)
    return beliefs
