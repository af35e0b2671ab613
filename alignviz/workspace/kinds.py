"""Either kind of workspace, that of two networks or that of groups: making, writing, reading."""

from dataclasses import replace

from ..api.alignment import Alignment
from ..api.groups.result import Groups
from ..model.networks import Networks
from ..model.problem import Problem
from .format import groups, inputs, session
from .format.container import Reader, Writer
from .groups.state import GroupSnapshot, GroupWorkspace
from .history import within_budget
from .snapshot import Snapshot
from .state import Workspace

AnyWorkspace = Workspace | GroupWorkspace
AnySnapshot = Snapshot | GroupSnapshot
Source = Alignment | Groups | AnyWorkspace


def workspace_of(source: Source | AnySnapshot) -> AnyWorkspace:
    """One that has this result, or resumes from this snapshot. A workspace is itself."""
    if isinstance(source, GroupWorkspace):
        return source
    if isinstance(source, GroupSnapshot):
        return GroupWorkspace(source)
    return GroupWorkspace.of(source) if isinstance(source, Groups) else Workspace.of(source)


def write_inputs(writer: Writer, state: AnySnapshot) -> None:
    if isinstance(state, GroupSnapshot):
        groups.write_networks(writer, state.inputs)
    else:
        inputs.write_inputs(writer, state.inputs)


def write_session(writer: Writer, state: AnySnapshot, detail_bytes: int) -> None:
    """`detail_bytes` is the room for the method's own scores in runs other than the one on show."""
    if isinstance(state, GroupSnapshot):
        groups.write_groups(writer, state)
    else:
        history = within_budget(state.history, state.current, detail_bytes)
        session.write_session(writer, replace(state, history=history))


def read_inputs(reader: Reader) -> Problem | Networks:
    is_grouped = reader.has(groups.NETWORKS)
    return groups.read_networks(reader) if is_grouped else inputs.read_inputs(reader)


def read_workspace(reader: Reader, bare: Problem | Networks) -> AnyWorkspace:
    if isinstance(bare, Networks):
        return GroupWorkspace(groups.read_groups(reader, bare))
    return Workspace.of(session.read_session(reader, bare))
