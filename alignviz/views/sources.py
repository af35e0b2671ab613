"""What the heatmap can be coloured by, and what it greys out."""

import numpy as np

from ..api.alignment import Alignment
from ..model.arrays import Array, Mask
from ..model.candidates import Candidates
from ..model.problem import Problem
from ..model.registry import WEIGHTED_OBJECTIVES
from ..objective.worth import support
from .memo import memoised

SOURCES = {
    "probability": "Probabilities",
    "nsd": "NSD similarity",
    "scores": "Method's scores",
    "prior": "Candidate scores",
    "edges": "Edges it would conserve",
    "worth": "Weight it would conserve",
    "degrees": "Likeness of degree, until there is a result",
}

MAX_PRODUCTS = 10_000_000
MOST_SAMPLED = 400


def sources_of(problem: Problem, alignment: Alignment | None) -> list[str]:
    """The keys of `SOURCES` that have something to show, the method's own first."""
    present = {"prior": problem.candidates is not None}
    present["degrees"] = alignment is None and problem.candidates is None
    if alignment is not None:
        present["nsd"] = alignment.similarity is not None
        present["probability"] = alignment.solution.inference is not None
        present["scores"] = alignment.solution.scores is not None and not present["probability"]
        present["edges"] = _products(alignment) <= MAX_PRODUCTS
        present["worth"] = present["edges"] and alignment.settings.objective in WEIGHTED_OBJECTIVES
    return [source for source in SOURCES if present.get(source)]


@memoised
def _products(alignment: Alignment) -> int:
    rows, problem = np.flatnonzero(alignment.mate >= 0), alignment.problem
    a, b = (graph.undirected().degrees for graph in (problem.a, problem.b))
    return int(a[rows] @ b[alignment.mate[rows]])


def listed_scores(
    problem: Problem, alignment: Alignment | None, source: str | None
) -> Candidates | None:
    """The scored pairs of a source. NSD scores every pair, and lists none."""
    if source == "prior":
        return problem.candidates
    if source == "degrees":
        return _likeness_of_degree(problem)
    if alignment is not None and alignment.solution.inference and source == "probability":
        return alignment.solution.inference.probabilities
    if alignment is not None and source == "scores":
        return alignment.solution.scores
    if alignment is not None and source in ("edges", "worth"):
        rows = np.flatnonzero(alignment.mate >= 0)
        a, b = (graph.undirected().adjacency.matrix() for graph in (problem.a, problem.b))
        # Only a pair with matched neighbours can conserve anything.
        near = (a[rows].T @ b[alignment.mate[rows]]).tocoo()
        found = support(problem, alignment.mate, alignment.settings, near.row, near.col)
        some, values = found.edges > 0, found.edges if source == "edges" else found.worth
        return Candidates.from_pairs(
            problem.shape, near.row[some], near.col[some], values[some].astype(float)
        )
    return None


def _likeness_of_degree(problem: Problem) -> Candidates:
    """The smaller degree over the larger, for nodes spread evenly over each side's degrees."""
    degrees = [graph.degrees + 1 for graph in (problem.a, problem.b)]
    rows, cols = (
        np.argsort(-each, kind="stable")[:: len(each) // MOST_SAMPLED + 1] for each in degrees
    )
    rows, cols = np.repeat(rows, len(cols)), np.tile(cols, len(rows))
    ratios = degrees[0][rows] / degrees[1][cols]
    return Candidates.from_pairs(problem.shape, rows, cols, np.minimum(ratios, 1 / ratios))


def likeliest_in_a(alignment: Alignment, col: int) -> int:
    """The node of A that comes closest to being the partner of this node of B, or -1."""
    problem, inference = alignment.problem, alignment.solution.inference
    for scores in (
        inference and inference.probabilities,
        alignment.solution.scores,
        problem.candidates,
    ):
        if scores and len(places := np.flatnonzero(scores.pattern.cols == col)):
            return int(scores.pattern.rows[places[scores.weights[places].argmax()]])
    return -1


def are_pruned(problem: Problem, rows: Array, cols: Array) -> Mask:
    """Which pairs a prune rules out. The rivals of a pin do not count."""
    constraints = problem.constraints
    closed_a = ~constraints.open_a[rows] & (constraints.pins[rows] < 0)
    closed_b = ~constraints.open_b
    closed_b[constraints.pins[constraints.pins >= 0]] = False
    pruned = closed_a | closed_b[cols] | constraints.prunes.cover(rows, cols)
    return pruned & ((constraints.pins[rows] != cols) | (cols < 0))
