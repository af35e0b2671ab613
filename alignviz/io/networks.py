"""Reading a network, and saying what became of its edges."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
from scipy import sparse

from ..model.arrays import Mask
from ..model.edges import EdgeTable
from ..model.graph import Graph
from .detect import read_network_file
from .formats import objects
from .links import Ends, Links, ends_of
from .names.spellings import join_spellings, note_lookalikes, refuse_rounded
from .options import ReadOptions
from .reading import Reading, count, examples, quote
from .registry import NETWORK_FORMATS
from .text.numbers import TOTALS
from .text.source import File, is_file
from .weights import edge_table, merge_repeats, strong_enough, without_zeros


def read_graph(source: Any, side: str, options: ReadOptions | None = None) -> Graph:
    """Network `side`, "a" or "b", from a file or a Python object. Raises `InputError`."""
    if isinstance(source, Graph):
        return source
    reading = Reading(side, options or ReadOptions())
    links = read_links(source, reading)
    _note_idle_options(reading)
    if links.direction == "matrix":
        links = _square(links, reading)
    for ends in (links.left, links.right):
        refuse_rounded(() if isinstance(ends.names, range) else ends.names, reading)
    if reading.format == "edges":
        links = join_spellings(links, reading)
    links, first = without_zeros(links, reading), None
    if links.scores is not None or links.types is not None:
        links, first = merge_repeats(links, reading)
    if reading.options.min_edge_score is not None:
        first = np.ones(len(links), bool) if first is None else first
        keep = strong_enough(links, reading, first)
        links, first = links.where(keep), first[keep]
    if links.left.names is not links.right.names:
        links = links.with_shared_names()
    names = links.left.names
    if isinstance(names, range) and is_file(source):
        numbers = pa.array(np.arange(names.start, names.stop))
        names = numbers.cast(pa.string()).to_numpy(zero_copy_only=False)

    directed = reading.options.directed
    if directed is None:
        directed = links.direction == "directed" or _is_asymmetric(links, first)
    arcs = links
    if directed and links.direction == "undirected":
        reading.note("The network is undirected, so each edge was taken to run both ways.")
        arcs = links if first is None else links.where(first)
        arcs, first = arcs.with_reverses(np.ones(len(arcs), bool)), None
    graph = Graph.from_edges(names, arcs.left.codes, arcs.right.codes, directed=directed)
    if graph.n_edges == 0:
        raise _why_empty(links, reading)
    _note_losses(links, graph, reading)
    if not isinstance(links.left.names, range):
        note_lookalikes(graph.labels.tolist(), reading)
    attributes = {}
    if links.nodes is not None:
        attributes = links.nodes.attributes(graph.locate(links.nodes.names), graph.n_nodes, reading)
    table = _table(arcs, first, graph, reading)
    graph = replace(graph, table=table, attributes=attributes, ontology=links.ontology)
    return replace(graph, origin=reading.origin())


def comparable_graphs(a: Graph, b: Graph) -> tuple[Graph, Graph]:
    """Direction and properties count only if both can have them: else nothing compares to them."""
    a, b = a if b.ontology else a.without_properties(), b if a.ontology else b.without_properties()
    return (a, b) if a.directed and b.directed else (a.undirected(), b.undirected())


def read_links(source: Any, reading: Reading) -> Links:
    if is_file(source):
        return read_network_file(File(source, reading))
    objects.describe(source, reading)
    return objects.read_network(source, reading)


def _table(links: Links, first: Mask | None, graph: Graph, reading: Reading) -> EdgeTable | None:
    """None for a plain undirected graph. `first` marks the rows that repeat no earlier one."""
    directed = graph.directed
    if not directed and links.scores is None and links.types is None:
        return None
    if first is None:
        links, first = merge_repeats(links, reading)
    table = edge_table(links.where(first & (links.left.codes != links.right.codes)), directed)
    return table if directed or table.weights is not None or table.types is not None else None


def _is_asymmetric(links: Links, first: Mask | None) -> bool:
    if links.direction != "matrix":
        return False
    links = links if first is None else links.where(first)
    rows, cols = links.left.codes, links.right.codes
    # Half of a symmetric matrix is a common way to store an undirected network.
    if not (rows < cols).any() or not (rows > cols).any():
        return False
    scores = np.ones(len(links)) if links.scores is None else links.scores
    matrix = sparse.csr_array((scores, (rows, cols)), (len(links.left.names),) * 2)
    # A symmetric matrix that was computed may differ from its transpose by rounding.
    return bool(abs(matrix - matrix.T).max() > 1e-9 * abs(scores).max())


def _note_idle_options(reading: Reading) -> None:
    format = NETWORK_FORMATS.get(reading.format)
    applicable = format.options if format else ("columns",) * (reading.format == "DataFrame")
    for kind in ("organism", "columns", "header"):
        if kind not in applicable and reading.own(kind) is not None:
            reading.note(f"{reading.flag(kind)} has no effect on the format {reading.format}.")


def _square(links: Links, reading: Reading) -> Links:
    """A matrix, with its columns in the order of its rows."""
    rows, columns = links.left.names, links.right.names
    if rows == columns:
        return replace(links, right=Ends(rows, links.right.codes))
    size = f"{len(rows):,} × {len(columns):,}"
    are_numbered = isinstance(rows, range) and isinstance(columns, range)
    is_apart = are_numbered or set(rows).isdisjoint(columns)
    if are_numbered or (is_apart and not reading.own("format")):
        bipartite = f" If it is a bipartite network, give {reading.flag('format')} matrix."
        raise reading.error(
            f"the matrix is {size}, and a network's must be square"
            if are_numbered
            else f"the matrix has no rows for the columns {examples(columns)}",
            "If it holds candidates, check the order of the files; if not, that it is complete."
            + ("" if are_numbered else bipartite),
        )
    for label in set(rows) ^ set(columns):
        if str(label).lower() in TOTALS:
            raise reading.error(f"{quote(label)} seems to hold sums", "Remove it from the matrix.")
    places = ends_of(columns, rows)
    if not len(places.names) == len(rows) == len(columns):
        shared = len(rows) + len(columns) - len(places.names)
        reading.note(
            f"The matrix is {size}. Its rows and columns were joined by the {shared:,} labels "
            f"that they share, which gives {len(places.names):,} nodes."
        )
    left, right = links.left.codes, places.codes[links.right.codes]
    return replace(links, left=Ends(places.names, left), right=Ends(places.names, right))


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


def _note_losses(links: Links, graph: Graph, reading: Reading) -> None:
    is_loop = links.left.codes == links.right.codes
    if is_loop.any():
        looped = map(links.left.name, np.flatnonzero(is_loop))
        reading.note(f"Left out {count(is_loop.sum(), 'self-loop')}, at {examples(looped)}.")
    links = links.where(~is_loop)
    has_direction, keys = links.direction in ("directed", "matrix"), links.keys()
    if not (has_direction or (graph.directed and links.direction == "unstated")):
        keys = np.minimum(keys, links.swapped().keys())
    # Edges of different types between two nodes are both kept.
    ordered = np.sort(keys)
    if len(again := ordered[1:][ordered[1:] == ordered[:-1]]):
        labels = {links.label(np.argmax(keys == key)): None for key in np.unique(again[:1000])[:4]}
        either = "" if has_direction or graph.directed else " (in either direction)"
        reading.note(f"Merged {count(len(again), 'repeated edge')}{either}: {examples(labels)}.")
