"""`alignviz.align` and `alignviz.score`."""

import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Unpack

from ..errors import InputError
from ..io.options import READ_PARAMETERS, ReadOptions
from ..model.default_method import choose_method
from ..model.inputs import INPUTS
from ..model.problem import Problem
from ..model.settings import SCORING, Settings
from ..runtime.control import Control
from .alignment import Alignment
from .compile_ahead import compile_ahead
from .decisions import checked_author
from .keywords import AlignKeywords, ScoreKeywords, takes_keywords
from .load import load_mate, load_problem
from .run import adopt, run
from .waiting import wait_for


@takes_keywords
def align(
    a: Any,
    b: Any,
    candidates: Any = None,
    method: str | None = None,
    *,
    a_nodes: Any = None,
    b_nodes: Any = None,
    cross_edges: Any = None,
    pin: Any = None,
    forbid: Any = None,
    decisions: Any = None,
    author: str | None = None,
    truth: Any = None,
    start: Any = None,
    factors: Any = None,
    progress: bool | None = None,
    **keywords: Unpack[AlignKeywords],
) -> Alignment:
    """Find which node of network `a` is which node of network `b`.

    The answer is a one-to-one matching. Method `infer` gives the likeliest partners, each with a
    probability. The others make α·(candidate weight) + β·(conserved edges) as large as they can.

    Args:
        a, b: Paths, networkx graphs, SciPy or NumPy matrices, or DataFrames of edges.
        candidates: The pairs that may be matched, with scores. None allows any pair.
        method: `infer`, `auto`, or a published method: `bp`, `klau`, `nsd`, `isorank`, `lp`,
            `milp`. None means the first of these that takes every setting and input given.
        a_nodes, b_nodes: Node tables: a name, then attributes. They may add nodes with no edge.
        cross_edges: Edges between A's nodes and B's, either way.
        pin, forbid: Pairs that must, and must not, be matched.
        decisions: People's earlier answers: a workspace or an SSSOM file, or a list of them.
        author: Who makes the pins and prunes of this call.
        truth: The right pairs, used only to measure the answer.
        start: An alignment for `auto` or `infer` to improve on.
        factors: NSD's prior, as two matrices with a row per node of `a` and of `b`.
        progress: Whether to show a bar. None shows one on a terminal and in a notebook.

    Raises:
        InputError: An input or a setting cannot be used. The message says why and what to do.

    Example:
        >>> result = alignviz.align("yeast.el", "human.el", "blast.tsv")
        >>> result.pairs.sort_values("probability").head()
    """
    arguments = locals()
    given = {name: arguments[name] for name in ("method", "author", *INPUTS)} | dict(keywords)

    def work(control: Control) -> Alignment:
        started = time.perf_counter()
        control.report("Reading")
        problem, settings = prepare(a, b, given)
        read = time.perf_counter() - started
        result = run(problem, settings, control)
        total = time.perf_counter() - started
        return replace(result, seconds={**result.seconds, "read": read, "total": total})

    return wait_for(work, progress)


@takes_keywords
def score(
    a: Any,
    b: Any,
    pairs: Any,
    candidates: Any = None,
    *,
    a_nodes: Any = None,
    b_nodes: Any = None,
    truth: Any = None,
    **keywords: Unpack[ScoreKeywords],
) -> Alignment:
    """Measure an alignment made elsewhere; `pairs` is a file, a dict, a list or a DataFrame.

    The result is an `Alignment` like any other, so it can be viewed and reported too.
    Raises `InputError` as `align` does.
    """
    settings, options = split_keywords(keywords)
    for name in settings.given().keys() - set(SCORING):
        raise InputError(f"Scoring runs no method, so it does not use {name}. Leave it out.")
    started = time.perf_counter()
    problem = load_problem(
        a, b, candidates, a_nodes=a_nodes, b_nodes=b_nodes, truth=truth, options=options
    )
    mate, origin = load_mate(pairs, problem, "pairs", options)
    problem = replace(problem, other_inputs={**problem.other_inputs, "pairs": origin})
    read = time.perf_counter() - started
    return replace(adopt(problem, mate, settings), seconds={"read": read, "total": read})


def prepare(a: Any, b: Any, keywords: Mapping[str, Any]) -> tuple[Problem, Settings]:
    """Read the inputs among the keywords of `align`."""
    inputs = {name: keywords[name] for name in INPUTS if keywords.get(name) is not None}
    author = checked_author(keywords.get("author"))
    rest = {name: value for name, value in keywords.items() if name not in (*INPUTS, "author")}
    settings, options = split_keywords(rest)
    given = [*inputs, *["candidates"] * (options.name_candidates is not None)]
    # Refuse a setting with no effect now, rather than after reading large files.
    chosen = choose_method(settings, given)[0].resolved("candidates" in given)
    problem = load_problem(a, b, author=author, options=options, **inputs)
    compile_ahead(problem, chosen)
    return problem, settings


def split_keywords(keywords: Mapping[str, Any]) -> tuple[Settings, ReadOptions]:
    reading = {name: value for name, value in keywords.items() if name in READ_PARAMETERS}
    rest = {name: value for name, value in keywords.items() if name not in reading}
    return Settings.from_keywords(rest, [*READ_PARAMETERS, *INPUTS, "author"]), ReadOptions(
        **reading
    )
