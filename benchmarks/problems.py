"""Inputs that several benchmarks share."""

from pathlib import Path

import numpy as np

from alignviz.api.load import load_problem
from alignviz.model.arrays import invert
from alignviz.model.candidates import Candidates
from alignviz.model.graph import Graph
from alignviz.model.problem import Problem
from alignviz.model.truth import Truth

# Nodes of A and of B, candidates, and entries of S, as in the SC 2012 paper.
LCSH_WIKI = (297_266, 205_948, 5_000_000, 1_800_000)
LCSH_RAMEAU = (342_684, 154_974, 21_000_000, 5_000_000)

REAL = {
    "lcsh-wiki-small": ("A.smat", "B.smat", "L.smat"),
    "rat-mouse": ("rno.gml", "mmu.gml", "rno_mmu.seqSim"),
    "yeast-human": ("yeast.el", "human.el", "blast.tsv.xz"),
}


def real(data: Path, name: str) -> Problem:
    return load_problem(*(data / name / file for file in REAL[name]))


def planted(scale: float = 1.0, sizes: tuple[int, ...] = LCSH_WIKI, seed: int = 0) -> Problem:
    """A random B hidden in a larger A. L is the planted matching plus random pairs."""
    n_a, n_b, n_candidates, n_squares = (round(scale * size) for size in sizes)
    rng = np.random.default_rng(seed)
    edges = rng.integers(n_b, size=(2, n_squares // 2))
    hidden = rng.permutation(n_a)[:n_b].astype(np.int32)
    extra = rng.integers(n_a, size=(2, n_a))
    a = Graph.from_edges(range(n_a), *np.hstack([hidden[edges], extra]))
    b = Graph.from_edges(range(n_b), *edges)
    rows = np.r_[hidden, rng.integers(n_a, size=n_candidates - n_b, dtype=np.int32)]
    cols = np.r_[np.arange(n_b), rng.integers(n_b, size=n_candidates - n_b, dtype=np.int32)]
    candidates = Candidates.from_pairs((n_a, n_b), rows, cols, rng.random(n_candidates).round(6))
    return Problem(a, b, candidates, truth=Truth.of_matching(invert(hidden, n_a), b.n_nodes))


def shuffled(problem: Problem, seed: int) -> Problem:
    """With nodes in a new order and under new names, since a file's order can leak the truth."""
    rng = np.random.default_rng(seed)
    place_a, place_b = (rng.permutation(size) for size in problem.shape)
    a, b = (
        Graph.from_edges(range(graph.n_nodes), *place[np.array(graph.edges())])
        for graph, place in ((problem.a, place_a), (problem.b, place_b))
    )
    assert problem.candidates is not None
    pattern, weights = problem.candidates.pattern, problem.candidates.weights
    pairs = place_a[pattern.rows], place_b[pattern.cols]
    return Problem(a, b, Candidates.from_pairs(problem.shape, *pairs, weights))
