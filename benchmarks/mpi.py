"""Time, memory and traffic over MPI ranks: `python -m benchmarks.mpi [--scale X] [ENGINE ...]`.

Every rank has one thread. "In all" includes starting the ranks and passing the job and its result;
"on the ranks" runs from when they are all ready. Memory and traffic are those of the rank with the
most, and traffic counts the bytes received from other ranks.
"""

import argparse
import time
from dataclasses import replace

import numpy as np

from alignviz.methods.registry import method_named
from alignviz.model.candidates import Candidates
from alignviz.model.graph import Graph
from alignviz.model.problem import Problem
from alignviz.model.settings import Settings
from alignviz.mpi.solve import solve_measured
from alignviz.runtime.control import Control
from alignviz.runtime.threads import available_cores

from .problems import planted, shuffled

RANKS = (1, 2, 4)


def rings(scale):
    """Edges and candidates join nodes that are close on a ring, so that squares are plentiful.

    Klau's relaxation would prove the planted matching at its first iteration.
    """
    size, rng = round(scale * 100_000), np.random.default_rng(0)

    def near(per_node):
        nodes = np.repeat(np.arange(size), per_node)
        return nodes, (nodes + rng.integers(-8, 9, len(nodes))) % size

    a, b = (Graph.from_edges(range(size), *near(3)) for _ in range(2))
    candidates = Candidates.from_pairs((size, size), *near(10), rng.random(10 * size))
    return shuffled(Problem(a, b, candidates), 0)


# The problem and its size, the settings, and the stages that every iteration goes through.
ENGINES = {
    "bp": (
        planted, 1.0, Settings(method="bp", iterations=100),
        ("offers", "column tops", "rounding", "objective"),
    ),
    "klau": (
        rings, 0.5, Settings(method="klau", iterations=20),
        ("outer matching", "multipliers", "objective"),
    ),
    # Algorithm 6 starts from the prior's components. The default first finds them by an SVD.
    "nsd": (planted, 0.5, Settings(method="nsd", prior="random"), ("iterates",)),
    "nsd-svd": (planted, 0.4, Settings(method="nsd"), ("iterates",)),
}  # fmt: skip


def timed(solve, problem, settings):
    started = time.perf_counter()
    outcome = solve(problem, settings, Control())
    return time.perf_counter() - started, outcome


def measure(name, scale):
    """Prints the engine's rows of the first table, and returns those of the second."""
    make, size, settings, looped = ENGINES[name]
    problem, small = make(scale * size), make(0.004)
    settings = replace(settings, threads=1).resolved(True)
    method, iterations = settings.method, settings.iterations
    shape = f"{problem.shape[0]:,} × {problem.shape[1]:,} nodes, {len(problem.candidates):,} pairs"
    # Compile, so that no run below does.
    method_named(method)(small, settings, Control())
    solve_measured(small, replace(settings, ranks=1, grid_columns=1), Control())

    seconds, local = timed(method_named(method), problem, settings)
    print(f"| {name}: {shape} | no MPI | {seconds:.1f} | | | | | |", flush=True)
    first, traffic = None, {}
    for ranks in RANKS:
        shared = replace(settings, ranks=ranks, grid_columns=1)
        total, (solution, usage) = timed(solve_measured, problem, shared)
        working = max(each.seconds for each in usage)
        first = first or (total, working)
        per_iteration = max(
            sum(each.traffic[stage][0] for stage in looped) / iterations for each in usage
        )
        same = (solution.mate == local.mate).mean()
        print(
            f"| | {ranks} | {total:.1f} | {working:.1f} "
            f"| {first[0] / total:.2f}, {first[1] / working:.2f} "
            f"| {max(each.peak_bytes for each in usage) / 1e6:,.0f} "
            f"| {per_iteration / 1e6:.2f} | {same:.2%} |",
            flush=True,
        )
        for stage, (_, calls) in usage[0].traffic.items() if ranks > 1 else ():
            most = max(each.traffic[stage][0] for each in usage)
            traffic.setdefault(stage, []).append(f"{most / 1e6:,.1f} | {calls:,}")
    return [f"| {name} | {stage} | {' | '.join(cells)} |" for stage, cells in traffic.items()]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("engines", nargs="*", metavar="ENGINE", help=", ".join(ENGINES))
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies the problems' sizes")
    arguments = parser.parse_args()
    print(f"{available_cores()} cores; more ranks than that share them.\n")
    print(
        "| engine | ranks | in all (s) | on the ranks (s) | speed-up: in all, on the ranks "
        "| peak MB per rank | MB per iteration | pairs as without MPI |"
    )
    print("|---" * 8 + "|")
    rows = [row for name in arguments.engines or ENGINES for row in measure(name, arguments.scale)]
    print("\n| engine | stage, over the whole run |", end="")
    print("".join(f" MB at {ranks} ranks | calls |" for ranks in RANKS[1:]))
    print("|---" * 2 * len(RANKS) + "|", *rows, sep="\n")


if __name__ == "__main__":
    main()
