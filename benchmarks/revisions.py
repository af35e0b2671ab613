"""The slowest kinds of work, in this checkout and in another, which take turns.

    python -m benchmarks.revisions OTHER [ROW ...] [--data DIR] [--peer PATH] [--nodes N]

OTHER is a folder such as `git worktree add` makes. Each row runs in a process of its own, with
that checkout's package and its own benchmarks. `klau` needs --data, and compares with netalignmc
if --peer gives its binary. `workspaces` opens what `large` has saved, so it must come after that.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import networkx as nx
import numpy as np
from playwright.sync_api import sync_playwright

import alignviz
from benchmarks import dashboard, growth, mpi, problems, speed
from tests.browser.driver import launch


def large(arguments):
    growth.measure("infer", 3000, None)
    right, seconds, gigabytes = growth.measure("infer", arguments.nodes, arguments.scratch)
    return f"{seconds:.0f} s, {gigabytes:.1f} GB, {right:.2%} right"


def on_ranks(name, counts):
    mpi.on_threads(*mpi.prepared(name, 0.05))
    mpi.on_ranks(name, 0.05, 2)
    runs = [mpi.on_ranks(name, 1, ranks) for ranks in counts]
    (one, *_), (two, *_) = runs[:2]
    peaks = ", ".join(f"{max(rank.peak_bytes for rank in run[2]) / 1e6:.0f}" for run in runs)
    return f"{one:.1f} s, {two:.1f} s, {one / two:.2f}×; {peaks} MB on the busiest of {counts}"


def grid(_):
    rng, whole, times = np.random.default_rng(0), nx.grid_2d_graph(20, 20), []
    for _ in range(4):
        a, b = (nx.Graph([e for e in whole.edges if rng.random() > 0.03]) for _ in "ab")
        times.append(alignviz.align(a, b, threads=1).seconds["total"])
    # The first may have compiled.
    return f"{np.median(times[1:]):.1f} s"


def klau(arguments):
    speed.write(problems.planted(0.001), arguments.scratch / "warm")
    stem = speed.write(problems.real(arguments.data, "yeast-human"), arguments.scratch / "klau")
    own = speed.best_of([speed.ours(stem, "klau", 400, 2) for _ in range(3)])
    text = f"{own['iterate']:.2f} s, objective {own['objective']:,.0f}"
    if arguments.peer:
        peer = speed.best_of([speed.theirs(arguments.peer, stem, "klau", 400, 2) for _ in range(2)])
        text += f", {peer['iterate'] / own['iterate']:.1f}× netalignmc"
    return text


def workspaces(arguments):
    found = []
    with sync_playwright() as playwright:
        browser = launch(playwright)
        for method in ("infer", "auto"):
            path = arguments.scratch / f"{method}-{arguments.nodes}.alignviz"
            if not path.exists():
                growth.measure(method, arguments.nodes, arguments.scratch)
            with dashboard.opened(browser, path) as (page, opening):
                page.page.wait_for_timeout(5000)
                page.button("Run").click()
                page.page.wait_for_timeout(20_000)
                stopping = dashboard.timed(page, page.button("Stop").click)
            found.append(f"{method} opens in {opening:.0f} s, stops in {stopping:.1f} s")
    return "; ".join(found)


def cold_start(_):
    times = []
    with sync_playwright() as playwright:
        browser = launch(playwright)
        for _ in range(5):
            with tempfile.TemporaryDirectory() as cache:
                started = time.perf_counter()
                with dashboard.opened(browser, env={"NUMBA_CACHE_DIR": cache}):
                    times.append(time.perf_counter() - started)
    return f"{np.median(times):.1f} s"


ROWS = {
    "large": large,
    "infer-ranks": lambda _: on_ranks("infer-labels", (1, 2, 4)),
    "grid": grid,
    "klau": klau,
    "klau-ranks": lambda _: on_ranks("klau", (1, 2)),
    "workspaces": workspaces,
    "cold-start": cold_start,
}


def main():
    def absolute(text):
        return Path(text).resolve()

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=absolute)
    parser.add_argument("rows", nargs="*", default=[*ROWS], metavar="ROW", help=", ".join(ROWS))
    parser.add_argument("--data", type=absolute, help="the folder of real networks")
    parser.add_argument("--peer", type=absolute, help="a netalignmc binary")
    parser.add_argument("--nodes", type=int, default=1_000_000)
    parser.add_argument("--scratch", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.scratch:
        return print(ROWS[arguments.rows[0]](arguments))
    given = [f"--{x}={vars(arguments)[x]}" for x in ("data", "peer", "nodes") if vars(arguments)[x]]
    print("| work | the other | this |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        for row in (each for each in arguments.rows if arguments.data or each != "klau"):
            # With -P, the files beside this one are not taken for the other checkout's.
            command = [sys.executable, "-P", __file__, ".", row, *given, "--scratch", scratch]
            cells = [
                subprocess.check_output(
                    command, cwd=root, env=os.environ | {"PYTHONPATH": str(root)}, text=True
                ).strip()
                for root in (arguments.other, Path(__file__).parents[1])
            ]
            print(f"| {row} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
