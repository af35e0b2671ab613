"""Speed and memory of BP and Klau, beside netalignmc if `--peer` gives its binary.

Both programs read the same MatrixMarket files, each run in a process of its own. The peer must
take its thread count from OMP_NUM_THREADS.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
import time
import timeit
from pathlib import Path

import numpy as np
from scipy.io import mmwrite
from scipy.sparse import coo_array

from alignviz.api.load import load_problem
from alignviz.api.run import run
from alignviz.model.problem import Problem
from alignviz.model.settings import Settings
from alignviz.objective.kept_squares import squares_of
from alignviz.runtime.control import Control
from alignviz.runtime.threads import Team

from .problems import LCSH_RAMEAU, planted, real
from .turns import ratios, stolen_share

LARGE_ITERATIONS = 40
PEER_LINES = {
    "read": "Finished reading data.",
    "set up": "Set Up Time:",
    "squares": "Time to create S:",
    "iterate": "Solve Time:",
    "final": "Finalize Time:",
    "objective": "Objective:",
}
PEER_FLAGS = {"bp": ["-m", "mp", "-g", "0.99", "-r", "20"], "klau": ["-m", "mr", "-g", "0.4"]}
# For each candidate and each entry of S. BP reads and writes all its messages and rounds two
# vectors. Klau's method reads every weight and, at most, every row of S.
BYTES_PER_ITERATION = {"bp": (48, 24), "klau": (12, 10)}
Figures = dict[str, float]


def write(problem: Problem, stem: Path, shuffle: bool = False) -> Path:
    assert problem.candidates is not None
    matrices = {
        "A": problem.a.adjacency.matrix(),
        "B": problem.b.adjacency.matrix(),
        "L": problem.candidates.pattern.matrix(problem.candidates.weights),
    }
    for part, matrix in matrices.items():
        entries = matrix.tocoo()
        if shuffle:
            order = np.random.default_rng(0).permutation(entries.nnz)
            ends = entries.row[order], entries.col[order]
            entries = coo_array((entries.data[order], ends), entries.shape)
        mmwrite(f"{stem}-{part}.mtx", entries, symmetry="general")
    return stem


def measure_here(stem: str, method: str, iterations: int, threads: int) -> Figures:
    settings = Settings(method=method, iterations=iterations, threads=threads)
    warm_up = load_problem(*(f"{Path(stem).with_name('warm')}-{part}.mtx" for part in "ABL"))
    run(warm_up, settings)
    started = time.perf_counter()
    problem = load_problem(*(f"{stem}-{part}.mtx" for part in "ABL"))
    read, stages = time.perf_counter() - started, {}
    result = run(
        problem, settings, Control(lambda p: stages.setdefault(p.stage, time.perf_counter()))
    )
    final = (
        stages["Done"] - stages["Final exact matching"] if "Final exact matching" in stages else 0
    )
    return {
        "read": read,
        "ready": read,
        "squares": result.seconds["squares"],
        "iterate": result.seconds["solve"] - final,
        "final": final,
        "objective": result.metrics.objective,
    }


def launch(command: list[str], threads: int) -> tuple[str, float]:
    """What a program prints, and its peak memory in GB."""
    # A small go-between starts it, since a child of this large process would inherit its peak.
    with tempfile.NamedTemporaryFile("r") as peak:
        watcher = (
            "import resource, subprocess, sys; subprocess.run(sys.argv[2:], check=True); "
            "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, "
            "file=open(sys.argv[1], 'w'))"
        )
        environment = {**os.environ, "OMP_NUM_THREADS": str(threads)}
        command = [sys.executable, "-c", watcher, peak.name, *command]
        output = subprocess.check_output(command, text=True, env=environment)
        return output, int(peak.read()) * 1024 / 1e9


def ours(stem: Path, method: str, iterations: int, threads: int) -> Figures:
    job = json.dumps([str(stem), method, iterations, threads])
    output, peak = launch([sys.executable, "-m", __spec__.name, "--job", job], threads)
    return {**json.loads(output), "memory": peak}


def theirs(peer: str, stem: Path, method: str, iterations: int, threads: int) -> Figures:
    flags = ["-v", "-a", "1", "-b", "2", "-n", str(iterations), *PEER_FLAGS[method]]
    output, peak = launch([peer, *flags, str(stem)], threads)
    lines = {
        name: re.findall(rf"{re.escape(line)} (\S+)", output) for name, line in PEER_LINES.items()
    }
    figures = {name: float(found[-1]) for name, found in lines.items()}
    return {**figures, "ready": figures["set up"] - figures["squares"], "memory": peak}


def best_of(runs: list[Figures]) -> Figures:
    best = {name: min(each[name] for each in runs) for name in runs[0]}
    return {**best, "objective": max(each["objective"] for each in runs)}


def compare(
    arguments: argparse.Namespace, stem: Path, method: str, iterations: int, steps: dict[str, str]
) -> None:
    job, repeats = (stem, method, iterations, arguments.threads), range(arguments.repeats)
    # The two take turns, so that both meet the same moods of the machine.
    turns = [(ours(*job), arguments.peer and theirs(arguments.peer, *job)) for _ in repeats]
    own = best_of([each for each, _ in turns])
    peer = best_of([each for _, each in turns]) if arguments.peer else None
    for name, label in steps.items():
        cells = f"{peer[name]:,.2f} | {own[name]:,.2f} |" if peer else f"| {own[name]:,.2f} |"
        ratio = (
            ratios([(b[name], a[name]) for a, b in turns]) if peer and name != "objective" else ""
        )
        print(f"| {stem.name} | {label} | {cells} {ratio} |", flush=True)


def scaling(folder: Path, small: list[Path], repeats: int) -> None:
    print(
        "\n| BP on | ms an iteration, 1 thread | 2 | ratio | peak GB | stolen |\n"
        + "|---" * 6
        + "|"
    )
    tenth = write(planted(0.1), folder / "a tenth of large")
    rameau = write(planted(sizes=LCSH_RAMEAU), folder / "the size of lcsh-rameau")
    for stem in (*small, tenth, folder / "large", rameau):
        iterations = LARGE_ITERATIONS if stem == rameau else 400
        stolen_share()
        # A run of a second or less can fall wholly within one slow spell, so it gets more turns.
        count = repeats * (5 if stem in small else 1)
        turns = [[ours(stem, "bp", iterations, n) for n in (1, 2)] for _ in range(count)]
        one, two = map(best_of, zip(*turns, strict=True))
        ratio = ratios([(a["iterate"], b["iterate"]) for a, b in turns])
        times = 1000 * np.array([one["iterate"], two["iterate"]]) / iterations
        print(
            f"| {stem.name} | {times[0]:.2f} | {times[1]:.2f} | {ratio} "
            f"| {two['memory']:.2f} | {stolen_share():.0%} |",
            flush=True,
        )


def bandwidth(stems: list[Path], threads: int) -> None:
    """An iteration beside the time that streaming its arrays once would take."""
    sums, terms = np.ones((2, threads, 2**25), np.float32)
    with Team(threads) as team:

        def add() -> None:
            team.map(lambda part: np.add(sums[part], terms[part], out=sums[part]), range(threads))

        rate = 3 * sums.nbytes / min(timeit.repeat(add, number=1, repeat=10))
    print(f"\nMemory streams at {rate / 1e9:.0f} GB/s.\n")
    print("| input | method | ms an iteration | ms to stream | ratio |\n" + "|---" * 5 + "|")
    for stem in stems:
        problem = load_problem(*(f"{stem}-{part}.mtx" for part in "ABL"))
        sizes = len(problem.candidates), len(squares_of(problem, Team(1)))
        for method, item_bytes in BYTES_PER_ITERATION.items():
            taken = 1000 * ours(stem, method, 100, threads)["iterate"] / 100
            least = 1000 * np.dot(sizes, item_bytes) / rate
            print(f"| {stem.name} | {method} | {taken:.1f} | {least:.2f} | {taken / least:.0f}× |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="the folder of real networks")
    parser.add_argument("--peer", help="a netalignmc binary")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=2, help="the best run is reported")
    parser.add_argument("--scaling", action="store_true", help="also vary threads and size")
    parser.add_argument("--job", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.job:
        print(json.dumps(measure_here(*json.loads(arguments.job))))
        return
    with tempfile.TemporaryDirectory() as name:
        folder, small = Path(name), []
        write(planted(0.001), folder / "warm")
        print("| input | step | netalignmc | alignviz | ratio |\n|---|---|---|---|---|")
        if arguments.data:
            small = [
                write(real(arguments.data, name), folder / name)
                for name in ("lcsh-wiki-small", "yeast-human")
            ]
            steps = {
                "squares": "build S (s)",
                "iterate": "BP, 400 iterations (s)",
                "objective": "its objective",
            }
            compare(arguments, small[1], "bp", 400, steps)
            steps = {"iterate": "Klau, 400 iterations (s)", "objective": "its objective"}
            compare(arguments, small[1], "klau", 400, steps)
        steps = {
            "read": "read the three files (s)",
            "ready": "the same, with L sorted and indexed (s)",
            "squares": "build S (s)",
            "iterate": f"BP, {LARGE_ITERATIONS} iterations with rounding (s)",
            "final": "final exact matching (s)",
            "objective": "objective",
            "memory": "peak memory (GB)",
        }
        compare(arguments, write(planted(), folder / "large"), "bp", LARGE_ITERATIONS, steps)
        shuffled = write(planted(), folder / "large, lines shuffled", shuffle=True)
        compare(arguments, shuffled, "bp", 1, {name: steps[name] for name in ("read", "ready")})
        bandwidth([*small[1:], folder / "large"], arguments.threads)
        if arguments.scaling:
            scaling(folder, small, arguments.repeats)


if __name__ == "__main__":
    main()
