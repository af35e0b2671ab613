"""Speed and memory over MPI ranks: `python -m benchmarks.mpi [--repeats N] [PART ...]`.

A part is `memory`, or the name of a run to time. Every rank has one thread. "In all" includes
starting the ranks and passing the job and its result; "on the ranks" runs from when they are all
ready. "Apart" is what two cores gain on two copies of the one-rank run, which is the most that the
machine allows. Memory is that of the rank with the most.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import sparse

from alignviz.methods.registry import solver_of
from alignviz.model.candidates import Candidates
from alignviz.model.edges import EdgeTable
from alignviz.model.graph import Graph
from alignviz.model.problem import Problem
from alignviz.model.settings import Settings
from alignviz.mpi.solve import solve_measured
from alignviz.runtime.control import Control

from .growth import generated
from .problems import LCSH_RAMEAU, planted, shuffled
from .turns import ratios

# 20 million candidates.
MEMORY_SCALE, CAP_MB = 20.1 / 21, 1300


def rings(scale, edges=3):
    """Edges and candidates join nodes that are close on a ring, so that squares are plentiful.

    Klau's relaxation would prove the planted matching at its first iteration.
    """
    size, rng = round(scale * 100_000), np.random.default_rng(0)

    def near(per_node):
        nodes = np.repeat(np.arange(size), per_node)
        return nodes, (nodes + rng.integers(-8, 9, len(nodes))) % size

    a, b = (Graph.from_edges(range(size), *near(edges)) for _ in range(2))
    candidates = Candidates.from_pairs((size, size), *near(10), rng.random(10 * size))
    return shuffled(Problem(a, b, candidates), 0)


def wiring(scale):
    """Two noisy samples of one directed graph with weights, as two connectomes are."""
    size, rng = round(scale * 1000), np.random.default_rng(0)
    ends = np.unique(rng.integers(size, size=(2, 10 * size)), axis=1)
    ends = ends[:, ends[0] != ends[1]]
    strengths = rng.lognormal(1.5, 1, ends.shape[1])

    def sample():
        kept = rng.random(len(strengths)) < 0.7
        own = rng.permutation(size).astype(np.int32)[ends[:, kept]]
        table = EdgeTable(*map(np.copy, own), 1.0 + rng.poisson(strengths[kept]), directed=True)
        return replace(Graph.from_edges(range(size), *own, directed=True), table=table)

    return Problem(sample(), sample())


# How to make the problem at a scale, and the settings.
RUNS = {
    "bp": (lambda scale: planted(0.6 * scale), {"method": "bp"}),
    "bp-large": (lambda scale: planted(MEMORY_SCALE * scale, LCSH_RAMEAU), {"method": "bp"}),
    "klau": (lambda scale: rings(0.5 * scale), {"method": "klau", "iterations": 100}),
    "klau-dominant": (
        lambda scale: rings(0.5 * scale),
        {"method": "klau", "iterations": 100, "matcher": "dominant"},
    ),
    "klau-dense": (lambda scale: rings(0.3 * scale, 12), {"method": "klau", "iterations": 100}),
    "nsd": (lambda scale: planted(0.4 * scale), {"method": "nsd"}),
    "nsd-large": (planted, {"method": "nsd"}),
    "infer": (lambda scale: wiring(1.2 * scale**0.5), {"method": "infer"}),
    "infer-labels": (lambda scale: generated(round(40_000 * scale), True), {"method": "infer"}),
    "auto": (lambda scale: generated(round(10_000 * scale), False), {"method": "auto"}),
}


def prepared(name, scale, **changes):
    make, keywords = RUNS[name]
    problem = make(scale)
    settings = Settings(**keywords | {"threads": 1} | changes)
    return problem, settings.resolved(problem.candidates is not None)


def on_threads(problem, settings):
    return solver_of(settings.abilities)(problem, replace(settings, ranks=None), Control())


def on_ranks(name, scale, ranks, **changes):
    """The seconds in all, the solution, and each rank's usage."""
    problem, settings = prepared(name, scale, ranks=ranks, **changes)
    started = time.perf_counter()
    solution, usage = solve_measured(problem, settings, Control())
    return time.perf_counter() - started, solution, usage


def speed(names, scale, repeats):
    print("\n| run | size | in all: 1 rank, 2, ratio | on the ranks | apart | same pairs |")
    print("|---" * 6 + "|")
    for name in names:
        problem, settings = prepared(name, scale)
        # Compile, so that no run below does.
        on_threads(*prepared(name, 0.05))
        if settings.abilities.mpi_module != "replicas":
            on_ranks(name, 0.004, 1)
        turns = [[on_ranks(name, scale, ranks) for ranks in (1, 2)] for _ in range(repeats)]
        in_all = [[total for total, _, _ in runs] for runs in turns]
        with ThreadPoolExecutor(2) as pool:
            copies = pool.map(on_ranks, [name] * 2, [scale] * 2, [1] * 2)
            apart = sum(np.min(in_all, axis=0)[0] / total for total, _, _ in copies)
        working = [[max(each.seconds for each in run[2]) for run in runs] for runs in turns]
        times = (
            "{:.1f} s, {:.1f} s, {}".format(*np.min(each, axis=0), ratios(each))
            for each in (in_all, working)
        )
        size = (
            f"{problem.shape[0]:,} × {problem.shape[1]:,}, {len(problem.candidates or ()):,} pairs"
        )
        same = min((one[1].mate == two[1].mate).mean() for one, two in turns)
        print(f"| {name} | {size} | {' | '.join(times)} | {apart:.2f}× | {same:.2%} |", flush=True)


def memory(scale):
    """Whether the busiest of 4 ranks needs at most 40%, and BP passes a cap that threads fail."""
    problem, small = planted(MEMORY_SCALE * scale, LCSH_RAMEAU), planted(0.001)
    print(f"\n{len(problem.candidates):,} candidates. MB, net of a rank on a tiny problem.\n")
    print(
        "| method | interpreter | 1 rank | busiest of 4 | share | same pairs |\n" + "|---" * 6 + "|"
    )
    shares = {}
    for keywords in ({"method": "bp", "iterations": 10}, {"method": "klau", "iterations": 3}):
        peaks, mates = [], []
        for each, ranks in ((small, 1), (small, 1), (problem, 1), (problem, 4)):
            settings = Settings(**keywords, ranks=ranks, threads=1).resolved(True)
            solution, usage = solve_measured(each, settings, Control())
            peaks.append(max(rank.peak_bytes for rank in usage) / 1e6)
            mates.append(solution.mate)
        # The first run may have compiled.
        _, base, one, four = peaks
        share = shares[settings.method] = (four - base) / (one - base)
        figures = f"{base:,.0f} | {one - base:,.0f} | {four - base:,.0f} | {share:.0%}"
        print(f"| {settings.method} | {figures} | {np.array_equal(*mates[2:])} |", flush=True)
    threads, ranks = _under_cap(problem)
    return max(shares.values()) <= 0.4 and ranks and not threads


def _under_cap(problem):
    """Whether the whole command succeeds with threads, and with ranks."""
    pairs, cap, outcomes = problem.candidates, CAP_MB * 10**6, []
    matrices = problem.a.adjacency.matrix(), problem.b.adjacency.matrix()
    print(f"\nWith at most {CAP_MB:,} MB of data in each process, the command's own too:\n")
    # Arrow's own allocator reserves a gigabyte that it does not use, and the cap would count it.
    environment = os.environ | {"ARROW_DEFAULT_MEMORY_POOL": "system"}
    with tempfile.TemporaryDirectory() as folder:
        a, b, scores, found = (Path(folder, f) for f in ("a.npz", "b.npz", "l.npz", "pairs.tsv"))
        for path, matrix in zip((a, b), matrices, strict=True):
            sparse.save_npz(path, matrix, compressed=False)
        sparse.save_npz(scores, pairs.pattern.matrix(pairs.weights), compressed=False)
        command = [sys.executable, "-m", "alignviz", "align", a, b, "--candidates", scores]
        for flags in (["--threads=1"], ["--threads=1", "--ranks=4"]):
            ended = subprocess.run(
                [*command, "--method=bp", "--iterations=10", "-o", found, *flags],
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (cap, cap)),
                capture_output=True, text=True, env=environment,
            )  # fmt: skip
            print(f"- `{' '.join(flags)}`: {ended.stderr.splitlines()[-1]}", flush=True)
            outcomes.append(ended.returncode == 0)
    return outcomes


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join([*RUNS, "memory"]))
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies the problems' sizes")
    parser.add_argument("--repeats", type=int, default=1, help="turns, of which the best count")
    arguments = parser.parse_args()
    parts = arguments.parts or [*RUNS, "memory"]
    if names := [part for part in parts if part != "memory"]:
        speed(names, arguments.scale, arguments.repeats)
    if "memory" in parts and not memory(arguments.scale):
        sys.exit("The memory does not divide as it should.")


if __name__ == "__main__":
    main()
