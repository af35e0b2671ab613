"""From one kind of work to another, with the inputs and the answers."""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ...api.groups.group import still_valid
from ...api.groups.naming import default_name
from ...api.groups.two import problem_of
from ...errors import InputError
from ...model.networks import Networks, Two
from ...model.settings import GROUPING, Settings
from ..requests import method_for
from ..state import Workspace
from .state import GroupWorkspace
from .two import TwoOfGroups


def grouped(workspace: Workspace) -> tuple[GroupWorkspace, str | None]:
    """With a note if some edits mean nothing for groups."""
    problem, truth = workspace.problem, None
    names = tuple(default_name(graph.origin.name) for graph in (problem.a, problem.b))
    if problem.truth is not None:
        pairs, size = problem.truth.pairs, sum(problem.shape)
        ends = pairs.rows, pairs.cols + problem.a.n_nodes
        truth = connected_components(sparse.coo_array((np.ones(len(pairs)), ends), (size, size)))[1]
    networks = Networks(
        names if all(names) and names[0] != names[1] else ("A", "B"), (problem.a, problem.b),
        {} if problem.candidates is None else {(0, 1): problem.candidates},
        {} if problem.cross_edges is None else {(0, 1): problem.cross_edges}, truth=truth,
    )  # fmt: skip
    groups = GroupWorkspace.new(networks, workspace.settings)
    two, left = TwoOfGroups(groups, (0, 1)), 0
    for edit in workspace.edits:
        try:
            two.add_edit(edit)
        except InputError:
            left += 1
    note = f"{left:,} of the edits mean nothing for groups. They remain under Load, Saved work."
    return groups, note if left else None


def ungrouped(workspace: GroupWorkspace, two: Two, infers: bool) -> Workspace:
    chosen = {name: getattr(workspace.settings, name) for name in GROUPING}
    return Workspace(problem_of(workspace.networks, two), Settings(method_for(infers), **chosen))


def with_inputs(workspace: GroupWorkspace, inputs: Networks) -> GroupWorkspace:
    """The same work on `inputs`, which has its networks and perhaps more, and perhaps more pins."""
    state = workspace.snapshot
    added = inputs.edits[len(state.inputs.edits) :]
    edits = (*state.edits, *added) if added else state.edits
    _ = inputs.with_edits(edits).constraints
    undo, redo = ((*state.undo, state.edits), ()) if added else (state.undo, state.redo)
    state = replace(state, inputs=inputs, edits=edits, undo=undo, redo=redo, result=None)
    return GroupWorkspace(state, still_valid(workspace, inputs, state.settings))
