"""Quality with candidates: `auto` beside BP and Klau, on real networks in shuffled order."""

import argparse
from pathlib import Path

import numpy as np

from alignviz.api.run import run
from alignviz.model.settings import Settings

from .problems import REAL, planted, real, shuffled


def bounds_in_time(data: Path) -> None:
    print("| seconds | `auto` | its bound | gap | Klau's bound |\n" + "|---" * 5 + "|")
    for seconds in (0.5, 1, 3, 60):
        auto, klau = (
            run(real(data, "yeast-human"), Settings(time_limit=seconds, **more)).metrics
            for more in ({"method": "auto"}, {"method": "klau", "iterations": 10**9})
        )
        figures = f"{auto.objective:,.0f} | {auto.upper_bound:,.0f} | {auto.gap:.1%}"
        print(f"| {seconds} | {figures} | {klau.upper_bound:,.0f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--bounds", action="store_true", help="only yeast-human, by time limit")
    arguments = parser.parse_args()
    for method in ("auto", "bp", "klau"):
        run(planted(0.001), Settings(method=method))
    if arguments.bounds:
        return bounds_in_time(arguments.data)
    print("| input | method | objective: mean (worst) | bound | seconds |\n|---|---|---|---|---|")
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
