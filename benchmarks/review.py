"""What a curator gains by answering `questions()` in order, and how long each rerun takes.

    python -m benchmarks.review [NAME ...]

The truth stands in for the curator, five answers at a time. A gain is the rise in the number of
right pairs, pinned ones included. The random order is the mean of three.
"""

import statistics
import sys
import time

import numpy as np

from alignviz.api.align import prepare
from alignviz.api.alignment import Alignment
from alignviz.api.run import run
from alignviz.model.edits import Edit
from alignviz.workspace.state import Workspace

from .known import Row, named

ANSWERS, AT_A_TIME, RANDOM_ORDERS = 30, 5, 3
PROBLEMS = "celegans-herm larva-subset witvliet-1-2 witvliet-5-6 douban anatomy dbp15k-zh-en"


def right_pairs(result: Alignment) -> int:
    return int(result.problem.truth.holds(np.arange(len(result.mate)), result.mate).sum())


def answer(workspace: Workspace, node: int) -> None:
    problem = workspace.problem
    partners = [col for col in problem.truth.pairs.row(node) if problem.constraints.open_b[col]]
    name = (problem.a.names[node],)
    if partners:
        workspace.add_edit(Edit("pin", name, (problem.b.names[partners[0]],)))
    else:
        workspace.add_edit(Edit("prune_nodes", name))


def review(first: Alignment, row: Row, seed: int | None) -> tuple[int, list[float]]:
    """The gain, and the seconds of each rerun. Without a seed, the order is the suggested one."""
    workspace, rng, seconds = Workspace.of(first), np.random.default_rng(seed), []
    for _ in range(ANSWERS // AT_A_TIME):
        nodes = workspace.result.questions().index.to_numpy()
        # Where the truth is incomplete, the curator skips the nodes that it does not name.
        nodes = nodes[first.problem.truth.known[nodes] | row.complete]
        for node in (nodes if seed is None else rng.permutation(nodes))[:AT_A_TIME]:
            answer(workspace, node)
        started = time.perf_counter()
        workspace.start().wait()
        seconds.append(time.perf_counter() - started)
    return right_pairs(workspace.result) - right_pairs(first), seconds


def main() -> None:
    print(f"{'problem':20} {'right':>6} {'suggested':>10} {'random':>7} {'rerun (s)':>10}")
    for row in named(sys.argv[1:] or PROBLEMS.split()):
        if row.seed == 0:
            inputs = dict(row.inputs) | {"method": "infer", "min_probability": 0}
            first = run(*prepare(inputs.pop("a"), inputs.pop("b"), inputs))
            gain, seconds = review(first, row, None)
            chance = statistics.mean(review(first, row, seed)[0] for seed in range(RANDOM_ORDERS))
            figures = f"{right_pairs(first):6} {gain:10} {chance:7.1f}"
            print(f"{row.name:20} {figures} {statistics.median(seconds):10.2f}", flush=True)


if __name__ == "__main__":
    main()
