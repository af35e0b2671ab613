import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

from alignviz.model.candidates import Candidates
from alignviz.model.edits import Edit
from alignviz.model.graph import Graph
from alignviz.model.problem import Problem
from alignviz.mpi import mpiexec

PATIENCE = 400
"""Seconds. A first launch compiles, perhaps on a busy machine."""


def random_problem(n_a, n_b, per_node=5, seed=0, ties=False, directed=False):
    """Two graphs that share most edges; the true pairs are among the candidates."""
    rng = np.random.default_rng(seed)
    shared = rng.integers(min(n_a, n_b), size=(2, 3 * min(n_a, n_b)))
    places = rng.permutation(n_a), rng.permutation(n_b)
    a, b = (
        Graph.from_edges(
            range(size),
            *place[np.hstack([shared, rng.integers(size, size=(2, size))])],
            directed=directed,
        )
        for size, place in zip((n_a, n_b), places, strict=True)
    )
    rows, cols = (
        np.r_[place[: min(n_a, n_b)], rng.integers(len(place), size=per_node * n_a)]
        for place in places
    )
    weights = None if ties else rng.random(len(rows))
    return Problem(a, b, Candidates.from_pairs((n_a, n_b), rows, cols, weights))


def edited(problem):
    pattern = problem.candidates.pattern
    pruned = (tuple(side[::7].tolist()) for side in (pattern.rows, pattern.cols))
    edits = Edit("prune", *pruned), Edit("pin", (1, 5), (3, 2)), Edit("prune_nodes", (8,), (9,))
    return problem.with_edits(edits)


def under_launcher(ranks, *arguments):
    """`python ARGUMENTS` on each of some ranks, as a scheduler would start it."""
    command = mpiexec.command(ranks)
    return subprocess.run(
        [*command, sys.executable, *map(str, arguments)],
        env=mpiexec.environment(command[0], ranks, 1),
        stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=PATIENCE,
    )  # fmt: skip


def run_script(ranks, name, *arguments):
    """Under `-m mpi4py`, a failed assertion on one rank ends them all."""
    ended = under_launcher(ranks, "-m", "mpi4py", Path(__file__).with_name(name), *arguments)
    assert ended.stdout.count("finished") == ranks, ended.stdout + ended.stderr


def processes_using(folder):
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if any(word.startswith(f"{folder}/") for word in process.cmdline()):
                found.append(process)
    return found


def workers_using(folder):
    return [each for each in processes_using(folder) if each.cmdline()[0] == sys.executable]


def wait_until(condition, seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def assert_nothing_left(folder):
    assert not processes_using(folder)
    assert not list(folder.iterdir())
