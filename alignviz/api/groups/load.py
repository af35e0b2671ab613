"""From the user's inputs to `Networks`."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...groups.schedule import pairs_to_run
from ...io.candidates import read_candidates
from ...io.cross_edges import read_cross_edges
from ...io.groups import read_groups
from ...io.networks import read_graph
from ...io.nodes import read_nodes
from ...io.options import OWN_OPTIONS, ReadOptions
from ...model.arrays import Array, unmatched
from ...model.candidates import Candidates
from ...model.edges import CrossEdges
from ...model.graph import Graph
from ...model.group_edits import GroupEdit
from ...model.networks import Networks, Two
from ...model.origin import Origin
from ...model.wording import rewording
from ..decisions import checked_author
from .naming import for_each_network, named_networks, with_their_networks

_in_own_flags = rewording({f"--a-{kind}": f"--{kind}" for kind in OWN_OPTIONS})
_SIDE = re.compile(r"(?<![\w'-])[AB](?![\w-])")


def load_networks(
    given: Sequence[Any], options: ReadOptions, earlier: Networks | None = None, *,
    nodes: Any = None, candidates: Any = None, cross_edges: Any = None, pin: Any = None,
    truth: Any = None, one_per_network: bool | None = None, author: str | None = None,
    **own_options: Any,
) -> Networks:  # fmt: skip
    """The networks that are `given` join the `earlier` ones, whose inputs and edits all stay."""
    earlier = earlier or Networks((), ())
    sources = named_networks(given, earlier.names)
    if len(earlier) + len(sources) < 2:
        raise InputError("Groups need two networks or more. Give at least one more.")
    networks = _with_graphs(earlier, sources, nodes, options, own_options)
    if one_per_network is not None:
        networks = replace(networks, one_per_network=bool(one_per_network))
    networks = _with_candidates(networks, candidates, options)
    for two, source in with_their_networks(cross_edges, networks):
        networks = _with_cross_edges(networks, two, source, options)
    if pin is not None:
        groups, origin = read_groups(pin, networks, "pin", options)
        names, sets = zip(*groups, strict=True)
        edits = (*networks.edits, GroupEdit("pin", sets, names).signed(checked_author(author)))
        networks = _noting(replace(networks, edits=edits), "pin", origin)
    if truth is not None:
        groups, origin = read_groups(truth, networks, "truth", options)
        labels = unmatched(networks.n_nodes)
        for number, each in enumerate(groups):
            labels[[*each.nodes]] = number
        others = tuple(each for each in networks.other_inputs if each[0] != "truth")
        networks = _noting(replace(networks, truth=labels, other_inputs=others), "truth", origin)
    networks.constraints  # noqa: B018 (refuses conflicting pins)
    return networks


def _with_graphs(
    earlier: Networks, sources: Mapping[str, Any], nodes: Any, options: ReadOptions,
    own_options: Mapping[str, Any],
) -> Networks:  # fmt: skip
    tables, graphs, origins = for_each_network(nodes, [*sources], "--nodes"), [], []
    own = {
        f"a_{kind}": for_each_network(value, [*sources], f"--{kind}")
        if isinstance(value, Mapping)
        else dict.fromkeys(sources, value)
        for kind, value in own_options.items()
    }
    if earlier.graphs:
        if options.directed not in (None, directed := earlier.graphs[0].directed):
            raise InputError("--directed cannot change once networks are grouped. Leave it out.")
        options = replace(options, directed=directed or None)
    for name, source in sources.items():
        with _explaining(f"A is {name}.", name) as told:
            its = replace(options, **{key: values.get(name) for key, values in own.items()})
            graph = read_graph(source, "a", its)
            graph = replace(graph, origin=told(graph.origin))
            if name in tables:
                graph, origin = read_nodes(tables[name], graph, "a", options)
                origins.append(("nodes", _of(told(origin), name)))
        graphs.append(graph)
    if not all(graph.directed for graph in (*earlier.graphs, *graphs)):
        graphs = [graph.undirected() for graph in graphs]
    added = unmatched(sum(graph.n_nodes for graph in graphs))
    return replace(
        earlier, names=(*earlier.names, *sources), graphs=(*earlier.graphs, *graphs),
        truth=None if earlier.truth is None else np.r_[earlier.truth, added],
        other_inputs=(*earlier.other_inputs, *origins),
    )  # fmt: skip


def _with_candidates(networks: Networks, given: Any, options: ReadOptions) -> Networks:
    """Scores stay as they are: `infer` learns their scale, and several files must share one."""
    options, found = replace(options, scale_scores=False), dict(networks.candidates)
    sources, graphs = with_their_networks(given, networks), networks.graphs
    if options.name_candidates is not None and not sources:
        sources = [(two, None) for two in pairs_to_run(networks) if two not in found]
    for two, source in sources:
        if two is None:
            rows, cols, pairs = _spanning(networks, source, options)
        else:
            with _explaining(_sides(networks, two)) as told:
                read = read_candidates(source, graphs[two[0]], graphs[two[1]], options)
            assert read is not None
            origin = _of(told(read.origin), *(networks.names[each] for each in two))
            pairs, starts = replace(read, origin=origin), networks.offsets[[*two]]
            rows, cols = pairs.pattern.rows + starts[0], pairs.pattern.cols + starts[1]
        _divide(networks, np.minimum(rows, cols), np.maximum(rows, cols), pairs.weights, found)
        networks = _noting(networks, "candidates", pairs.origin) if source is not None else networks
    return replace(networks, candidates=found)


def _spanning(
    networks: Networks, source: Any, options: ReadOptions
) -> tuple[Array, Array, Candidates]:
    """A file that may join any two networks, read against one list of all their names."""
    labels = np.concatenate([graph.labels for graph in networks.graphs])
    _, firsts, counts = np.unique(labels, return_index=True, return_counts=True)
    everything = Graph.from_edges(networks.node_names[firsts], *np.zeros((2, 0), int))
    with _explaining("A and B stand for any two of the networks.") as told:
        pairs = read_candidates(source, everything, everything, options)
    assert pairs is not None
    origin, ends = told(pairs.origin), np.array([pairs.pattern.rows, pairs.pattern.cols])
    for place in ends[counts[ends] > 1][:1]:
        name = labels[firsts[place]]
        a, b = (networks.names[n] for n in networks.network_of[labels == name][:2])
        raise InputError(
            f"{origin.name}: {name!r} is a node of both {a} and {b}. Give a file for each two "
            f"networks, and name them: {a},{b}=FILE on the command line, or "
            f"{{({a!r}, {b!r}): FILE}} in Python."
        )
    rows, cols = firsts[ends]
    if within := np.count_nonzero(networks.network_of[rows] == networks.network_of[cols]):
        if within == len(rows):
            raise InputError(f"{origin.name}: no pair joins two networks. Check the file.")
        notice = f"Left out {within:,} of {len(rows):,} pairs, which lie within one network."
        origin = replace(origin, notices=(*origin.notices, notice))
    return rows, cols, replace(pairs, origin=origin)


def _divide(
    networks: Networks, rows: Array, cols: Array, scores: Array, into: dict[Two, Candidates]
) -> None:
    """A pair that is listed twice, or both ways round, keeps its best score."""
    keys = networks.network_of[rows] * len(networks) + networks.network_of[cols]
    order = np.argsort(keys, kind="stable")
    for part in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
        a, b = two = divmod(int(keys[part[0]]), len(networks))
        if a != b:
            left, right = rows[part] - networks.offsets[a], cols[part] - networks.offsets[b]
            values = scores[part]
            if (old := into.get(two)) is not None:
                left, right = np.r_[left, old.pattern.rows], np.r_[right, old.pattern.cols]
                values = np.r_[values, old.weights]
            shape = networks.graphs[a].n_nodes, networks.graphs[b].n_nodes
            into[two] = Candidates.from_pairs(shape, left, right, values)


def _with_cross_edges(
    networks: Networks, two: Two | None, source: Any, options: ReadOptions
) -> Networks:
    if two is None:
        a, b = networks.names[:2]
        raise InputError(f"Say which two networks --cross-edges joins, as in {a},{b}=FILE.")
    with _explaining(_sides(networks, two)) as told:
        edges, origin = read_cross_edges(
            source, networks.graphs[two[0]], networks.graphs[two[1]], options
        )
    edges = edges if two[0] < two[1] else CrossEdges(edges.b_to_a, edges.a_to_b)
    found = {**networks.cross_edges, (min(two), max(two)): edges}
    origin = _of(told(origin), *(networks.names[each] for each in two))
    return _noting(replace(networks, cross_edges=found), "cross_edges", origin)


def _of(origin: Origin, *names: str) -> Origin:
    """With the networks that the file is about, for a command that repeats the run."""
    return replace(origin, options={**origin.options, "networks": ",".join(names)})


def _sides(networks: Networks, two: Two) -> str:
    return f"A is {networks.names[two[0]]}, and B is {networks.names[two[1]]}."


def _noting(networks: Networks, role: str, origin: Origin) -> Networks:
    return replace(networks, other_inputs=(*networks.other_inputs, (role, origin)))


@contextmanager
def _explaining(sides: str, name: str = "") -> Iterator[Callable[[Origin], Origin]]:
    """The readers speak of A and B and of their flags. Yields a way to reword an origin too."""

    def renamed(text: str) -> str:
        return re.sub(r"^A(_nodes)? \(", lambda found: f"{name}{found[1] or ''} (", text)

    def reworded(text: str) -> str:
        text = _in_own_flags(renamed(text))
        return f"{text} {sides}" if _SIDE.search(text) else text

    try:
        yield lambda origin: replace(
            origin, name=renamed(origin.name), notices=tuple(map(reworded, origin.notices))
        )
    except InputError as error:
        raise InputError(reworded(str(error))) from None
