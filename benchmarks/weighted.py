"""`auto` on weighted and directed graphs, against SciPy's `quadratic_assignment`.

    python -m benchmarks.weighted [PROBLEM ...]

SciPy starts from the barycentre and then from random matrices, until it has used as much
processor time as `auto` did, and keeps its best. Both get one thread. The connectomes are read
from the folder `data/known` under ALIGNVIZ_SHARED, and are left out if it is not set.
"""

import argparse
import os
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
from scipy.optimize import quadratic_assignment
from threadpoolctl import threadpool_limits

from alignviz.api.run import run
from alignviz.model.edges import EdgeTable
from alignviz.model.graph import Graph
from alignviz.model.problem import Problem
from alignviz.model.settings import Settings
from alignviz.objective.worth import objective_of

MAX_NODES_FOR_SCIPY = 3000
Made = tuple[Problem, np.ndarray | None]
"""A problem, and the planted or known partner of each node of A if there is one."""


def weighted_graph(size, sources, targets, weights, directed) -> Graph:
    """From edges that are listed once each."""
    proper = sources != targets
    ends = sources[proper].astype(np.int32), targets[proper].astype(np.int32)
    bare = Graph.from_edges(range(size), *ends, directed=directed)
    table = EdgeTable(*ends, weights[proper].astype(float), directed=directed)
    return Graph(bare.names, bare.adjacency, directed, table=table)


def from_matrix(matrix: np.ndarray, directed: bool) -> Graph:
    ends = np.nonzero(matrix if directed else np.triu(matrix))
    return weighted_graph(len(matrix), *ends, matrix[ends], directed)


def connectome(name: str) -> Made:
    folder = Path(os.environ["ALIGNVIZ_SHARED"], "data", "known", name)
    graphs = []
    for side in "ab":
        edges = pd.read_table(folder / f"{side}.tsv")
        edges = edges.groupby(["source", "target"], as_index=False).weight.sum()
        ends, names = pd.factorize(pd.concat([edges.source, edges.target]))
        graphs.append(weighted_graph(len(names), *ends.reshape(2, -1), edges.weight.values, True))
    return Problem(*graphs), None


def dense_copy(size: int, noise: float, directed: bool, part: float = 1.0) -> Made:
    """Uniform weights on all pairs, and a shuffled copy with a share of fresh noise mixed in."""
    rng = np.random.default_rng(0)
    first, fresh = rng.random((2, size, size))
    second = (1 - noise) * first + noise * fresh
    if not directed:
        first, second = (np.triu(each) + np.triu(each).T for each in (first, second))
    mate, kept = rng.permutation(size), int(part * size)
    order = np.argsort(mate)
    graphs = first[:kept, :kept], second[np.ix_(order, order)]
    return Problem(*(from_matrix(each, directed) for each in graphs)), mate[:kept]


def dense_unrelated(size: int, directed: bool) -> Made:
    return dense_copy(size, 1.0, directed)[0], None


def flows_on_a_grid(side: int) -> Made:
    """Facility layout: sparse, uneven flows against the nearness of the cells of a grid."""
    rng, cells = np.random.default_rng(0), np.indices((side, side)).reshape(2, -1).T
    distances = np.abs(cells[:, None] - cells).sum(axis=2)
    flows = np.ceil(rng.lognormal(0, 1.5, distances.shape)) * (rng.random(distances.shape) < 0.3)
    return Problem(from_matrix(flows, False), from_matrix(2 * side - distances, False)), None


def sparse_copy(size: int, lost: float, directed: bool, part: float = 1.0, spread=1.0) -> Made:
    """Two samples of one clustered graph with log-normal weights. Each loses some edges."""
    rng = np.random.default_rng(0)
    ends = np.array(nx.powerlaw_cluster_graph(size, 5, 0.3, seed=0).edges)
    ends = rng.permutation(size)[rng.permuted(ends, axis=1)]
    weights, mate, kept = (
        rng.lognormal(0, spread, len(ends)),
        rng.permutation(size),
        int(part * size),
    )
    graphs = []
    for nodes, numbers in ((kept, np.arange(size)), (size, mate)):
        seen = (rng.random(len(ends)) > lost) & (ends < nodes).all(axis=1)
        noisy = weights[seen] * rng.lognormal(0, 0.4, seen.sum())
        graphs.append(weighted_graph(nodes, *numbers[ends[seen]].T, noisy, directed))
    return Problem(*graphs), mate[:kept]


CONNECTOMES = ("celegans-herm", "larva-subset", "witvliet-1-2", "witvliet-5-6")
PROBLEMS: dict[str, Callable[[], Made]] = {
    **{name: partial(connectome, name) for name in CONNECTOMES if "ALIGNVIZ_SHARED" in os.environ},
    "dense-unrelated-30": partial(dense_unrelated, 30, False),
    "dense-unrelated-150": partial(dense_unrelated, 150, True),
    "dense-copy-100": partial(dense_copy, 100, 0.4, False),
    "dense-copy-400": partial(dense_copy, 400, 0.35, True),
    "dense-part-80": partial(dense_copy, 80, 0.1, False, 0.75),
    "grid-flows-100": partial(flows_on_a_grid, 10),
    "sparse-copy-1000": partial(sparse_copy, 1000, 0.2, True),
    "sparse-uneven-500": partial(sparse_copy, 500, 0.15, False, spread=3.0),
    "sparse-part-800": partial(sparse_copy, 800, 0.1, True, 0.6),
    "sparse-copy-20000": partial(sparse_copy, 20_000, 0.1, True),
}


def scipy_best(problem: Problem, settings: Settings, seconds: float) -> tuple[float, int]:
    """The best objective, and how many starts were made."""
    size, (n_a, n_b) = max(problem.shape), problem.shape
    a, b = np.zeros((2, size, size))
    for matrix, graph in ((a, problem.a), (b, problem.b)):
        weights = 1 if settings.objective == "edges" else graph.weights
        matrix[graph.adjacency.rows, graph.adjacency.cols] = weights
    if settings.objective == "min-weight":
        # The geometric mean is the nearest that a product comes to the smaller weight.
        a, b = np.sqrt(a), np.sqrt(b)
    rng, found, started = np.random.default_rng(0), [], time.process_time()
    while not found or time.process_time() - started < seconds:
        options = {"maximize": True, "rng": rng, "P0": "randomized" if found else "barycenter"}
        mate = quadratic_assignment(a, b, options=options).col_ind[:n_a]
        found.append(objective_of(problem, np.where(mate < n_b, mate, -1), settings))
    return max(found), len(found)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", metavar="PROBLEM", help=", ".join(PROBLEMS))
    parser.add_argument("--objective", default="weight-product")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    settings = Settings(
        "auto", objective=arguments.objective, beta=1, seed=arguments.seed, threads=1
    )
    settings = settings.resolved(False)
    # Compile, or load, the kernels before anything is timed.
    run(sparse_copy(30, 0.3, True)[0], settings)
    print(
        "| problem | nodes | seconds | auto | SciPy | its starts | planted |\n" + "|---" * 7 + "|"
    )
    for name in arguments.problems or PROBLEMS:
        problem, planted = PROBLEMS[name]()
        with threadpool_limits(1):
            started = time.process_time()
            ours = run(problem, settings).metrics.objective
            seconds, theirs = time.process_time() - started, "– | –"
            if max(problem.shape) <= MAX_NODES_FOR_SCIPY:
                theirs = "{:,.7g} | {:,}".format(*scipy_best(problem, settings, seconds))
        known = "–" if planted is None else f"{objective_of(problem, planted, settings):,.7g}"
        nodes = "{:,} × {:,}".format(*problem.shape)
        print(
            f"| {name} | {nodes} | {seconds:.1f} | {ours:,.7g} | {theirs} | {known} |", flush=True
        )


if __name__ == "__main__":
    main()
