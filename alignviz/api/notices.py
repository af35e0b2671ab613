"""What a run says of the inputs that it leaves unused, and of an answer that is almost empty."""

from collections.abc import Callable, Iterator

import numpy as np

from ..model.arrays import Array
from ..model.coherence import conflicts_among
from ..model.graph import Graph
from ..model.inference import Inference
from ..model.inputs import LABELS
from ..model.problem import Problem
from ..model.registry import CONSERVING_METHOD, DEFAULT_METHOD, WEIGHTED_OBJECTIVES
from ..model.settings import PARAMETERS, Settings
from ..model.solution import Solution
from ..model.wording import listed
from ..objective.worth import check_weights

_INFER, _CONSERVE = (f"--method {name}" for name in (DEFAULT_METHOD, CONSERVING_METHOD))
_WEIGHTED = "--objective " + " or ".join(WEIGHTED_OBJECTIVES)
_MOST_COLUMNS_NAMED, _MOST_PINS_NAMED, _MOST_CONFLICTS_NAMED = 5, 10, 3
# Of the nodes that could be matched.
_ALMOST_NOTHING = 0.05


def before_a_run(problem: Problem, settings: Settings) -> tuple[str, ...]:
    """Raises `InputError` if the objective cannot use the weights, or a check its column."""
    notices = [*_checked(problem, settings), *_of_incoherent_pins(problem)]
    method = settings.abilities
    for name in method.scores_by:
        if getattr(settings, name) != PARAMETERS[name].default:
            notices.append(
                f"{PARAMETERS[name].flag} changes the objective that method {settings.method} "
                f"reports, and not its pairs. To optimise it, give {_CONSERVE}."
            )
    if method.infers:
        return tuple(notices)
    if problem.candidates is None and settings.beta == 0:
        notices.append(
            "With β = 0 and no candidates, every alignment has objective 0. "
            "Raise β, or give candidates."
        )
    weighing = _WEIGHTED if method.objectives else f"{_CONSERVE} with {_WEIGHTED}"
    notices += _of_weights(problem, settings, weighing)
    notices += _of_other_evidence(problem, settings)
    return tuple(notices)


def after_a_run(
    problem: Problem, settings: Settings, solution: Solution, stopped: bool
) -> tuple[str, ...]:
    """What an inference leaves for the user to settle."""
    if (inference := solution.inference) is None:
        return ()
    pins = tuple(_of_contradicted_pins(problem, inference))
    if inference.rival is not None:
        remedy = "To settle them, answer the first question of a review, or pin one of them."
        return (f"{inference.open_choice} {remedy}", *pins)
    return (*pins, *_of_almost_nothing(problem, settings, solution, inference, stopped))


def _of_contradicted_pins(problem: Problem, inference: Inference) -> Iterator[str]:
    if rows := inference.contradicted:
        names, pins = (problem.a.labels, problem.b.labels), problem.constraints.pins
        pairs = [f"{names[0][row]} ↔ {names[1][pins[row]]}" for row in rows[:_MOST_PINS_NAMED]]
        pairs += [f"{len(rows) - len(pairs):,} more"] * (len(rows) > len(pairs))
        yield (
            f"The rest of the evidence contradicts the pin{'s' * (len(rows) > 1)} {listed(pairs)}. "
            "Pins are obeyed, so remove any that is a mistake."
        )


def _of_incoherent_pins(problem: Problem) -> Iterator[str]:
    conflicts = conflicts_among(problem.a, problem.b, problem.constraints.pins)
    for pairs, reason in conflicts[:_MOST_CONFLICTS_NAMED]:
        pins = listed([f"{problem.a.labels[row]} ↔ {problem.b.labels[col]}" for row, col in pairs])
        subject = f"The pins {pins} are" if len(pairs) > 1 else f"The pin {pins} is"
        yield f"{subject} incoherent. {reason} Pins are obeyed, so remove any that is a mistake."
    if (more := len(conflicts) - _MOST_CONFLICTS_NAMED) > 0:
        yield f"The pins have {more:,} more such conflict{'s' * (more > 1)}."


def _of_almost_nothing(
    problem: Problem, settings: Settings, solution: Solution, inference: Inference, stopped: bool
) -> tuple[str, ...]:
    constraints, chances = problem.constraints, inference.probabilities
    possible = min(constraints.open_a.sum(), constraints.open_b.sum())
    found = np.count_nonzero(solution.mate[constraints.open_a] >= 0)
    if found < _ALMOST_NOTHING * possible and (candidates := problem.candidates) is not None:
        ends = candidates.pattern.rows, candidates.pattern.cols
        allowed = constraints.allows(*ends)
        possible = min(np.count_nonzero(np.bincount(side[allowed])) for side in ends)
    if found >= _ALMOST_NOTHING * possible:
        return ()
    likely = np.count_nonzero(chances.weights[constraints.open_a[chances.pattern.rows]] > 0.5)
    if likely >= _ALMOST_NOTHING * possible:
        why = f"the others fall short of --min-probability. Set that to 0.5 for {likely:,} pairs"
    elif stopped:
        why = "the run was cut short. Allow more time"
    elif problem.a.ontology and problem.b.ontology:
        return (
            f"Method {settings.method} matched {found:,} of {possible:,} terms: few names are "
            "alike. If the ontologies share more, pin some known pairs, or add embeddings.",
        )
    elif evidence := _evidence_for_inference(problem):
        why = (
            f"{listed(['the edges', *evidence])} single out no partner for the others. "
            "Pin some known pairs, or set --min-probability to 0 for every best guess"
        )
    else:
        why = (
            "it has only the edges to go by, and many alignments fit them about equally well. "
            "Give scored candidates, node tables or some pins"
        )
    return (
        f"Method {settings.method} matched {found:,} of {possible:,} nodes: {why}. "
        f"For the alignment that conserves the most edges, likely or not, choose {_CONSERVE}.",
    )


def before_scoring(problem: Problem, settings: Settings) -> tuple[str, ...]:
    """Raises `InputError` as `before_a_run` does."""
    return (*_checked(problem, settings), *_of_weights(problem, settings, _WEIGHTED))


def _checked(problem: Problem, settings: Settings) -> tuple[str, ...]:
    if settings.check:
        from .check import checked_column

        checked_column(problem, settings.check)
    notices = tuple(check_weights(problem, settings.objective))
    for side, other in ("ab", "ba"):
        if _loses_direction(getattr(problem, side)) and not _is_directed(getattr(problem, other)):
            notices += (
                f"{_name(problem, side)}: The direction of the edges is not used, since "
                f"{_name(problem, other)} declares none. To use it, give --directed.",
            )
    return notices


def _of_weights(problem: Problem, settings: Settings, weighing: str) -> Iterator[str]:
    if settings.objective not in WEIGHTED_OBJECTIVES and (files := _files(problem, _has_weights)):
        yield (
            f"{files}: The edge weights are not used: every edge counts once. "
            f"To use them, give {weighing}."
        )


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
            yield f"{file}: {unused} the node attributes ({listed(columns)}). {remedy}"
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


def _is_directed(graph: Graph) -> bool:
    return graph.table is not None and graph.table.directed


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
