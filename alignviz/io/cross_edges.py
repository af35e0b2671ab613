"""Reading the edges that run between A and B."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..model.edges import CrossEdges
from ..model.graph import Graph
from ..model.origin import Origin
from .links import Ends, Links
from .names.resolve import Resolver
from .networks import read_links
from .options import ReadOptions
from .reading import Reading, count, examples, quote
from .weights import edge_table, merge_repeats, strong_enough, without_zeros


def read_cross_edges(
    source: Any, a: Graph, b: Graph, options: ReadOptions | None = None
) -> tuple[CrossEdges, Origin]:
    """From anything that can hold a network. Rows may run either way. Raises `InputError`."""
    reading = Reading("cross_edges", options or ReadOptions())
    links = without_zeros(read_links(source, reading), reading)
    links, first = merge_repeats(links, reading)
    links = links.where(first & strong_enough(links, reading, first))
    resolver = Resolver(a, b, reading)
    in_a, in_b = (
        [lookup(ends.names)[ends.codes] for ends in (links.left, links.right)]
        for lookup in (resolver.a, resolver.b)
    )
    for lookup in (resolver.a, resolver.b):
        lookup.note_spellings([*links.left.names, *links.right.names], reading)
    forward, backward = (in_a[0] >= 0) & (in_b[1] >= 0), (in_b[0] >= 0) & (in_a[1] >= 0)
    if (either := forward & backward).any():
        reading.note(
            f"A and B share names, so {count(either.sum(), 'edge')} such as "
            f"{quote(links.label(np.argmax(either)))} could run either way. They were taken to "
            "run from A to B. To give edges from B to A, name the two sides' nodes differently."
        )
    backward &= ~forward
    strays = np.flatnonzero(~(forward | backward))
    if len(strays) == len(links):
        raise reading.error(
            "no edge joins a node of A and a node of B",
            f"It has {examples(map(links.label, strays)) or 'none'}, where A has "
            f"{examples(a.labels)} and B has {examples(b.labels)}. Use the same names.",
        )
    if len(strays):
        reading.note(
            f"Left out {count(len(strays), 'edge')} of {len(links):,} not between a node of A "
            f"and a node of B: {examples(map(links.label, strays))}."
        )
    # One table first, so that both ways agree on what the types are and on having weights.
    sources, targets = np.where(forward, in_a[0], in_b[0]), np.where(forward, in_b[1], in_a[1])
    kept = forward | backward
    numbered: Links = replace(links, left=Ends((), sources), right=Ends((), targets)).where(kept)
    table = edge_table(numbered, a.directed)
    return CrossEdges(table.where(forward[kept]), table.where(backward[kept])), reading.origin()
