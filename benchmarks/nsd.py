"""NSD's speed at s = 10, 20 iterations and k = 100: `python -m benchmarks.nsd [--small]`.

Each size runs in a fresh process, so that the peak memory is its own. "Bare products" multiplies
the uncompressed factors in single precision, tile by tile, and keeps nothing.
"""

import argparse
import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np

from alignviz.api.run import run
from alignviz.methods.nsd.solve import check, scores_of, similarity_of
from alignviz.methods.nsd.sorting import free_nodes
from alignviz.methods.nsd.top_k import top_pairs
from alignviz.model.graph import Graph
from alignviz.model.problem import Problem
from alignviz.model.settings import Settings
from alignviz.runtime.blas import single_threaded_blas
from alignviz.runtime.control import Control
from alignviz.runtime.threads import Team

from .turns import ratios, stolen_share

SIZES = [(7_500, 5_500), (100_000, 100_000)]
EDGES_PER_NODE = 5
TILE = 1024
TURNS = 5


def heavy_tailed_graph(nodes, seed):
    rng = np.random.default_rng(seed)
    odds = rng.pareto(1.8, nodes) + 1
    ends = rng.choice(nodes, (2, EDGES_PER_NODE * nodes), p=odds / odds.sum())
    return Graph.from_edges(range(nodes), *ends)


def problem_of(shape):
    return Problem(*(heavy_tailed_graph(nodes, seed) for seed, nodes in enumerate(shape)))


def timed(task, repeats):
    """The shortest time, and the last result."""
    best = np.inf
    for _ in range(repeats):
        started = time.perf_counter()
        result = task()
        best = min(best, time.perf_counter() - started)
    return best, result


def select(problem, settings, team):
    """The similarity, and the top k with their scores."""
    control, constraints = Control(), problem.constraints
    similarity = similarity_of(problem, check(problem, settings), settings, team, control)
    scores = scores_of(similarity, settings, team, control)
    rows, cols = free_nodes(constraints.pins, constraints)
    tiles = scores.tiles(cols)
    scores.on(top_pairs(tiles, rows, settings.top_k, constraints.forbidden, team, control), control)
    return similarity


def multiply(left, right, team):
    def strip(first):
        rows, out = left[first : first + TILE], np.empty(TILE * TILE, np.float32)
        for start in range(0, len(right), TILE):
            cols = right[start : start + TILE]
            np.matmul(rows, cols.T, out=out[: len(rows) * len(cols)].reshape(len(rows), -1))

    team.map(strip, range(0, len(left), TILE))


def measure(shape):
    settings = Settings(method="nsd", prior="random", components=10, top_k=100, threads=2)
    run(problem_of((1200, 1200)), settings)
    problem, repeats = problem_of(shape), 3 if max(shape) < 20_000 else 1

    def align(threads):
        return timed(lambda: (run(problem, replace(settings, threads=threads)).mate >= 0).sum(), 1)

    stolen_share()
    results = np.array([(align(1), align(2)) for _ in range(TURNS)])
    turns, matched, stolen = results[:, :, 0], results[:, :, 1].min(), stolen_share()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    gigabytes = peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
    with Team(2) as team, single_threaded_blas():
        top, similarity = timed(lambda: select(problem, settings.resolved(False), team), repeats)
        left, right = ((each / each.max()).astype(np.float32) for each in similarity.factors())
        bare, _ = timed(lambda: multiply(left, right, team), repeats)
    one, two = turns.min(axis=0)
    return (
        f"| {shape[0]:,} × {shape[1]:,} | {one:.2f} s | {two:.2f} s | {ratios(turns)} "
        f"| {stolen:.0%} | {matched:,.0f} | {gigabytes:.2f} GB "
        f"| {top:.2f} s | {bare:.2f} s | {top / bare:.2f} |"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--small", action="store_true", help="leave out the 100,000-node case")
    sizes = SIZES[:1] if parser.parse_args().small else SIZES
    print("| nodes | one thread | two | ratio | stolen | matched | peak memory ", end="")
    print("| similarity and top k | bare products | ratio |\n" + "|---" * 10 + "|")
    for shape in sizes:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            print(pool.submit(measure, shape).result(), flush=True)


if __name__ == "__main__":
    main()
