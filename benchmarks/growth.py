"""How the time and memory of `auto` and `infer` grow, up to a million nodes.

    python -m benchmarks.growth [--nodes N ...] [--methods NAME ...] [--save DIR]

Both graphs are parts of one that grew by preferential attachment. Each has N nodes and about five
edges for a node, a tenth of its nodes are not in the other, and B has lost 5% of its edges. Only
`infer` sees labels: three words, of which B has one wrong in a third of its nodes, and none in a
tenth. The memory is the peak of the whole process, which also makes the graphs.
"""

import argparse
import resource
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np

import alignviz
from alignviz.api.run import run
from alignviz.model.arrays import Array, invert
from alignviz.model.graph import Graph
from alignviz.model.problem import Problem
from alignviz.model.settings import Settings
from alignviz.model.truth import Truth


def attached_edges(size: int, per_node: int, rng: np.random.Generator) -> Array:
    """Each new edge leads to a random end of an earlier edge, so hubs attract more."""
    count = size * per_node
    origins = np.arange(2 * count)
    origins[1::2] = (rng.random(count) * origins[::2]).astype(int)
    while (origins % 2).any():
        origins = origins[origins]
    return (origins // (2 * per_node)).reshape(-1, 2)


def generated(size: int, labelled: bool) -> Problem:
    rng, whole = np.random.default_rng(0), size + size // 10
    edges, order = attached_edges(whole, 6, rng), rng.permutation(whole).astype(np.int32)
    letters = rng.choice(list("abcdefghiklmnoprstu"), (size // 10, 6))
    words = np.array(["".join(word) for word in letters], object)
    labels = rng.choice(words, (whole, 3))

    def part(nodes: Array, noisy: bool) -> Graph:
        ends = invert(nodes, whole)[edges[rng.random(len(edges)) >= 0.05 * noisy]]
        graph, text = Graph.from_edges(range(size), *ends[(ends >= 0).all(axis=1)].T), labels[nodes]
        if noisy:
            text[::3, 1], text[::10] = rng.choice(words, len(text[::3])), ""
        label = {"label": np.array([" ".join(each).strip() for each in text], object)}
        return replace(graph, attributes=label) if labelled else graph

    in_a, in_b = rng.permutation(order[:size]), rng.permutation(order[-size:])
    truth = Truth.of_matching(invert(in_b, whole)[in_a], size)
    return Problem(part(in_a, False), part(in_b, True), truth=truth)


def measure(method: str, size: int, folder: Path | None) -> tuple[float, float, float]:
    result = run(generated(size, method == "infer"), Settings(method=method))
    gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    if folder:
        alignviz.save(result, folder / f"{method}-{size}.alignviz")
    return result.metrics.node_correctness, result.seconds["total"], gigabytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, nargs="+", default=[100_000, 1_000_000])
    parser.add_argument("--methods", nargs="+", default=["auto", "infer"])
    parser.add_argument("--save", type=Path, metavar="DIR", help="keep the workspaces here")
    arguments = parser.parse_args()
    print("| method | nodes | right | seconds | GB |\n" + "|---" * 5 + "|")
    for method in arguments.methods:
        # The first, small run only compiles.
        for turn, size in enumerate([3000, *arguments.nodes]):
            with ProcessPoolExecutor(1) as pool:
                right, seconds, gigabytes = pool.submit(
                    measure, method, size, arguments.save
                ).result()
            if turn:
                print(f"| {method} | {size:,} | {right:.1%} | {seconds:.0f} | {gigabytes:.1f} |")


if __name__ == "__main__":
    main()
