"""Quality without candidates: `auto` on real and generated networks in shuffled order."""

import argparse
import resource
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np

from alignviz.api.alignment import Alignment
from alignviz.api.load import load_problem
from alignviz.api.run import run
from alignviz.model.problem import Problem
from alignviz.model.settings import Settings
from alignviz.objective.worth import conserved_edges

from .topology_problems import as_graph, noisy_copy, shuffled

HEADER = (
    "| input | runs | conserved edges: mean (worst) | by the truth | EC | S³ | nodes right "
    "| confident half right | seconds |\n" + "|---" * 9 + "|"
)
REWIRED = {"removed": 0.15, "added": 0.15}
GENERATED = {
    "clustered power law, 15% rewired": (nx.powerlaw_cluster_graph, (1000, 4, 0.5), REWIRED),
    "block model, 15% rewired": (nx.planted_partition_graph, (8, 100, 0.1, 0.003), REWIRED),
    "random, 15% rewired": (nx.gnm_random_graph, (800, 3200), REWIRED),
    "dense random, 15% rewired": (nx.gnp_random_graph, (150, 0.25), REWIRED),
    "small world, 10% removed": (nx.watts_strogatz_graph, (800, 8, 0.1), {"removed": 0.1}),
    "geometric, 10% of nodes lost": (nx.random_geometric_graph, (800, 0.07), {"lost_nodes": 0.1}),
    "bipartite, 20% removed": (nx.bipartite.random_graph, (150, 400, 0.03), {"removed": 0.2}),
    "grid, 3% removed": (lambda seed: nx.grid_2d_graph(30, 40), (), {"removed": 0.03}),
    "tree, 5% added": (nx.random_labeled_tree, (800,), {"added": 0.05}),
}


def confident_half(result: Alignment) -> float:
    # Ties in confidence fall in node order, which is random here.
    pairs = result.pairs.sort_values("confidence", ascending=False, kind="stable")
    rows = pairs.index[: len(pairs) // 2]
    return float(np.mean(result.mate[rows] == result.problem.truth.mate[rows]))


def row(name: str, make: Callable[[int], Problem], seeds: int, **settings: str) -> None:
    results = [run(make(seed), Settings("auto", seed=seed, **settings)) for seed in range(seeds)]

    def mean(metric: str) -> float:
        return float(np.mean([result.metrics[metric] for result in results]))

    worst = min(result.metrics.conserved_edges for result in results)
    by_truth = right = confident = ""
    if results[0].problem.truth is not None:
        edges = [len(conserved_edges(r.problem, r.problem.truth.mate)[0]) for r in results]
        by_truth, right = f"{np.mean(edges):,.0f}", f"{mean('node_correctness'):.1%}"
        confident = f"{np.mean([confident_half(result) for result in results]):.1%}"
    seconds = np.mean([result.seconds["total"] for result in results])
    print(
        f"| {name} | {seeds} | {mean('conserved_edges'):,.0f} ({worst:,}) | {by_truth} "
        f"| {mean('ec'):.3f} | {mean('s3'):.3f} | {right} | {confident} | {seconds:.1f} |",
        flush=True,
    )


def real_rows(data: Path) -> None:
    folder = data / "noisy-yeast"
    for noise in (5, 25):
        files = folder / "base.el", folder / f"noise{noise:02}.el"
        problem = load_problem(*files, truth=folder / f"truth{noise:02}.tsv")
        row(f"noisy-yeast, {noise}%", partial(shuffled, problem), 5)
    species = load_problem(data / "yeast-human" / "yeast.el", data / "yeast-human" / "human.el")
    row("yeast-human", partial(shuffled, species), 2)
    row("yeast-human, `--objective s3`", partial(shuffled, species), 2, objective="s3")


def large_row() -> None:
    graph = as_graph(nx.barabasi_albert_graph(100_000, 5, seed=0))
    row("power law, 100,000 nodes, 5% removed", partial(noisy_copy, graph, removed=0.05), 1)
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
    print(f"\nPeak memory, with making the graphs: {peak / 1e9:.2f} GB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="the folder of real networks")
    parser.add_argument("--large", action="store_true", help="only the 100,000-node pair")
    arguments = parser.parse_args()
    # Compile or load every kernel before anything is timed.
    run(noisy_copy(as_graph(nx.les_miserables_graph()), 0, **REWIRED), Settings("auto"))
    print(HEADER)
    if arguments.large:
        large_row()
        return
    if arguments.data:
        real_rows(arguments.data)
    for name, (generate, sizes, noise) in GENERATED.items():
        row(name, partial(noisy_copy, as_graph(generate(*sizes, seed=0)), **noise), 2)


if __name__ == "__main__":
    main()
