"""The papers' quality experiments: `python -m benchmarks.papers --data DIR`.

Prints a table for each and draws it in docs/images. DIR holds yeast-human/; without it, only
the power-law experiment runs. Nodes are shuffled, so that no tie is broken by the files' order.
"""

import argparse
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from alignviz.api.load import load_problem
from alignviz.api.run import run
from alignviz.examples.power_law import power_law_problem
from alignviz.methods.isorank import similarity_matrix
from alignviz.methods.nsd.rounding import round_scores
from alignviz.methods.nsd.scores import DenseScores
from alignviz.model.candidates import Candidates
from alignviz.model.graph import Graph
from alignviz.model.problem import Problem
from alignviz.model.settings import Settings
from alignviz.objective.metrics import measure
from alignviz.objective.worth import objective_of
from alignviz.runtime.control import Control
from alignviz.runtime.threads import Team

DEGREES, SEEDS = (2, 5, 8, 11, 14, 17, 20), range(3)
KS = (5, 10, 100, 200, 500, 1000)
COMPONENTS = {"svd": (5, 10, 50, 200, 500, 1000), "nmf": (5, 10, 50, 200)}
FAMILIES = {
    "BP": {"method": "bp"},
    "BP convex": {"method": "bp", "damping": "convex", "gamma": 0.99},
    "Klau": {"method": "klau", "rounding_steps": 0},
}
COLOURS = ("#0072b2", "#009e73", "#d55e00")


def table(title, heading, xs, series, style):
    print(f"\n{title}\n\n| {heading} | " + " | ".join(map(str, xs)) + " |")
    print("|---" * (len(xs) + 1) + "|")
    for name, values in series.items():
        cells = [format(value, style) for value in values] + [""] * (len(xs) - len(values))
        print(f"| {name} | " + " | ".join(cells) + " |", flush=True)


def draw(path, x_label, xs, panels, log=False, paired=False):
    """`panels` maps an axis label to its series. Paired series share a colour."""
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    for axes, (label, series) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        for number, (name, values) in enumerate(series.items()):
            colour, second = divmod(number, 2) if paired else (number, 0)
            style = "x--" if second else "o-"
            axes.plot(xs[: len(values)], values, style, color=COLOURS[colour], label=name, ms=5)
        axes.set(xlabel=x_label, ylabel=label, xscale="log" if log else "linear")
        axes.set_xticks(xs, map(str, xs))
        axes.set_ylim(0, 1.08 * max(map(max, series.values())))
        axes.minorticks_off()
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside right upper", frameon=False)
    figure.savefig(path, dpi=90)


def power_law(images):
    problems = [[power_law_problem(degree, seed) for seed in SEEDS] for degree in DEGREES]
    objectives, correct = {}, {}

    def shares(problem, settings):
        result = run(problem, settings)
        planted = objective_of(problem, problem.truth.mate, result.settings)
        return result.metrics.objective / planted, result.metrics.node_correctness

    for family, keywords in FAMILIES.items():
        for matcher in ("exact", "dominant"):
            settings = Settings(matcher=matcher, iterations=1000, **keywords)
            means = np.mean([[shares(each, settings) for each in row] for row in problems], axis=1)
            objectives[f"{family}, {matcher}"], correct[f"{family}, {matcher}"] = means.T
    panels = {"Objective / planted objective": objectives, "Share of nodes right": correct}
    for title, series in panels.items():
        table(title, "expected degree", DEGREES, series, ".2f")
    draw(images / "papers-power-law.png", "Expected degree of L", DEGREES, panels, paired=True)


def exact_scores(problem, team):
    settings = Settings(method="isorank").resolved(True)
    return DenseScores(similarity_matrix(problem, settings, team, Control()))


def rounded(scores, problem, team, **keywords):
    settings = Settings(method="isorank", **keywords).resolved(True)
    return measure(problem, round_scores(scores, problem, settings, team, Control()).mate, settings)


def against_k(problem, exact, team, images):
    bare, panels = Problem(problem.a, problem.b), {}
    for prior, scores in (("BLAST", exact), ("uniform", exact_scores(bare, team))):

        def conserved(scores=scores, **keywords):
            return rounded(scores, problem, team, **keywords).conserved_edges

        series = panels[f"Conserved edges, {prior} prior"] = {
            "top k per row": [conserved(top_k=k, complete=False) for k in KS],
            "completed": [conserved(top_k=k) for k in KS],
            "all pairs": [conserved(nsd_output="all")] * len(KS),
        }
        table(f"Conserved edges, {prior} prior", "k", KS, series, ",")
    draw(images / "papers-top-k.png", "k", KS, panels, log=True)


def against_s(problem, exact, team, images):
    greedy, xs = {"nsd_output": "all", "matcher": "greedy"}, COMPONENTS["svd"]
    results = {
        prior.upper(): [
            run(problem, Settings(method="nsd", prior=prior, components=s, **greedy)).metrics
            for s in counts
        ]
        for prior, counts in COMPONENTS.items()
    }
    results["exact prior"] = [rounded(exact, problem, team, **greedy)] * len(xs)
    labels = {"Conserved edges": "conserved_edges", "Largest component": "largest_component_nodes"}
    panels = {
        label: {name: [metrics[key] for metrics in row] for name, row in results.items()}
        for label, key in labels.items()
    }
    for title, series in panels.items():
        table(title, "s", xs, series, ",")
    draw(images / "papers-components.png", "Components (s)", xs, panels, log=True)


def shuffled(problem):
    rng, pairs = np.random.default_rng(0), problem.candidates.pattern
    to_a, to_b = (rng.permutation(size) for size in problem.shape)
    a, b = (
        Graph.from_edges(range(graph.n_nodes), *order[np.array(graph.edges())])
        for graph, order in ((problem.a, to_a), (problem.b, to_b))
    )
    moved = to_a[pairs.rows], to_b[pairs.cols], problem.candidates.weights
    return Problem(a, b, Candidates.from_pairs(problem.shape, *moved))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="the folder of real networks")
    parser.add_argument("--images", type=Path, default=Path(__file__).parents[1] / "docs/images")
    arguments = parser.parse_args()
    arguments.images.mkdir(parents=True, exist_ok=True)
    power_law(arguments.images)
    if arguments.data is None:
        print("\nGive --data to run the two experiments on NSD as well.")
        return
    names = ("yeast.el", "human.el", "blast.tsv.xz")
    problem = shuffled(load_problem(*(arguments.data / "yeast-human" / name for name in names)))
    with Team() as team:
        exact = exact_scores(problem, team)
        against_k(problem, exact, team, arguments.images)
        against_s(problem, exact, team, arguments.images)


if __name__ == "__main__":
    main()
