"""Which attribute of A is to be compared with which of B."""

import re
from collections.abc import Mapping

import numpy as np

from ..model.arrays import Array
from ..model.graph import Graph
from .column import Column

_LABEL = re.compile(r"(rdfs|skos|pref(erred)?|display|gene)?(label|name|title|symbol)s?")
_SYNONYM = re.compile(r".*(synonyms?|alias(es)?|alt(ernat(iv)?e)?(label|name)s?)")
_URI_STEM = re.compile(r"^\w+://\S*[/#](?=.)")
# More columns of numbers than this are the parts of one vector, and no longer each a measurement.
MOST_MEASUREMENTS = 8

Attributes = dict[str, Array]


def paired_columns(
    a: Graph, b: Graph, ignored: set[str], names_as_labels: bool
) -> tuple[list[Column], list[str]]:
    """The columns to weigh, and a notice of those that have nothing to be compared with."""
    left, right = (_usable(graph.attributes, ignored) for graph in (a, b))
    columns = []
    named = [_names(graph, side, names_as_labels) for graph, side in ((a, left), (b, right))]
    if named[0] and named[1]:
        joined = [_joined(list(side.values())) for side in named]
        columns.append(Column(", ".join(named[0] | named[1]), (joined[0], joined[1]), True))
        for side, used in zip((left, right), named, strict=True):
            for heading in used:
                side.pop(heading, None)

    by_key = {_key(heading): heading for heading in right}
    couples = [(own, by_key.pop(_key(own))) for own in left if _key(own) in by_key]
    lone = [own for own in left if own not in dict(couples)]
    if len(lone) == len(by_key) == 1:
        couples.append((lone[0], by_key.popitem()[1]))
    for own, other in couples:
        if values := comparable(left[own], right[other]):
            columns.append(Column(own if _key(own) == _key(other) else f"{own}, {other}", values))
            del left[own], right[other]
    notices = [
        f"The other network has nothing to compare with these attributes of {side}, so they are "
        f"not used: {', '.join(map(repr, list(rest)[:10]))}. Give matching columns one heading."
        for side, rest in (("A", left), ("B", right))
        if rest
    ]
    return _with_numbers_joined(columns), notices


def _key(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.casefold())


def _usable(attributes: Mapping[str, Array], ignored: set[str]) -> Attributes:
    return {
        heading: values
        for heading, values in attributes.items()
        if heading.casefold() not in ignored and Column("", (values, values)).present[0].any()
    }


def label_columns(attributes: Mapping[str, Array]) -> Attributes:
    """The labels, and then the synonyms."""
    return {
        heading: values
        for pattern in (_LABEL, _SYNONYM)
        for heading, values in attributes.items()
        if values.dtype == object and pattern.fullmatch(_key(heading))
    }


def _names(graph: Graph, attributes: Attributes, names_as_labels: bool) -> Attributes:
    found = label_columns(attributes)
    if names_as_labels:
        found["node names"] = np.array([_URI_STEM.sub("", name) for name in graph.labels], object)
    return found


def _joined(columns: list[Array]) -> Array:
    return np.array(["|".join(filter(None, cells)) for cells in zip(*columns, strict=True)], object)


def comparable(own: Array, other: Array) -> tuple[Array, Array] | None:
    """The two in one form, if there is one."""
    if own.shape[1:] != other.shape[1:]:
        return None
    if (own.dtype == object) == (other.dtype == object):
        return own, other
    return as_text(own), as_text(other)


def as_text(values: Array) -> Array:
    if values.dtype == object:
        return values
    return np.array([f"{value:.15g}" if np.isfinite(value) else "" for value in values], object)


def _with_numbers_joined(columns: list[Column]) -> list[Column]:
    """Several numbers, such as x, y and z, may tell nodes apart together where none does alone."""
    numbers = [each for each in columns if not each.is_text and each.values[0].ndim == 1]
    if len(numbers) < 2:
        return columns
    a, b = (np.column_stack([each.values[side] for each in numbers]) for side in range(2))
    largest = np.nanmax(np.abs(np.r_[a, b]), axis=0) + 1e-300
    a, b = a / largest, b / largest
    spread = np.nanstd(np.r_[a, b], axis=0) + 1e-12
    joint = Column(f"{numbers[0].name} … {numbers[-1].name}", (a / spread, b / spread))
    if not all(side.any() for side in joint.present):
        return columns
    kept = [each for each in columns if len(numbers) <= MOST_MEASUREMENTS or each not in numbers]
    return [*kept, joint]
