"""`infer` beside SciPy's FAQ and POT's fused Gromov-Wasserstein, on problems with known answers.

    python -m benchmarks.peers [NAME ...]

Times are of solving alone, with every library loaded. FAQ gets the weighted, directed edges and
the pins; it runs once, and then from random starts until it has used as long as `infer`, keeping
its best objective. Fused Gromov-Wasserstein gets the edges, and the pins, scores and text
attributes as costs, at POT's default trade-off. A peer is stopped after `PATIENCE` seconds.
"""

import multiprocessing
import sys
import time
from collections.abc import Callable

import numpy as np
import ot
from scipy.optimize import linear_sum_assignment, quadratic_assignment
from sklearn.feature_extraction.text import TfidfVectorizer

from alignviz.api.align import prepare
from alignviz.api.run import run
from alignviz.model.arrays import Array
from alignviz.model.problem import Problem

from .known import named

PATIENCE = 40
PROBLEMS = (
    "celegans-herm", "witvliet-1-2", "witvliet-5-6", "larva-subset", "noisy-yeast-25", "anatomy",
    "douban", "napabench-2way",
)  # fmt: skip


def adjacencies(problem: Problem) -> list[Array]:
    return [each.adjacency.matrix(each.weights).toarray() * 1.0 for each in (problem.a, problem.b)]


def faq(problem: Problem, seconds: float = 0) -> Array:
    size, pins, rng = max(problem.shape), problem.constraints.pins, np.random.default_rng(0)
    a, b = (np.pad(each, (0, size - len(each))) for each in adjacencies(problem))
    seeds = np.c_[np.flatnonzero(pins >= 0), pins[pins >= 0]]
    results, end = [], time.perf_counter() + seconds
    while not results or time.perf_counter() < end:
        start = "randomized" if results else "barycenter"
        options = {"maximize": True, "partial_match": seeds, "P0": start, "rng": rng}
        results.append(quadratic_assignment(a, b, options=options))
    mate = max(results, key=lambda result: result.fun).col_ind[: problem.shape[0]]
    return np.where(mate < problem.shape[1], mate, -1)


def fused_gromov_wasserstein(problem: Problem) -> Array:
    alike, pins = np.zeros(problem.shape), problem.constraints.pins
    for heading in problem.a.attributes.keys() & problem.b.attributes.keys():
        texts = [[*map(str, each.attributes[heading])] for each in (problem.a, problem.b)]
        how = TfidfVectorizer(analyzer="char_wb", ngram_range=(2, 3)).fit(texts[0] + texts[1])
        alike = np.maximum(alike, (how.transform(texts[0]) @ how.transform(texts[1]).T).toarray())
    if scored := problem.candidates:
        alike += scored.pattern.matrix(scored.weights / scored.weights.max()).toarray()
    alike[pins >= 0, pins[pins >= 0]] += 10
    a, b = (np.sqrt(each / each[each > 0].mean()) for each in adjacencies(problem))
    plan = ot.gromov.fused_gromov_wasserstein(alike.max() - alike, a, b)
    mate, (nodes, partners) = np.full(len(a), -1), linear_sum_assignment(plan, maximize=True)
    mate[nodes] = partners
    return mate


def right(problem: Problem, mate: Array) -> float:
    true, free = problem.truth.pairs, problem.constraints.pins < 0
    found = true.find(np.arange(len(mate)), mate) >= 0
    return float(found[free & (np.diff(true.indptr) > 0)].mean())


def timed(peer: Callable[..., Array], problem: Problem, *more: float) -> tuple[float, float]:
    started = time.perf_counter()
    return right(problem, peer(problem, *more)), time.perf_counter() - started


def attempt(*job) -> tuple[float, float] | None:
    with multiprocessing.get_context("fork").Pool(1) as pool:
        try:
            return pool.apply_async(timed, job).get(PATIENCE)
        except multiprocessing.TimeoutError:
            return None


def main() -> None:
    print("| problem | `infer` | FAQ | FAQ, as long | fused GW |\n" + "|---" * 5 + "|")
    for name in sys.argv[1:] or PROBLEMS:
        inputs = named([name])[0].inputs | {"min_probability": 0}
        files = inputs.pop("a"), inputs.pop("b")
        # Read afresh, since a second run would reuse the evidence of the first, which compiles.
        for _ in range(2):
            problem, settings = prepare(*files, inputs)
            result = run(problem, settings)
        seconds, once = result.seconds["total"], attempt(faq, problem)
        restarted = attempt(faq, problem, seconds) if once and once[1] < seconds else once
        found = [(right(problem, result.mate), seconds), once, restarted]
        found.append(attempt(fused_gromov_wasserstein, problem))
        cells = (f"{f[0]:.1%} in {f[1]:.2f} s" if f else f"over {PATIENCE} s" for f in found)
        print(f"| {name} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
