"""On first use, a second process compiles the kernels that a run will need last.

Numba compiles on one core. The two processes meet in its cache on disk.
"""

import atexit
import subprocess
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

from ..matching.exact import match_exactly
from ..model.candidates import Candidates
from ..model.graph import Graph
from ..model.problem import Problem
from ..model.settings import Settings
from ..objective import margins
from ..objective.kept_squares import squares_of
from ..objective.worth import support
from ..runtime.threads import Team, available_cores


def compile_ahead(problem: Problem, settings: Settings) -> None:
    has_spare_core = min(available_cores(), settings.threads or 2) > 1 and not settings.ranks
    if has_spare_core and margins.are_uncompiled():
        abilities = settings.abilities
        _start(problem.candidates is not None and abilities.searches_locally, abilities.infers)


@cache
def _start(with_search: bool, infers: bool) -> None:
    script = (
        f"import sys; sys.path.append(sys.argv[1]); "
        f"from {__name__} import compile_last; compile_last({with_search}, {infers})"
    )
    command = [sys.executable, "-P", "-c", script, str(Path(__file__).parents[2])]
    nowhere = subprocess.DEVNULL
    with suppress(OSError):
        helper = subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere)
        atexit.register(helper.wait)
        atexit.register(helper.kill)


def compile_last(with_search: bool, infers: bool) -> None:
    from ..evidence.registry import of_networks
    from ..methods.bp import solve as bp
    from ..methods.klau import solve as klau
    from ..runtime.control import Control

    nodes, (rows, cols) = np.arange(4, dtype=np.int32), np.indices((4, 4)).reshape(2, -1)
    path = Graph.from_edges(range(4), nodes[:-1], nodes[1:])
    candidates = Candidates.from_pairs((4, 4), rows, cols, 1.0 + rows * cols)
    problem = Problem(path, path, candidates)
    scoring = Settings().for_scoring(True)
    # A run needs these first, but comes to them only once it has imported the dashboard.
    if with_search:
        squares_of(problem, Team(1))
    if infers:
        candidates.along(nodes)
        matching = candidates.pattern.matrix().astype(np.float32)
        for evidence in of_networks(problem, Settings()):
            evidence.features(candidates.pattern, matching, Team(1))
        support(problem, nodes, scoring, nodes, nodes)
    # In this order, the two processes compile little twice.
    margins.margins(problem, nodes, scoring)
    margins.alternatives(problem, nodes, scoring, 0)
    for name, method in {"bp": bp, "klau": klau}.items() if with_search else ():
        method.solve(problem, Settings(method=name, iterations=2).resolved(True), Control())
    match_exactly(candidates.pattern, candidates.weights)
