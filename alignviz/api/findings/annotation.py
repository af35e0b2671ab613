"""A column of the node tables, read as the terms that each node has."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...errors import InputError
from ...evidence.column import Column
from ...evidence.counts import item_matrix
from ...evidence.pairing import as_text, label_columns
from ...evidence.registry import ignored_evidence
from ...model.arrays import Array
from ...model.problem import Problem
from ..result import Result


@dataclass(frozen=True, eq=False)
class Annotation:
    heading: str
    terms: Array
    held: tuple[sparse.csr_array, sparse.csr_array]
    """For A and for B: a row for each node and a column for each term. One side may be empty."""
    was_evidence: bool
    """Whether the method saw it, so that partners agree on it partly by construction."""


def headings(problem: Problem) -> list[str]:
    """The columns of either network that hold text, then those of whole numbers, then labels."""
    found: dict[str, tuple[int, str]] = {}
    for graph in (problem.a, problem.b):
        labels = label_columns(graph.attributes)
        for heading, values in graph.attributes.items():
            is_text = values.dtype == object
            if is_text or (values.ndim == 1 and not np.nan_to_num(values % 1).any()):
                found.setdefault(heading.casefold(), (3 * (heading in labels) - is_text, heading))
    return [heading for _, heading in sorted(found.values(), key=lambda each: each[0])]


def usual_heading(result: Result) -> str | None:
    """The column of `--check`, or else the first of text in which nodes share terms."""
    problem, checked = result.problem, (result.settings.check or "").casefold()
    for heading in sorted(headings(problem), key=lambda each: each.casefold() != checked):
        if heading.casefold() == checked:
            return heading
        for values in _sides(problem, heading):
            if values.dtype == object and not label_columns({heading: values}):
                terms = [term for cell in values if cell for term in cell.split("|")]
                if len(terms) > 2 * len(set(terms)):
                    return heading
    return None


def incomplete_headings(problem: Problem) -> list[str]:
    """The columns that some nodes lack while the other network has values.

    Labels count only if one network has none, since a missing synonym is no gap to fill.
    """
    are_named = all(label_columns(graph.attributes) for graph in (problem.a, problem.b))
    found = []
    for heading in headings(problem):
        sides = _sides(problem, heading)
        if are_named and label_columns({heading: sides[0]}):
            continue
        a, b = (Column(heading, (side, side)).present[0] for side in sides)
        if (a.any() and not b.all()) or (b.any() and not a.all()):
            found.append(heading)
    return found


def annotation_of(result: Result, heading: str | None) -> Annotation:
    """Raises `InputError` unless a network has such a column of terms. None takes the usual one."""
    problem, offered = result.problem, headings(result.problem)
    wanted = usual_heading(result) if heading is None else str(heading)
    key = (wanted or "").casefold()
    known = next((each for each in offered if each.casefold() == key), None)
    if not offered:
        raise InputError("The nodes have no terms or categories. Give --a-nodes or --b-nodes.")
    if known is None:
        fault = "No column was chosen" if wanted is None else f"{wanted!r} is not a column of terms"
        raise InputError(f"{fault}. Give --column as one of {', '.join(offered[:20])}.")
    a, b = map(as_text, _sides(problem, known))
    held, terms = item_matrix(Column(known, (a, b)))
    sides = held[: len(a)], held[len(a) :]
    was_evidence = result.solution.inference is not None and key not in ignored_evidence(
        problem, result.settings
    )
    return Annotation(
        known, np.array(terms, object), sides, was_evidence and all(s.nnz for s in sides)
    )


def _sides(problem: Problem, heading: str) -> list[Array]:
    """Blank for a network that has no such column."""
    sides = []
    for graph in (problem.a, problem.b):
        flat = {name.casefold(): each for name, each in graph.attributes.items() if each.ndim == 1}
        sides.append(flat.get(heading.casefold(), np.full(graph.n_nodes, "", object)))
    return sides
