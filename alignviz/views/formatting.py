"""What the dashboard and the report agree on in writing inputs and results down."""

from collections.abc import Iterable

from ..api.alignment import Alignment
from ..errors import InputError
from ..model.graph import Graph
from ..model.problem import Problem
from ..model.standing import all_decisions

SHARES = (
    "ec", "ics", "s3", "similarity_rate", "gap", "node_correctness", "precision", "recall", "f1",
    "hits_at_1", "hits_at_10",
)  # fmt: skip
"""The metrics that are written as percentages."""

TRUST_COLUMNS = ("confidence", "probability")
_SYMBOLS = {
    "alpha": "α", "beta": "β", "gamma": "γ", "nsd_alpha": "NSD α", "top_k": "k", "components": "s",
    "min_probability": "lowest p",
}  # fmt: skip


def trust_column(alignment: Alignment) -> str:
    """The column of the pairs that says how far to trust each. Review starts at its lowest."""
    return TRUST_COLUMNS[alignment.solution.inference is not None]


def symbol(parameter: str) -> str:
    """A parameter's name at its shortest."""
    return _SYMBOLS.get(parameter, parameter.replace("_", " "))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * int(number != 1)}"


def graph_size(graph: Graph) -> str:
    edges = counted(graph.n_edges, "directed " * graph.directed + "edge")
    return f"{counted(graph.n_nodes, 'node')}, {edges}"


def attributes_size(graph: Graph) -> str:
    return f"{counted(graph.n_nodes, 'node')}, {counted(len(graph.attributes), 'attribute')}"


def input_size(problem: Problem, role: str) -> str:
    """How much one of `problem.origins` holds. Empty if there is nothing to count."""
    match role:
        case "a" | "b":
            return graph_size(getattr(problem, role))
        case "a_nodes" | "b_nodes":
            return attributes_size(getattr(problem, role[0]))
        case "candidates" | "truth":
            return counted(len(getattr(problem, role) or ()), "pair")
        case "cross_edges":
            return counted(len(problem.cross_edges or ()), "edge")
        case "decisions":
            return counted(sum(bool(each.source) for each in all_decisions(problem)), "decision")
        case "pin":
            return counted(int((problem.constraints.pins >= 0).sum()), "pair")
    return ""


def brief(value: float, signed: bool = False) -> str:
    """For a cell or a tick: whole numbers in full, and others to two or three digits."""
    size = abs(value)
    text = f"{size:,.0f}" if 100 <= size < 1e5 else f"{size:.3g}" if size >= 10 else f"{size:.2g}"
    return ("−" if value < 0 else "+" if signed and value > 0 else "") + text


def require_choice(what: str, given: object, choices: Iterable[str]) -> None:
    if given not in (listed := tuple(choices)):
        some = ", ".join(listed[:30]) + ", …" * (len(listed) > 30)
        remedy = f"Choose {some}." if listed else "These networks have none."
        raise InputError(f"There is no {what} called {given!r}. {remedy}")
