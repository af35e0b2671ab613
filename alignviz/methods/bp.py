"""Belief propagation for network alignment (Bayati et al. 2009; Khan et al., SC 2012)."""

import numpy as np

from ..matching.exact import match_exactly
from ..matching.registry import make_matcher
from ..model.arrays import Array, Ids
from ..model.control import Control
from ..model.problem import Problem
from ..model.reduced import Reduced
from ..model.settings import Settings
from ..model.solution import Solution
from ..model.threads import Team
from .bp_messages import Messages
from .incumbent import Incumbent

# A batch is cut short rather than hold more than this; the answer is the same.
BATCH_BYTES = 64 * 2**20


def solve(problem: Problem, settings: Settings, control: Control) -> Solution:
    """Run `settings.iterations` iterations, round every iterate, and keep the best."""
    with Team(settings.threads) as team:
        reduced = Reduced.of(problem, settings, team)
        best, beliefs = propagate(reduced, settings, control)
        best.round_exactly(control)
    return Solution(reduced.mate(best.chosen), reduced.scores(beliefs), plan=describe(settings))


def describe(settings: Settings) -> str:
    return (
        f"Belief propagation: {settings.iterations:,} iterations, {settings.damping} damping, "
        f"{settings.matcher} matcher"
    )


def propagate(
    reduced: Reduced, settings: Settings, control: Control, round_every: int = 1
) -> tuple[Incumbent, Array]:
    """The best rounded iterate, and each candidate's last belief."""
    pattern, squares, team = reduced.pattern, reduced.squares, reduced.team
    additive = settings.damping == "additive"
    messages = Messages(
        pattern, reduced.gains, squares.indptr, squares.partners, reduced.beta, additive, team
    )
    fitting = max(BATCH_BYTES // (8 * len(pattern) + 1), (team.size + 1) // 2)
    batch = np.zeros(
        (min(settings.batch_size, settings.iterations, fitting), 2, len(pattern)), "f4"
    )
    best, previous, held = Incumbent(reduced), batch[0], 0
    for iteration in range(1, settings.iterations + 1):
        messages.step(previous, batch[held], settings.gamma**iteration)
        previous = batch[held]
        last = iteration == settings.iterations or control.should_stop()
        held += last or iteration % round_every == 0
        if last or held == len(batch):
            _round(
                reduced,
                [vector for pair in batch[:held] for vector in pair],
                settings,
                control,
                best,
            )
            held = 0
            control.report(
                "Belief propagation", iteration, settings.iterations, objective=best.objective
            )
        if last:
            break
    return best, messages.beliefs


def _round(
    reduced: Reduced, vectors: list[Array], settings: Settings, control: Control, best: Incumbent
) -> None:
    def round_one(position: int) -> tuple[Ids, float]:
        if position > 1 and control.should_stop():
            return best.chosen, best.objective
        # A fresh matcher each time: a warm start would tie the answer to the batch size.
        if settings.matcher == "exact":
            chosen = match_exactly(reduced.pattern, vectors[position], control)
        else:
            chosen = make_matcher(settings, reduced.pattern, control=control)(vectors[position])
        return chosen, reduced.objective(chosen)

    positions = range(len(vectors))
    in_parallel = reduced.team.parts_for(len(vectors) * len(reduced.pattern)) > 1
    rounded = (
        reduced.team.map(round_one, positions) if in_parallel else [*map(round_one, positions)]
    )
    winner = max(positions, key=lambda position: rounded[position][1])
    if best.offer(*rounded[winner]):
        best.weights = vectors[winner].copy()
