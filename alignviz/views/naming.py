"""What a page calls a node: by its label if it has one, and by its name."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..evidence.pairing import label_columns
from ..model.arrays import Array
from ..model.edits import Edit
from ..model.graph import Graph
from ..model.problem import Problem
from .memo import memoised


class Caption(NamedTuple):
    title: str
    """The label, or else the name."""
    name: str
    """Empty if that is the title."""

    def __str__(self) -> str:
        return f"{self.title} ({self.name})" if self.name else self.title


@memoised
def titles(graph: Graph) -> Array:
    """Each node's first label, or else its name."""
    found = graph.labels
    for column in reversed(label_columns(graph.attributes).values()):
        first = np.array([cell.partition("|")[0] for cell in column], object)
        found = np.where(first != "", first, found)
    return found


@memoised
def search_texts(graph: Graph) -> Array:
    """Each node's name, labels and synonyms, folded as `folded` does."""
    columns = zip(graph.labels, *label_columns(graph.attributes).values(), strict=True)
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


def node_called(graph: Graph, side: str, text: str) -> int:
    """The node with this name or, failing that, the only one with this label."""
    found = graph.locate([text, text.strip()])
    if found.max() >= 0:
        return int(found[found >= 0][0])
    wanted = folded(text.strip())
    nodes = [node for node, title in enumerate(titles(graph)) if folded(title) == wanted]
    if len(nodes) > 1:
        names = ", ".join(graph.labels[nodes[:5]])
        raise InputError(f"{len(nodes):,} nodes of {side} are {text!r}. Give a name: {names}.")
    if not nodes:
        raise InputError(f"{side} has no node called {text!r}. Give its whole name or label.")
    return nodes[0]


def describe_edit(edit: Edit, problem: Problem) -> str:
    """`Edit.describe`, with labels in place of names."""
    if max(len(edit.a), len(edit.b)) == 1:
        a, b = (
            tuple(titles(graph)[graph.locate(names)])
            for graph, names in ((problem.a, edit.a), (problem.b, edit.b))
        )
        edit = replace(edit, a=a, b=b)
    return edit.describe()
