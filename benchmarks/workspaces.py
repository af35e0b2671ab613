"""Saving, opening, autosaving and reporting a large workspace.

python -m benchmarks.workspaces [--nodes N] [--data DIR]
"""

import argparse
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

import alignviz
from alignviz.api.load import load_problem
from alignviz.examples.power_law import power_law_problem
from alignviz.model.edits import Edit
from alignviz.model.settings import Settings
from alignviz.workspace.autosave import Autosave
from alignviz.workspace.state import Workspace

RUNS = 5


def problems(nodes, data):
    if data:
        names = ("yeast.el", "human.el", "blast.tsv.xz")
        yield "yeast-human", load_problem(*(data / "yeast-human" / name for name in names))
    problem = power_law_problem(99, seed=0, nodes=nodes)
    # Equal weights would compress unrealistically well.
    weights = np.random.default_rng(0).random(len(problem.candidates))
    yield "power-law", problem.with_candidates(replace(problem.candidates, weights=weights))


def prune(workspace, node):
    a, b = workspace.problem.a, workspace.problem.b
    workspace.add_edit(Edit("prune", (a.names[node],), (b.names[node],)))


def measure(problem, folder):
    """Each step's name, its seconds, and the size of the file that it concerns."""

    def timed(step, action, path):
        started = time.perf_counter()
        action()
        return step, time.perf_counter() - started, path.stat().st_size

    workspace = Workspace(problem, Settings(method="bp", iterations=2))
    for node in range(RUNS):
        prune(workspace, node)
        workspace.start().wait()
    saved, report = folder / "saved.alignviz", folder / "report.html"
    yield timed("save", lambda: alignviz.save(workspace, saved), saved)
    yield timed("open", lambda: alignviz.load(saved), saved)
    yield timed("report", lambda: alignviz.write_report(workspace, report), report)
    autosave = Autosave(workspace, folder)
    for node, (step, file) in enumerate({"first": "inputs", "later": "session"}.items(), RUNS):
        prune(workspace, node)
        yield timed(f"{step} autosave", autosave.flush, autosave.folder / f"{file}.zip")
    autosave.close()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, default=50_000, help="each has 100 candidates")
    parser.add_argument("--data", type=Path, help="the folder of real networks")
    arguments = parser.parse_args()
    print(
        "| problem | candidates | step | seconds | against a save | MB |\n|---|---|---|---|---|---|"
    )
    with tempfile.TemporaryDirectory() as folder:
        # Compile first, so that no row pays for it.
        list(measure(alignviz.example().problem(), Path(folder)))
        for name, problem in problems(arguments.nodes, arguments.data):
            rows = list(measure(problem, Path(folder)))
            for step, seconds, size in rows:
                print(
                    f"| {name} | {len(problem.candidates):,} | {step} | {seconds:.2f} "
                    f"| {seconds / rows[0][1]:.2f} | {size / 1e6:.1f} |"
                )


if __name__ == "__main__":
    main()
