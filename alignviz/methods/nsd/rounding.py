"""From a similarity to a matching, on the top k, the candidates or all pairs."""

from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...matching.dominant import DominantMatcher
from ...model.arrays import Floats, Ids, Offsets, offsets_of
from ...model.candidates import Candidates
from ...model.pattern import Pattern
from ...model.problem import Problem
from ...model.prunes import Prunes
from ...model.settings import Settings
from ...model.solution import Solution
from ...runtime.control import Control
from ...runtime.jit import kernel
from ...runtime.threads import Team
from .completion import Matching, Passes, complete
from .scores import Scores
from .sorting import free_nodes, match_by_sorting
from .top_k import ROWS, strike_out, top_pairs

DEFAULT_K = 100
# A pair's column and score, and a matcher's transposed copy of both.
BYTES_PER_PAIR = 48
MAX_PAIRS = 2**31 - 1
STOPPED_EARLY = "The run stopped before the similarity was matched, so {} paired the rest."


def rounding_bytes(problem: Problem, settings: Settings) -> int:
    """The memory that the pairs to match on take. Raises `InputError` if there can be none."""
    output, (n_a, n_b) = settings.nsd_output, problem.shape
    if output == "candidates":
        if problem.candidates is None:
            raise InputError(
                "--nsd-output candidates needs candidates. "
                "Give --candidates, or choose --nsd-output top-k or all."
            )
        return BYTES_PER_PAIR * len(problem.candidates)
    pairs = n_a * (n_b if output == "all" else min(settings.top_k or DEFAULT_K, n_b))
    if pairs > MAX_PAIRS:
        raise InputError(
            f"That would match on {pairs:,} pairs, which take more memory than can be addressed. "
            f"{fewer_pairs(settings)}"
        )
    return BYTES_PER_PAIR * pairs


def fewer_pairs(settings: Settings) -> str:
    top = settings.nsd_output == "top-k"
    return "Choose a smaller --top-k." if top else "Choose --nsd-output top-k."


def round_scores(
    scores: Scores, problem: Problem, settings: Settings, team: Team, control: Control
) -> Solution:
    constraints = problem.constraints
    rows, cols = free_nodes(constraints.pins, constraints)
    k, top = settings.top_k or DEFAULT_K, settings.nsd_output == "top-k"
    passes = Passes(scores, constraints.prunes, k, settings, team, control)
    if top:
        pattern = top_pairs(scores.tiles(cols), rows, k, constraints.prunes, team, control)
        pairs = scores.on(pattern, control)
    elif settings.nsd_output == "candidates":
        pairs = scores.on(_allowed_candidates(problem).pattern, control)
    else:
        pairs = _all_pairs(scores, rows, cols, constraints.prunes, team, control)
    mate, in_bands = constraints.pins.copy(), None
    if not control.should_stop():
        control.report("Matching")
        if top and settings.complete:
            (matched, partners), in_bands = passes.match_top(pairs, rows, cols)
        else:
            matched, partners = passes.match_pairs(pairs, control)
        mate[matched] = partners
    return finish(scores, pairs, mate, problem, settings, team, control, passes, in_bands)


def finish(
    scores: Scores,
    pairs: Candidates,
    mate: Ids,
    problem: Problem,
    settings: Settings,
    team: Team,
    control: Control,
    passes: Passes,
    in_bands: Matching | None = None,
) -> Solution:
    """The solution from `mate`, the pins and a matching among `pairs`: completed and described."""
    constraints, k = problem.constraints, settings.top_k or DEFAULT_K
    top = settings.nsd_output == "top-k"
    on = {"top-k": f"the top {k:,}", "candidates": "the candidates", "all": "all pairs"}
    plan = f"{settings.matcher} matching on {on[settings.nsd_output]}"
    first = int(np.count_nonzero(mate >= 0))
    most = first + min(map(len, free_nodes(mate, constraints)))
    completing = top and settings.complete and first < most
    if completing:
        complete(scores, mate, constraints, k, settings, team, control, passes, in_bands)
        plan += ", completed"
    if control.should_stop():
        return replace(fallback(problem, settings, mate), scores=pairs, plan=plan)

    notices, last = [], int(np.count_nonzero(mate >= 0))
    if top and k < problem.b.n_nodes and first < 0.9 * (last if completing else most):
        sequel = "Leave out --no-complete, or raise --top-k."
        notices.append(
            f"The top {k:,} per node starves the matching: it pairs {first:,} of {most:,} nodes. "
            + (f"Further passes paired {last - first:,} more." if completing else sequel)
        )
    if completing and last < most:
        notices.append(
            f"No free partner with a positive similarity was found for {most - last:,} of "
            f"{most:,} nodes."
        )
    return Solution(
        mate, _with_matched(pairs, mate, scores, team), plan=plan, notices=tuple(notices)
    )


def round_rank_one(left: Floats, right: Floats, problem: Problem) -> Solution:
    """The matching of the similarity `left[row] * right[col]`."""
    mate = problem.constraints.pins.copy()
    match_by_sorting(left, right, mate, problem.constraints)
    pattern = _pattern_of(mate, problem.shape)
    scores = Candidates(pattern, left[pattern.rows] * right[pattern.cols])
    return Solution(mate, scores, plan="rank one, so matched by sorting")


def fallback(problem: Problem, settings: Settings, mate: Ids) -> Solution:
    """`mate` extended at once, for a run that was stopped."""
    mate, constraints = mate.copy(), problem.constraints
    means, is_stopgap = [], np.array_equal(mate, constraints.pins)
    if problem.candidates is not None:
        allowed = _allowed_candidates(problem)
        pattern = allowed.pattern
        free = (mate[pattern.rows] < 0) & ~np.isin(pattern.cols, mate, kind="table")
        chosen = DominantMatcher(pattern)(allowed.weights * free)
        mate[chosen >= 0] = pattern.cols[chosen[chosen >= 0]]
        means.append("the candidates' scores")
    if settings.nsd_output != "candidates":
        # The product of the degrees is where the similarity tends without a prior.
        match_by_sorting(problem.a.degrees + 1.0, problem.b.degrees + 1.0, mate, constraints)
        means.append("the order of degrees")
    notice = STOPPED_EARLY.format(" and ".join(means))
    return Solution(mate, plan="stopped", notices=(notice,), is_stopgap=is_stopgap)


def _allowed_candidates(problem: Problem) -> Candidates:
    candidates, constraints = problem.candidates, problem.constraints
    assert candidates is not None
    if not constraints.restricts:
        return candidates
    return candidates.subset(constraints.allows(candidates.pattern.rows, candidates.pattern.cols))


def _all_pairs(
    scores: Scores, rows: Ids, cols: Ids, prunes: Prunes, team: Team, control: Control
) -> Candidates:
    values = np.zeros((len(rows), len(cols)))

    def fill(first: int) -> None:
        if not control.should_stop():
            control.report("Scoring all pairs", first, len(rows))
            part, block = rows[first : first + ROWS], values[first : first + ROWS]
            block[:] = scores.block(part, cols)
            strike_out(block, part, cols, prunes, -np.inf)

    team.map(fill, range(0, len(rows), ROWS))
    lengths = np.bincount(rows, minlength=prunes.shape[0]) * len(cols)
    pattern = Pattern(prunes.shape, offsets_of(lengths), np.tile(cols, len(rows)))
    pairs = Candidates(pattern, values.ravel())
    return pairs.subset(pairs.weights > -np.inf) if prunes else pairs


def _pattern_of(mate: Ids, shape: tuple[int, int]) -> Pattern:
    return Pattern(shape, offsets_of(mate >= 0), mate[mate >= 0])


def _with_matched(pairs: Candidates, mate: Ids, scores: Scores, team: Team) -> Candidates:
    """`pairs` and the pairs of `mate` that are not among them."""
    old = pairs.pattern
    missing = np.where(old.find(np.arange(len(mate)), mate) < 0, mate, np.int32(-1))
    extra = scores.on(_pattern_of(missing, old.shape), Control())
    if not len(extra):
        return pairs
    indptr = old.indptr + extra.pattern.indptr
    cols, values = np.empty(indptr[-1], np.int32), np.empty(indptr[-1])
    inputs = (old.indptr, old.cols, pairs.weights, missing, extra.weights, indptr, cols, values)
    team.map(lambda part: _insert(*inputs, *part), team.split(indptr))
    return Candidates(Pattern(old.shape, indptr, cols), values)


@kernel
def _insert(
    old_ptr: Offsets, old_cols: Ids, old_values: Floats, missing: Ids, extra_values: Floats,
    indptr: Offsets, cols: Ids, values: Floats, first: int, last: int,
) -> None:  # fmt: skip
    for row in range(first, last):
        old, waiting = old_ptr[row], missing[row] >= 0
        for place in range(indptr[row], indptr[row + 1]):
            if waiting and (old == old_ptr[row + 1] or old_cols[old] > missing[row]):
                cols[place], values[place] = missing[row], extra_values[place - old]
                waiting = False
            else:
                cols[place], values[place] = old_cols[old], old_values[old]
                old += 1
