"""Quality with candidates: `auto` beside BP and Klau, on real networks in shuffled order."""

import argparse
from pathlib import Path

import numpy as np

from alignviz.api.run import run
from alignviz.model.settings import Settings

from .problems import REAL, planted, real, shuffled


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()
    print("| input | method | objective: mean (worst) | bound | seconds |\n|---|---|---|---|---|")
    for method in ("auto", "bp", "klau"):
        run(planted(0.001), Settings(method=method))
    for name in REAL:
        problem = real(arguments.data, name)
        for method in ("auto", "bp", "klau"):
            results = [
                run(shuffled(problem, seed), Settings(method=method, seed=seed))
                for seed in range(arguments.seeds)
            ]
            objectives = [result.metrics.objective for result in results]
            bounds = [result.metrics.upper_bound for result in results]
            bound = "" if None in bounds else f"{np.mean(bounds):,.1f}"
            seconds = np.mean([result.seconds["total"] for result in results])
            print(
                f"| {name} | {method} | {np.mean(objectives):,.1f} ({min(objectives):,.1f}) "
                f"| {bound} | {seconds:.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
