"""How long large inputs take to read, and how much memory.

    python -m benchmarks.reading [--pairs 5000000] [--labels 100000]

Each case runs in a process of its own, after a warm-up on a tiny file, so that its peak memory is
its own. "Added MB" is the peak above what the process held before the case.
"""

import argparse
import multiprocessing
import tempfile
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import psutil
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from alignviz.io.candidates import read_candidates
from alignviz.io.names.alike import candidates_from_names
from alignviz.io.networks import read_graph
from alignviz.io.text.source import Upload
from alignviz.model.graph import Graph

# The proportions of the Library of Congress headings against Wikipedia's categories.
NODES_PER_PAIR = (297_266 / 5e6, 205_948 / 5e6)
EDGES_PER_NODE = 2


def write_problem(folder: Path, pairs: int, form: str) -> list[Path]:
    """A, B and L, in random order, as "names", "smat" or "mtx"."""
    rng = np.random.default_rng(0)
    n_a, n_b = (int(share * pairs) for share in NODES_PER_PAIR)
    parts = {
        "A": (n_a, n_a, EDGES_PER_NODE * n_a, "AA"),
        "B": (n_b, n_b, EDGES_PER_NODE * n_b, "BB"),
        "L": (n_a, n_b, pairs, "AB"),
    }
    paths = []
    for name, (height, width, size, sides) in parts.items():
        ends = [rng.permutation(size) % height, rng.integers(width, size=size)]
        columns = [pa.array(each + (form == "mtx")) for each in ends]
        if form == "names":
            padded = (pc.utf8_lpad(each.cast(pa.string()), 7, "0") for each in columns)
            columns = [
                pc.binary_join_element_wise(f"GENE{side}", each, "")
                for side, each in zip(sides, padded, strict=True)
            ]
        values = rng.uniform(0.01, 1, size).round(6) if name == "L" else np.ones(size)
        paths.append(folder / f"{name}.{'tsv' if form == 'names' else form}")
        with paths[-1].open("wb") as file:
            if form == "mtx":
                file.write(b"%%MatrixMarket matrix coordinate real general\n")
            if form != "names":
                file.write(f"{height} {width} {size}\n".encode())
            how = csv.WriteOptions(
                include_header=False,
                delimiter="\t" if form == "names" else " ",
                quoting_style="none",
            )
            csv.write_csv(pa.table([*columns, values], names=["a", "b", "w"]), file, how)
    return paths


def measured(work):
    """The result of `work`, its wall and CPU seconds, and the megabytes that it added."""
    process, done = psutil.Process(), threading.Event()
    held = [process.memory_info().rss]

    def watch() -> None:
        while not done.wait(0.01):
            held.append(process.memory_info().rss)

    watcher = threading.Thread(target=watch)
    watcher.start()
    wall, cpu = time.perf_counter(), time.process_time()
    result = work()
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    done.set()
    watcher.join()
    return result, wall, cpu, (max(held) - held[0]) / 1e6


def warm_up() -> None:
    tiny = read_graph(Upload("tiny", b"p q\n"), "a")
    read_candidates(Upload("tiny", b"p q 1\n"), tiny, tiny)


def read_problem(paths: list[Path]):
    warm_up()

    def read() -> str:
        a, b = read_graph(paths[0], "a"), read_graph(paths[1], "b")
        started = time.perf_counter()
        found = read_candidates(paths[2], a, b)
        return f"{len(found):,} candidates; L alone {time.perf_counter() - started:.2f} s"

    return measured(read)


def match_names(size: int):
    """Labels of two to four words with Zipf's frequencies, against copies with a letter lost."""
    warm_up()
    rng = np.random.default_rng(0)
    syllables = [first + second for first in "bcdfglmnprstv" for second in "aeiou"]
    words = ["".join(rng.choice(syllables, rng.integers(2, 5))) for _ in range(20_000)]
    chances = 1 / np.arange(1, len(words) + 1)
    draws = rng.choice(len(words), (2 * size, 4), p=chances / chances.sum())
    phrases = (" ".join(words[w] for w in row[: 2 + i % 3]) for i, row in enumerate(draws))
    labels = list(dict.fromkeys(phrases))[:size]
    cuts = (rng.integers(len(label)) for label in labels)
    misspelt = [label[:cut] + label[cut + 1 :] for label, cut in zip(labels, cuts, strict=True)]
    a, b = (Graph.from_edges(names, [0], [1]) for names in (labels, misspelt))
    found, *costs = measured(lambda: candidates_from_names(a, b, 10))
    twins = np.arange(size)
    return f"twin in the top 10 for {np.mean(found.pattern.find(twins, twins) >= 0):.1%}", *costs


def apart(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def show(case: str, outcome: str, wall: float, cpu: float, megabytes: float) -> None:
    print(f"| {case} | {wall:.2f} | {cpu:.2f} | {megabytes:,.0f} | {outcome} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--pairs", type=int, default=5_000_000)
    parser.add_argument("--labels", type=int, default=100_000, help="0 skips name candidates")
    arguments = parser.parse_args()
    print("| case | seconds | CPU seconds | added MB | outcome |\n|---|---|---|---|---|")
    full = arguments.pairs
    for form, pairs in (("names", full // 10), ("names", full), ("smat", full), ("mtx", full)):
        with tempfile.TemporaryDirectory() as folder:
            paths = write_problem(Path(folder), pairs, form)
            # Only long files reach the compiled parsers, so the warm-up does not compile them.
            apart(read_problem, paths)
            show(f"A, B and {pairs:,} scored pairs, {form}", *apart(read_problem, paths))
    if size := arguments.labels:
        show(f"candidates from {size:,} names a side", *apart(match_names, size))


if __name__ == "__main__":
    main()
