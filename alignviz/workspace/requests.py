"""From the steering state to the problem and the settings of a run."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..api.alignment import Alignment
from ..api.load import load_mate
from ..api.run import adopt, run
from ..errors import AlignvizError, InputError
from ..io.options import ReadOptions
from ..model.arrays import Ids
from ..model.default_method import choose_method
from ..model.edits import Edit
from ..model.problem import Problem
from ..model.registry import CONSERVING_METHOD, DEFAULT_METHOD
from ..model.settings import PARAMETERS, SCORING, Settings
from ..objective.worth import check_weights
from ..runtime.control import Control
from .known_bounds import with_known_bound
from .snapshot import Run, Snapshot


def effective(settings: Settings, problem: Problem) -> Settings:
    """What a run would use: idle settings dropped, and defaults filled in."""
    has_candidates = problem.candidates is not None
    return settings.only_usable(has_candidates).resolved(has_candidates)


def as_chosen(settings: Settings) -> Settings:
    """Resolved settings less their defaults, which would otherwise outlive a change of method."""
    given, method = settings.given(), settings.method
    chosen = {name for name in given if given[name] != PARAMETERS[name].default_for(method)}
    return Settings(**{name: given[name] for name in chosen})


def restored_settings(state: Snapshot, alignment: Alignment) -> Settings:
    if alignment.imported:
        return replace(
            state.settings, **{name: getattr(alignment.settings, name) for name in SCORING}
        )
    return as_chosen(alignment.settings)


def method_for(infers: bool) -> str:
    """The method that a goal starts with."""
    return DEFAULT_METHOD if infers else CONSERVING_METHOD


def infers_by_default(state: Snapshot) -> bool:
    """Whether the default method for other networks is to infer, as the settings carry over."""
    has_candidates = state.inputs.candidates is not None
    used = as_chosen(state.settings.only_usable(has_candidates)).given() | {"method": None}
    chosen, _ = choose_method(Settings.from_keywords(used), ["candidates"] * has_candidates)
    return state.settings.abilities.infers or chosen.abilities.infers


def carried_over(state: Snapshot, problem: Problem, infers: bool) -> Settings:
    """The present settings for other inputs and a goal, less those that belong to the inputs."""
    chosen = state.settings.given() | {"ignore": None, "check": None}
    if state.settings.abilities.infers != infers:
        chosen |= {"method": method_for(infers), "gamma": None, "iterations": None}
    try:
        check_weights(problem, state.settings.objective)
    except InputError:
        chosen["objective"] = None
    return Settings.from_keywords(chosen)


def first_snapshot(alignment: Alignment) -> Snapshot:
    inputs = _unnamed(alignment.problem, "pairs")
    if "start" not in inputs.other_inputs:
        # A warm start belongs to its run; only one that the user gave is an input.
        inputs = replace(inputs, start=None)
    inputs, settings = replace(inputs, answers=None), as_chosen(alignment.settings)
    return Snapshot(inputs, settings, inputs.edits, history=(Run(alignment),), current=0)


def edited_problem(state: Snapshot) -> Problem:
    problem = state.inputs.with_edits(state.edits)
    # A run names the files of pins and prunes only while they tell the whole story.
    return problem if state.edits == state.inputs.edits else _unnamed(problem, "pin", "forbid")


def same_settings(state: Snapshot, result: Alignment) -> bool:
    now, then = effective(state.settings, state.inputs), effective(result.settings, state.inputs)
    if result.imported:
        return now.for_scoring(state.inputs.candidates is not None) == then
    return now == then


def can_go_on(state: Snapshot) -> bool:
    """Whether the result is out of date only in ways that a warm start makes up for."""
    result = state.alignment(state.current)
    if result is None or not effective(state.settings, state.inputs).takes("start"):
        return False
    is_stale = state.edits != result.problem.edits or not same_settings(state, result)
    return is_stale and _same_but_for_threshold(state, result)


def _same_but_for_threshold(state: Snapshot, result: Alignment) -> bool:
    """An inference applies its threshold last, so what it learned still holds."""
    as_then = replace(state.settings, min_probability=result.settings.min_probability)
    return same_settings(replace(state, settings=as_then), result)


def request(state: Snapshot, warm: bool) -> tuple[Problem, Settings]:
    """The next run. With `warm`, it starts from the result if it can."""
    problem, settings = edited_problem(state), effective(state.settings, state.inputs)
    result = state.alignment(state.current)
    if not settings.takes("factors"):
        problem = replace(_unnamed(problem, "factors"), factors=None)
    if not settings.takes("start"):
        problem = replace(_unnamed(problem, "start"), start=None)
    elif warm and result and can_go_on(state):
        problem = _going_on_from(_before_removed_edits(state, result), problem)
    return problem, settings


def request_from(state: Snapshot, start: Ids) -> tuple[Problem, Settings]:
    """A run that learns afresh from these pairs."""
    problem, settings = request(state, warm=False)
    if not settings.takes("start"):
        raise InputError(f"{settings.abilities.label} cannot start from given pairs.")
    return replace(_unnamed(problem, "start"), start=start), settings


def _before_removed_edits(state: Snapshot, result: Alignment) -> Alignment:
    """The run to go on from. A calm search would keep what a removed edit had brought about."""
    edits = set(state.edits)
    if result.solution.inference is not None or edits.issuperset(result.problem.edits):
        return result
    earlier = (run.alignment for run in reversed(state.history))
    alike = (run for run in earlier if run.settings == result.settings and not run.stopped)
    return next((run for run in alike if edits.issuperset(run.problem.edits)), result)


def _going_on_from(result: Alignment, problem: Problem) -> Problem:
    inference, earlier = result.solution.inference, result.problem
    if inference is None:
        return replace(_unnamed(problem, "start"), start=result.mate)
    learned = len(earlier.edits) - inference.answers
    if problem.edits[:learned] != earlier.edits[:learned]:
        return replace(problem, start=earlier.start)
    # What a stopped run had learned so far is no model to go on with.
    model = inference.model if inference.model and inference.model.rivals is not None else None
    return replace(problem, start=earlier.start, answers=len(problem.edits) - learned, model=model)


def sweep_requests(
    state: Snapshot, parameter: str, values: Sequence[Any]
) -> list[tuple[Problem, Settings]]:
    """A cold run for each value but a threshold's. Every value is checked before any is run."""
    variants = [
        Settings.from_keywords(state.settings.given() | {parameter: value}) for value in values
    ]
    if not variants:
        raise InputError("A sweep needs values to try. Give at least one.")
    if parameter not in variants[0].usable(state.inputs.candidates is not None):
        raise InputError(
            f"{PARAMETERS[parameter].label} has no effect with these settings. "
            "Sweep another parameter, or change the method."
        )
    wanted = [request(replace(state, settings=settings), warm=False) for settings in variants]
    if parameter != "min_probability":
        return wanted
    # One model serves every threshold: that of the result if it still holds, or else a new one.
    result, problem = state.alignment(state.current), replace(wanted[0][0], answers=0)
    if result and result.solution.inference and _same_but_for_threshold(state, result):
        problem = _going_on_from(result, problem)
    return [(problem, settings) for _, settings in wanted]


def with_model_of(earlier: Alignment | None, problem: Problem) -> Problem:
    """The points of a sweep of the threshold share the model that the first has learned."""
    if earlier is None or problem.answers is None or problem.model:
        return problem
    return _going_on_from(earlier, problem)


def adoption(result: Alignment) -> Edit:
    """The edit that gives the rival's pairs in place of those of `result`."""
    inference, problem = result.solution.inference, result.problem
    if inference is None or inference.rival is None:
        raise InputError("This result has no rival to adopt.")
    rows = np.flatnonzero((inference.rival >= 0) & (inference.rival != result.mate))
    return Edit(
        "adopt", tuple(problem.a.names[rows]), tuple(problem.b.names[inference.rival[rows]])
    )


def answer(
    problem: Problem, settings: Settings, control: Control, earlier: Sequence[Alignment] = ()
) -> Alignment:
    found = with_known_bound(run(problem, settings, control), earlier)
    if found.solution.is_stopgap:
        raise AlignvizError(
            f"{settings.abilities.short_label} was stopped before it had any pairs, so no run was "
            "added. Run it again, and give it longer."
        )
    # On a huge problem the derivations take a minute, and Stop must not wait for them.
    return found if control.stop_asked else prepared(found)


def imported(state: Snapshot, source: Any, options: ReadOptions | None) -> Alignment:
    problem = _unnamed(edited_problem(state), "start", "factors")
    mate, origin = load_mate(source, problem, "pairs", options)
    origins = {**problem.other_inputs, "pairs": origin}
    problem = replace(problem, start=None, factors=None, other_inputs=origins)
    return prepared(adopt(problem, mate, effective(state.settings, problem)))


def repeat(alignment: Alignment) -> Alignment:
    if alignment.imported:
        return adopt(alignment.problem, alignment.mate, alignment.settings)
    # The run may have taken its bound from an earlier one.
    return with_known_bound(run(alignment.problem, alignment.settings), [alignment])


def prepared(alignment: Alignment) -> Alignment:
    """Do the slow derivations now, so that whoever draws the result does not wait for them."""
    _ = alignment.metrics, alignment.shown_pairs
    return alignment


def _unnamed(problem: Problem, *roles: str) -> Problem:
    others = {role: each for role, each in problem.other_inputs.items() if role not in roles}
    return replace(problem, other_inputs=others)
