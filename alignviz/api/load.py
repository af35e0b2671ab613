"""From the user's inputs to a `Problem`."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from os import PathLike
from typing import Any, Literal

from ..errors import InputError
from ..io.candidates import read_candidates
from ..io.cross_edges import read_cross_edges
from ..io.decisions import read_edits
from ..io.names.resolve import Resolver
from ..io.networks import comparable_graphs, read_graph
from ..io.nodes import read_nodes
from ..io.options import ReadOptions
from ..io.pairs import read_pairs
from ..io.reading import Reading
from ..model.arrays import Ids, unmatched
from ..model.edits import Edit
from ..model.origin import Origin
from ..model.pattern import pattern_of
from ..model.problem import Problem
from ..model.truth import Truth
from ..runtime.threads import Team
from .decisions import with_decisions


def load_problem(
    a: Any,
    b: Any,
    candidates: Any = None,
    *,
    a_nodes: Any = None,
    b_nodes: Any = None,
    cross_edges: Any = None,
    pin: Any = None,
    forbid: Any = None,
    decisions: Any = None,
    truth: Any = None,
    start: Any = None,
    factors: Any = None,
    author: str = "",
    options: ReadOptions | None = None,
) -> Problem:
    # Files are read side by side. An object in memory might be both A and B, and not thread-safe.
    with Team(None if all(isinstance(each, str | PathLike) for each in (a, b)) else 1) as team:
        graphs = team.map(lambda side: read_graph(*side, options), ((a, "a"), (b, "b")))
    graph_a, graph_b = comparable_graphs(*graphs)
    origins: dict[str, Origin] = {}
    given: dict[str, Any] = {}
    if a_nodes is not None:
        graph_a, origins["a_nodes"] = read_nodes(a_nodes, graph_a, "a", options)
    if b_nodes is not None:
        graph_b, origins["b_nodes"] = read_nodes(b_nodes, graph_b, "b", options)
    problem = Problem(graph_a, graph_b, read_candidates(candidates, graph_a, graph_b, options))
    if cross_edges is not None:
        given["cross_edges"], origins["cross_edges"] = read_cross_edges(
            cross_edges, graph_a, graph_b, options
        )
    edits: list[Edit] = []
    for role, source in (("pin", pin), ("forbid", forbid)):
        if source is not None:
            resolver = Resolver(graph_a, graph_b, Reading(role, options or ReadOptions()))
            new, origins[role] = read_edits(source, resolver), resolver.reading.origin()
            _refuse_pruned_pins(edits, new)
            edits += [edit.signed(author) for edit in new]
    # A pair may be both forbidden and, say, broader, and a later prune would take that back.
    edits.sort(key=lambda edit: edit.relation != "exact")
    if truth is not None:
        rows, cols, origins["truth"] = read_pairs(truth, graph_a, graph_b, "truth", options)
        given["truth"] = Truth(pattern_of(problem.shape, rows, cols))
    if start is not None:
        given["start"], origins["start"] = load_mate(start, problem, "start", options)
    if factors is not None:
        from ..io.factors import read_factors

        factors_a, factors_b, origins["factors"] = read_factors(factors, graph_a, graph_b)
        given["factors"] = (factors_a, factors_b)
    problem = replace(problem, edits=tuple(edits), other_inputs=origins, **given)
    return problem if decisions is None else with_decisions(problem, decisions, options)


def _refuse_pruned_pins(earlier: list[Edit], new: list[Edit]) -> None:
    def pairs(edits: list[Edit], effect: str) -> Iterator[tuple[Hashable, Hashable]]:
        return (p for x in edits if x.effect == effect for p in zip(x.a, x.b, strict=True))

    pins = set(pairs(earlier, "pin"))
    for a, b in filter(pins.__contains__, pairs(new, "prune") if pins else ()):
        raise InputError(
            f"{a} ↔ {b} is both pinned and forbidden. Remove it from --pin or from --forbid."
        )


def load_mate(
    source: Any,
    problem: Problem,
    role: Literal["start", "pairs"],
    options: ReadOptions | None = None,
) -> tuple[Ids, Origin]:
    """One-to-one pairs, as the B node of each A node or -1."""
    rows, cols, origin = read_pairs(source, problem.a, problem.b, role, options)
    mate = unmatched(problem.a.n_nodes)
    mate[rows] = cols
    return mate, origin
