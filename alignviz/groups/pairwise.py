"""Running `infer` on pairs of networks, under what the edits say of each pair."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from ..methods.infer.solve import solve
from ..model.arrays import Array
from ..model.edits import Edit, EditKind
from ..model.inference import Inference
from ..model.networks import Networks, PairRun, Two
from ..model.problem import Problem
from ..model.settings import Settings
from ..model.solution import Solution
from ..runtime.control import Control
from ..runtime.threads import Team, available_cores

Solver = Callable[[Sequence[Problem], Settings, Control], list[Solution | None]]
"""None for a problem that a stop came before."""

STAGE = "Aligning pairs of networks"
LISTED_PAIRS = 100


def solve_each(
    problems: Sequence[Problem], settings: Settings, control: Control
) -> list[Solution | None]:
    """The `Solver` on threads. A run keeps more threads than one busy only part of the time."""
    threads = settings.threads or available_cores()
    done: list[Problem] = []
    each = replace(settings, ranks=None, threads=max(threads // max(len(problems), 1), 1))

    def work(problem: Problem) -> Solution | None:
        if done and control.should_stop() and problem.model is None:
            return None
        # A lone run's own stages say more than a count does.
        listener = None if len(problems) == 1 and not settings.ranks else lambda _: None
        solution = solve(problem, each, control.for_side_job(listener=listener))
        done.append(problem)
        control.report(STAGE, len(done), len(problems))
        return solution

    control.report(STAGE, 0, len(problems))
    with Team(threads) as team:
        return team.map(work, problems)


def pair_problem(networks: Networks, two: Two) -> Problem:
    """In either order."""
    a, b, key = networks.graphs[two[0]], networks.graphs[two[1]], (min(two), max(two))
    pairs, crossing = networks.candidates.get(key), networks.cross_edges.get(key)
    if key != two and pairs is not None:
        pattern, order = pairs.pattern.transpose()
        pairs = replace(pairs, pattern=pattern, weights=pairs.weights[order])
    if key != two and crossing is not None:
        crossing = replace(crossing, a_to_b=crossing.b_to_a, b_to_a=crossing.a_to_b)
    return Problem(a, b, pairs, _edits(networks, two), cross_edges=crossing)


def run_pairs(
    networks: Networks, wanted: Sequence[Two], earlier: Mapping[Two, PairRun],
    settings: Settings, control: Control, solver: Solver,
) -> dict[Two, PairRun]:  # fmt: skip
    """What was learned `earlier` is used again."""
    runs, problems = {}, {}
    for two in wanted:
        problem, before = pair_problem(networks, two), earlier.get(two)
        if before and before.is_whole:
            if set(before.edits) == set(problem.edits):
                runs[two] = before
                continue
            problem = _going_on(problem, before)
        problems[two] = problem
    # To settle a model takes less time than to start the ranks.
    for has_model, solve_them in ((True, solve_each), (False, solver)):
        some = {two: each for two, each in problems.items() if bool(each.model) == has_model}
        found = solve_them([*some.values()], settings, control) if some else []
        for (two, problem), solution in zip(some.items(), found, strict=True):
            if solution is not None:
                model = inference_of(solution).model
                is_whole = model is not None and model.rivals is not None
                runs[two] = PairRun(problem.edits, solution, is_whole)
    return dict(sorted(runs.items()))


def inference_of(solution: Solution) -> Inference:
    assert solution.inference is not None
    return solution.inference


def _going_on(problem: Problem, before: PairRun) -> Problem:
    """With the earlier model, unless it was learned under an edit that has been taken back."""
    inference = inference_of(before.solution)
    learned = before.edits[: len(before.edits) - inference.answers]
    if not (known := set(learned)) <= set(problem.edits):
        return problem
    answers = tuple(edit for edit in problem.edits if edit not in known)
    return replace(problem, edits=learned + answers, answers=len(answers), model=inference.model)


def _edits(networks: Networks, two: Two) -> tuple[Edit, ...]:
    """One for each pair of nodes, so that two lists can be compared as sets."""
    constraints, names, network_of = networks.constraints, networks.node_names, networks.network_of

    def edit(kind: EditKind, *sides: Sequence[int] | Array) -> Edit:
        return Edit(kind, tuple(names[[*sides[0]]]), tuple(names[[*sides[1]]]))

    a, b = (np.flatnonzero(network_of == each) for each in two)
    # Of several copies the first is pinned, since `infer` gives each node one partner.
    _, rows, cols = np.intersect1d(constraints.pins[a], constraints.pins[b], return_indices=True)
    edits = [edit("pin", [row], [col]) for row, col in zip(a[rows], b[cols], strict=True)]
    edits += [edit("prune_nodes", [node], []) for node in a[constraints.alone[a]]]
    edits += [edit("prune_nodes", [], [node]) for node in b[constraints.alone[b]]]
    for sets in (each.sets for each in networks.edits if each.kind == "apart"):
        left, right = (np.isin(constraints.pins, constraints.pins[[*each]]) for each in sets)
        for in_a, in_b in ((left, right), (right, left)):
            rows, cols = a[in_a[a]], b[in_b[b]]
            if len(rows) * len(cols) > LISTED_PAIRS:
                edits.append(edit("prune_block", rows, cols))
            else:
                edits += [edit("prune", [row], [col]) for row, col in product(rows, cols)]
    return tuple(dict.fromkeys(edits))
