"""How the time and memory of `infer` grow, on generated graphs with noisy labels.

    python -m benchmarks.infer_growth [NODES ...]

Each graph has five edges for a node, and the copy has lost 5% of them and a tenth of the nodes.
A third of the copy's labels have a word replaced, and a tenth are missing.
"""

import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np

from alignviz.api.run import run
from alignviz.model.graph import Graph
from alignviz.model.problem import Problem
from alignviz.model.settings import Settings
from alignviz.model.truth import Truth


def generated(size: int) -> Problem:
    rng = np.random.default_rng(0)
    edges = (size * rng.random((5 * size, 2)) ** 1.5).astype(int)
    kept = rng.permutation(size)[: size * 9 // 10]
    mate = np.full(size, -1, np.int32)
    mate[kept] = np.arange(len(kept))
    copied = mate[edges[rng.random(len(edges)) > 0.05]]
    letters = rng.choice(list("abcdefghiklmnoprstu"), (size // 10, 6))
    words = np.array(["".join(word) for word in letters], object)
    labels = rng.choice(words, (size, 3))
    noisy = labels[kept]
    noisy[::3, 1] = rng.choice(words, len(noisy[::3]))
    noisy[::10] = ""
    graphs = (
        replace(
            Graph.from_edges(range(len(text)), *ends.T),
            attributes={"label": np.array([" ".join(each).strip() for each in text], object)},
        )
        for text, ends in ((labels, edges), (noisy, copied[(copied >= 0).all(axis=1)]))
    )
    return Problem(*graphs, truth=Truth.of_matching(mate, len(kept)))


def measure(size: int) -> str:
    result = run(generated(size), Settings(method="infer"))
    gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    return f"{size:10,} {result.metrics.f1:7.4f} {result.seconds['total']:8.1f} {gigabytes:6.2f}"


if __name__ == "__main__":
    print(f"{'nodes':>10} {'F1':>7} {'seconds':>8} {'GB':>6}")
    for size in map(int, sys.argv[1:] or (10_000, 100_000)):
        with ProcessPoolExecutor(1) as pool:
            print(pool.submit(measure, size).result(), flush=True)
