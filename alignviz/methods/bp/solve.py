"""Belief propagation for network alignment (Bayati et al. 2009; Khan et al., SC 2012)."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...matching.exact import match_exactly
from ...matching.incumbent import Incumbent
from ...matching.registry import make_matcher
from ...model.arrays import Array, Ids
from ...model.pattern import Pattern
from ...model.problem import Problem
from ...model.settings import Settings
from ...model.solution import Solution
from ...objective.reduced import Reduced
from ...runtime.control import Control
from ...runtime.threads import Team
from .messages import Messages

# A batch is cut short rather than hold more than this; the answer is the same.
BATCH_BYTES = 96 * 2**20

Rounded = list[tuple[Ids, float]]
"""For each of some vectors, its matching and that matching's objective."""


def solve(problem: Problem, settings: Settings, control: Control) -> Solution:
    """Run `settings.iterations` iterations, round every iterate, and keep the best."""
    with Team(settings.threads) as team:
        reduced = Reduced.of(problem, settings, team)
        best, beliefs = propagate(reduced, settings, control)
        best.round_exactly(control)
    return Solution(reduced.mate(best.chosen), reduced.scores(beliefs), plan=describe(settings))


def describe(settings: Settings) -> str:
    return (
        f"Belief propagation: up to {settings.iterations:,} iterations, "
        f"{settings.damping} damping, {settings.matcher} matcher"
    )


def propagate(
    reduced: Reduced, settings: Settings, control: Control, round_every: int = 1
) -> tuple[Incumbent, Array]:
    """The best rounded iterate, and each candidate's last belief."""
    pattern, squares, team = reduced.pattern, reduced.squares, reduced.team
    additive = settings.damping == "additive"
    messages = Messages(
        pattern, reduced.gains, squares.indptr, squares.partners, squares.worths,
        reduced.beta, additive, team,
    )  # fmt: skip
    best, depth = Incumbent(reduced), batch_depth(settings, len(pattern), team.size)
    round_all = partial(_round_all, reduced, settings, control)
    iterate(messages, round_all, best, depth, settings, control, round_every)
    return best, messages.beliefs


def batch_depth(settings: Settings, candidates: int, threads: int) -> int:
    """How many iterates are rounded together."""
    fitting = max(BATCH_BYTES // (8 * candidates + 1), (threads + 1) // 2)
    return min(settings.batch_size, settings.iterations, fitting)


def iterate(
    messages: Messages,
    round_all: Callable[[Array], Rounded],
    best: Incumbent,
    depth: int,
    settings: Settings,
    control: Control,
    round_every: int = 1,
) -> None:
    """The loop, over all the candidates or over one MPI rank's."""
    size = len(messages.beliefs)
    batch = np.zeros((depth, 2, size), np.float32)
    previous, held = batch[0], 0
    for iteration in range(1, settings.iterations + 1):
        messages.step(previous, batch[held], settings.gamma**iteration)
        previous = batch[held]
        last = iteration == settings.iterations or control.should_stop()
        held += last or iteration % round_every == 0
        if last or held == depth:
            vectors, held = batch[:held].reshape(2 * held, size), 0
            rounded = round_all(vectors)
            winner = int(np.argmax([objective for _, objective in rounded]))
            if best.offer(*rounded[winner]):
                best.weights = vectors[winner].copy()
            control.report(
                "Belief propagation", iteration, settings.iterations, objective=best.objective
            )
        if last:
            break


def round_iterate(pattern: Pattern, vector: Array, settings: Settings, control: Control) -> Ids:
    # A fresh matcher each time: a warm start would tie the answer to the batch size.
    if settings.matcher == "exact":
        return match_exactly(pattern, vector, control)
    return make_matcher(settings, pattern, control=control)(vector)


def _round_all(reduced: Reduced, settings: Settings, control: Control, vectors: Array) -> Rounded:
    def round_one(position: int) -> tuple[Ids, float]:
        if position > 1 and control.should_stop():
            return reduced.nothing(), reduced.offset
        chosen = round_iterate(reduced.pattern, vectors[position], settings, control)
        return chosen, reduced.objective(chosen)

    positions = range(len(vectors))
    # Each rounding takes the GIL several times, so it is the size of one that must pay.
    passes = 6 if settings.matcher == "dominant" else 200
    if reduced.team.parts_for(passes * vectors.shape[1]) == 1:
        return [*map(round_one, positions)]
    # y and z can take very different times, so threads share the one kind and then the other.
    order = [*positions[1::2], *positions[::2]]
    rounded = dict(zip(order, reduced.team.map(round_one, order), strict=True))
    return [rounded[position] for position in positions]
