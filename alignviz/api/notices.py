"""What a run says of the inputs that it leaves unused. The registry decides what those are."""

from collections.abc import Callable, Iterator

import numpy as np

from ..model.arrays import Array
from ..model.graph import Graph
from ..model.inputs import LABELS
from ..model.problem import Problem
from ..model.registry import DEFAULT_METHOD, INFERRING_METHOD, METHODS, WEIGHTED_OBJECTIVES
from ..model.settings import Settings
from ..objective.worth import check_weights

_INFER = f"--method {INFERRING_METHOD}"
_WEIGHTED = "--objective " + " or ".join(WEIGHTED_OBJECTIVES)
_MOST_COLUMNS_NAMED = 5


def before_a_run(problem: Problem, settings: Settings) -> tuple[str, ...]:
    """Raises `InputError` if the objective cannot use the weights, or a check its column."""
    notices = [*_checked(problem, settings)]
    method = settings.abilities
    if method.infers:
        return tuple(notices)
    if problem.candidates is None and settings.beta == 0:
        notices.append(
            "With β = 0 and no candidates, every alignment has objective 0. "
            "Raise β, or give candidates."
        )
    weighing = _WEIGHTED if method.objectives else f"--method {DEFAULT_METHOD} with {_WEIGHTED}"
    notices += _of_edges(problem, settings, weighing)
    notices += _of_other_evidence(problem, settings)
    if method is METHODS[DEFAULT_METHOD] and (evidence := _evidence_for_inference(problem)):
        notices.append(
            f"Method {settings.method} conserves as much as it can. To learn which node is which, "
            f"try {_INFER}: it weighs {_listed(evidence)}, and gives each pair a probability."
        )
    return tuple(notices)


def before_scoring(problem: Problem, settings: Settings) -> tuple[str, ...]:
    """Raises `InputError` as `before_a_run` does."""
    return (*_checked(problem, settings), *_of_edges(problem, settings, _WEIGHTED))


def _checked(problem: Problem, settings: Settings) -> tuple[str, ...]:
    if settings.check:
        from .check import checked_column

        checked_column(problem, settings.check)
    return tuple(check_weights(problem, settings.objective))


def _of_edges(problem: Problem, settings: Settings, weighing: str) -> Iterator[str]:
    if settings.objective not in WEIGHTED_OBJECTIVES and (files := _files(problem, _has_weights)):
        yield (
            f"{files}: The edge weights are not used: every edge counts once. "
            f"To use them, give {weighing}."
        )
    if files := _files(problem, _loses_direction):
        yield f"{files}: The direction of the edges is not used. To use it, give --directed."


def _of_other_evidence(problem: Problem, settings: Settings) -> Iterator[str]:
    unused, remedy = f"Method {settings.method} does not use", f"To use them, give {_INFER}."
    if files := _files(problem, _has_types):
        yield f"{files}: {unused} the edge types. {remedy}"
    for side, graph in (("a", problem.a), ("b", problem.b)):
        role, checked = f"{side}_nodes", (settings.check or "").casefold()
        columns = [name for name in graph.attributes if name.casefold() != checked]
        if columns and not settings.takes(role):
            file = _name(problem, role if role in problem.other_inputs else side)
            if (more := len(columns) - _MOST_COLUMNS_NAMED) > 1:
                columns[_MOST_COLUMNS_NAMED:] = [f"{more:,} more"]
            yield f"{file}: {unused} the node attributes ({_listed(columns)}). {remedy}"
    if problem.cross_edges is not None and not settings.takes("cross_edges"):
        yield f"{_name(problem, 'cross_edges')}: {unused} the cross edges. {remedy}"


def _evidence_for_inference(problem: Problem) -> list[str]:
    graphs, candidates = (problem.a, problem.b), problem.candidates
    present = {
        "the candidates' scores": candidates is not None and _varies(candidates.weights),
        "the pins": (problem.constraints.pins >= 0).any(),
        "the edge weights": all(map(_has_weights, graphs)),
        "the edge types": all(map(_has_types, graphs)),
        "the node attributes": all(graph.attributes for graph in graphs),
        "the cross edges": problem.cross_edges is not None,
    }
    return [name for name, is_present in present.items() if is_present]


def _varies(values: Array) -> bool:
    return bool((values != values[:1]).any())


def _has_weights(graph: Graph) -> bool:
    table = graph.table
    return table is not None and table.weights is not None and bool((table.weights != 1).any())


def _has_types(graph: Graph) -> bool:
    return graph.table is not None and graph.table.types is not None and _varies(graph.table.types)


def _loses_direction(graph: Graph) -> bool:
    """Nothing is lost if every edge is listed both ways."""
    table = graph.table
    if graph.directed or table is None or not table.directed:
        return False
    listed = np.zeros(len(graph.adjacency), bool)
    listed[graph.adjacency.find(table.sources, table.targets)] = True
    return not listed.all()


def _files(problem: Problem, test: Callable[[Graph], bool]) -> str:
    names = [_name(problem, side) for side in "ab" if test(getattr(problem, side))]
    return " and ".join(dict.fromkeys(names))


def _name(problem: Problem, role: str) -> str:
    origin = problem.origins.get(role)
    return origin.name if origin and origin.name else LABELS[role]


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
