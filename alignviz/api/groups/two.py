"""Two of the networks as an alignment, for the views and tables of pairs."""

from dataclasses import replace

import numpy as np

from ...groups.linkage import membership_matrix
from ...groups.pairwise import inference_of, pair_problem
from ...matching.exact import match_exactly
from ...methods.infer.soft_matching import within_one
from ...model.candidates import Candidates
from ...model.inference import Inference
from ...model.networks import Grouping, Networks, Two
from ...model.pattern import Pattern, pattern_of
from ...model.problem import Problem
from ...model.settings import Settings
from ...model.solution import Solution
from ...model.truth import Truth
from ..alignment import Alignment


def problem_of(networks: Networks, two: Two) -> Problem:
    """With the truth, which a method never gets."""
    problem = pair_problem(networks, two)
    if networks.truth is None:
        return problem
    known = _together(networks, networks.truth, two)
    return replace(problem, truth=Truth(known) if len(known) else None)


def alignment_of(networks: Networks, grouping: Grouping, settings: Settings, two: Two) -> Alignment:
    """Among copies, the pairs are those that `infer` found likeliest."""
    problem, (a, b) = problem_of(networks, two), map(networks.nodes_of, two)
    together, run = (
        _together(networks, grouping.labels, two),
        grouping.runs.get((min(two), max(two))),
    )
    direct = inference_of(run.solution) if run else None
    order = slice(None, None, 1 if two[0] < two[1] else -1)

    weights = 1.0 + 2 * (problem.constraints.pins[together.rows] == together.cols)
    if direct:
        weights += direct.probabilities.weights_of(*(together.rows, together.cols)[order])
    chosen = match_exactly(
        together, weights * problem.constraints.allows(together.rows, together.cols)
    )
    mate = np.where(chosen >= 0, np.append(together.cols, 0)[chosen], -1).astype(np.int32)
    chances = np.minimum(grouping.chances[a], grouping.chances[b][mate])
    chances[problem.constraints.pins >= 0] = 1
    listed = _with_runners_up(
        networks, grouping, two, Candidates.of_matching(mate, b.stop - b.start, chances)
    )

    inference = Inference(listed, None, ())
    if direct and direct.log_odds is not None:
        places = direct.probabilities.pattern.find(
            *(listed.pattern.rows, listed.pattern.cols)[order]
        )
        log_odds = np.r_[direct.log_odds, np.zeros((1, len(direct.evidence)), np.float32)][places]
        inference = Inference(listed, log_odds, direct.evidence)
    plan = f"Two of {len(networks):,} grouped networks"
    settings = replace(settings, ranks=None).resolved(problem.candidates is not None)
    return Alignment(problem, settings, Solution(mate, listed, plan=plan, inference=inference))


def _together(networks: Networks, labels: np.ndarray, two: Two) -> Pattern:
    members, (a, b) = membership_matrix(labels, labels >= 0), map(networks.nodes_of, two)
    pairs = (members[a] @ members[b].T).tocoo()
    return pattern_of(pairs.shape, pairs.row, pairs.col)


def _with_runners_up(
    networks: Networks, grouping: Grouping, two: Two, matched: Candidates
) -> Candidates:
    """A runner-up group's probability is divided among its members in the second network."""
    members, (a, b) = membership_matrix(grouping.labels), map(networks.nodes_of, two)
    others = grouping.alternatives.pattern.matrix(grouping.alternatives.weights)[a] @ members
    found = (others.multiply(1 / members[b].sum(axis=0).clip(1)) @ members[b].T).tocoo()
    rest = Candidates.from_pairs(found.shape, found.row, found.col, found.data)
    room = 1 - np.bincount(matched.pattern.rows, matched.weights, found.shape[0])
    shares = within_one(rest.pattern, rest.weights)
    totals = np.bincount(rest.pattern.rows, shares, found.shape[0])
    shares = shares * np.minimum(room / (totals + 1e-12), 1)[rest.pattern.rows]
    rows, cols = (
        np.r_[matched.pattern.rows, rest.pattern.rows],
        np.r_[matched.pattern.cols, rest.pattern.cols],
    )
    return Candidates.from_pairs(found.shape, rows, cols, np.r_[matched.weights, shares])
