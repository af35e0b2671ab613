"""What the user has chosen to look at, as parameters that Python can read, set and watch."""

from collections.abc import Hashable
from typing import Any

import param

from ..errors import InputError
from ..model.graph import Graph
from ..model.settings import PARAMETERS
from ..views.naming import node_called
from ..workspace.requests import effective
from .listing import Search
from .session import Session

Names = tuple[Hashable, Hashable | None]


class Choices(Search):
    selection: Any = param.Parameter(
        doc="""A name in A and a name in B, or None for no partner. In a review, the question.
        A name in A alone selects that node with its present partner."""
    )
    threshold: Any = param.Number(
        None, bounds=(0, 1), step=0.01, doc="`min_probability`, or None if the method has none."
    )
    member: Any = param.Parameter(
        doc="Of groups: the names of a network and of its selected node. In a review, the question."
    )
    networks: Any = param.Parameter(doc="Of groups: the names of the two that views of pairs show.")

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.threshold = threshold_of(session)

    def __setattr__(self, name: str, value: Any) -> None:
        # A watcher would be too late to refuse a value: the other watchers would see it too.
        if name == "selection" and value is not None:
            value = self._as_pair(value)
        elif name == "threshold":
            value = self._apply_threshold(value)
        elif name in ("member", "networks") and value is not None:
            value = self._in_groups(name, value)
        super().__setattr__(name, value)

    def _in_groups(self, name: str, value: Any) -> Names:
        if self._session.groups is None:
            raise InputError(f"Only groups have `{name}`. Use `selection` for two networks.")
        if not isinstance(value, tuple | list) or len(value) != 2:
            raise InputError(f"Give `{name}` as two names, the first of which is a network's.")
        networks = self._session.groups.networks
        first = networks.number(value[0])
        if name == "member":
            return networks.names[first], networks.node_names.item(networks.locate(*value))
        if first == (second := networks.number(value[1])):
            raise InputError(f"Both networks are {value[0]}. Choose two different ones.")
        self._session.two = first, second
        return networks.names[first], networks.names[second]

    def _as_pair(self, value: Any) -> Names:
        workspace = self._session.workspace
        a, b, result = workspace.problem.a, workspace.problem.b, workspace.result
        if not isinstance(value, tuple | list):
            row = _number(a, "A", value)
            col = -1 if result is None else int(result.mate[row])
        elif len(value) == 2:
            row = _number(a, "A", value[0])
            col = -1 if value[1] is None else _number(b, "B", value[1])
        else:
            raise InputError("A selection is a name in A, or a pair of names in A and B.")
        return names_of(self._session, (row, col))

    def _apply_threshold(self, value: float | None) -> float | None:
        """It is a setting, so the workspace holds and saves it."""
        workspace, present = self._session.workspace, threshold_of(self._session)
        if value != present:
            if present is None:
                raise InputError(
                    f"The method {workspace.settings.method} has no threshold. "
                    "Choose the goal Likeliest partners first."
                )
            checked = None if value is None else PARAMETERS["min_probability"].checked(value)
            workspace.configure(min_probability=checked)
            workspace.rerun_soon()
        return threshold_of(self._session)


def threshold_of(session: Session) -> float | None:
    if session.groups is not None:
        return session.groups.settings.resolved(False).min_probability
    return effective(session.workspace.settings, session.workspace.problem).min_probability


def names_of(session: Session, pair: tuple[int, int]) -> Names:
    problem, (row, col) = session.workspace.problem, pair
    return problem.a.names.item(row), None if col < 0 else problem.b.names.item(col)


def _number(graph: Graph, side: str, name: Hashable) -> int:
    number = int(graph.locate([name])[0])
    return number if number >= 0 else node_called(graph, side, str(name))
