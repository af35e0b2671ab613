"""Reading a network, and saying what became of its edges."""

import unicodedata
from collections import Counter
from dataclasses import replace
from itertools import filterfalse
from typing import Any

import numpy as np
import pyarrow as pa

from ..model.graph import Graph
from .detect import read_network_file
from .formats import objects
from .links import Ends, Links, repeats
from .options import ReadOptions
from .reading import Reading, count, examples, quote
from .text.source import File, is_file

_WITH_ORGANISMS = ("string", "biogrid", "mitab")
_WITHOUT_COLUMNS = ("matrix", "smat", "mtx", "npz", "sif", "networkx", "ndarray", "list", "dict")


def read_graph(source: Any, side: str, options: ReadOptions | None = None) -> Graph:
    """Network `side`, "a" or "b", from a file or a Python object. Raises `InputError`."""
    if isinstance(source, Graph):
        return source
    reading = Reading(side, options or ReadOptions())
    if is_file(source):
        links = read_network_file(File(source, reading))
    else:
        objects.describe(source, reading)
        links = objects.read_network(source, reading)
    _note_idle_options(reading)
    if links.direction == "matrix":
        links = _square(links, reading)
    links = _apply_scores(links, reading)
    if links.left.names is not links.right.names:
        links = links.with_shared_names()
    names = links.left.names
    if isinstance(names, range) and is_file(source):
        numbers = pa.array(np.arange(names.start, names.stop))
        names = numbers.cast(pa.string()).to_numpy(zero_copy_only=False)

    directed = reading.options.value("directed")
    sources, targets = links.left.codes, links.right.codes
    if directed and links.direction == "undirected":
        reading.note("The network is undirected, so each edge was taken to run both ways.")
        sources, targets = np.r_[sources, targets], np.r_[targets, sources]
    graph = Graph.from_edges(names, sources, targets, directed=directed)
    if graph.n_edges == 0:
        raise _why_empty(links, reading)
    _note_losses(links, graph, reading)
    if not isinstance(links.left.names, range):
        _note_lookalikes(graph, reading)
    return replace(graph, origin=reading.origin())


def _note_idle_options(reading: Reading) -> None:
    idle = {
        "organism": reading.format not in _WITH_ORGANISMS,
        "columns": reading.format in _WITHOUT_COLUMNS,
        "header": reading.format not in ("edges", "string", "biogrid", "sif"),
    }
    for kind, is_idle in idle.items():
        if is_idle and reading.own(kind) is not None:
            reading.note(f"{reading.flag(kind)} has no effect on the format {reading.format}.")


def _square(links: Links, reading: Reading) -> Links:
    """A matrix, with its columns in the order of its rows."""
    rows, columns = links.left.names, links.right.names
    if len(rows) != len(columns):
        raise reading.error(
            f"the matrix is {len(rows):,} × {len(columns):,}, and a network's must be square",
            "If it holds candidates, check the order of the files; if not, that it is complete.",
        )
    codes = links.right.codes
    if rows != columns:
        place = {name: number for number, name in enumerate(rows)}
        if strangers := [name for name in columns if name not in place]:
            raise reading.error(
                f"the matrix has no rows for the columns {examples(strangers)}",
                "Give its rows and columns the same labels.",
            )
        codes = np.array([place[name] for name in columns], np.int32)[codes]
    links = replace(links, right=Ends(rows, codes))
    if links.scores is not None and not links.scores.all():
        zeros = np.flatnonzero(links.scores == 0)
        reading.note(
            f"Left out {count(len(zeros), 'entry', 'entries')} of value 0, such as "
            f"{quote(links.label(zeros[0]))}: in a matrix, 0 is no edge."
        )
        links = links.where(links.scores != 0)
    return links


def _apply_scores(links: Links, reading: Reading) -> Links:
    lowest, scores = reading.options.min_edge_score, links.scores
    least = most = np.nan
    if scores is not None and len(scores):
        least, most = np.fmin.reduce(scores), np.fmax.reduce(scores)
    weighted = least < most or not (least in (0, 1) or np.isnan(least))
    if lowest is None:
        if weighted:
            reading.note(
                f"The edge weights, from {least:g} to {most:g}, are not used: every "
                "edge counts once. --min-edge-score leaves out the weak ones."
            )
        return links
    if scores is None or not weighted:
        reading.note("--min-edge-score has no effect: these edges have no scores.")
        return links
    keep = scores >= lowest
    if not keep.any():
        raise reading.error(
            f"no edge scores {lowest:g} or more",
            f"Lower --min-edge-score to {most:g} or less.",
        )
    if not keep.all():
        reading.note(f"Left out {count(np.sum(~keep), 'edge')} not scoring at least {lowest:g}.")
    return links.where(keep)


def _why_empty(links: Links, reading: Reading) -> Exception:
    if len(links):
        flag = reading.flag("columns")
        return reading.error(
            "the network is empty: its only edges join a node to itself",
            f"If the names are in other columns, choose them with {flag}.",
        )
    return reading.error(
        "the network is empty: it has no edges",
        " ".join([*reading.notices, "Give a network with at least one edge."]),
    )


def _note_lookalikes(graph: Graph, reading: Reading) -> None:
    accented = filterfalse(str.isascii, graph.labels.tolist())
    spellings = Counter(unicodedata.normalize("NFC", name) for name in accented)
    if alike := [name for name, times in spellings.items() if times > 1]:
        reading.note(
            f"These are two nodes each, as their accents are stored in two ways: {examples(alike)}."
        )


def _note_losses(links: Links, graph: Graph, reading: Reading) -> None:
    is_loop = links.left.codes == links.right.codes
    if is_loop.any():
        looped = map(links.left.name, np.flatnonzero(is_loop))
        reading.note(f"Left out {count(is_loop.sum(), 'self-loop')}, at {examples(looped)}.")
    links = links.where(~is_loop)
    sources, targets, names = links.left.codes, links.right.codes, links.left.names
    has_direction = links.direction in ("directed", "matrix")
    if not (has_direction or (graph.directed and links.direction == "unstated")):
        sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
    repeated, shown = repeats(sources, targets, len(names))
    if repeated:
        labels = (f"{names[source]} – {names[target]}" for source, target in shown)
        either = "" if has_direction or graph.directed else " (in either direction)"
        reading.note(f"Merged {count(repeated, 'repeated edge')}{either}: {examples(labels)}.")
    one_way = 2 * graph.n_edges - (len(links) - repeated)
    # Half of a symmetric matrix is a common way to store an undirected network.
    upper = np.count_nonzero(sources < targets)
    is_half = links.direction == "matrix" and upper in (0, len(links))
    if has_direction and not graph.directed and one_way and not is_half:
        reading.note(
            f"The direction of edges is not used ({one_way:,} of {graph.n_edges:,} run one way). "
            "--directed keeps it, for nsd and isorank."
        )
