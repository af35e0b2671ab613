"""Default settings on the files of three OAEI tracks, beside plain equality of labels.

    python -m benchmarks.ontologies

A track's F1 is pooled over its tasks, except that of the thesauri, which is their mean, as in the
OAEI's own reports. A track that misses its floor is marked, and fails the script.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import alignviz
from alignviz.evidence.labels import folded
from alignviz.model.ontology import LABEL

from .known import DATA

FLOORS = {"conference": 0.66, "thesauri": 0.59, "anatomy": 0.90}


def tasks(track: str) -> Iterator[tuple[Path, ...]]:
    """The two ontologies, and the reference."""
    folder = DATA / "known" / track
    if track == "anatomy":
        yield tuple(folder / f"{name}.xz" for name in ("mouse.owl", "human.owl", "reference.rdf"))
    for reference in sorted(folder.glob("*-*.rdf")):
        yield *(folder / f"{name}.owl" for name in reference.stem.split("-")), reference
    for reference in sorted(folder.glob("*/reference.rdf")):
        sides = (next(reference.parent.glob(f"{name}.rdf*")) for name in ("source", "target"))
        yield *sides, reference


def equal_labels(a, b) -> set[tuple[str, str]]:
    """Of one kind of term and in any language, whatever the letter case and punctuation."""

    def labels(graph) -> Iterator[tuple[str, tuple[str, str]]]:
        for name, term in zip(graph.names, graph.ontology.terms, strict=True):
            yield from ((name, (term.kind, folded(x.text))) for x in term.names if x.scope == LABEL)

    named = defaultdict(list)
    for name, label in labels(b):
        named[label].append(name)
    return {(name, other) for name, label in labels(a) for other in named[label]}


def measure(a: Path, b: Path, reference: Path) -> list[int]:
    """How many pairs are right, and are given: by `infer`, by its sure pairs, by equal labels and
    by the reference."""
    result = alignviz.align(a, b, truth=reference)
    problem, pairs = result.problem, result.pairs
    true = problem.truth.pairs
    truth = set(zip(problem.a.names[true.rows], problem.b.names[true.cols], strict=True))
    tables = pairs, pairs[pairs["probability"] >= 0.9]
    found = [set(zip(each["a"], each["b"], strict=True)) for each in tables]
    found += [equal_labels(problem.a, problem.b), truth]
    return [size for each in found for size in (len(each & truth), len(each))]


def main() -> int:
    print("track        tasks  precision  recall     F1  equal labels  right at 0.9")
    failed = False
    for track, floor in FLOORS.items():
        counts = np.array([measure(*task) for task in tasks(track)])
        totals = counts.sum(axis=0)
        right, given, _, _, same, alike, _, true = counts.T if track == "thesauri" else totals
        ratios = right / np.maximum(given, 1), right / true, 2 * right / (given + true)
        precision, recall, f1, plain = map(np.mean, (*ratios, 2 * same / (alike + true)))
        failed |= f1 < floor
        print(
            f"{track:12}{len(counts):6}{precision:11.3f}{recall:8.3f}{f1:7.3f}{plain:14.3f} ",
            f"{totals[2]} of {totals[3]}", *["MISSED"] * int(f1 < floor), flush=True,
        )  # fmt: skip
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
