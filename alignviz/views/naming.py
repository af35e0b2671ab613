"""What a page calls a node: by its label if it has one, and by its name."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..evidence.pairing import label_columns
from ..io.names.titles import titles_of
from ..model.arrays import Array, Mask
from ..model.edits import Edit
from ..model.graph import Graph
from ..model.problem import Problem
from .memo import memoised
from .sources import are_pruned

SUGGESTIONS = 8


class Caption(NamedTuple):
    title: str
    """The label, or else the name."""
    name: str
    """Empty if that is the title."""

    def __str__(self) -> str:
        return f"{self.title} ({self.name})" if self.name else self.title


titles = memoised(titles_of)


@memoised
def search_texts(graph: Graph) -> Array:
    """Each node's name, labels and synonyms, folded as `folded` does."""
    columns = zip(*_name_columns(graph), strict=True)
    return np.array([folded(" ".join(cells)) for cells in columns], object)


def has_labels(graph: Graph) -> bool:
    return titles(graph) is not graph.labels


def folded(text: str) -> str:
    return text.casefold().replace("_", " ")


def caption(graph: Graph, node: int) -> Caption:
    title, name = titles(graph)[node], graph.labels[node]
    return Caption(title, "" if name == title else name)


def full_names(graph: Graph, nodes: Array) -> list[str]:
    """For tooltips: the label with the name in brackets."""
    both = zip(titles(graph)[nodes], graph.labels[nodes], strict=True)
    return [name if title == name else str(Caption(title, name)) for title, name in both]


def are_found(graph: Graph, word: str) -> Mask:
    """The nodes with this folded word in a name, a label or a synonym."""
    return np.fromiter((word in text for text in search_texts(graph)), bool, graph.n_nodes)


def suggestions(graph: Graph, text: str) -> list[tuple[str, str]]:
    """For a name that is being typed: some nodes' names, each with its label and what matched."""
    words, found = folded(text).split(), []
    for node in _closest(graph, words)[:SUGGESTIONS] if words else ():
        title, closest = titles(graph)[node], _closest_name(graph, node, words)
        is_synonym = closest not in (title, graph.labels[node])
        found.append((graph.labels[node], f"{title} (also {closest})" if is_synonym else title))
    return found


def node_called(graph: Graph, side: str, text: str) -> int:
    """The node with this name or, failing that, the only one with this label or synonym."""
    found = graph.locate([text, text.strip()])
    if found.max() >= 0:
        return int(found[found >= 0][0])
    words = folded(text).split()
    near = _closest(graph, words) if words else []
    nodes = [node for node in near if folded(titles(graph)[node]).split() == words] or [
        node for node in near if folded(_closest_name(graph, node, words)).split() == words
    ]
    if len(nodes) == 1:
        return nodes[0]
    some = ", ".join(full_names(graph, np.array((nodes or near)[:5], int)))
    if nodes:
        raise InputError(f"{len(nodes):,} nodes of {side} are {text!r}. Give a name: {some}.")
    remedy = f"Did you mean {some}?" if near else "Give its name, its label or a synonym."
    raise InputError(f"{side} has no node called {text!r}. {remedy}")


def _closest(graph: Graph, words: list[str]) -> list[int]:
    """The nodes that have all the words, those with little else first."""
    nodes = np.flatnonzero(np.all([are_found(graph, word) for word in words], axis=0)).tolist()
    return sorted(nodes, key=lambda node: len(_closest_name(graph, node, words)))


def _closest_name(graph: Graph, node: int, words: list[str]) -> str:
    """Of its name, labels and synonyms, the shortest of those that have most of the words."""
    names = [name for column in _name_columns(graph) for name in column[node].split("|")]
    return min(names, key=lambda name: (-sum(word in folded(name) for word in words), len(name)))


@memoised
def _name_columns(graph: Graph) -> list[Array]:
    return [graph.labels, *label_columns(graph.attributes).values()]


def what_gave_way(before: Problem, after: Problem) -> str | None:
    """The earlier pins that an edit released, and the earlier prunes that its pins overrule."""
    old, new = before.constraints.pins, after.constraints.pins
    released = np.flatnonzero((old != new) & (old >= 0))
    added = np.flatnonzero((old != new) & (new >= 0))
    overruled, parts = added[are_pruned(before, added, new[added])], []
    for what, rows, pins in (("pin", released, old), ("prune", overruled, new)):
        names = full_names(before.a, rows[:3]), full_names(before.b, pins[rows[:3]])
        pairs = ", ".join(map(" ↔ ".join, zip(*names, strict=True)))
        if len(rows):
            more = f" and {len(rows) - 3:,} more" * (len(rows) > 3)
            parts.append(f"the earlier {what} of {pairs}{more}")
    return f"This overrules {', and '.join(parts)}. Undo takes it back." if parts else None


def describe_edit(edit: Edit, problem: Problem) -> str:
    """`Edit.describe`, with labels in place of names."""
    if max(len(edit.a), len(edit.b)) == 1:
        a, b = (
            tuple(titles(graph)[graph.locate(names)])
            for graph, names in ((problem.a, edit.a), (problem.b, edit.b))
        )
        edit = replace(edit, a=a, b=b)
    return edit.describe()
