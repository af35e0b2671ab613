"""A class is matched only with a class, a property with a property, and so on."""

from dataclasses import replace

import numpy as np

from .ontology import KINDS
from .pattern import pattern_of
from .problem import Problem


def with_kinds_apart(problem: Problem) -> Problem:
    """The problem as a method is to see it. The user's edits stay as they are, and pins hold."""
    a, b = problem.a.ontology, problem.b.ontology
    if a is None or b is None:
        return problem
    own, other = (np.array([term.kind for term in side.terms]) for side in (a, b))
    boxes = [(own == kind, (other != kind) & (other != "")) for kind in KINDS]
    boxes = [box for box in boxes if box[0].any() and box[1].any()]
    if not boxes:
        return problem
    constraints = replace(problem.constraints, boxes=(*problem.constraints.boxes, *boxes))
    if problem.candidates is not None:
        pairs, listed = problem.candidates.pattern, constraints.forbidden
        is_free = constraints.pins[pairs.rows] != pairs.cols
        pairs = pairs.subset(is_free & constraints.prunes.cover(pairs.rows, pairs.cols))
        ends = np.r_[listed.rows, pairs.rows], np.r_[listed.cols, pairs.cols]
        constraints = replace(constraints, forbidden=pattern_of(problem.shape, *ends))
    return replace(problem, imposed=constraints)
