"""`alignviz.group`."""

import os
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Protocol, Unpack, runtime_checkable

from ...errors import InputError
from ...groups.pairwise import solve_each
from ...groups.solve import solve
from ...io.options import GROUP_OPTIONS, OWN_OPTIONS, ReadOptions
from ...model.inputs import GROUP_INPUTS
from ...model.networks import Networks, PairRun, Two
from ...model.settings import GROUPING, Settings
from ...runtime.control import Control
from ..keywords import GroupKeywords, takes_keywords
from ..waiting import wait_for
from .load import load_networks
from .result import Groups

Runs = Mapping[Two, PairRun]
_FOR_LOADING = (*GROUP_INPUTS, *OWN_OPTIONS, "one_per_network", "author")


@runtime_checkable
class Earlier(Protocol):
    """Groups, or their workspace."""

    @property
    def networks(self) -> Networks: ...
    @property
    def settings(self) -> Settings: ...
    def runs_for(self, settings: Settings) -> Runs: ...


@takes_keywords
def group(
    *networks: Any,
    nodes: Any = None,
    candidates: Any = None,
    cross_edges: Any = None,
    pin: Any = None,
    truth: Any = None,
    one_per_network: bool | None = None,
    author: str | None = None,
    format: Any = None,
    columns: Any = None,
    header: Any = None,
    organism: Any = None,
    progress: bool | None = None,
    **keywords: Unpack[GroupKeywords],
) -> Groups:
    """Find which nodes belong together, in two networks or more.

    A node is in at most one group, with a probability, and may stay alone.

    Args:
        networks: Networks as for `align`, or a list or a dictionary of them. Each is named by its
            key or its file's stem. The first may be earlier groups or their workspace, which the
            others join.
        nodes: Node tables: a list in the networks' order, or a dictionary by their names.
        candidates: Scored pairs: one table or a list of them, each of which may span all the
            networks. Where names repeat, a dictionary by the two networks that each joins.
        cross_edges: Edges between two networks, in such a dictionary.
        pin: A table of groups that must hold.
        truth: The right groups, used only to measure the answer.
        one_per_network: Whether a group has at most one node of each network.
        author: Who makes the pins of this call.
        format, columns, header, organism: As `a_format` and so on in `align`: one value for all
            the networks, or a dictionary by their names.
        progress: Whether to show a bar. None shows one on a terminal and in a notebook.

    Raises:
        InputError: An input or a setting cannot be used. The message says why and what to do.

    Example:
        >>> groups = alignviz.group("yeast.el", "fly.el", "human.el", candidates="blast.tsv")
        >>> groups.table.sort_values("probability").head()
    """
    arguments = locals()
    given = {name: arguments[name] for name in _FOR_LOADING} | dict(keywords)

    def work(control: Control) -> Groups:
        started = time.perf_counter()
        control.report("Reading")
        loaded, settings, earlier = prepare(networks, given)
        read = time.perf_counter() - started
        result = run(loaded, settings, control, earlier)
        return replace(result, seconds={"read": read, "total": time.perf_counter() - started})

    return wait_for(work, progress)


def prepare(
    networks: Sequence[Any], keywords: Mapping[str, Any]
) -> tuple[Networks, Settings, Runs]:
    """Read the inputs among the keywords of `group`."""
    rest = {name: value for name, value in keywords.items() if value is not None}
    given, options, chosen = (
        {name: rest.pop(name) for name in names if name in rest}
        for names in (_FOR_LOADING, GROUP_OPTIONS, GROUPING)
    )
    for name in rest:
        known = ", ".join((*_FOR_LOADING, *GROUPING, *GROUP_OPTIONS))
        raise InputError(f"Grouping does not use {name!r}. It takes {known}.")
    earlier = networks[0] if networks and isinstance(networks[0], Earlier) else None
    for each in networks[bool(earlier) :]:
        is_saved = isinstance(each, str | os.PathLike) and os.fspath(each).endswith(".alignviz")
        if is_saved or hasattr(each, "settings"):
            raise InputError(
                "A result or a workspace is not a network. Networks can join only one of groups, "
                "which comes first. In Python, open a saved one with alignviz.load."
            )
    settings = Settings(**(earlier.settings.given() if earlier else {}) | chosen)
    settings = replace(settings, method="infer")
    joined = earlier.networks if earlier else None
    loaded = load_networks(networks[bool(earlier) :], ReadOptions(**options), joined, **given)
    return loaded, settings, still_valid(earlier, loaded, settings) if earlier else {}


def still_valid(earlier: Earlier, networks: Networks, settings: Settings) -> Runs:
    """The runs of the pairs of networks that have gained no candidates or cross edges."""
    before = earlier.networks
    return {
        two: each
        for two, each in earlier.runs_for(settings).items()
        if before.candidates.get(two) is networks.candidates.get(two)
        and before.cross_edges.get(two) is networks.cross_edges.get(two)
    }


def run(networks: Networks, settings: Settings, control: Control, earlier: Runs) -> Groups:
    """Group on the calling thread."""
    settings, solver, started = settings.resolved(False), solve_each, time.perf_counter()
    if settings.ranks is not None:
        from ...mpi.solve import solve_each as solver
    control.start_clock(settings.time_limit)
    grouping = solve(networks, settings, control, earlier, solver)
    seconds = {"read": 0.0, "total": time.perf_counter() - started}
    return Groups(networks, settings, grouping, seconds, control.should_stop())
