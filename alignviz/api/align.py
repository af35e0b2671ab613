"""`alignviz.align` and `alignviz.score`."""

import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..errors import InputError
from ..io.options import READ_PARAMETERS, ReadOptions
from ..model.settings import Settings
from ..runtime.control import Control
from .alignment import Alignment
from .load import load_mate, load_problem
from .run import adopt, run
from .waiting import wait_for


def align(
    a: Any,
    b: Any,
    candidates: Any = None,
    method: str = "auto",
    *,
    pin: Any = None,
    forbid: Any = None,
    truth: Any = None,
    start: Any = None,
    factors: Any = None,
    progress: bool | None = None,
    **keywords: Any,
) -> Alignment:
    """Find which node of network `a` is which node of network `b`.

    The answer is a one-to-one matching that makes α·(candidate weight) + β·(conserved edges)
    as large as the method can.

    Args:
        a, b: Paths, networkx graphs, SciPy or NumPy matrices, or DataFrames of edges.
        candidates: The pairs that may be matched, with scores. None allows any pair.
        method: `auto`, or a published method: `bp`, `klau`, `nsd`, `isorank`, `lp`, `milp`.
        pin, forbid: Pairs that must, and must not, be matched.
        truth: The right pairs, used only to report `node_correctness`.
        start: An alignment for `auto` to improve on.
        factors: NSD's prior, as two matrices with a row per node of `a` and of `b`.
        progress: Whether to show a bar. None shows one on a terminal and in a notebook.
        **keywords: Any flag of `alignviz align`, with underscores: `beta=1`, `time_limit=30`.

    Raises:
        InputError: An input or a setting cannot be used. The message says why and what to do.

    Example:
        >>> result = alignviz.align("yeast.el", "human.el", "blast.tsv", beta=1)
        >>> result.pairs.sort_values("confidence").head()
    """
    settings, options = split_keywords({"method": method, **keywords})
    # Refuse a setting with no effect now, rather than after reading large files.
    settings.resolved(candidates is not None or "name_candidates" in options.given())

    def work(control: Control) -> Alignment:
        started = time.perf_counter()
        control.report("Reading")
        problem = load_problem(
            a, b, candidates,
            pin=pin, forbid=forbid, truth=truth, start=start, factors=factors, options=options,
        )  # fmt: skip
        read = time.perf_counter() - started
        result = run(problem, settings, control)
        total = time.perf_counter() - started
        return replace(result, seconds={**result.seconds, "read": read, "total": total})

    return wait_for(work, progress)


def score(
    a: Any, b: Any, pairs: Any, candidates: Any = None, *, truth: Any = None, **keywords: Any
) -> Alignment:
    """Measure an alignment made elsewhere; `pairs` is a file, a dict, a list or a DataFrame.

    `keywords` are `alpha`, `beta` and the reading options. The result is an `Alignment` like
    any other, so it can be viewed and reported too. Raises `InputError` as `align` does.
    """
    settings, options = split_keywords(keywords)
    for name in settings.given().keys() - {"alpha", "beta"}:
        raise InputError(f"Scoring runs no method, so it does not use {name}. Leave it out.")
    started = time.perf_counter()
    problem = load_problem(a, b, candidates, truth=truth, options=options)
    mate, origin = load_mate(pairs, problem, "pairs", options)
    problem = replace(problem, other_inputs={**problem.other_inputs, "pairs": origin})
    read = time.perf_counter() - started
    return replace(adopt(problem, mate, settings), seconds={"read": read, "total": read})


def split_keywords(keywords: Mapping[str, Any]) -> tuple[Settings, ReadOptions]:
    reading = {name: value for name, value in keywords.items() if name in READ_PARAMETERS}
    rest = {name: value for name, value in keywords.items() if name not in reading}
    return Settings.from_keywords(rest, READ_PARAMETERS), ReadOptions(**reading)
