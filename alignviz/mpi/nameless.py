"""A problem as the ranks get it: nodes go by their numbers, and the truth stays with the caller."""

from dataclasses import replace

import numpy as np

from ..model.candidates import Candidates
from ..model.graph import Graph
from ..model.origin import Origin
from ..model.problem import Problem
from .payload import Payload


def pack_problem(problem: Problem, weights: bool = False, attributes: bool = False) -> Payload:
    """With the edges' `weights` and types, and the nodes' `attributes`, only if they are wanted."""

    def numbered(graph: Graph) -> Graph:
        return replace(
            graph, names=np.arange(graph.n_nodes), origin=Origin(graph.origin.name),
            table=graph.table if weights else None,
            attributes=dict(graph.attributes) if attributes else {},
        )  # fmt: skip

    def numbers(graph: Graph, names: tuple) -> tuple[int, ...]:
        return tuple(graph.locate(names).tolist()) if names else ()

    a, b, pairs = problem.a, problem.b, problem.candidates
    edits = (replace(e, a=numbers(a, e.a), b=numbers(b, e.b)) for e in problem.edits)
    sent = replace(
        problem, a=numbered(a), b=numbered(b), edits=tuple(edits), truth=None, other_inputs={},
        candidates=None if pairs is None else Candidates(pairs.pattern, pairs.weights),
        imposed=problem.constraints, withheld=(),
    )  # fmt: skip
    return {"problem": sent}
